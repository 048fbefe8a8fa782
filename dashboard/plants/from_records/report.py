"""What a fit found, and how well it follows the records."""

from functools import partial

import pandas as pd
import streamlit as st

from core.studies.fit.results import Fit, FitResult, Method
from core.studies.fit.wording import coverage_texts, error_sentence, steps_sentence, unit_sentence
from dashboard.plants.from_records.charts import plant_charts, tailwater_charts, unit_charts
from dashboard.sidebar.draft import shown_measures
from dashboard.text import plain
from dashboard.widgets.drawing import draw
from dashboard.widgets.fields import bound
from dashboard.widgets.layout import show_table

_PLANT, _TAILWATER = -1, -2
_MOST_PILLS = 12


def show_sentences(result: FitResult, file_name: str) -> None:
    st.markdown(plain(error_sentence(result, shown_measures(result.plant))))
    st.caption(plain(f"{file_name}. {steps_sentence(result)}"))
    for finding in result.findings:
        st.info(plain(finding), icon=":material/info:")


def show_curves(fit: Fit) -> None:
    result, shown = fit.result, shown_measures(fit.result.plant)
    labels = {place: unit.name for place, unit in enumerate(result.units) if unit.name in fit.scatter}
    labels |= {_PLANT: "The plant"} if result.method is Method.CORRECTION else {}
    labels |= {_TAILWATER: "Tailwater"} if fit.tailwater else {}
    chosen = st.session_state.get("fit.curve")
    chosen = chosen if chosen in labels else next(iter(labels))
    widget = partial(st.selectbox, format_func=labels.get, width=260)
    if len(labels) <= _MOST_PILLS:
        widget = partial(st.pills, format_func=lambda place: plain(labels[place]), required=True)
    keep = partial(st.session_state.__setitem__, "fit.curve")
    bound(widget, "Curve", chosen, keep, key="fit.curve.choice", options=list(labels), label_visibility="collapsed")
    if chosen == _TAILWATER and fit.tailwater:
        charts, about = tailwater_charts(fit.tailwater, shown), "The tailwater never falls as the release rises."
    elif chosen == _PLANT:
        charts, about = plant_charts(fit.scatter[""], shown), "Each step against the corrected plant's optimum."
    else:
        fitted = result.units[chosen]
        unit = result.plant.units[result.plant.unit_names.index(fitted.name)]
        charts, about = unit_charts(unit, fitted, fit.scatter[unit.name], shown), unit_sentence(fitted, shown)
        if any(unit.name in penstock.units for penstock in result.plant.penstocks):
            about += " The curves are labelled with the head that its penstocks leave."
        if result.method is Method.TOGETHER:
            about += " Its flows are worked out, and each point carries the whole step's error."
    with st.grid(2, min_column_width=320):
        for chart, what in zip(charts, ("points and curve", "residuals"), strict=True):
            draw(chart, alt=f"{labels[chosen]}: {what}", key=f"fit.{what}")
    st.caption(plain(about))


def show_units(result: FitResult) -> None:
    shown = shown_measures(result.plant)
    errors = ["Median error (%)", "95 % within (%)"]
    rows = [
        (
            unit.name,
            unit.steps,
            *coverage_texts(unit, shown),
            *((100 * unit.error.median, 100 * unit.error.p95) if unit.error else (None, None)),
        )
        for unit in result.units
    ]
    table = pd.DataFrame(rows, columns=["Unit", "Steps", "Flows", "Gross heads", *errors]).dropna(axis=1, how="all")
    digits = {"Steps": 0} | {title: 2 for title in errors if title in table}
    show_table(table, digits, alt="What the records cover of each unit, and its error")
    st.caption("A study that leaves these flows and heads is warned. Errors include the meters' own noise.")
