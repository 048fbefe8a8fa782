"""Waterways that feed several units, and how they nest."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from pydantic import Field

from core.model.base import Model, Name, NonNegative, unknown
from core.model.errors import quote
from core.model.limits import MAX_UNITS
from core.model.wording import listing


def penstock_loss(head_loss: float, flow: Any) -> Any:
    """k·Q², which each of a penstock's units loses. Q is the sum of their flows, without leakage."""
    return head_loss * flow * flow


class Penstock(Model):
    name: Name
    units: tuple[Name, ...] = Field(min_length=1, max_length=MAX_UNITS)
    head_loss: NonNegative

    def model_post_init(self, context: Any) -> None:
        for name, count in Counter(self.units).items():
            if count > 1:
                raise ValueError(f"lists {quote(name)} more than once")


def check_layout(penstocks: Sequence[Penstock], unit_names: Sequence[str]) -> None:
    """Names are distinct, units exist, and two penstocks share no unit unless one holds all the other's."""
    for name, count in Counter(penstock.name for penstock in penstocks).items():
        if count > 1:
            raise ValueError(f"penstocks need distinct names, but {count} are called {quote(name)}")
    for penstock in penstocks:
        for name in penstock.units:
            if name not in unit_names:
                raise ValueError(f"penstock {quote(penstock.name)}: {unknown('unit', name, unit_names)}")
    for one, other in combinations(penstocks, 2):
        shared = [name for name in one.units if name in other.units]
        if 0 < len(shared) < min(len(one.units), len(other.units)):
            raise ValueError(
                f"penstocks {quote(one.name)} and {quote(other.name)} overlap without nesting: they share "
                f"{listing([quote(name) for name in shared])}, but neither holds all the other's units"
            )


def parents_of(penstocks: Sequence[Penstock]) -> list[int | None]:
    """For each, the one that it branches from. Of two with the same units, the first listed is upstream."""

    def size(place: int) -> tuple[int, int]:
        return len(penstocks[place].units), -place

    def parent(place: int) -> int | None:
        feeding = (at for at, other in enumerate(penstocks) if penstocks[place].units[0] in other.units)
        return min((at for at in feeding if size(at) > size(place)), key=size, default=None)

    return [parent(place) for place in range(len(penstocks))]
