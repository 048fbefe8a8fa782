"""Particle swarm optimisation."""

from typing import Annotated, Any

from pydantic import Field

from core.evolution.settings import SearchSettings
from core.model.base import Choice, Range, Switch
from core.model.settings import Algorithm


class Topology(Choice):
    RING = "ring", "Neighbourhoods of five"
    GLOBAL = "global", "Global"


class PSOSettings(SearchSettings):
    """Particle swarm: members fly towards their own best place and their neighbours'."""

    algorithm: Algorithm = Algorithm.PSO
    topology: Topology = Field(Topology.RING, title="Topology", description="Whose best place a particle can see.")
    c1: Annotated[float, Range(0, 10)] = Field(2.8, title="Own pull c1", description="Pull to its own best place.")
    c2: Annotated[float, Range(0, 10)] = Field(1.5, title="Social pull c2", description="Pull to its neighbours' best.")
    constriction: Switch = Field(
        True,
        title="Constriction",
        description="Damps every velocity by Clerc's factor. Without it a swarm never settles.",
    )

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        if self.c1 + self.c2 < 4:
            raise ValueError(f"c1 + c2 must be at least 4, not {self.c1 + self.c2:.10g}")

    def least_population(self) -> tuple[int, str]:
        return (5, "PSO with neighbourhoods of five") if self.topology is Topology.RING else super().least_population()
