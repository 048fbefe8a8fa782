"""Which rows of a table are read."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from core.files.ambiguities import Way, rows_text
from core.files.plants.blocks import is_text_line
from core.files.plants.cells import is_blank
from core.files.plants.guessing import TableLayout
from core.files.plants.headers import CURVE_QUANTITIES, meaning
from core.files.plants.layout import PENSTOCKS, UNITS
from core.files.tables.numbers import is_number
from core.files.tables.sheet import Row, cell_text
from core.files.tables.table import Column, Table, is_summary
from core.model.errors import quote

Groups = dict[str, list[Row]]
_REMARKS = re.compile(r"\b(notes?|remarks?|comments?|description|flags?)\b")
_COUNTS_CURVES = re.compile(r"\b(year|survey|id|no|number|site|station|reservoir|lake|table|rating|version|curve)\b")


def settle_rows(layout: TableLayout, *, laid_out: bool) -> None:
    """`laid_out` is for a workbook of Tailrace's own layout, which holds one plant."""
    _check_saved(layout)
    if not laid_out and (found := next(_groupings(layout), None)):
        what, groups = found
        ways = [Way(name, f"{name} ({rows_text(row.number for row in rows)})") for name, rows in groups.items()]
        question = f"In {layout.block.place}, {what} parts the rows into {len(groups)} tables. Which is meant?"
        chosen = layout.ask("rows", question, [*ways, Way("all", "all of them, as one table")])
        layout.keep_rows(groups.get(chosen, layout.table.rows))
    _drop_remarks(layout, laid_out=laid_out)


def _check_saved(layout: TableLayout) -> None:
    """A formula without a value does no harm in a line of totals."""
    sheet, table = layout.block.sheet, layout.table
    last = table.rows[-1] if table.rows and not table.sheet.turned else None
    if not all(last and is_summary(last) and number == last.number for number, _ in sheet.unsaved):
        sheet.check_saved()


def _groupings(layout: TableLayout) -> Iterator[tuple[str, Groups]]:
    """One table may list the curves of several lakes or surveys, or the units of several plants."""
    rows, is_curve = layout.table.rows, layout.part in CURVE_QUANTITIES
    used = {column.index for column in (layout.table.columns if layout.is_grid else layout.columns.values())}
    for column in (column for column in layout.table.columns if column.index not in used):
        names_plants = layout.part in (UNITS, PENSTOCKS) and meaning(column) - {"unit"} == {"plant"}
        if names_plants or (is_curve and _may_name_curves(column, rows)):
            groups = _grouped([row for row in rows if not is_text_line(row) or row.at(column.index)], column)
            if len(groups) > 1 and "" not in groups and (names_plants or _are_curves(groups)):
                yield quote(column.title), groups
    if is_curve and "name" not in layout.columns:
        groups = _grouped(rows, None)
        groups = {name or layout.block.title or "first": own for name, own in groups.items() if _points(own)}
        if len(groups) > 1 and _are_curves(groups):
            yield "a line of text", groups
    if is_curve and not layout.is_grid and not {"name", "head"} & layout.columns.keys():
        runs = _runs(layout)
        is_spaced = all(run[0].number > before[-1].number + 1 for before, run in pairwise(runs))
        if len(runs) > 1 and min(map(len, runs)) >= (2 if is_spaced else 3):
            yield "a new start of the figures", {f"{run[0].number}-{run[-1].number}": run for run in runs}


def _runs(layout: TableLayout) -> list[list[Row]]:
    """The rows, cut wherever a column that rises, or falls, turns back."""
    columns = [column for key, column in layout.columns.items() if key != "efficiency"]
    numbers = [layout.table.numbers(column, layout.table.rows, layout.inquiry) for column in columns]
    points = [(row, [n[0] for n in own]) for row, *own in zip(layout.table.rows, *numbers, strict=True) if all(own)]
    if len(points) < 2:
        return []
    directions = [second - first for first, second in zip(points[0][1], points[1][1], strict=True)]
    runs = [[points[0][0]]]
    for (_, before), (row, values) in pairwise(points):
        if any((value - last) * way < 0 for value, last, way in zip(values, before, directions, strict=True)):
            runs.append([])
        runs[-1].append(row)
    return runs


def _may_name_curves(column: Column, rows: list[Row]) -> bool:
    if column.unit or _REMARKS.search(column.words):
        return False
    return bool(_COUNTS_CURVES.search(column.words)) or not any(is_number(row.at(column.index)) for row in rows[:200])


def _grouped(rows: list[Row], column: Column | None) -> Groups:
    """By the last name seen in the column, or with none, by the last line of text."""
    groups: Groups = defaultdict(list)
    name = ""
    for row in rows:
        cell = row.at(column.index) if column else row.filled[0] if is_text_line(row) else None
        name = cell_text(cell) or name
        groups[name].append(row)
    return dict(groups)


def _points(rows: list[Row]) -> int:
    return sum(any(map(is_number, row.cells)) for row in rows)


def _are_curves(groups: Groups) -> bool:
    return 2 * sum(_points(rows) > 1 for rows in groups.values()) > len(groups)


def _drop_remarks(layout: TableLayout, *, laid_out: bool) -> None:
    """Leave out totals, and lines of text alone: but a unit whose every figure is a curve has only its name."""
    table, part, names = layout.table, layout.part, layout.columns.get("name")
    last = max((row.number for row in table.rows if any(map(is_number, row.cells))), default=0)

    def is_remark(row: Row, below: Row) -> bool:
        if part == PENSTOCKS and all(map(is_blank, row.cells)):
            return True
        if is_text_line(row):
            if part == PENSTOCKS and row.at(table.columns[0].index) is None and (units := layout.columns.get("units")):
                # A further unit of the penstock above.
                return row.at(units.index) is None
            names_rows_below = names and row.at(names.index) and below.at(names.index) is None
            return row.number > last or not (part in (UNITS, PENSTOCKS) or names_rows_below)
        # In a workbook of Tailrace's own layout a unit may be called Total, so the figures must add up too.
        return row.number >= last and is_summary(row) and (not laid_out or (part == UNITS and _adds_up(row, table)))

    pairs = zip(table.rows, table.rows[1:] + table.rows[-1:], strict=True)
    if remarks := {row.number for row, below in pairs if is_remark(row, below)}:
        where = f" of sheet {quote(table.sheet.name)}" if table.sheet.name else ""
        layout.inquiry.note(f"Left out as notes or totals: {rows_text(remarks)}{where}.")
    layout.keep_rows([row for row in table.rows if row.number not in remarks])


def _adds_up(total: Row, table: Table) -> bool:
    for index, value in enumerate(total.cells):
        terms = [cell for row in table.rows if row is not total and isinstance(cell := row.at(index), float) and cell]
        if len(terms) > 1 and isinstance(value, float) and math.isclose(value, sum(terms), rel_tol=1e-4):
            return True
    return False
