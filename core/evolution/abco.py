"""Artificial bee colony: bees refine good places and abandon stale ones."""

from typing import Annotated

from pydantic import Field

from core.evolution.settings import SearchSettings
from core.model.base import Choice, Fraction, Range
from core.model.limits import MAX_ITERATIONS
from core.model.settings import Algorithm


class Onlookers(Choice):
    TOURNAMENT = "tournament", "Tournament"
    ROULETTE = "roulette", "Roulette"


class Scouts(Choice):
    SMART = "smart", "Smart flight"
    RANDOM = "random", "Random"


class Bounds(Choice):
    REFLECT = "reflect", "Reflect, then clamp"
    CLAMP = "clamp", "Clamp"


class Balance(Choice):
    REPAIR = "repair", "Repair"
    TOLERANCE = "tolerance", "Shrinking tolerance"


class ABCOSettings(SearchSettings):
    """Artificial bee colony: bees refine good places and abandon stale ones."""

    algorithm: Algorithm = Algorithm.ABCO
    onlookers: Onlookers = Field(
        Onlookers.TOURNAMENT, title="Onlookers", description="How an onlooker picks the place that it works on."
    )
    scouts: Scouts = Field(Scouts.SMART, title="Scouts", description="Where a bee goes when it abandons a place.")
    bounds: Bounds = Field(Bounds.REFLECT, title="Bounds", description="What happens to a move past a limit.")
    mr: Fraction = Field(0.8, title="Modification rate MR", description="The chance that a move changes a gene.")
    limit: Annotated[int, Range(1, MAX_ITERATIONS)] = Field(
        5, title="Limit", description="How many failed moves in a row make a place stale."
    )
    scout_period: Annotated[int, Range(1, MAX_ITERATIONS)] = Field(
        10, title="Scout period", description="Scouts leave stale places once in this many iterations."
    )
    balance: Balance = Field(
        Balance.REPAIR, title="Balance", description="How flows are made to add up to the release, or to meet the load."
    )
    balance_slack: Annotated[float, Range(0, 1, above=True)] = Field(
        0.1, title="First balance tolerance", description="The share by which the balance may be missed at first."
    )
    balance_decay: Annotated[float, Range(1, 10, above=True)] = Field(
        1.01, title="Tolerance divisor", description="The balance tolerance is divided by this at every iteration."
    )

    def unused_fields(self) -> set[str]:
        repairs = self.balance is Balance.REPAIR
        return super().unused_fields() | ({"balance_slack", "balance_decay"} if repairs else set())
