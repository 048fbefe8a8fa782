"""A run: a scenario with its result, and all else that is needed to show it again without solving."""

from pydantic import Field, FiniteFloat

from core.dispatch.scenario import Scenario
from core.model.base import Model
from core.model.result import History, Result, Track


class Holdback(Model):
    """One thing that holds the optimum back, and what it costs: MW in release mode, flow in load mode."""

    cause: str
    """A clause such as "Unit 2 sits at the edge of its rough zone"."""
    cost: FiniteFloat
    in_penstocks: bool = Field(False, exclude_if=lambda in_penstocks: not in_penstocks)
    """Whether it is a loss of head, which is priced as a rule is, though no operator can lift it."""


class Run(Model):
    scenario: Scenario
    """With its own copy of the plant."""
    result: Result
    tracks: tuple[Track, ...] = ()
    """One a unit, if there is a dispatch."""
    optimum: Result | None = None
    """The exact solver's answer, beside that of an evolutionary search."""
    history: History | None = None
    holdbacks: tuple[Holdback, ...] | None = None
    """Costliest first; None until they have been worked out."""

    def model_post_init(self, context: object) -> None:
        plant = self.scenario.plant
        for result in filter(None, (self.result, self.optimum)):
            if result.units is None:
                continue
            if tuple(unit.name for unit in result.units) != plant.unit_names:
                raise ValueError("the result's units are not those of the plant")
            if [each.name for each in result.penstocks or ()] != [each.name for each in plant.penstocks]:
                raise ValueError("the result's penstocks are not those of the plant")
        if len(self.tracks) != len(self.result.units or ()):
            raise ValueError("a dispatch needs one track a unit")

    @property
    def yardstick(self) -> float | None:
        """What the gap is measured from."""
        return (self.optimum or self.result).yardstick(load_mode=self.scenario.load_mode)

    @property
    def objective(self) -> float | None:
        return self.result.objective(load_mode=self.scenario.load_mode)
