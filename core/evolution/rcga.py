"""Real-coded genetic algorithm: parents breed, children mutate, and the fit survive."""

from typing import Annotated

from pydantic import Field

from core.evolution.settings import SearchSettings
from core.model.base import Choice, Fraction, Range
from core.model.settings import Algorithm


class Selection(Choice):
    RANDOM2 = "random2", "Random2"
    TOURNAMENT2 = "tournament2", "Tournament2"
    TOURNAMENT4 = "tournament4", "Tournament4"


class Crossover(Choice):
    ARITHMETIC = "arithmetic", "Arithmetic"
    LAPLACE = "laplace", "Laplace"
    LINEAR = "linear", "Linear"
    HEURISTIC = "heuristic", "Heuristic"


class Mutation(Choice):
    GAUSSIAN = "gaussian", "Gaussian"
    UNIFORM = "uniform", "Uniform"
    NONUNIFORM = "nonuniform", "Nonuniform"


class Survival(Choice):
    TRADITIONAL = "traditional", "Children only"
    ELITE_1 = "elite_1", "Keep the best parent"
    ELITE_NP = "elite_np", "Best of parents and children"


class RCGASettings(SearchSettings):
    """Real-coded genetic algorithm: parents breed, children mutate, and the fit survive."""

    algorithm: Algorithm = Algorithm.RCGA
    selection: Selection = Field(Selection.RANDOM2, title="Selection", description="How parents are chosen.")
    crossover: Crossover = Field(Crossover.LAPLACE, title="Crossover", description="How two parents make children.")
    mutation: Mutation = Field(Mutation.UNIFORM, title="Mutation", description="How a child's gene is disturbed.")
    survival: Survival = Field(Survival.ELITE_NP, title="Survival", description="Who makes up the next generation.")
    crossover_rate: Fraction = Field(
        0.9, title="Crossover rate", description="The chance that parents cross. Otherwise the children are copies."
    )
    mutation_rate: Fraction = Field(0.02, title="Mutation rate", description="The chance that a gene mutates.")
    laplace_scale: Annotated[float, Range(0, 10, above=True)] = Field(
        0.5, title="Laplace scale", description="A child's mean step, as a share of the gap between its parents."
    )
    gaussian_scale: Annotated[float, Range(0, 1, above=True)] = Field(
        0.1, title="Gaussian scale", description="A mutation's standard deviation, as a share of the gene's range."
    )
    nonuniform_decay: Annotated[float, Range(0, 20)] = Field(
        5.0, title="Nonuniform decay b", description="How fast mutations shrink as the iteration limit nears."
    )

    def least_population(self) -> tuple[int, str]:
        return (4 if self.selection is Selection.TOURNAMENT4 else 2), f"RCGA with {self.selection.label}"

    def unused_fields(self) -> set[str]:
        used = {
            "laplace_scale": self.crossover is Crossover.LAPLACE,
            "gaussian_scale": self.mutation is Mutation.GAUSSIAN,
            "nonuniform_decay": self.mutation is Mutation.NONUNIFORM,
        }
        return super().unused_fields() | {name for name in used if not used[name]}
