"""The design of an experiment, as people write it and as it is stored. Add keys; never rename or reinterpret one."""

import json
import math
from typing import Annotated, Any

from pydantic import Field, StringConstraints, model_validator

from core.model.answer import PROOF_TOLERANCE
from core.model.base import Choice, Model, Name, Range
from core.model.errors import quote
from core.model.settings import MAX_SEED
from core.studies.experiment.gaps import GAP_FLOOR

MAX_ARMS = 120
MAX_TRIALS = 20_000
"""Over all arms."""
MAX_EVALUATIONS = 10**11
"""Over all trials, counted as population times iteration limit."""


class Cost(Choice):
    TO_TARGET = "to_target", "Evaluations to the target"
    EVALUATIONS = "evaluations", "Evaluations of the whole run"
    ITERATIONS = "iterations", "Iterations of the whole run"
    SECONDS = "seconds", "CPU time of the whole run"


class Arm(Model):
    name: Name
    changes: dict[str, Any] = Field(default_factory=dict)
    """Scenario keys that replace those of the design's scenario."""


class Design(Model):
    """Each listed arm is crossed with every combination of the values in `vary`."""

    name: Name = "Experiment"
    notes: Annotated[str, StringConstraints(max_length=10_000)] = ""
    scenario: dict[str, Any] = Field(default_factory=dict)
    """What the arms share, kept as it was written. The arms may supply what it leaves out."""
    arms: tuple[Arm, ...] = Field((), max_length=MAX_ARMS)
    vary: dict[str, Annotated[tuple[Any, ...], Field(min_length=1, max_length=MAX_ARMS)]] = Field(default_factory=dict)
    """From a key such as `release` or `solver.strategy` to its values."""
    trials: Annotated[int, Range(1, MAX_TRIALS)] = Field(
        50, title="Trials per arm", description="More trials can tell closer arms apart."
    )
    seed: Annotated[int, Range(0, MAX_SEED - MAX_TRIALS)] = Field(
        1, title="Base seed", description="Every arm runs this seed and those that follow it, one a trial."
    )
    target: Annotated[float, Range(GAP_FLOOR, 0.1)] = Field(
        PROOF_TOLERANCE, title="Target gap", description="A trial that ends this near the optimum is a success."
    )
    rank_by: Cost = Field(
        Cost.TO_TARGET, title="Rank by", description="The cost that decides between arms that are equally reliable."
    )

    @model_validator(mode="before")
    @classmethod
    def _seed_of_the_scenario(cls, data: Any) -> Any:
        """A seed in the scenario is the base seed, unless the design gives its own."""
        match data:
            case {"scenario": {"solver": {"seed": seed}}}:
                return {"seed": seed} | data
        return data

    def model_post_init(self, context: Any) -> None:
        if len(self.vary) > MAX_ARMS:
            raise ValueError(f"vary: has more than the limit of {MAX_ARMS} keys")
        if self.arms and len(self.arms) * math.prod(map(len, self.vary.values())) > MAX_ARMS**2:
            raise ValueError(f"vary: its combinations with the listed arms are more than the limit of {MAX_ARMS} arms")
        for key, values in self.vary.items():
            if repeated := [value for value in values if values.count(value) > 1]:
                raise ValueError(f"vary: {quote(key)} lists {quote(repeated[0])} twice")

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.trials)

    def as_json(self) -> str:
        """The design file. It spells out the defaults that decide a result."""
        written = {key: value for key, value in self.model_dump(mode="json").items() if value not in ("", [], {})}
        return json.dumps(written, indent=2, ensure_ascii=False) + "\n"
