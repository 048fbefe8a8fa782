"""A unit's limits as the records show them, and the flows that it avoided."""

from typing import Any, NamedTuple

import numpy as np

from core.files.records.records import Mask
from core.model.answer import Floats
from core.model.plant import Coverage
from core.studies.fit.regression import significant

_MOST_NOISE = 0.03
_HEAD_RANGES = 6
_LEAST_SPILLING = 5
_LEAST_AVOIDED = 0.06
"""Of the highest flow."""
_STRAYS = 0.002
_LEAST_BESIDE = 30
_LEAST_EXPECTED = 20
_MOST_AVOIDED = 3


class Seen(NamedTuple):
    """The steps in which one unit ran."""

    flows: Floats
    heads: Floats
    """Gross, as its limits and coverage are."""
    reaching: Floats
    """The heads less the loss in its penstocks."""
    powers: Floats
    spilling: Mask

    def at(self, rows: Any) -> "Seen":
        return Seen(*(column[rows] for column in self))

    @property
    def loses_head(self) -> bool:
        return bool((self.reaching < self.heads).any())

    @property
    def coverage(self) -> Coverage:
        flow, head = (significant(np.array([each.min(), each.max()])).tolist() for each in (self.flows, self.heads))
        return Coverage.parse({"flow": flow, "head": head})


def _top(values: Floats, noise: float) -> float:
    """The highest reading, less what a meter's noise adds to the highest of many. One stray does not count."""
    ordered = np.sort(values)
    highest = ordered[-1 - min(2, len(ordered) // 100)]
    return float(
        max(np.quantile(ordered, 0.99, method="higher"), highest - abs(highest) * min(2.5 * noise, _MOST_NOISE))
    )


def seen_limits(seen: Seen, noise: float) -> dict[str, Any]:
    """Never past what was seen. `noise` is the readings' relative scatter."""
    lowest, highest = -_top(-seen.flows, noise), _top(seen.flows, noise)
    return {
        "min_flow": float(significant(min(lowest, highest))),
        "max_flow": _max_flow(seen, lowest, highest, noise),
        "min_power": None,
        "max_power": float(significant(_top(seen.powers, 0.0))),
    }


def _max_flow(seen: Seen, lowest: float, highest: float, noise: float) -> Any:
    """A turbine passes less at a lower head. That shows only while the plant spills, when its units are wide open."""
    edges, top = np.linspace(seen.heads.min(), seen.heads.max(), _HEAD_RANGES + 1), lowest
    points: dict[float, float] = {}
    ranges = np.minimum(np.searchsorted(edges, seen.heads, "right"), _HEAD_RANGES)
    for place in np.unique(ranges):
        here = ranges == place
        if (here & seen.spilling).sum() >= _LEAST_SPILLING or points:
            top = min(max(top, _top(seen.flows[here], noise)), highest)
            points[float(significant(np.median(seen.heads[here])))] = float(significant(top))
    tops = list(points.values())
    if len(tops) < 2 or tops[0] > (1 - _MOST_NOISE) * highest or tops[-1] < (1 - _MOST_NOISE) * highest:
        return float(significant(highest))
    return {"points": list(points.items())[: tops.index(tops[-1]) + 1]}


def avoided_flows(flows: Floats) -> tuple[tuple[float, float], ...]:
    """Wide ranges with next to no steps, where an even spread would put many, and with many steps on either side."""
    ordered, strays = np.sort(flows), int(_STRAYS * len(flows))
    ranges: list[tuple[float, float]] = []
    lows, highs = (
        ordered[_LEAST_BESIDE : -_LEAST_BESIDE - strays - 1],
        ordered[_LEAST_BESIDE + strays + 1 : -_LEAST_BESIDE],
    )
    least = max(_LEAST_AVOIDED * ordered[-1], _LEAST_EXPECTED * np.ptp(ordered) / len(flows))
    for place in np.argsort(lows - highs, kind="stable"):
        low, high = significant(np.array([lows[place], highs[place]]), 4).tolist()
        if high - low < least or len(ranges) == _MOST_AVOIDED:
            break
        if all(high <= start or low >= end for start, end in ranges):
            ranges.append((low, high))
    return tuple(sorted(ranges))
