"""Differential evolution."""

from typing import Annotated

from pydantic import Field

from core.evolution.settings import SearchSettings
from core.model.base import Choice, Fraction, Range
from core.model.settings import Algorithm


class Strategy(Choice):
    RAND1 = "rand1", "Rand1"
    BEST1 = "best1", "Best1"
    RAND2 = "rand2", "Rand2"
    BEST2 = "best2", "Best2"
    RANDSF = "randsf", "RandSF"
    DETVSF = "detvsf", "Detvsf"
    TRIGON = "trigon", "Trigon"
    SELFADAPT = "selfadapt", "SelfAdapt"


_MEMBERS_USED = {Strategy.BEST1: 2, Strategy.BEST2: 4, Strategy.RAND2: 5}


class DESettings(SearchSettings):
    """Differential evolution: steps along the differences between members."""

    algorithm: Algorithm = Algorithm.DE
    strategy: Strategy = Field(Strategy.SELFADAPT, title="Strategy", description="How a donor is made from members.")
    f: Annotated[float, Range(0, 2, above=True)] = Field(
        0.8, title="Scale factor F", description="The share of a difference that is added; SelfAdapt starts here."
    )
    cr: Fraction = Field(
        0.3,
        title="Crossover rate CR",
        description="The chance that a gene comes from the donor; SelfAdapt starts here.",
    )

    def least_population(self) -> tuple[int, str]:
        return _MEMBERS_USED.get(self.strategy, 3) + 1, f"DE with {self.strategy.label}"

    def unused_fields(self) -> set[str]:
        sets_its_own_f = self.strategy in (Strategy.RANDSF, Strategy.DETVSF)
        return super().unused_fields() | ({"f"} if sets_its_own_f else set())
