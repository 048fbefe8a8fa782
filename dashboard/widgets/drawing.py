"""Putting a chart on the page."""

import streamlit as st

from dashboard.charts.template import FilledChart


def draw(chart: FilledChart, *, alt: str, key: str | None = None) -> None:
    st.vega_lite_chart(chart.rows, chart.spec, width="stretch", alt=alt, key=key)
