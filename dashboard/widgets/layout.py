"""The pieces that every page is laid out with, so that they all look alike."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.model.plant import Plant
from dashboard.text import plain


class Figure(NamedTuple):
    label: str
    value: str
    help: str | None = None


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
        return st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center", width="content")


def show_figures(figures: Sequence[Figure]) -> None:
    """The few figures under a page's opening sentence."""
    with st.grid(len(figures), min_column_width=150):
        for figure in figures:
            st.metric(figure.label, figure.value, help=figure.help, border=True)


def show_table(table: pd.DataFrame, digits: Mapping[str, int], *, alt: str) -> None:
    """A table in which the columns in `digits` have thousands separators and that many decimals."""
    config = {
        name: st.column_config.NumberColumn(format=f"%,.{count}f", alignment="right") for name, count in digits.items()
    }
    st.dataframe(table, "content", table_height(table), hide_index=True, column_config=config, placeholder="", alt=alt)


def table_height(table: pd.DataFrame) -> Literal["content"] | int:
    return "content" if len(table) <= 30 else 600
