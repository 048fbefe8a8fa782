"""Putting what a file holds into a draft, new or already in hand."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from core.files.ambiguities import Way
from core.files.plants.cells import CellReader, place_of
from core.files.plants.draft import Entry
from core.files.plants.finding import MAX_PLANT_CELLS, Found
from core.files.plants.guessing import TableLayout, choose_tables
from core.files.plants.headers import is_overall, unit_named
from core.files.plants.layout import (
    EFFICIENCY,
    FIXED_TAILWATER,
    FORMULAS,
    LIMITS,
    PENSTOCKS,
    PLANT_CURVES,
    PUMPS,
    SETTINGS,
    STORAGE,
    TAILWATER,
    UNITS,
    Part,
)
from core.files.plants.penstocks.following import follow_units
from core.files.plants.penstocks.merging import take_penstocks
from core.files.plants.thinning import thinned
from core.files.tables.sheet import words_of
from core.model.base import unknown
from core.model.errors import InputError, quote
from core.model.limits import MAX_UNITS


def take_settings(draft: Entry, found: Found, reader: CellReader) -> None:
    for key, table in found.settings.items():
        (column,), (row,) = table.columns, table.rows
        if key == "system":
            continue
        (value,) = reader.values(table, column, FIXED_TAILWATER if key == "tailwater" else SETTINGS.field(key))
        if value is None:
            continue
        if key != "tailwater":
            draft.set(key, value)
            draft.places[key] = place_of(table, row, column)
        elif any(layout.part == TAILWATER and layout.table.rows for layout in found.tables):
            reader.inquiry.note("Where tailwater has both a number and a curve, the curve is used.")
        else:
            _replace_part(draft, TAILWATER, [Entry({"elevation": value})])


def take_tables(draft: Entry, read: Sequence[tuple[TableLayout, list[Entry]]], reader: CellReader) -> set[int]:
    """Returns the numbers of the tables that were taken."""
    taken = {layout.number for layout, entries in read if layout.part in (UNITS, PENSTOCKS) and entries}
    earlier_names = draft.unit_names
    if units := [entry for layout, entries in read if layout.part == UNITS for entry in entries]:
        _replace_units(draft, units)
    names = set(draft.unit_names)
    for sentence in follow_units(draft, {name: [name] if name in names else [] for name in earlier_names}):
        reader.inquiry.note(sentence)
    take_penstocks(draft, [entry for layout, entries in read if layout.part == PENSTOCKS for entry in entries], reader)
    owners = [draft, *draft.parts["units"][: MAX_UNITS + 1]]
    by_owner: dict[tuple[int, Part], dict[int, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    layouts = {layout.number: layout for layout, _ in read}
    for layout, entries in (item for item in read if item[0].part not in (UNITS, PENSTOCKS)):
        for index, entry in _assigned(layout, entries, owners, reader):
            by_owner[index, layout.part][layout.number].append(Entry(dict(entry.values), places=entry.places))
    chosen: dict[tuple[int, ...], list[int]] = {}
    for (index, part), tables in by_owner.items():
        owner, candidates = owners[index], _candidates(part, tables)
        if candidates and candidates not in chosen:
            key = f"{part.key}-table" + f"-{len(chosen) + 1}" * bool(chosen)
            what = f"the {part.title.lower()} of {quote(owner.values.get('name'))}"
            chosen[candidates] = [
                layout.number for layout in choose_tables([layouts[n] for n in candidates], key, what)
            ]
        kept = [number for number in tables if number not in candidates or number in chosen[candidates]]
        taken.update(kept)
        _replace_part(owner, part, thinned(part, [entry for number in kept for entry in tables[number]], reader))
        if part == EFFICIENCY:
            _count_generator_once(owner, layouts[kept[0]], reader)
    for layout, entries in (item for item in read if item[0].part == UNITS and "efficiency" in item[0].columns):
        for unit in (unit for unit in entries if "efficiency" in unit.values and not unit.has_curve("efficiency")):
            _count_generator_once(unit, layout, reader)
    for unit in draft.parts["units"]:
        for title in unit.drop_overridden():
            reader.inquiry.note(f"Where {title.lower()} has both a number and a curve, the curve is used.")
    return taken


def _candidates(part: Part, tables: dict[int, list[Entry]]) -> tuple[int, ...]:
    """The numbers of the tables that give one and the same curve of an owner."""
    if part not in (EFFICIENCY, LIMITS, PUMPS, FORMULAS):
        return ()
    curves = {
        number: {key for entry in entries for key in entry.values if key != "head"}
        if part != FORMULAS
        else {words_of(entry.values.get("curve", "")) for entry in entries}
        for number, entries in tables.items()
    }
    counts = Counter(curve for own in curves.values() for curve in own)
    return tuple(number for number, own in curves.items() if any(counts[curve] > 1 for curve in own))


def _count_generator_once(unit: Entry, layout: TableLayout, reader: CellReader) -> None:
    columns = layout.table.columns[1:] if layout.is_grid else [layout.columns["efficiency"]]
    is_whole = any(map(is_overall, columns)) or (layout.is_grid and layout.block.mentions("overall|combined"))
    if is_whole and unit.values.pop("generator_efficiency", 1) != 1:
        reader.inquiry.note("An overall efficiency includes the generator's, so generator efficiency is set to 100 %.")


def _assigned(
    layout: TableLayout, entries: list[Entry], owners: list[Entry], reader: CellReader
) -> Iterator[tuple[int, Entry]]:
    """Each row with the index of an owner. A row without a unit's name is for the unit named above it."""
    name, rows = None, 0
    by_name: dict[str | None, list[int]] = {}
    for entry in entries:
        name = entry.values.pop("name", name)
        if not entry.values:
            continue
        if layout.part in (TAILWATER, STORAGE) or entry.values.get("curve", "").capitalize() in PLANT_CURVES:
            yield 0, entry
            continue
        if name not in by_name:
            by_name[name] = _owners(name, layout, owners)
            if not by_name[name]:
                known = [unit.values.get("name", "") for unit in owners[1:]]
                complaint = unknown("unit", name, known) if known else "there is no table of units for this row"
                reader.faults.append(f"{entry.places.get('name', entry.places[''])}: {complaint}")
        rows += len(by_name[name])
        if rows > MAX_PLANT_CELLS or len(by_name) > 4 * MAX_UNITS:
            raise InputError(f"{entry.places['']}: the table has far more rows or units than a plant may have")
        yield from ((index, entry) for index in by_name[name])


def _replace_units(draft: Entry, units: list[Entry]) -> None:
    """A unit that keeps its name keeps its curves, and its figures in columns that the file lacks."""
    before = {unit.values.get("name"): unit for unit in draft.parts["units"]}
    draft.parts["units"] = []
    for unit in units:
        if draft.parts["units"] and _only_adds_zones(unit, above := draft.parts["units"][-1]):
            known = [zone.values for zone in above.parts["zones"]]
            above.parts["zones"] += [zone for zone in unit.parts["zones"] if zone.values not in known]
            continue
        if "name" not in unit.places:
            unit.values["name"] = f"Unit {len(draft.parts['units']) + 1}"
        if old := before.pop(unit.values.get("name"), None):
            for key in unit.values:
                _drop_curve(old, key)
            unit.values |= {key: value for key, value in old.values.items() if key not in unit.places}
            if PUMPS.key in unit.places:
                _drop_pump(old)
            unit.parts |= {key: entries for key, entries in old.parts.items() if not unit.parts[key]}
        draft.parts["units"].append(unit)


def _only_adds_zones(row: Entry, above: Entry) -> bool:
    """A unit's further zones stand on rows that are otherwise empty, or whose cells are merged with its own."""
    repeats = "name" in row.values and bool(row.parts["zones"]) and row.values.items() <= above.values.items()
    return repeats or not row.values


def _drop_curve(unit: Entry, key: str) -> None:
    title = UNITS.field(key).title
    unit.parts["formulas"] = [entry for entry in unit.parts["formulas"] if entry.values.get("curve") != title]
    unit.parts["efficiency"] = [entry for entry in unit.parts["efficiency"] if key != "efficiency"]
    for entry in unit.parts["limits"]:
        entry.values.pop(key, None)
    unit.parts["limits"] = [entry for entry in unit.parts["limits"] if len(entry.values) > 1]


def _drop_pump(unit: Entry) -> None:
    unit.parts["pumps"] = []
    unit.parts["formulas"] = [term for term in unit.parts["formulas"] if not term.is_pump_formula]


def _replace_part(owner: Entry, part: Part, entries: list[Entry]) -> None:
    """The file's rows take the place of the plant's own, and of a formula for the same curve."""
    owner.parts[part.key] = [entry for entry in owner.parts[part.key] if entry.places] + entries
    owner.parts["formulas"] = [
        entry
        for entry in owner.parts["formulas"]
        if entry.places or not (entry.is_pump_formula if part == PUMPS else entry.values.get("curve") == part.title)
    ]


def _owners(name: str | None, layout: TableLayout, owners: list[Entry]) -> list[int]:
    """Which units a row is for, as indices of `owners`, whose first is the plant."""
    names = {index: unit.values.get("name", "") for index, unit in enumerate(owners) if index}

    def called(wanted: str) -> list[int]:
        for form in (str, words_of, lambda text: re.sub(r"^(unit|u) ", "", words_of(text))):
            if matches := [index for index, own in names.items() if form(own) == form(wanted)]:
                return matches[:1]
        return []

    if name is None:
        titles = [layout.block.title, layout.block.sheet.name or ""]
        titled = [index for title in titles if title for index in called(title) or called(unit_named(title) or "\0")]
        name = _owner_of_table(layout, list(dict.fromkeys(names.values())), names[titled[0]] if titled else None)
    return called(name) or (list(names) if words_of(name) in ("all", "all units") else [])


def _owner_of_table(layout: TableLayout, names: list[str], titled: str | None) -> str:
    """For a table that has no column of units. `titled` is the unit that its title or sheet names."""
    inquiry, ways = layout.inquiry, [Way("all", "all units"), *(Way(name, name) for name in names)]
    if titled or (layout.prefix and layout.given("curves-for")):
        return layout.settle("curves-for", "Unit", ways, titled or "all")
    asked = [ambiguity.chosen for ambiguity in inquiry.ambiguities if ambiguity.key == "curves-for"]
    name = (asked and asked[0]) or inquiry.ask_or_stop("curves-for", "A table names no unit.", ways, likely="all")
    return layout.settle("curves-for", "Unit", ways, name) if layout.prefix else name
