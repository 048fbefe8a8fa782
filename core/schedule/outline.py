"""Straight-sided outlines that the units' true power curves never pass, for the bounds that HiGHS works with."""

import math
from typing import NamedTuple

import numpy as np

from core.jit.compiled import inner, kernel
from core.model.answer import Floats, Ints
from core.physics.enclosure import Enclosure
from core.physics.pieces import END, START, piece_curvature_bound, piece_power, shift_piece
from core.physics.rules import Rules, per_mw, unit_quantities
from core.physics.tables import CAPABILITY, FULL_FLOW, HIGH_FLOW, HIGH_POWER, LOW_FLOW, LOW_POWER, HeadTables

# As shares of a unit's capability: how far its curve may bulge between samples, and what dropping a corner may add.
_SAMPLING = 1e-5
_THINNING = 1.5e-4
_MOST_SAMPLES = 64
_CURVATURE_PARTS = 16


class CubicLosses(NamedTuple):
    """Each of these penstocks takes at least c·Q³ of an outline's power, at a flow Q up to its `most`."""

    members: Floats
    """A row a penstock and a column a unit: 1 where it feeds the unit."""
    cubics: Floats
    most: Floats


class Outline(NamedTuple):
    """Within a band, `sign` × true power is at most what the straight lines between the band's corners give.

    With `losses`, that holds of the sum over the units, less those.
    """

    flow: Floats
    power: Floats
    """Times `sign`."""
    band: Ints
    """Of each corner. Corners are in order of band and then of flow."""
    unit: Ints
    """Of each band."""
    low_power: Floats
    high_power: Floats
    capability: Floats
    """Of each unit, as are the next two: the least and the most that its `max_flow` can be."""
    least_full_flow: Floats
    most_full_flow: Floats
    losses: CubicLosses | None = None


class LinearLimit(NamedTuple):
    """One of the rules' limits on an outline. With x for a unit running, b for its band and P for the power generated:

    Σ when_off·(1 − x) + Σ in_band·b + per_mw·P ≥ required
    """

    when_off: Floats
    in_band: Floats
    per_mw: float
    required: float


def linear_limits(rules: Rules, outline: Outline) -> list[LinearLimit]:
    if not len(rules.limits):
        return []
    units, band_powers = np.arange(len(rules.states)), (outline.low_power, outline.high_power)
    off = unit_quantities(rules, units, False, 0.0, (0.0, 0.0), outline.capability)
    running = unit_quantities(rules, outline.unit, True, 0.0, band_powers, outline.capability[outline.unit])
    return [
        LinearLimit(
            when_off=np.broadcast_to(limit.sign * off[limit.quantity], units.shape),
            in_band=np.broadcast_to(limit.sign * running[limit.quantity], outline.unit.shape),
            per_mw=per_mw(limit),
            required=limit.required + limit.set_aside,
        )
        for limit in rules.limits
    ]


@inner
def _curvature_within(pieces: Floats, piece: int, low: float, width: float, scratch: Floats) -> float:
    """A bound on the second derivative. A high degree's terms nearly cancel, so short parts are bounded in turn."""
    most = 0.0
    for part in range(_CURVATURE_PARTS):
        shift_piece(pieces, piece, low + width * part / _CURVATURE_PARTS, scratch, 0)
        scratch[0, START], scratch[0, END] = 0.0, width / _CURVATURE_PARTS
        most = max(most, piece_curvature_bound(scratch, 0))
    return most


@kernel
def samples_of(tables: HeadTables, sign: float) -> Floats:
    """Rows of band, flow and signed power, raised so that no chord between neighbours dips below the curve."""
    pieces, bands = tables.pieces, tables.bands
    stretches = tables.first_piece[-1] + 2 * tables.first_band[-1]
    rows, count = np.empty((stretches * (_MOST_SAMPLES + 1), 3)), 0
    part_row = np.empty((1, pieces.shape[1]))
    for unit in range(len(tables.units)):
        allowed = max(_SAMPLING * tables.units[unit, CAPABILITY], 1e-12)
        for band in range(tables.first_band[unit], tables.first_band[unit + 1]):
            for piece in range(tables.first_piece[unit], tables.first_piece[unit + 1]):
                low = max(pieces[piece, START], bands[band, LOW_FLOW])
                width = min(pieces[piece, END], bands[band, HIGH_FLOW]) - low
                if width < 0:
                    continue
                bulge = piece_curvature_bound(pieces, piece) * width * width / 8
                if bulge > allowed * _MOST_SAMPLES**2:
                    bulge = _curvature_within(pieces, piece, low, width, part_row) * width * width / 8
                parts = int(min(math.sqrt(bulge / allowed) + 1, _MOST_SAMPLES))
                for part in range(parts + 1):
                    flow = low + width * part / parts
                    rows[count, 0], rows[count, 1] = band, flow
                    rows[count, 2] = sign * piece_power(pieces, piece, flow) + bulge / parts**2
                    count += 1
    return rows[:count]


@kernel
def hull_corners(band: Ints, flow: Floats, power: Floats, slack: Floats) -> tuple[Ints, Floats]:
    """Which sorted samples to keep, and how far to raise each: every band's upper hull, thinned within its slack."""
    hull, size = np.empty(len(flow), np.int64), 0
    for new in range(len(flow)):
        if size and band[hull[size - 1]] == band[new] and flow[hull[size - 1]] == flow[new]:
            continue
        while size > 1 and band[hull[size - 2]] == band[new]:
            a, b = hull[size - 2], hull[size - 1]
            if (power[b] - power[a]) * (flow[new] - flow[a]) > (power[new] - power[a]) * (flow[b] - flow[a]):
                break
            size -= 1
        hull[size] = new
        size += 1
    kept, lift, count, at = np.empty(size, np.int64), np.zeros(size + 1), 0, 0
    while at < size:
        a, reach, sag = hull[at], at + 1, 0.0
        while reach + 1 < size and band[hull[reach + 1]] == band[a]:
            b, worst = hull[reach + 1], 0.0
            slope = (power[b] - power[a]) / (flow[b] - flow[a])
            for skipped in hull[at + 1 : reach + 1]:
                worst = max(worst, power[skipped] - power[a] - slope * (flow[skipped] - flow[a]))
            if worst > slack[band[a]]:
                break
            reach, sag = reach + 1, worst
        kept[count], lift[count], lift[count + 1] = a, max(lift[count], sag), sag
        count, at = count + 1, reach
    return kept[:count], lift[:count]


def outline_of(enclosures: list[Enclosure], sign: float) -> Outline:
    """One outline around the curves at every head that these enclose. A `sign` of -1 gives the underside."""
    tables = [enclosure.tables for enclosure in enclosures]
    counts = np.array([np.diff(table.first_band) for table in tables])
    # Where a unit's bands come and go with the head, one band stands for them all.
    steady = (counts == counts[0]).all(axis=0)
    merged = np.where(steady, counts[0], 1)
    first, unit = np.cumsum(merged) - merged, np.repeat(np.arange(len(merged)), merged)
    low_power, high_power = np.where(steady[unit], np.inf, 0.0), np.zeros(len(unit))
    samples = []
    for (table, _, drift), count in zip(enclosures, counts, strict=True):
        owner = np.repeat(np.arange(len(count)), count)
        place = first[owner] + steady[owner] * (np.arange(len(owner)) - table.first_band[owner])
        np.minimum.at(low_power, place, table.bands[: len(owner), LOW_POWER])
        np.maximum.at(high_power, place, table.bands[: len(owner), HIGH_POWER])
        rows = samples_of(table, sign)
        at, flow = rows[:, 0].astype(np.int64), rows[:, 1]
        samples.append((place[at], flow, rows[:, 2] + (sign * drift).max(axis=1)[owner[at]] * flow))
    band, flow, power = map(np.concatenate, zip(*samples, strict=True))
    order = np.lexsort((-power, flow, band))
    band, flow, power = band[order], flow[order], power[order]
    most = np.max([table.units for table in tables], axis=0)
    kept, lift = hull_corners(band, flow, power, _THINNING * most[unit, CAPABILITY])
    corners = (flow[kept], power[kept] + lift, band[kept])
    full_flows = (np.min([enclosure.least_full_flow for enclosure in enclosures], axis=0), most[:, FULL_FLOW])
    return Outline(*corners, unit, low_power, high_power, most[:, CAPABILITY], *full_flows)
