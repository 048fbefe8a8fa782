"""The worst steps, each beside its optimum."""

import numpy as np
import streamlit as st

from core.model.answer import Dispatch
from core.model.measures import POWER, Measures
from core.model.series import time_text
from core.physics.outcome import outcome_of
from core.studies.review import tables
from core.studies.review.results import Review, WorstStep
from core.studies.review.wording import energy_text
from dashboard.charts.dispatch import tracks_chart
from dashboard.looking import look_at
from dashboard.sidebar.draft import shown_measures
from dashboard.widgets.drawing import draw

_TABLE_HEIGHT = 213


def show_worst(review: Review, key: str) -> None:
    if not review.worst:
        st.markdown("No step was run below its optimum.")
        return
    shown = shown_measures(review.scenario.plant)
    table = tables.worst_table(review, shown)
    digits = (shown.flow.digits, 0, 0, 2, 2, 0)
    formats = {
        name: st.column_config.NumberColumn(format=f"%,.{count}f")
        for name, count in zip(table.columns[1:], digits, strict=True)
    }
    st.caption("Pick a step to see it beside its optimum. Of long records, each day gives only its worst.")
    event = st.dataframe(
        table,
        height=_TABLE_HEIGHT if len(table) > 5 else "content",
        hide_index=True,
        column_config=formats,
        key=f"{key}.worst",
        on_select="rerun",
        selection_mode="single-row-required",
        alt="The steps that lost most",
    )
    row = next((row for row in event.selection.rows if row < len(table)), 0)
    _show_step(review, review.worst[row], shown, key)


def _show_step(review: Review, step: WorstStep, shown: Measures, key: str) -> None:
    period, when = review.period(step), time_text(step.time)
    outcomes = [outcome_of(period, Dispatch(np.array(each), step.release)) for each in (step.flows, step.best_flows)]
    as_run, best = (outcome.result(status="feasible") for outcome in outcomes)
    with st.container(horizontal=True, vertical_alignment="center"):
        water = f"{shown.flow.text(step.release)} with the pool at {shown.length.text(step.pool)}"
        st.markdown(f"**{when}** passed {water}, and lost **{energy_text(step.sums.loss)}**.")
        about = "Your own scenario stays as it is."
        if st.button("Open in Dispatch", icon=":material/water_drop:", key=f"{key}.open", help=about):
            look_at(period, f"the optimum for {when}, which was run at {POWER.text(outcomes[0].net_mw)}")
    # Behind penstocks, limits in MW lie at other flows in each dispatch.
    run_tracks, best_tracks = (outcome.tracks() for outcome in outcomes)
    extent = max(*(track.limits[1] for track in (*run_tracks, *best_tracks)), *step.flows)
    sides = {"As it was run": (as_run, run_tracks, best), "The optimum": (best, best_tracks, None)}
    with st.grid(2, min_column_width=380):
        for title, (result, tracks, ticks) in sides.items():
            with st.container(gap="xxsmall"):
                st.markdown(f"**{title}:** {POWER.text(result.net_mw or 0.0)}")
                draw(tracks_chart(period.plant, result, tracks, ticks, shown, extent), alt=title, key=f"{key}.{title}")
