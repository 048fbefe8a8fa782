"""What is wrong with a draft, and where."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from core.files.plants.draft import Entry
from core.files.plants.layout import Part
from core.model.errors import InputError, quote
from core.model.limits import MAX_EXPONENT, MAX_MAGNITUDE
from core.model.measures import System

_FAULTS_SHOWN = 8


class Line(NamedTuple):
    """An entry with its place in the editor."""

    entry: Entry
    part: Part
    row: int | None = None
    unit: str | None = None

    def get(self, key: str) -> float | None:
        return self.entry.values.get(key)

    def place(self, key: str = "") -> str:
        if key in self.entry.places:
            return self.entry.places[key]
        table = self.part.title if self.unit is None else f"{self.part.title} of {quote(self.unit)}"
        row = self.entry.places.get("") or (table if self.row is None else f"{table}, row {self.row}")
        if not key:
            return row
        title = self.part.field(key).title
        return title if self.row is None else f"{row}, column {title}"


@dataclass
class Faults:
    system: System
    shown: System | None = None
    found: list[str] = field(default_factory=list)

    def add(self, line: Line, key: str, complaint: str) -> None:
        self.found.append(f"{line.place(key)}: {complaint}")

    def figure(self, line: Line, key: str) -> str:
        """A cell's number as the user sees it."""
        measure = line.part.field(key).measure(self.system, self.shown)
        return f"{measure.shown(line.entry.values[key]):,.7g} {measure.unit}".strip()

    def lines(self, owner: Entry, part: Part, unit: str | None = None) -> list[Line]:
        """The rows of a table that hold something, each with its cells checked."""
        lines = [Line(entry, part, row, unit) for row, entry in enumerate(owner.parts[part.key], start=1)]
        return [self.checked(line) for line in lines if line.entry.values]

    def checked(self, line: Line) -> Line:
        for column in line.part.fields:
            value = line.get(column.key)
            if value is None or column.kind == "text":
                continue
            if math.isnan(value):
                self.add(line, column.key, "is not a number")
                continue
            most = {"fraction": 1, "percent": 100}.get(column.kind)
            if not abs(value) <= MAX_MAGNITUDE:
                complaint = "is far too large"
            elif value < 0 and not column.signed:
                complaint = "must be 0 or more"
            elif most and value > most:
                complaint = "is above 100 %"
            elif column.kind == "whole" and value != int(value):
                complaint = "must be a whole number"
            elif column.key.endswith("exponent") and value > MAX_EXPONENT:
                complaint = f"is above the limit of {MAX_EXPONENT}"
            else:
                continue
            self.add(line, column.key, f"{self.figure(line, column.key)} {complaint}")
        return line

    def require(self, line: Line, *keys: str) -> bool:
        lacking = [key for key in keys if key not in line.entry.values]
        for key in lacking:
            self.add(line, key, "is empty, and needs a value")
        return not lacking

    def distinct(self, lines: list[Line]) -> dict[str, Line]:
        """Each row needs a name of its own. Returns the first row of each."""
        named: dict[str, Line] = {}
        for line in (line for line in lines if self.require(line, "name")):
            name = line.entry.values["name"]
            if named.setdefault(name, line) is not line:
                self.add(line, "name", f"{quote(name)} is a duplicate: see {named[name].place()}")
        return named

    def in_order(self, line: Line, low: str, high: str, remark: str = "") -> None:
        first, second = line.get(low), line.get(high)
        if first is not None and second is not None and first > second:
            other = f"{line.part.field(high).title}, {self.figure(line, high)}"
            self.add(line, low, f"{self.figure(line, low)} is above {other}{remark}")


def refusal(faults: list[str]) -> InputError:
    more = [f"and {len(faults) - _FAULTS_SHOWN:,} more"] if len(faults) > _FAULTS_SHOWN else []
    return InputError("\n".join(faults[:_FAULTS_SHOWN] + more))
