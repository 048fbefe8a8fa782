"""The pieces that every page is laid out with, so that they all look alike."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.text import plain


class Figure(NamedTuple):
    label: str
    value: str
    help: str | None = None


def page_heading(title: str, subtitle: str = "") -> DeltaGenerator:
    """The title row. Returns the place, at its right, for the page's own buttons such as Save."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(f"{title} &ensp;:gray[:small[{plain(subtitle)}]]" if subtitle else title, anchor=False)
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
    height: Literal["content"] | int = "content" if len(table) <= 30 else 600
    st.dataframe(table, hide_index=True, column_config=config, placeholder="", height=height, alt=alt)
