"""A plant taken apart into rows. Unlike a `Plant`, a draft may be incomplete or wrong."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from core.files.plants.layout import COVERAGE_FIELDS, EDGE_FIELDS, LIMIT_FIELDS, PUMP_CURVES, UNITS, Part, zone_curve
from core.files.plants.unit_lists import write_list
from core.model.curves import Curve, Efficiency, HillChart, Points, Polynomial, Terms
from core.model.measures import System
from core.model.plant import Plant, Pump, Unit


@dataclass
class Entry:
    """A row of a table, in the plant's own units. The plant itself is one, and so is each unit: they have parts."""

    values: dict[str, Any] = field(default_factory=dict)
    """By field key. An empty cell has no key."""
    parts: defaultdict[str, list["Entry"]] = field(default_factory=lambda: defaultdict(list))
    places: dict[str, str] = field(default_factory=dict)
    """Where in a file each value stood; under "" the row as a whole."""

    def set(self, key: str, value: Any) -> None:
        if value is None or value == "":
            self.values.pop(key, None)
        else:
            self.values[key] = value

    def copy(self) -> "Entry":
        """Independent of this one, and of the file that it came from."""
        parts = {key: [entry.copy() for entry in entries] for key, entries in self.parts.items()}
        return Entry(dict(self.values), defaultdict(list, parts))

    @property
    def unit_names(self) -> list[str]:
        """Of this plant's units, as far as they have names."""
        return [unit.values["name"] for unit in self.parts["units"] if "name" in unit.values]

    @property
    def has_distinct_units(self) -> bool:
        return len(set(self.unit_names)) == sum(bool(unit.values) for unit in self.parts["units"])

    def has_curve(self, key: str) -> bool:
        """Whether this unit's tables or formulas give that limit, or its efficiency."""
        title = UNITS.field(key).title.lower()
        points = any(key in entry.values for entry in self.parts["efficiency"] + self.parts["limits"])
        return points or any(entry.values.get("curve", "").lower() == title for entry in self.parts["formulas"])

    @property
    def is_pump_formula(self) -> bool:
        return self.values.get("curve", "").lower().startswith("pump")

    @property
    def has_pump(self) -> bool:
        terms = self.parts["formulas"]
        return any(entry.values for entry in self.parts["pumps"]) or any(term.is_pump_formula for term in terms)

    def drop_overridden(self) -> list[str]:
        """Empty this unit's cells that a curve now gives, and return their titles."""
        overridden = [key for key in self.values if self.has_curve(key)]
        self.values = {key: value for key, value in self.values.items() if key not in overridden}
        return [UNITS.field(key).title for key in overridden]


def draft_of(plant: Plant) -> Entry:
    lowest, highest = plant.elevation_range
    draft = Entry({"name": plant.name, "system": plant.system, "lowest": lowest, "highest": highest})
    draft.set("notes", plant.notes)
    draft.set("outlet_max", plant.outlet_max)
    draft.parts["units"] = [_unit_entry(unit) for unit in plant.units]
    draft.parts["penstocks"] = [
        Entry({"name": each.name, "units": write_list(each.units, plant.unit_names), "coefficient": each.head_loss})
        for each in plant.penstocks
    ]
    for key, x_key, curve in (("tailwater", "release", plant.tailwater), ("storage", "volume", plant.storage)):
        draft.parts[key] = _rows(draft, x_key, {"elevation": (key.capitalize(), curve)})
    return draft


def units_part(draft: Entry) -> Part:
    """The table of units, as this plant needs it."""
    is_fitted = any(column.key in unit.values for unit in draft.parts["units"] for column in COVERAGE_FIELDS)
    return UNITS if is_fitted else UNITS.without(COVERAGE_FIELDS)


def starter(system: System) -> Plant:
    """A small plant to write over."""
    flow, zone, pool, tailwater = {
        System.US: ((400, 2000), (800, 1000), (1150, 1200), [[0, 1000], [10_000, 1010]]),
        System.SI: ((10, 60), (24, 30), (345, 360), [[0, 300], [300, 303]]),
    }[system]
    unit = {"min_flow": flow[0], "max_flow": flow[1], "efficiency": 0.9}
    units = [unit | {"name": "Unit 1", "rough_zones": [{"flow": zone}]}, unit | {"name": "Unit 2"}]
    dam = {"elevation_range": pool, "tailwater": {"points": tailwater}}
    return Plant.parse({"name": "New plant", "system": system, "units": units, **dam})


def _unit_entry(unit: Unit) -> Entry:
    entry = Entry()
    for column in UNITS.without(COVERAGE_FIELDS).fields:
        value = getattr(unit, column.key)
        if isinstance(value, float | str) and value != Unit.model_fields[column.key].default:
            entry.values[column.key] = value
    if unit.coverage:
        ends = (*unit.coverage.flow, *unit.coverage.head)
        entry.values |= {column.key: end for column, end in zip(COVERAGE_FIELDS, ends, strict=True)}
    curves = {limit.key: (limit.title, getattr(unit, limit.key)) for limit in LIMIT_FIELDS}
    entry.parts["limits"] = _rows(entry, "head", {key: pair for key, pair in curves.items() if key not in entry.values})
    entry.parts["efficiency"] = _efficiency_rows(entry, unit.efficiency)
    for number, zone in enumerate(unit.rough_zones, start=1):
        edges = zip(EDGE_FIELDS[:2] if zone.flow else EDGE_FIELDS[2:], zone.edges, strict=True)
        for row in _rows(entry, "head", {edge.key: (zone_curve(number, edge), curve) for edge, curve in edges}):
            entry.parts["zones"].append(Entry(row.values | {"zone": float(number)}))
    if unit.pump:
        entry.parts["pumps"] = _pump_rows(entry, unit.pump)
    return entry


def _pump_rows(unit: Entry, pump: Pump) -> list[Entry]:
    curves = zip(PUMP_CURVES, (pump.flow, pump.power), strict=True)
    rows = _rows(unit, "head", {column.key: (column.title, curve) for column, curve in curves})
    if pump.start_cost:
        rows = rows or [Entry()]
        rows[0].values["pump_start_cost"] = pump.start_cost
    return rows


def _efficiency_rows(unit: Entry, efficiency: Efficiency) -> list[Entry]:
    if isinstance(efficiency, HillChart):
        rows = efficiency.by_head
        return [Entry({"head": row.head, "flow": q, "efficiency": e}) for row in rows for q, e in row.points]
    if isinstance(efficiency, Terms):
        unit.parts["formulas"] += [
            Entry({"curve": "Efficiency", "coefficient": c, "exponent": float(i), "head_exponent": float(j)})
            for c, i, j in efficiency.terms
        ]
    if isinstance(efficiency, Points | Polynomial):
        return _rows(unit, "flow", {"efficiency": ("Efficiency", efficiency)})
    return []


def _rows(owner: Entry, x_key: str, curves: dict[str, tuple[str, Curve | None]]) -> list[Entry]:
    """Curves side by side, a row for each x; constants in a row without one. Polynomials go to `owner`."""
    rows: dict[float | None, dict[str, float]] = defaultdict(dict)
    for key, (title, curve) in curves.items():
        if isinstance(curve, Polynomial):
            terms = enumerate(curve.polynomial)
            owner.parts["formulas"] += [
                Entry({"curve": title, "coefficient": c, "exponent": float(i)}) for i, c in terms
            ]
        elif isinstance(curve, Points):
            for x, y in curve.points:
                rows[x] |= {x_key: x, key: y}
        elif curve is not None:
            rows[None][key] = curve
    return [Entry(rows[x]) for x in sorted(rows, key=lambda x: (x is not None, x))]
