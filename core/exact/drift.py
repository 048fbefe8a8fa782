"""One table that stands for a range of heads, with allowances for how far the units drift across it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.compiled import inner, kernel
from core.exact.fleet import LEAK_SHARE, MAY_RUN
from core.model.answer import Floats
from core.physics.pieces import END
from core.physics.tables import (
    CAPABILITY,
    FULL_FLOW,
    HIGH_FLOW,
    HIGH_POWER,
    LOW_FLOW,
    LOW_POWER,
    HeadTables,
    piece_at,
    table_power,
)

_MARGIN = 1.1
"""The drift that is allowed for, as a multiple of the drift measured."""
_STEPS_ALONG_A_BAND = 8
_FLOW, _POWER, _LEAK = range(3)


class Envelope(NamedTuple):
    """Every dispatch in the range has a counterpart in `tables`, which is credited with at least its reserves.

    The counterpart's totals are higher by an amount within each pair.
    """

    tables: HeadTables
    water: tuple[float, float]
    power: tuple[float, float]


@inner
def _nearest_band(tables: HeadTables, unit: int, flow: float) -> int:
    band = tables.first_band[unit]
    while band + 1 < tables.first_band[unit + 1]:
        if 2 * flow <= tables.bands[band, HIGH_FLOW] + tables.bands[band + 1, LOW_FLOW]:
            break
        band += 1
    return band


@inner
def _next_flow(base: HeadTables, other: HeadTables, unit: int, flow: float, step: float) -> float:
    """The next flow worth a look: a step on, a kink, or an edge or the middle of a gap in `base`."""
    past, following = flow * (1 + 1e-12), flow + step
    kink = other.pieces[piece_at(other, unit, past), END]
    following = kink if past < kink < following else following
    for band in range(base.first_band[unit], base.first_band[unit + 1]):
        low, high = base.bands[band, LOW_FLOW], base.bands[band, HIGH_FLOW]
        gap = (base.bands[band - 1, HIGH_FLOW] + low) / 2 if band > base.first_band[unit] else 0.0
        for mark in (gap, gap * (1 + 1e-9), low, high):
            following = mark if past < mark < following else following
    return max(following, past)


@kernel
def _take_in(base: HeadTables, other: HeadTables, roster: Floats, drift: Floats) -> bool:
    """Widen `base`'s reserves and `drift` to cover another head. False if a unit runs only there.

    A flow's counterpart is the nearest flow in the matching band. Drift is measured per unit of flow.
    """
    leak = 0.0
    for unit in range(len(roster)):
        base.units[unit, CAPABILITY] = max(base.units[unit, CAPABILITY], other.units[unit, CAPABILITY])
        leak += roster[unit, LEAK_SHARE] * abs(base.units[unit, FULL_FLOW] - other.units[unit, FULL_FLOW])
        first, count = other.first_band[unit], other.first_band[unit + 1] - other.first_band[unit]
        base_count = base.first_band[unit + 1] - base.first_band[unit]
        for band in range(first, first + count if roster[unit, MAY_RUN] else first):
            if base_count == 0:
                return False
            flow, top = other.bands[band, LOW_FLOW], other.bands[band, HIGH_FLOW]
            step = (top - flow) / _STEPS_ALONG_A_BAND
            while True:
                match = base.first_band[unit] + band - first if count == base_count else _nearest_band(base, unit, flow)
                base.bands[match, HIGH_POWER] = max(base.bands[match, HIGH_POWER], other.bands[band, HIGH_POWER])
                base.bands[match, LOW_POWER] = min(base.bands[match, LOW_POWER], other.bands[band, LOW_POWER])
                moved = min(max(flow, base.bands[match, LOW_FLOW]), base.bands[match, HIGH_FLOW])
                water = moved / flow - 1
                power = (table_power(base, unit, moved) - table_power(other, unit, flow)) / flow
                drift[_FLOW, 0], drift[_FLOW, 1] = min(drift[_FLOW, 0], water), max(drift[_FLOW, 1], water)
                drift[_POWER, 0], drift[_POWER, 1] = min(drift[_POWER, 0], power), max(drift[_POWER, 1], power)
                if flow >= top:
                    break
                flow = min(_next_flow(base, other, unit, flow, step), top)
    drift[_LEAK, 1] = max(drift[_LEAK, 1], leak)
    return True


def envelope_of(samples: Sequence[HeadTables], roster: Floats, most_flow: float) -> Envelope | None:
    """The envelope of several heads, for dispatches that pass up to `most_flow`. None if they differ too much."""
    source = max(samples, key=lambda tables: tables.first_band[-1])
    if len(samples) == 1:
        return Envelope(source, (0.0, 0.0), (0.0, 0.0))
    base = source._replace(bands=source.bands[: source.first_band[-1]].copy(), units=source.units.copy())
    drift = np.zeros((3, 2))
    if not all(_take_in(base, other, roster, drift) for other in samples if other is not source):
        return None
    (less, more), (lower, higher), (_, leak) = (_MARGIN * drift).tolist()
    return Envelope(base, (less * most_flow - leak, more * most_flow + leak), (lower * most_flow, higher * most_flow))
