"""Reading a penstock's loss from a table's cells, in its own table or on a unit's row."""

import re
from dataclasses import replace

from core.files.plants.cells import CellReader, fill, is_blank, place_of
from core.files.plants.draft import Entry
from core.files.plants.headers import penstock_columns
from core.files.plants.layout import LOSS_FIELDS, PENSTOCKS, Field
from core.files.tables.sheet import Row, cell_text
from core.files.tables.table import Column, Table

_LOSS_AT_FLOW = re.compile(r"(?i)(.{1,60}?)(?: at |@)(.{1,60})")


def penstocks_beside_units(units: list[Entry], table: Table, free: list[Column], reader: CellReader) -> list[Column]:
    """A unit's row may name its penstock and its tunnel, or one of them with its loss. Returns those columns."""
    found = penstock_columns(free)
    names = found.get("name", [])
    figures = {field.key: found[field.key][0] for field in LOSS_FIELDS if field.key in found and len(names) == 1}
    for column in names:
        rows = [Entry(places={"": place_of(table, row), "units": place_of(table, row, column)}) for row in table.rows]
        fill(rows, table, column, PENSTOCKS.field("name"), reader)
        fill_losses(rows, table, figures, reader)
        for unit, row in zip(units, rows, strict=True):
            name = row.values.get("name", "")
            if is_blank(name) and not (row.values.get("loss") or row.values.get("coefficient")):
                continue
            if len(names) > 1 and re.fullmatch(r"\d+|\w", name):
                # Tunnel 1 is not penstock 1.
                row.values["name"] = f"{column.title} {name}"
            unit.parts["penstocks"].append(row)
    return [*names, *figures.values()]


def fill_losses(entries: list[Entry], table: Table, columns: dict[str, Column], reader: CellReader) -> None:
    """Apart from the other cells, since a list of units such as 1,2 would pass for a decimal comma."""
    fields = [field for field in LOSS_FIELDS if field.key in columns]
    indices = {columns[field.key].index for field in fields}
    rows = [
        Row(row.number, tuple(cell if index in indices else None for index, cell in enumerate(row.cells)))
        for row in table.rows
    ]

    def read(pairs: list[tuple[Entry, Row]], column: Column, field: Field) -> None:
        fill([entry for entry, _ in pairs], replace(table, rows=[row for _, row in pairs]), column, field, reader)

    for field in fields:
        column, plain, losses, flows = columns[field.key], [], [], []
        for entry, row in zip(entries, rows, strict=True):
            # One cell may hold both figures, as in 12 ft at 9,000 cfs.
            if field.key != "flow" and (both := _LOSS_AT_FLOW.fullmatch(cell_text(row.at(column.index)))):
                losses.append((entry, Row(row.number, (None,) * column.index + (both[1],))))
                flows.append((entry, Row(row.number, (None,) * column.index + (both[2],))))
            elif field.key not in entry.values or not is_blank(row.at(column.index)):
                plain.append((entry, row))
        read(plain, column, field)
        read(losses, column if field.key == "loss" else replace(column, unit=None), PENSTOCKS.field("loss"))
        read(flows, replace(column, unit=None), PENSTOCKS.field("flow"))
