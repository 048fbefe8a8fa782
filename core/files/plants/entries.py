"""A recognised table's rows as entries of a draft."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from core.files.ambiguities import Way
from core.files.plants.cells import CellReader, fill, is_blank, place_of
from core.files.plants.columns import fields_of
from core.files.plants.draft import Entry
from core.files.plants.guessing import TableLayout
from core.files.plants.headers import meaning, pump_columns, unit_named, zone_edge
from core.files.plants.layout import EFFICIENCY, LOSS_FIELDS, PENSTOCKS, PUMPS, UNITS, ZONES
from core.files.plants.penstocks.entries import fill_losses, penstocks_beside_units
from core.files.tables.sheet import Row, cell_text
from core.files.tables.table import Column, Table
from core.model.errors import quote
from core.model.wording import joined

_SPAN = re.compile(r"(.*?\d[^-–]*?)\s*(?:-|–|—|to|\.\.)\s*(\d.*)")


def read_entries(layout: TableLayout, reader: CellReader) -> list[Entry]:
    """An entry a row. Those of a unit's part carry the unit's name; a unit carries the parts on its row."""
    part, table, columns, fields = layout.part, layout.table, layout.columns, fields_of(layout)
    if not table.sheet.turned:
        table.check_widths(table.rows, reader.inquiry)
    if part == EFFICIENCY and "head" in columns and "gross" in columns["head"].words:
        reader.inquiry.note(
            f"{quote(columns['head'].title)} is taken as net head, so leave the units' head loss empty."
        )
    if layout.is_grid:
        return _read_grid(layout, reader)
    entries = [Entry(places={"": place_of(table, row)}) for row in table.rows]
    for field in (field for field in fields if field.key in columns):
        if part != PENSTOCKS or field not in LOSS_FIELDS:
            fill(entries, table, columns[field.key], field, reader, curve=part == EFFICIENCY)
    if part == PENSTOCKS:
        fill_losses(entries, table, columns, reader)
    used = list(columns.values())
    if part in (UNITS, ZONES):
        zone_columns, zones = _zones(table, reader, among_zones=part == ZONES)
        used += zone_columns
        if part == ZONES:
            entries = [
                Entry(entry.values | zone.values, places=entry.places | zone.places)
                for entry, own in zip(entries, zones, strict=True)
                for zone in own
            ]
        else:
            for entry, own in zip(entries, zones, strict=True):
                entry.parts["zones"] = own
    if part == UNITS:
        used += _take_pumps(entries, table, [column for column in table.columns if column not in used], reader)
        used += penstocks_beside_units(
            entries, table, [column for column in table.columns if column not in used], reader
        )
    others = [column for column in table.columns if column.index not in {column.index for column in used}]
    unread = [column.title for column in others if any(row.at(column.index) for row in table.rows[:100])]
    if unread:
        where = f" of sheet {quote(table.sheet.name)}" if table.sheet.name else ""
        reader.inquiry.note(f"Not read: {joined([quote(title) for title in unread[:8]])}{where}.")
    if part == EFFICIENCY and "head" in columns:
        _carry_heads_down(entries, table, columns)
    return entries


def _read_grid(layout: TableLayout, reader: CellReader) -> list[Entry]:
    """Efficiency with a column for each head, or for each unit."""
    table, top, across = layout.table, layout.reading.top, layout.table.columns[1:]
    if axis := layout.columns.get("head"):
        # The heads stand in a row, so they are read as a column of the sheet turned.
        axis = replace(axis, index=max(top.number - 1, 0))
        rows = [Row(column.index + 1, (None,) * axis.index + (top.at(column.index),)) for column in across]
        heads = Table(replace(table.sheet, turned=not table.sheet.turned), [axis], rows)
        key, labels = "head", reader.values(heads, axis, EFFICIENCY.field("head"))
    else:
        key, labels = "name", [unit_named(column.title) or column.title for column in across]
    units, is_turned = layout.reading.units, table.sheet.turned
    distinct = [
        (label, is_turned and units.get(column.index + 1)) for column, label in zip(across, labels, strict=True)
    ]
    for label, _ in (pair for pair, count in Counter(distinct).items() if count > 1 and pair[0] is not None):
        reader.faults.append(f"{place_of(table, top)}: {quote(label)} comes twice")
    entries = []
    for column, label in zip(across, labels, strict=True):
        points = [Entry(places={"": place_of(table, row)}) for row in table.rows]
        fill(points, table, layout.columns["flow"], EFFICIENCY.field("flow"), reader)
        shares = replace(column, unit=None) if key == "head" else column
        fill(points, table, shares, EFFICIENCY.field("efficiency"), reader, curve=True)
        for point, row in zip(points, table.rows, strict=True):
            if "efficiency" in point.values:
                point.set("name", units.get(column.index + 1 if is_turned else row.number))
                point.set(key, label)
                entries.append(point)
    return entries


def _take_pumps(units: list[Entry], table: Table, free: list[Column], reader: CellReader) -> list[Column]:
    """A pump may stand on its unit's row. Returns the columns that hold it."""
    columns = pump_columns(free)
    if not columns.keys() & {"pump_flow", "pump_power"}:
        return []
    pumps = [Entry(places={"": place_of(table, row)}) for row in table.rows]
    for key, column in columns.items():
        fill(pumps, table, column, PUMPS.field(key), reader)
    for unit, pump in zip(units, pumps, strict=True):
        # Sheets give a unit that cannot pump either empty cells or zeros.
        unit.parts["pumps"] = [pump] if any(value for key, value in pump.values.items() if key != "head") else []
        unit.places[PUMPS.key] = pump.places[""]
    return list(columns.values())


def _carry_heads_down(entries: list[Entry], table: Table, columns: dict[str, Column]) -> None:
    """A hill chart often gives each head only beside its first point."""
    for above, entry, row in zip(entries, entries[1:], table.rows[1:], strict=False):
        same_unit = entry.values.get("name") in (None, above.values.get("name"))
        if "head" in above.values and same_unit and row.at(columns["head"].index) is None:
            entry.values["head"] = above.values["head"]


def _zones(table: Table, reader: CellReader, *, among_zones: bool) -> tuple[list[Column], list[list[Entry]]]:
    """The columns that hold zones, and each row's zones: from pairs of columns, or from cells such as `900-1200`."""
    zones: list[dict[object, Entry]] = [defaultdict(Entry) for _ in table.rows]
    used, seen = [], Counter[object]()

    def take(source: Table, column: Column, end: str, kind: str | None, zone: object) -> None:
        field = ZONES.field(f"{end}_{kind or _kind_in_cells(source, column, reader)}")
        fill([own[zone] for own in zones], source, column, field, reader)

    for column in table.columns:
        words = meaning(column)
        if edge := zone_edge(column, among_zones=among_zones):
            seen[edge] += 1
            end, kind, number = edge
            take(table, column, end, kind or _partner_kind(table, number), (number, seen[edge]))
        elif "zone" in words and not among_zones and all(w in ("zone", "flow", "power") or w.isdigit() for w in words):
            for place, ends in enumerate(_split_spans(table, column, reader)):
                for end, source in zip(("from", "to"), ends, strict=True):
                    take(source, column, end, min(words & {"flow", "power"}, default=None), (column.index, place))
        else:
            continue
        used.append(column)
    for row, own in zip(table.rows, zones, strict=True):
        for zone in own.values():
            zone.places[""] = place_of(table, row)
    return used, [[zone for zone in own.values() if zone.values] for own in zones]


def _partner_kind(table: Table, number: str) -> str | None:
    """A unit in the header of one edge holds for the other."""
    return next((edge[1] for edge in map(zone_edge, table.columns) if edge and edge[1] and edge[2] == number), None)


def _kind_in_cells(table: Table, column: Column, reader: CellReader) -> str:
    numbers = list(filter(None, table.numbers(column, table.rows, reader.inquiry)))
    kinds = {unit.kind for _, unit in numbers if unit} & {"flow", "power"}
    if kinds or not numbers:
        return min(kinds, default="flow")
    if asked := [ambiguity.chosen for ambiguity in reader.inquiry.ambiguities if ambiguity.key == "zones"]:
        return asked[0] or "flow"
    flow = ZONES.field("from_flow").measure(reader.system).unit
    ways = [Way("flow", f"flow, in {flow}"), Way("power", "power, in MW")]
    message = f"{quote(column.title)} does not say whether zones are flow or power."
    return reader.inquiry.ask_or_stop("zones", message, ways, likely="flow")


def _split_spans(table: Table, column: Column, reader: CellReader) -> list[tuple[Table, Table]]:
    """For the first span in each cell, the second and so on: the table with only their starts, and their ends."""
    spans: list[list[tuple[str, ...]]] = []
    for row in table.rows:
        text = "" if is_blank(row.at(column.index)) else cell_text(row.at(column.index))[:400]
        matches = [_SPAN.fullmatch(piece.strip()) for piece in re.split(r";|, | and ", text) if text]
        if not all(matches):
            reader.faults.append(f"{place_of(table, row, column)}: {quote(text)} is not a range such as 900-1200")
        spans.append([match.groups() for match in matches if match])

    def side(number: int, end: int) -> Table:
        cells = [own[number][end] if number < len(own) else None for own in spans]
        # In "40-60 MW" the unit belongs to both ends.
        units = [re.sub(r"^[\d.,' ]+", "", own[number][1]) if number < len(own) else "" for own in spans]
        cells = [
            cell and (cell if not cell[-1].isdigit() else f"{cell} {unit}")
            for cell, unit in zip(cells, units, strict=True)
        ]
        rows = [Row(row.number, (None,) * column.index + (cell,)) for row, cell in zip(table.rows, cells, strict=True)]
        return replace(table, rows=rows)

    return [(side(number, 0), side(number, 1)) for number in range(max(map(len, spans), default=0))]
