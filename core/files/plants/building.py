"""Putting a draft's rows together as a plant. Every fault names its table, row and column."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from core.files.plants.draft import Entry
from core.files.plants.faults import Faults, Line
from core.files.plants.layout import (
    COVERAGE_FIELDS,
    EDGE_FIELDS,
    EFFICIENCY,
    FORMULAS,
    LIMIT_FIELDS,
    LIMITS,
    PLANT_CURVES,
    PUMP_CURVES,
    PUMPS,
    SETTINGS,
    STORAGE,
    TAILWATER,
    UNIT_CURVES,
    UNITS,
    ZONE_CURVE,
    ZONES,
    zone_curve,
)
from core.files.plants.penstocks.building import add_where_due, build_penstocks
from core.files.tables.sheet import words_of
from core.model.base import unknown
from core.model.errors import InputError
from core.model.limits import MAX_POINTS, MAX_UNITS, MAX_ZONES
from core.model.measures import System
from core.model.plant import Plant, Unit

Formulas = dict[str, list[Line]]
"""The terms of each curve, by its title in small letters."""


def build(draft: Entry, shown: System | None = None) -> tuple[Plant | None, list[str]]:
    """The plant, or else its faults, with their figures in the system `shown`."""
    faults = Faults(draft.values["system"], shown)
    settings = faults.checked(Line(draft, SETTINGS))
    faults.require(settings, "name", "lowest", "highest")
    faults.in_order(settings, "lowest", "highest")
    formulas = _formulas(faults.lines(draft, FORMULAS), PLANT_CURVES, faults)
    data = {key: value for key, value in draft.values.items() if key in Plant.model_fields}
    for part in (TAILWATER, STORAGE):
        lines, x_key = faults.lines(draft, part), part.fields[0].key
        lines = [line for line in lines if faults.require(line, "elevation")]
        data[part.key] = _curve(lines, x_key, "elevation", formulas[part.key], faults)
    if not draft.parts["tailwater"] and not formulas["tailwater"]:
        faults.found.append("Tailwater: needs at least one row")
    data |= {"units": _units(draft, faults), "elevation_range": (settings.get("lowest"), settings.get("highest"))}
    penstocks = build_penstocks(draft, faults)
    if not faults.found:
        try:
            return Plant.parse(data | {"penstocks": [penstock for _, penstock in penstocks]}), []
        except InputError as error:
            if not add_where_due(str(error), penstocks, faults):
                faults.found.append(_in_plain_words(error))
    return None, faults.found


def _in_plain_words(error: InputError) -> str:
    return re.sub(r"\b(min|max|rated|generator|rough|head|outlet)_(?=[a-z])", r"\1 ", str(error))


def _units(draft: Entry, faults: Faults) -> list[Unit | None]:
    lines = faults.lines(draft, UNITS)
    if not 1 <= len(lines) <= MAX_UNITS:
        faults.found.append(f"Units: a plant needs from 1 to {MAX_UNITS} units, not {len(lines):,}")
        return []
    faults.distinct(lines)
    return [_unit(line, faults) for line in lines]


def _unit(line: Line, faults: Faults) -> Unit | None:
    entry, name = line.entry, line.entry.values.get("name", f"row {line.row}")
    faults.in_order(line, "min_flow", "max_flow")
    faults.in_order(line, "min_power", "max_power")
    for key in ("max_flow", "generator_efficiency"):
        if line.get(key) == 0:
            faults.add(line, key, "must be above 0")
    formulas = _formulas(faults.lines(entry, FORMULAS, name), UNIT_CURVES, faults)
    limits = [row for row in faults.lines(entry, LIMITS, name) if faults.require(row, "head")]
    curves = {
        limit.key: _curve(limits, "head", limit.key, formulas[limit.title.lower()], faults) for limit in LIMIT_FIELDS
    }
    curves["efficiency"] = _efficiency(faults.lines(entry, EFFICIENCY, name), formulas["efficiency"], faults)
    for key, curve in curves.items():
        if curve is not None and key in entry.values:
            table = (
                (EFFICIENCY if key == "efficiency" else LIMITS) if "points" in curve or "by_head" in curve else FORMULAS
            )
            faults.add(line, key, f"a curve under {table.title} gives this too: empty this cell, or delete the curve")
        elif key in ("max_flow", "efficiency") and key not in entry.values and not entry.has_curve(key):
            faults.add(line, key, "is empty, and needs a number or a curve")
    if curves["max_flow"] and not entry.values.keys() & {"max_flow", "max_power", "rated_power"}:
        faults.add(line, "rated_power", "is needed, since neither max flow nor max power is a single number")
    zones = _zones(faults.lines(entry, ZONES, name), formulas, faults)
    if len(zones) > MAX_ZONES:
        faults.add(line, "", f"has {len(zones):,} rough zones, more than the limit of {MAX_ZONES}")
    parts = {"rough_zones": zones, "pump": _pump(faults.lines(entry, PUMPS, name), formulas, faults)}
    parts |= {"coverage": _coverage(line, faults)}
    if faults.found:
        return None
    try:
        cells = {key: value for key, value in entry.values.items() if key in Unit.model_fields}
        return Unit.parse(cells | {key: curve for key, curve in curves.items() if curve} | parts)
    except InputError as error:
        faults.add(line, "", _in_plain_words(error))
        return None


def _coverage(line: Line, faults: Faults) -> dict[str, Any] | None:
    keys = [field.key for field in COVERAGE_FIELDS]
    if not line.entry.values.keys() & keys or not faults.require(line, *keys):
        return None
    faults.in_order(line, *keys[:2])
    faults.in_order(line, *keys[2:])
    ends = list(map(line.get, keys))
    return {"flow": ends[:2], "head": ends[2:]}


def _curve(lines: Iterable[Line], x_key: str, y_key: str, terms: list[Line], faults: Faults) -> Any:
    """A constant, points or a formula, as JSON values; None if nothing gives one."""
    lines = [line for line in lines if y_key in line.entry.values]
    if terms and lines:
        faults.add(lines[0], y_key, f"a formula gives this curve too, at {terms[0].place()}: delete one of the two")
    if terms or not lines:
        return _formula(terms) if terms else None
    if len(lines) == 1 and lines[0].get(x_key) is None:
        return lines[0].get(y_key)
    points: dict[float | None, Line] = {}
    for line in (line for line in lines if faults.require(line, x_key)):
        first = points.setdefault(line.get(x_key), line)
        if first.get(y_key) != line.get(y_key):
            faults.add(line, x_key, f"{faults.figure(line, x_key)} already has another value, at {first.place()}")
    if len(points) > MAX_POINTS:
        faults.add(lines[MAX_POINTS], "", f"the curve has {len(points):,} points, more than the limit of {MAX_POINTS}")
    return {"points": [(x, line.get(y_key)) for x, line in points.items()]}


def _efficiency(lines: list[Line], terms: list[Line], faults: Faults) -> Any:
    lines = [line for line in lines if faults.require(line, "flow", "efficiency")]
    if terms or all(line.get("head") is None for line in lines):
        return _curve(lines, "flow", "efficiency", terms, faults)
    by_head = defaultdict(list)
    for line in (line for line in lines if faults.require(line, "head")):
        by_head[line.get("head")].append(line)
    return {
        "by_head": [{"head": head} | _curve(row, "flow", "efficiency", [], faults) for head, row in by_head.items()]
    }


def _pump(lines: list[Line], formulas: Formulas, faults: Faults) -> dict[str, Any] | None:
    terms = {column.key: formulas[column.title.lower()] for column in PUMP_CURVES}
    if not (lines or any(terms.values())):
        return None
    pump = {}
    for key, own in terms.items():
        curve = pump[key.removeprefix("pump_")] = _curve(lines, "head", key, own, faults)
        given = [line for line in lines if line.get(key) is not None]
        if curve is None and lines:
            faults.add(lines[0], key, "is empty, and a pump needs both its flow and its power")
        elif curve is None:
            faults.add(next(filter(None, terms.values()))[0], "curve", "a pump needs both its flow and its power")
        elif given and not any(line.get(key) for line in given):
            faults.add(given[0], key, "must be above 0")
    key = "pump_start_cost"
    costs = [line for line in lines if line.get(key) is not None]
    if other := next((line for line in costs if line.get(key) != costs[0].get(key)), None):
        faults.add(other, key, f"a pump has one start cost, and {costs[0].place()} gives another")
    return pump | {"start_cost": costs[0].get(key) if costs else 0.0}


def _formulas(lines: list[Line], titles: tuple[str, ...], faults: Faults) -> Formulas:
    formulas: Formulas = defaultdict(list)
    for line in (line for line in lines if faults.require(line, "curve", "coefficient", "exponent")):
        title = line.entry.values["curve"]
        curve = words_of(title)
        if curve not in map(str.lower, titles) and not (line.unit is not None and ZONE_CURVE.fullmatch(curve)):
            faults.add(line, "curve", unknown("curve", title, titles))
        elif line.get("head_exponent") and curve != "efficiency":
            faults.add(line, "head_exponent", "only an efficiency formula has one")
        else:
            formulas[curve].append(line)
    return formulas


def _formula(lines: list[Line]) -> dict[str, Any]:
    terms = [
        (values["coefficient"], int(min(values["exponent"], 99)), int(min(values.get("head_exponent", 0), 99)))
        for values in (line.entry.values for line in lines)
    ]
    if words_of(lines[0].entry.values["curve"]) == "efficiency" and any(
        "head_exponent" in line.entry.values for line in lines
    ):
        return {"terms": terms}
    degree = max(exponent for _, exponent, _ in terms)
    return {"polynomial": [sum(c for c, exponent, _ in terms if exponent == power) for power in range(degree + 1)]}


def _zones(lines: list[Line], formulas: Formulas, faults: Faults) -> list[dict[str, Any]]:
    """Without a number, each row is a zone of its own, except that those with heads make one together."""
    groups: dict[tuple[int, float], list[Line]] = defaultdict(list)
    for line in lines:
        number = line.get("zone")
        alone = (1, line.row or 0) if line.get("head") is None else (2, 0)
        groups[alone if number is None else (0, number)].append(line)
    for match in filter(None, map(ZONE_CURVE.fullmatch, list(formulas))):
        groups.setdefault((0, int(match[1])), [])
    zones = []
    for (unnumbered, number), rows in sorted(groups.items()):
        terms = {
            edge.key: [] if unnumbered else formulas[zone_curve(int(number), edge).lower()] for edge in EDGE_FIELDS
        }
        edges = {key: _curve(rows, "head", key, terms[key], faults) for key in terms}
        given = [key for key, edge in edges.items() if edge is not None]
        kind = "power" if given and given[0].endswith("power") else "flow"
        low, high = f"from_{kind}", f"to_{kind}"
        if given == [low, high]:
            zones.append({kind: (edges[low], edges[high])})
            _check_direction(rows, low, high, faults)
        elif not rows:
            faults.add(terms[given[0]][0], "curve", "a zone needs both edges, both as flow or both as power")
        elif set(given) <= {low, high}:
            faults.add(rows[0], high if low in given else low, "is empty, and a zone needs both edges")
        else:
            faults.add(rows[0], given[-1], "give a zone as flow or as power, not both")
    return zones


def _check_direction(rows: list[Line], low: str, high: str, faults: Faults) -> None:
    """Edges may cross at some heads, where the zone closes, but not at all of them."""
    edges = [(row.get(low), row.get(high)) for row in rows]
    if edges and all(first is not None and second is not None and first > second for first, second in edges):
        faults.in_order(rows[0], low, high, ": the zone is reversed")
