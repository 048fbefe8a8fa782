"""Dates and times of day that a file spreads over several columns."""

import re
from collections.abc import Callable
from dataclasses import replace

from core.files.series.columns import time_columns
from core.files.tables.numbers import written
from core.files.tables.sheet import Cell, Row, cell_text
from core.files.tables.table import Table
from core.files.tables.times import stamp_of

_DATE = ("year|yr|yyyy|jahr|annee|ano", "month|mon?|mm|monat|mois|mes", "day|dy|dd|tag|jour|dia")
_CLOCK = ("hour|hr|hh|stunde|heure|hora", "minutes?|minuto")


def with_parts_joined(table: Table) -> Table:
    """Where no column has them whole, Year, Month and Day become dates, and Hour and Minute times of day."""
    dated = _joined(table, _DATE, "date", _date)
    return _joined(table if dated is table or time_columns(table) else dated, _CLOCK, "hour", _clock)


def _whole(cell: Cell) -> int | None:
    number = written(cell)
    return int(number.value()) if number and number.value().is_integer() and 0 <= number.value() < 10_000 else None


def _date(cells: list[Cell]) -> str | None:
    """The month may be a name."""
    year, month, day = (cell_text(cell) if (whole := _whole(cell)) is None else str(whole) for cell in cells)
    return f"{year}-{month}-{day}" if len(year) == 4 and stamp_of(f"{year}-{month}-{day}") else None


def _clock(cells: list[Cell]) -> str | None:
    hour, minute = map(_whole, cells)
    return None if hour is None or minute is None or minute >= 60 else f"{hour}:{minute:02}"


def _joined(table: Table, titles: tuple[str, ...], words: str, join: Callable[[list[Cell]], str | None]) -> Table:
    found = (next((c for c in table.columns if re.fullmatch(title, c.words) and not c.unit), None) for title in titles)
    parts = list(filter(None, found))
    if len(parts) < len(titles):
        return table
    samples = [[row.at(part.index) for part in parts] for row in table.sample]
    if 2 * sum(bool(join(cells)) for cells in samples) < len(samples):
        return table
    indices = [part.index for part in parts]

    def merged(row: Row) -> Row:
        cells = [row.at(index) for index in indices]
        text = join(cells) or " / ".join(filter(None, map(cell_text, cells))) or None
        return Row(row.number, tuple(text if index == indices[0] else cell for index, cell in enumerate(row.cells)))

    whole = replace(parts[0], words=words)
    # The other parts stay as columns, so that a row's width is still checked, but play no role.
    columns = [whole if c == parts[0] else replace(c, words="") if c in parts else c for c in table.columns]
    return replace(table, columns=columns, rows=list(map(merged, table.rows)))
