"""Editable tables of a draft.

Streamlit's editor reports every change since it was first drawn, and starts afresh if its data changes. So each is
given one frozen frame for as long as it stays on screen, and its changes are replayed over the rows behind that
frame. Cells that were not edited never pass through the display's units, and so never drift.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import pandas as pd
import streamlit as st

from core.files.plants.draft import Entry
from core.files.plants.layout import PENSTOCKS, Field, Part, shifted
from core.files.tables.numbers import written
from core.model.measures import System
from dashboard.navigation import just_arrived
from dashboard.sidebar.draft import shown_system

_ROW_HEIGHT, _MOST_ROWS = 35, 11


@dataclass
class Frozen:
    owner: Entry
    part: Part
    system: System
    shown: System | None
    rows: list[Entry]
    frame: pd.DataFrame
    key: str = field(default_factory=lambda: uuid4().hex)

    def replay(self, changes: Mapping[str, Any]) -> None:
        rows = [Entry(dict(row.values), row.parts) for row in self.rows]
        edits = [(rows[int(index)], cells) for index, cells in changes["edited_rows"].items()]
        added = [(Entry(), cells) for cells in changes["added_rows"]]
        for row, cells in edits + added:
            for column in (column for column in self.part.fields if column.key in cells):
                row.set(column.key, self._stored(column, cells[column.key], row.values.get(column.key)))
        for index in changes["deleted_rows"]:
            # An empty row keeps the numbers of those below it as they are on screen.
            rows[index] = Entry()
        self.owner.parts[self.part.key] = rows + [row for row, _ in added]

    def _stored(self, column: Field, typed: Any, before: Any) -> Any:
        if typed is None or column.kind == "text":
            return typed and str(typed).strip()
        measure = column.measure(self.system, self.shown)
        if column.kind == "loss":
            if typed == _as_text(before, column, self.system, self.shown):
                return before
            number = written(typed)
            return measure.stored(number.value()) if number else math.nan if typed.strip() else None
        if before is not None and math.isclose(typed, measure.shown(before), rel_tol=1e-11):
            return before
        return shifted(float(typed), -2) if column.kind == "fraction" else measure.stored(float(typed))


def _as_text(value: float | None, column: Field, system: System, shown: System | None) -> str | None:
    if value is None:
        return None
    if math.isnan(value):
        return "?"
    measure = column.measure(system, shown)
    return f"{measure.shown(value):.{12 if measure.factor == 1 else 6}g}".replace("e-0", "e-")


def frame_of(rows: Sequence[Entry], part: Part, system: System, shown: System | None) -> pd.DataFrame:
    """Rows as the user sees them, numbered from 1, under their field keys."""

    def cells(column: Field) -> pd.Series:
        values = [row.values.get(column.key) for row in rows]
        if column.kind == "text":
            return pd.Series(values, dtype="string")
        if column.kind == "loss":
            return pd.Series([_as_text(value, column, system, shown) for value in values], dtype="string")
        measure = column.measure(system, shown)
        return pd.Series([value and float(f"{measure.shown(value):.12g}") for value in values], dtype=float)

    return pd.DataFrame({column.key: cells(column) for column in part.fields}).set_axis(pd.RangeIndex(1, len(rows) + 1))


def column_config(part: Part, system: System, shown: System | None) -> dict[str, Any]:
    def config(column: Field) -> Any:
        header = column.header(system, shown)
        if column.kind == "text":
            most, is_name = None if column.key == "units" else 200, column.key == "name"
            width = 115 if is_name and part == PENSTOCKS else None
            return st.column_config.TextColumn(header, help=column.help, max_chars=most, pinned=is_name, width=width)
        if column.kind == "loss":
            # As text, since a cell for numbers opens 4e-10 as a row of zeros.
            return st.column_config.TextColumn(header, help=column.help, max_chars=60, alignment="right")
        if column.kind == "money":
            header = f"{header} (in the prices' currency)"
        figures = 8 if shown in (None, system) else 6
        digits = "%.7g" if column.kind == "number" else f"%,.{figures}g"
        return st.column_config.NumberColumn(header, help=column.help, format=digits)

    return {column.key: config(column) for column in part.fields}


def edit_table(
    owner: Entry,
    part: Part,
    system: System,
    *,
    slot: str,
    options: Mapping[str, Sequence[str]] | None = None,
    remark: tuple[str, Callable[[Entry], str]] | None = None,
    after_edit: Callable[[], None] = lambda: None,
) -> None:
    """`options` makes columns into lists to pick from, and `remark` adds one that cannot be edited."""
    tables: dict[str, Frozen] = st.session_state.setdefault("plant_tables", {})
    frozen, shown = tables.get(slot), shown_system()
    on_screen = frozen and f"{slot}-{frozen.key}" in st.session_state and not just_arrived()
    if not (frozen and on_screen and frozen.owner is owner and frozen.shown == shown):
        rows = owner.parts[part.key] = [row for row in owner.parts[part.key] if row.values]
        frozen = tables[slot] = Frozen(owner, part, system, shown, rows, frame_of(rows, part, system, shown))
        if remark:
            frozen.frame["remark"] = pd.array([remark[1](row) for row in rows], dtype="string")
    config = column_config(part, system, shown)
    for key, choices in (options or {}).items():
        config[key] = st.column_config.SelectboxColumn(part.field(key).title, options=choices, width=150)
    order = [column.key for column in part.fields]
    if remark:
        config["remark"] = st.column_config.TextColumn(remark[0], disabled=True)
        order.insert(order.index("efficiency") + 1, "remark")
    key = f"{slot}-{frozen.key}"

    def edited() -> None:
        frozen.replay(st.session_state[key])
        after_edit()

    st.data_editor(
        frozen.frame,
        column_config=config,
        column_order=order,
        num_rows="dynamic",
        hide_index=False,
        height="auto" if len(frozen.rows) < _MOST_ROWS else _ROW_HEIGHT * (_MOST_ROWS + 1) + 3,
        placeholder="",
        key=key,
        on_change=edited,
        alt=part.title,
    )


def refresh_tables() -> None:
    """Call it after changing a draft's rows by any other means than these tables."""
    st.session_state.pop("plant_tables", None)
