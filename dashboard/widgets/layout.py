"""The pieces that every page is laid out with, so that they all look alike."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.model.measures import Measure
from core.model.plant import Plant
from dashboard.text import plain

_PIXELS_A_LETTER, _WIDEST_COLUMN = 7.2, 560


class Delta(NamedTuple):
    """A line under a figure. One with a direction has an arrow, and is green for a gain and red for a loss."""

    text: str
    colour: Literal["normal", "inverse", "off"] = "off"


class Figure(NamedTuple):
    label: str
    value: str
    help: str | None = None
    delta: Delta | None = None


def delta_of(
    change: float | None, measure: Measure, *, less_is_better: bool = False, real: bool = True
) -> Delta | None:
    """A change from the baseline. One that is not `real` may be no more than the two solves' gaps."""
    if change is None:
        return None
    if not round(measure.shown(change), measure.digits):
        return Delta("No change")
    if not real:
        return Delta("Within the gaps")
    text = f"{'+' if change > 0 else '-'}{measure.text(abs(change))}".strip()
    return Delta(text, "inverse" if less_is_better else "normal")


def assumed_badge(plant: Plant) -> str:
    """Markdown, or nothing."""
    return ":orange-badge[:material/warning: Assumed figures]" if "assumed" in plant.notes.lower() else ""


def plant_heading(title: str, plant: Plant) -> DeltaGenerator:
    return page_heading(title, plant.name, assumed_badge(plant))


def page_heading(title: str, subtitle: str = "", badge: str = "") -> DeltaGenerator:
    """The title row. Returns the place, at its right, for the page's own buttons such as Save."""
    with st.container(horizontal=True, vertical_alignment="center"):
        beside = f" &ensp;:small[:gray[{plain(subtitle)}] {badge}]" if subtitle else ""
        st.title(title + beside, anchor=False)
        return st.container(horizontal=True, vertical_alignment="center", width="content")


def show_figures(figures: Sequence[Figure]) -> None:
    """The few figures under a page's opening sentence."""
    with st.grid(len(figures), min_column_width=150):
        for figure in figures:
            text, colour = figure.delta or (None, "off")
            arrow: Literal["off", "auto"] = "off" if colour == "off" else "auto"
            st.metric(
                figure.label,
                figure.value,
                text,
                colour,
                delta_arrow=arrow,
                help=figure.help,
                border=True,
                height="stretch",
            )


def show_table(table: pd.DataFrame, digits: Mapping[str, int], *, alt: str) -> None:
    """A table in which the columns in `digits` have thousands separators and that many decimals."""
    config = {
        name: st.column_config.NumberColumn(format=f"%,.{count}f", alignment="right") for name, count in digits.items()
    }
    # Left to itself, a table sizes a column by some of its rows, and cuts the others' words short.
    for name in table.select_dtypes(exclude=["number", "bool", "datetime"]).columns.difference(list(digits)):
        longest = max([len(str(name)), *table[name].astype(str).str.len().fillna(0)])
        config[name] = st.column_config.Column(width=int(min(20 + _PIXELS_A_LETTER * longest, _WIDEST_COLUMN)))
    st.dataframe(table, "content", table_height(table), hide_index=True, column_config=config, placeholder="", alt=alt)


def table_height(table: pd.DataFrame) -> Literal["content"] | int:
    return "content" if len(table) <= 30 else 600
