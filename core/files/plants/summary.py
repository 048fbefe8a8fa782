"""What was understood of a table, in a sentence."""

from typing import Any

from core.files.plants.columns import fields_of
from core.files.plants.draft import Entry
from core.files.plants.guessing import TITLES, TableLayout
from core.files.plants.headers import CURVE_QUANTITIES
from core.files.plants.layout import LOSS_FIELDS, PENSTOCKS, PUMPS, UNITS, Field
from core.files.plants.unit_lists import read_list
from core.model.errors import quote
from core.model.measures import System
from core.model.wording import counted, joined, listing

_PENSTOCKS_DESCRIBED = 8


def summary(layout: TableLayout, entries: list[Entry], system: System) -> str:
    """Such as: Storage, from sheet 'Upper': 3 points, from 1,800 ft at 0 acre-ft to 2,010 ft at 900,000 acre-ft."""
    rows = [entry.values for entry in entries if entry.values]
    start = TITLES[layout.reading.holds]
    if layout.prefix or layout.block.sheet.name:
        start += ", from " + f"table {layout.number}, " * bool(layout.prefix) + layout.block.place
    if layout.part == UNITS:
        names = [str(row["name"]) for row in rows if "name" in row]
        pumps = sum(entry.has_pump for entry in entries if PUMPS.key in entry.places)
        units = listing(list(dict.fromkeys(names))) or counted(len(rows), "unit")
        units += f", with {counted(pumps, 'pump')}" * bool(pumps)
        return f"{start}: {units}. {_columns(layout)}"
    if layout.part == PENSTOCKS:
        return f"{start}: {counted(len(rows), 'row')}. {_columns(layout)}"
    x, y = layout.part.fields[:2]
    points = sorted((row[x.key], row[y.key]) for row in rows if x.key in row and y.key in row)
    if layout.part not in CURVE_QUANTITIES or not points:
        return f"{start}: {counted(len(rows), 'row')}."
    first, last = (f"{_figure(b, y, system)} at {_figure(a, x, system)}" for a, b in (points[0], points[-1]))
    text = f"{start}: {counted(len(points), 'point')}, from {first} to {last}"
    if heads := sorted({row["head"] for row in rows if "head" in row}):
        lowest, highest = (_figure(head, layout.part.field("head"), system) for head in (heads[0], heads[-1]))
        text += (
            f", at {len(heads)} net heads from {lowest} to {highest}" if heads[1:] else f", at a net head of {lowest}"
        )
    return f"{text}. {f'Flows run {layout.reading.direction}.' if layout.is_grid else _columns(layout)}"


def penstocks_summary(penstocks: list[Entry], names: list[str], system: System) -> str:
    """Such as: Left feeds Unit 1 and Unit 2, and loses 10 ft at 8,000 cfs."""

    def sentence(values: dict[str, Any]) -> str:
        text = f"{values.get('name', 'One')} feeds {listing(read_list(values.get('units', ''), names)) or 'no unit'}"
        figures = {field.key: _figure(values[field.key], field, system) for field in LOSS_FIELDS if field.key in values}
        if "coefficient" in figures:
            return f"{text}, with a coefficient of {figures['coefficient']}."
        return f"{text}, and loses {' at '.join(figures.values())}." if "loss" in figures else f"{text}."

    fed = {name for row in penstocks for name in read_list(row.values.get("units", ""), names)}
    others = [name for name in names if name not in fed]
    sentences = [sentence(row.values) for row in penstocks[:_PENSTOCKS_DESCRIBED]]
    return " ".join(sentences + [f"On no penstock: {listing(others)}."] * bool(others))


def _figure(value: float, field: Field, system: System) -> str:
    measure = field.measure(system)
    shown = measure.shown(value)
    return f"{shown:{',.6g' if abs(shown) < 1e5 else ',.0f'}} {measure.unit}"


def _columns(layout: TableLayout) -> str:
    """The columns whose titles do not speak for themselves."""
    named = [
        f"{field.title.lower()} from {quote(f'{column.group}, {column.title}' if column.group else column.title)}"
        for field in fields_of(layout)
        if (column := layout.columns.get(field.key)) and column.words != field.title.lower()
    ]
    return f"It takes {joined(named)}." if named else ""
