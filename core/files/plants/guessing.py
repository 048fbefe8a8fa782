"""Guessing how a table is laid out. Each guess can be set otherwise by a choice."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from core.files.ambiguities import Ambiguity, Inquiry, Way
from core.files.plants.blocks import Block, count_numbers, table_of
from core.files.plants.grids import Grid, axis_value, find_grid, unfolded
from core.files.plants.headers import curve_of, meaning, part_of, quantity_of, unit_named
from core.files.plants.layout import (
    EFFICIENCY,
    FORMULAS,
    LIMITS,
    PENSTOCKS,
    PUMPS,
    STORAGE,
    TAILWATER,
    UNITS,
    ZONES,
    Part,
)
from core.files.tables.numbers import is_number, written
from core.files.tables.sheet import Cell, Row, cell_text, words_of
from core.files.tables.table import Column, Table
from core.files.tables.times import is_time

HILL_CHART, BY_UNIT, NOTHING = "hill-chart", "efficiency-by-unit", "none"
_PARTS = {part.key: part for part in (UNITS, PENSTOCKS, ZONES, EFFICIENCY, LIMITS, PUMPS, TAILWATER, STORAGE, FORMULAS)}
_GRIDS = {HILL_CHART: "Hill chart", BY_UNIT: "Efficiency by unit"}
TITLES = {key: part.title for key, part in _PARTS.items()} | _GRIDS | {NOTHING: "Not read"}
_ROWS_OFFERED = 60
_FEWEST_POINTS_ACROSS = 3
"""A list of facts, such as a level and a volume, is no curve."""


class Reading(NamedTuple):
    """One way to take a block."""

    holds: str
    """A key of `TITLES`."""
    direction: str | None
    """Whether units, points or a grid's flows run down or across. None if the file does not tell."""
    table: Table
    top: Row = Row(0, ())
    """Of a grid: the heads or units over its columns."""
    top_label: str = ""
    units: Mapping[int, str] = {}
    """Of a hill chart that names its units at the side: the unit of each row of the file."""


@dataclass
class TableLayout:
    """All that decides how one table of a file is read."""

    block: Block
    number: int
    prefix: str
    """What stands before the keys of its choices: `2.` for the second of several tables."""
    inquiry: Inquiry
    reading: Reading
    columns: dict[str, Column] = field(default_factory=dict)
    """By field key, each with its unit."""
    options: list[Ambiguity] = field(default_factory=list)
    """Each guess, with the other ways that it can be set."""

    @property
    def table(self) -> Table:
        return self.reading.table

    @property
    def is_grid(self) -> bool:
        return self.reading.holds in _GRIDS

    @property
    def part(self) -> Part:
        return EFFICIENCY if self.is_grid else _PARTS[self.reading.holds]

    def keep_rows(self, rows: list[Row]) -> None:
        self.reading = self.reading._replace(table=replace(self.table, rows=rows))

    def replace_column(self, column: Column) -> None:
        columns = [column if column.index == old.index else old for old in self.table.columns]
        self.reading = self.reading._replace(table=replace(self.table, columns=columns))

    def given(self, name: str) -> str | None:
        given = self.inquiry.choices.get(self.prefix + name)
        return given and given.strip()

    def settle(self, name: str, label: str, ways: Sequence[Way], guess: str) -> str:
        """The way given, or else the guess."""
        given = self.given(name)
        chosen = guess if given is None else next((w.value for w in ways if w.value.lower() == given.lower()), None)
        if chosen is None:
            return self.ask(name, f"{label} of {self.block.place}:", ways)
        self.options.append(Ambiguity(self.prefix + name, label, tuple(ways), chosen=chosen))
        return chosen

    def ask(self, name: str, question: str, ways: Sequence[Way], likely: str | None = None) -> str:
        return self.inquiry.ask_or_stop(self.prefix + name, question, ways, likely=likely)


def guess(block: Block, unit_names: Collection[str] = ()) -> Reading:
    return next(_readings(block, None, unit_names), None) or _as_told(block, None, NOTHING, "down")


def settle_reading(layout: TableLayout, unit_names: Collection[str], question: str | None = None) -> None:
    """Settle the header row, what the table holds and its direction. With a `question`, it must hold something."""
    block, header_row = layout.block, _header_row(layout)
    wanted = ((layout.given("table") or "").lower(), (layout.given("direction") or "").lower())
    readings = [layout.reading] if not header_row and not any(wanted) else [*_readings(block, header_row, unit_names)]
    readings.sort(key=lambda reading: (reading.holds != wanted[0], reading.direction != wanted[1]))
    likeliest = readings[0] if readings else _as_told(block, header_row, NOTHING, "down")
    ways = [Way(*pair) for pair in TITLES.items()]
    if question and likeliest.holds == NOTHING:
        holds = layout.ask("table", question, ways[:-1])
    else:
        holds = layout.settle("table", "Contents", ways, likeliest.holds)
    layout.reading = likeliest._replace(holds=holds)
    if holds == NOTHING:
        return
    things = "flows" if holds in _GRIDS else "units" if holds == UNITS.key else "entries"
    ways = [Way("down", f"{things} run down"), Way("across", f"{things} run across")]
    if holds in _GRIDS and likeliest.direction is None:
        message = f"The hill chart in {block.place} does not say which side has the flows, and which the heads."
        direction = layout.ask("direction", message, ways)
    else:
        direction = layout.settle("direction", "Direction", ways, likeliest.direction or "down")
    if (holds, direction) != (likeliest.holds, likeliest.direction):
        layout.reading = _as_told(block, header_row, holds, direction)


def _header_row(layout: TableLayout) -> int | None:
    """The row given, unless it is the one guessed."""
    rows, reading = layout.block.sheet.rows[:_ROWS_OFFERED], layout.reading
    rows += [row for row in layout.block.sheet.rows[_ROWS_OFFERED:] if str(row.number) == layout.given("header-row")]
    if reading.table.sheet.turned:
        first = min((column.index + 1 for column in reading.table.columns if column.words), default=0)
        guessed = str(first)
    else:
        guessed = str(reading.top.number or reading.table.header_row)
    ways = [Way(str(row.number), f"{row.number}: {', '.join(map(cell_text, row.filled[:6]))[:60]}") for row in rows]
    if guessed not in (way.value for way in ways):
        ways.insert(0, Way(guessed, "no header" if guessed == "0" else guessed))
    chosen = layout.settle("header-row", "Header row", ways, guessed)
    return None if chosen == guessed else int(chosen)


def _readings(block: Block, header_row: int | None, unit_names: Collection[str]) -> Iterator[Reading]:
    """The ways in which the block is recognised, the surest first."""
    down = table_of(block, across=False, header_row=header_row)
    # A level against a discharge may also be what a spillway passes.
    unlikely = TAILWATER if block.mentions("spillway") and not block.mentions("tail") else None
    if down and (reading := _efficiency_columns(down, unit_names)):
        yield reading
    if down and (part := part_of(down.columns, block.sheet.name or "", block.title)) and part != unlikely:
        yield Reading(part.key, "down", down)
    across = table_of(block, across=True, header_row=header_row)
    if across and (part := part_of(across.columns, "") or curve_of(across.columns)):
        is_curve = part in (EFFICIENCY, TAILWATER, STORAGE) and len(across.rows) >= _FEWEST_POINTS_ACROSS
        if part in (UNITS, PENSTOCKS, PUMPS) or (is_curve and part != unlikely):
            yield Reading(part.key, "across", across)
    if grid := find_grid(block, header_row):
        if table := unfolded(grid):
            part = curve_of(table.columns)
            yield Reading(part.key if part and part != unlikely else NOTHING, "down", table)
        elif _is_efficiency(grid):
            yield _grid_reading(grid, grid.flows_run)
    is_log = down and any(is_time(cell) and not is_number(cell) for row in down.rows[:2] for cell in row.filled)
    if down and not is_log and (part := curve_of(down.columns)) and part != unlikely:
        yield Reading(part.key, "down", down)
    if not (grid and grid.flows_run) and (reading := _beside_flows(block, header_row)):
        yield reading


def _is_efficiency(grid: Grid) -> bool:
    """Power, too, is tabled against head and flow, and efficiency against power."""
    kinds = {grid.down.kind, grid.across.kind}
    if kinds & {"other", "level"} or (grid.down.kind and len(kinds) == 1) or kinds == {"head", "unit"}:
        return False
    corner = cell_text(grid.header.at(grid.side))
    if grid.block.mentions(r"\beff|hill|η") or "efficiency" in meaning(Column.titled(corner)):
        return grid.flows_run is not None or is_number(grid.rows[0].at(grid.side))
    is_power = grid.block.mentions(r"\b(power|output|[mk]w)\b") or re.search(r"(?i)\b[mk]w\b", corner)
    return not is_power and (
        "flow" in kinds or (grid.down.kind == "head" and not _counts_units(grid.header.filled[1:]))
    )


def _counts_units(cells: Sequence[Cell]) -> bool:
    return [number and number.value() for number in map(written, cells)] == [*range(1, len(cells) + 1)]


def _grid_reading(grid: Grid, direction: str | None) -> Reading:
    table, top, axis = grid.table(direction or "down")
    cells = [top.at(column.index) for column in table.columns[1:]]
    by_unit = axis.kind == "unit" or (axis.kind is None and (_counts_units(cells) or not all(map(is_number, cells))))
    return Reading(BY_UNIT if by_unit else HILL_CHART, direction, table, top, axis.label, grid.units)


def _efficiency_columns(table: Table, unit_names: Collection[str]) -> Reading | None:
    """Titles such as `G1 efficiency` and `G2 efficiency`, beside one of flow."""
    flows = [column for column in table.columns if quantity_of(column) == "flow"]
    shares = [column for column in table.columns if quantity_of(column) == "efficiency"]
    shares = [c if unit_named(c.title) or not c.group else replace(c, title=f"{c.group} {c.title}") for c in shares]
    known = set(map(words_of, unit_names)) - {""}
    names = [words_of(unit_named(column.title)) for column in shares]
    if len(flows) == 1 and names and all(n in known or re.fullmatch(r"((unit|u|g) )?\d\d?", n) for n in names):
        return Reading(BY_UNIT, "down", replace(table, columns=flows + shares))
    return None


def _beside_flows(block: Block, header_row: int | None) -> Reading | None:
    """A first column of flows, and any titles over the others."""
    rows = [row for row in block.sheet.rows if row.number >= (header_row or 0)]
    for position, row in enumerate(rows[:_ROWS_OFFERED]):
        titles = [(index, cell_text(cell)) for index, cell in enumerate(row.cells) if cell is not None]
        flows = Column.titled(re.split(r"\\| / ", titles[0][1])[0], titles[0][0])
        if len(titles) > 1 and meaning(flows) == {"flow"}:
            top = Row(row.number, tuple(map(axis_value, row.cells)))
            columns = [flows, *(Column.titled(title, index) for index, title in titles[1:])]
            holds = HILL_CHART if count_numbers(top) == len(titles) - 1 else BY_UNIT
            if holds == BY_UNIT and all(column.unit and column.unit.kind != "share" for column in columns[1:]):
                return None
            label = "".join(re.split(r"\\| / ", titles[0][1])[1:2])
            return Reading(holds, "down", Table(block.sheet, columns, rows[position + 1 :]), top, label)
    return None


def _as_told(block: Block, header_row: int | None, holds: str, direction: str) -> Reading:
    """The block taken for something that it was not recognised as."""
    grid = find_grid(block, header_row)
    if grid and holds in _GRIDS:
        return _grid_reading(grid, direction)._replace(holds=holds)
    table = unfolded(grid) if grid and direction == "down" else None
    table = table or table_of(block, across=direction == "across", header_row=header_row)
    table = table or Table(block.sheet, [], [])
    titles = {column.index: axis_value(column.title) for column in table.columns}
    return Reading(holds, direction, table, Row(0, tuple(map(titles.get, range(max(titles, default=0) + 1)))))


def choose_tables(
    candidates: Sequence[TableLayout], key: str, what: str, likely: str | None = None
) -> list[TableLayout]:
    """Of several tables that give the same thing, those that the user wants."""
    names = [layout.block.sheet.name for layout in candidates]
    values = [
        name if name and names.count(name) == 1 and name.lower() != "all" and not name.isdigit() else str(layout.number)
        for name, layout in zip(names, candidates, strict=True)
    ]
    ways = [Way(value, layout.block.place) for value, layout in zip(values, candidates, strict=True)]
    message = f"{len(candidates)} tables could give {what}. Which is meant?"
    ways.append(Way("all", "all of them, as parts of one table"))
    chosen = candidates[0].inquiry.ask_or_stop(key, message, ways, likely=likely)
    return [layout for value, layout in zip(values, candidates, strict=True) if chosen in (value, "all")]
