"""The dispatch chart's names as a tree, in which each penstock leads to its branches and units."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import altair as alt
import pandas as pd

from core.model.penstocks import parents_of
from core.model.plant import Plant
from dashboard.charts.palette import INK, WATER

# In pixels.
_INDENT, _MOST_INDENT, _LETTER, _LONGEST_NAME, _PADDING = 12, 48, 6.6, 110, 10


class Row(NamedTuple):
    place: int
    """Among the units, then the rows of neither kind, then the penstocks."""
    depth: int = 0
    """How many penstocks lead to it."""
    is_penstock: bool = False


def grouped_rows(plant: Plant, others: int) -> list[Row]:
    """Each penstock above what it feeds, otherwise in the units' order. Last come so many rows of neither kind."""
    count, fed, parents = len(plant.units), plant.penstock_units, parents_of(plant.penstocks)

    def under(penstock: int | None, units: Sequence[int], depth: int) -> Iterator[Row]:
        branch_of = {unit: at for at, parent in enumerate(parents) if parent == penstock for unit in fed[at]}
        for unit in units:
            if (branch := branch_of.get(unit)) is None:
                yield Row(unit, depth)
            elif unit == fed[branch][0]:
                yield Row(count + others + branch, depth, is_penstock=True)
                yield from under(branch, fed[branch], depth + 1)

    return [*under(None, range(count), 0), *map(Row, range(count, count + others))]


def tree_marks(rows: Sequence[Row], keys: Sequence[str]) -> pd.DataFrame:
    """Names, and a pipe to each from the penstock above. `left` and `right` are in pixels from the flow axis's zero."""
    indent = min(_INDENT, _MOST_INDENT / max(row.depth for row in rows))
    names = [key.partition(" ")[2] for key in keys]
    lengths = [min(_LETTER * len(name), _LONGEST_NAME) for name in names]
    width = _PADDING + max(row.depth * indent + length for row, length in zip(rows, lengths, strict=True))
    marks: list[dict[str, Any]] = []
    above: dict[int, str] = {}
    for row, key, name in zip(rows, keys, names, strict=True):
        left, above[row.depth] = row.depth * indent - width, key
        marks.append(
            {"row": key, "part": "Name", "text": name, "left": left, "weight": 600 if row.is_penstock else 400}
        )
        if row.depth:
            marks.append({"row": key, "part": "Pipe", "from": above[row.depth - 1], "left": left - indent + 3})
            marks[-1]["right"] = left - 3
    return pd.DataFrame(marks)


def tree_layers(base: alt.Chart) -> list[alt.Chart]:
    """`base` has the rows on its y axis."""
    names, pipes = (base.transform_filter(alt.datum.part == part) for part in ("Name", "Pipe"))
    left, weight = alt.ExprRef("datum.left"), alt.ExprRef("datum.weight")
    line: dict[str, Any] = {"x": left, "color": WATER, "strokeWidth": 1.5, "strokeCap": "round", "aria": False}
    return [
        pipes.mark_rule(y2Offset=9, **line).encode(y2="from:N"),
        pipes.mark_rule(x2=alt.ExprRef("datum.right"), **line),
        names.mark_text(
            align="left", x=left, color=INK, fontSize=12, fontWeight=weight, limit=alt.ExprRef("-datum.left - 6")
        ).encode(text="text:N", tooltip="text:N"),
    ]
