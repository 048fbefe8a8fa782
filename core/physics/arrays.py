"""A plant as flat arrays, the form in which compiled code takes it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.model.adjustments import limit_and_width
from core.model.answer import Floats, Ints
from core.model.curves import Curve, Efficiency, HillChart, Points, Polynomial, as_terms
from core.model.measures import POWER_CONSTANT
from core.model.plant import Plant, Unit

# `numbers` is a run of records, each a form, a count and then that many entries.
POLYNOMIAL = 0
"""Entries are coefficients, lowest power first."""
POINTS = 1
"""Entries are pairs x, y."""
HILL = 2
"""Entries are pairs: a net head, and where its POINTS record starts."""
TERMS = 3
"""Entries are triples c, i, j."""
ZONES = 4
"""Entries are triples: 1 for a zone of power or 0 for one of flow, and where its two edges start."""
SCALARS = 5
"""Entries are the power constant times generator efficiency, the head loss, a power limit, and zones' width."""
FEED = 6
"""Entries are triples, one for each penstock that takes head from a unit: its place, its k, and its MEMBERS record."""
MEMBERS = 7
"""Entries are the places of a penstock's units."""

TAILWATER_AT = 0
"""Where the tailwater's record starts."""

# Columns of `units`. The first eight say where a record starts.
MIN_FLOW, MAX_FLOW, MIN_POWER, MAX_POWER, EFFICIENCY, ROUGH_ZONES, CONSTANTS, PENSTOCKS = range(8)
DEGREE = 8
"""Of power as a polynomial in flow, between kinks."""
KINKS = 9
"""At most how many kinks the power curve has."""
TWIN = 10
"""The first unit with the very same curves, limits, zones and penstocks: often this one."""

_NO_LIMIT = 1e300


class PlantArrays(NamedTuple):
    numbers: Floats
    units: Ints


class _Records:
    """Writes each distinct record once, so that identical units come out as identical rows."""

    def __init__(self) -> None:
        self.numbers: list[float] = []
        self._starts: dict[tuple[float, ...], int] = {}

    def add(self, form: int, entries: list[tuple[float, ...]]) -> int:
        record = (form, len(entries), *(number for entry in entries for number in entry))
        if record not in self._starts:
            self._starts[record] = len(self.numbers)
            self.numbers += record
        return self._starts[record]

    def curve(self, curve: Curve) -> int:
        if isinstance(curve, Points):
            return self.add(POINTS, list(curve.points))
        return self.add(POLYNOMIAL, [(c,) for c in (curve.polynomial if isinstance(curve, Polynomial) else [curve])])

    def efficiency(self, efficiency: Efficiency) -> int:
        if isinstance(efficiency, HillChart):
            return self.add(HILL, [(row.head, self.curve(row)) for row in efficiency.by_head])
        if isinstance(efficiency, Points):
            return self.add(HILL, [(0.0, self.curve(efficiency))])
        return self.add(TERMS, list(as_terms(efficiency)))


def power_scale(plant: Plant, unit: Unit) -> float:
    """MW for each unit of flow × net head × turbine efficiency."""
    return POWER_CONSTANT[plant.system] * unit.generator_efficiency


def _degree_and_kinks(unit: Unit) -> tuple[int, int]:
    head_degree = 2 if unit.head_loss else 0
    if isinstance(unit.efficiency, HillChart):
        return 2 + 2 * head_degree, sum(len(row.points) + 1 for row in unit.efficiency.by_head)
    if isinstance(unit.efficiency, Points):
        return 2 + head_degree, len(unit.efficiency.points) + 1
    return 1 + head_degree + max(i + j * head_degree for _, i, j in as_terms(unit.efficiency)), 0


@lru_cache(maxsize=64)
def plant_arrays(plant: Plant) -> PlantArrays:
    records = _Records()
    records.curve(plant.tailwater)
    rows: list[tuple[int, ...]] = []
    members = [records.add(MEMBERS, [(unit,) for unit in units]) for units in plant.penstock_units]
    for unit in plant.units:
        feed = [
            (place, penstock.head_loss, members[place])
            for place, penstock in enumerate(plant.penstocks)
            if penstock.head_loss and unit.name in penstock.units
        ]
        limits = (unit.min_flow or 0.0, unit.max_flow, unit.min_power or 0.0)
        zones = [(float(zone.power is not None), *map(records.curve, zone.edges)) for zone in unit.rough_zones]
        limit, zone_width = limit_and_width(unit)
        constants = (power_scale(plant, unit), unit.head_loss, _NO_LIMIT if limit is None else limit, zone_width)
        rows.append(
            (
                *map(records.curve, limits),
                records.curve(_NO_LIMIT if unit.max_power is None else unit.max_power),
                records.efficiency(unit.efficiency),
                records.add(ZONES, list(zones)),
                records.add(SCALARS, [constants]),
                records.add(FEED, list(feed)),
                *_degree_and_kinks(unit),
            )
        )
    units = np.array([(*row, rows.index(row)) for row in rows], np.int64)
    return PlantArrays(np.array(records.numbers, np.float64), units)
