"""From a table's cells to a draft's values, in the plant's own units."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from core.files.ambiguities import Inquiry
from core.files.plants.draft import Entry
from core.files.plants.export import SMALLEST_PERCENTAGE
from core.files.plants.layout import Field, shifted
from core.files.tables.sheet import Cell, Row, cell_text, column_letter
from core.files.tables.table import Column, Table
from core.files.tables.units import Symbol
from core.model.errors import quote
from core.model.measures import System

_NOTHING = re.compile(r"[-–—]*|n/?a|none|curve", re.IGNORECASE)


def is_blank(cell: Cell) -> bool:
    return bool(_NOTHING.fullmatch(cell_text(cell)))


def text_of(cell: Cell) -> str:
    """Line breaks and inner spaces are kept; a number is written as a person would."""
    return unicodedata.normalize("NFC", cell).strip() if isinstance(cell, str) else cell_text(cell)


def place_of(table: Table, row: Row, column: Column | None = None) -> str:
    sheet = table.sheet
    if sheet.turned:
        spot = (f"row {column.index + 1}, " if column else "") + f"column {column_letter(row.number - 1)}"
    else:
        spot = f"row {row.number}" + (f", column {column_letter(column.index)}" if column else "")
    spot += f" ({column.title})" if column else ""
    return f"Sheet {quote(sheet.name)}, {spot}" if sheet.name else spot[0].upper() + spot[1:]


@dataclass
class CellReader:
    system: System
    inquiry: Inquiry
    faults: list[str] = field(default_factory=list)
    """Cells that could not be read, and were left empty."""

    def values(self, table: Table, column: Column, wanted: Field, *, curve: bool = False) -> list[Any]:
        """A value for each row, or None. The points of a `curve` are all fractions or all percentages."""
        if wanted.kind == "text":
            return [text_of(row.at(column.index)) or None for row in table.rows]
        numbers = table.numbers(column, table.rows, self.inquiry)
        largest = max((number[0] for number in numbers if number), default=0)
        values = []
        for row, number in zip(table.rows, numbers, strict=True):
            value, cell = None, row.at(column.index)
            try:
                if number and wanted.kind == "fraction":
                    value = self._fraction(number, column, largest, curve=curve)
                elif number:
                    value = self._converted(number[0], number[1] or column.unit, column, wanted)
                elif not is_blank(cell):
                    raise ValueError(f"{quote(cell_text(cell))} is not a number")
            except ValueError as error:
                self.faults.append(f"{place_of(table, row, column)}: {error}")
            values.append(value)
        return values

    def _fraction(self, number: tuple[float, Symbol | None], column: Column, largest: float, *, curve: bool) -> float:
        value, in_cell = number
        unit = in_cell or column.unit
        if unit and unit.kind != "share":
            raise ValueError(f"an efficiency is a fraction or a percentage, not {unit.label}")
        if unit and unit.label == "fraction":
            return value
        if in_cell or (largest if curve else value) > SMALLEST_PERCENTAGE:
            return shifted(value, -2)
        if value and (unit or largest > SMALLEST_PERCENTAGE):
            self.inquiry.note(f"In {quote(column.title)}, numbers up to 1 are read as fractions: 0.9 is 90 %.")
        return value

    def _converted(self, value: float, unit: Symbol | None, column: Column, wanted: Field) -> float:
        own = wanted.measure(self.system).unit
        if not own:
            return value
        if unit is None and column.unknown_unit:
            raise ValueError(f"{quote(column.unknown_unit)} is not a known unit: use {own}")
        if unit is None:
            if wanted.kind in ("flow", "length", "volume", "loss"):
                what = "a loss coefficient" if wanted.kind == "loss" else wanted.kind
                self.inquiry.note(f"Where a header names no unit, {what} is read in {own}.")
            return value
        if unit.kind != ("share" if wanted.kind == "percent" else wanted.kind):
            raise ValueError(f"must be in {own}, not {unit.label}. {wanted.help}")
        if unit.factor(self.system) != 1:
            self.inquiry.note(f"{quote(column.title)} is converted from {unit.label} to {own}.")
        return value * unit.factor(self.system)


def fill(
    entries: list[Entry], table: Table, column: Column, field: Field, reader: CellReader, *, curve: bool = False
) -> None:
    for entry, row, value in zip(entries, table.rows, reader.values(table, column, field, curve=curve), strict=True):
        entry.set(field.key, value)
        entry.places[field.key] = place_of(table, row, column)
