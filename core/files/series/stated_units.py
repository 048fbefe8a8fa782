"""Units that a file states elsewhere than in a column's title."""

import re
from collections.abc import Container, Sequence

from core.files.tables.numbers import is_number
from core.files.tables.sheet import Row, cell_text
from core.files.tables.table import Column, Table
from core.files.tables.units import Symbol, symbol_of

_UNIT_TITLE = re.compile(r"(?:(?:value|result|measure(?:ment)?) )?units?(?: of measure(?:ment)?| name| code| cd)?|uom")
_UNIT_LINE = re.compile(r"\bunits?(?: of measure(?:ment)?)?\W*?[\s:=,]+(.+)", re.IGNORECASE)
_LINES_SEARCHED = 200


def unit_column(table: Table) -> Column | None:
    """The column that gives each row's unit, as in downloads with a row a reading."""
    return next((column for column in table.columns if _UNIT_TITLE.fullmatch(column.words)), None)


def row_units(table: Table, rows: Sequence[Row], kinds: Container[str | None]) -> list[Symbol | None]:
    """Each row's unit, where it is of one of those kinds."""
    if not (column := unit_column(table)):
        return [None] * len(rows)
    symbols = {cell: symbol_of(cell_text(cell)) for cell in {row.at(column.index) for row in rows}}
    fitting = {cell: symbol for cell, symbol in symbols.items() if symbol and symbol.kind in kinds}
    return [fitting.get(row.at(column.index)) for row in rows]


def unit_above(table: Table, column: Column, kinds: Container[str | None]) -> Symbol | None:
    """The one unit of those kinds that is the whole title, or stands under it, or is named in the preamble."""
    first = next((row.number for row in table.rows if is_number(row.at(column.index))), 0)
    lines = table.sheet.comments[:_LINES_SEARCHED] + table.sheet.rows[:_LINES_SEARCHED]
    above = [row for row in lines if row.number < first]
    own = [column.title, *(cell_text(row.at(column.index)) for row in above)]
    general = [line[1] for row in above if (line := _UNIT_LINE.search(" ".join(map(cell_text, row.filled))[:200]))]
    for texts in (own, general):
        if symbols := {symbol for symbol in map(symbol_of, texts) if symbol and symbol.kind in kinds}:
            return symbols.pop() if len(symbols) == 1 else None
    return None
