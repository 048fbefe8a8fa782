"""Schedule: which units to run through a day or a week."""

from functools import partial

import streamlit as st

from core.model.conditions import Operation
from core.model.series import Series
from core.studies.schedule.result import Schedule
from core.studies.schedule.solve import solve_schedule
from dashboard.jobs import forget_job, job_for, wait_for
from dashboard.library.saving import save_button
from dashboard.schedule.draft import ScheduleDraft, schedule_draft
from dashboard.schedule.series_input import current_series, show_series_input
from dashboard.schedule.starts_input import is_assumed, show_starts_input
from dashboard.schedule.view import VIEWS, show_answer, show_downloads, show_view
from dashboard.sidebar.draft import draft
from dashboard.sidebar.inputs import scenario_sidebar
from dashboard.text import plain
from dashboard.widgets.errors import errors_shown
from dashboard.widgets.layout import page_heading

_SERIES, _STARTS = "Series", "Start rules"


def show() -> None:
    now, actions = schedule_draft(), page_heading("Schedule", draft().plant.name)
    series, reading = current_series(now)
    if series is not None:
        draft().load_mode = series.load_mode
    operation = scenario_sidebar(target=False, solver=False)
    with actions:
        to_series = partial(st.session_state.__setitem__, "schedule.view", _SERIES)
        st.button("Upload a series", icon=":material/upload:", type="primary", on_click=to_series)
    answer, names = st.container(gap="xsmall"), (*VIEWS, _SERIES, _STARTS)
    tabs = dict(zip(names, st.tabs(names, key="schedule.view", on_change="rerun"), strict=True))
    view = next(name for name, tab in tabs.items() if tab.open)
    # Inputs first, so that they stay at hand while the solver works.
    with tabs[view]:
        if view == _SERIES:
            show_series_input(now, series, reading)
        elif view == _STARTS:
            show_starts_input(now, operation.plant)
    if series is None:
        forget_job("schedule")
        answer.info("The series cannot be read yet. The **Series** tab says what is needed.", icon=":material/help:")
        return
    schedule = None
    with answer, errors_shown():
        st.caption(_origin(now, operation))
        schedule = _solved(now, operation, series)
        show_answer(schedule)
    if schedule is None:
        return
    with actions:
        if schedule.plan is not None:
            show_downloads(schedule, "schedule")
        save_button(schedule, f"{operation.plant.name}, {series.time[0].day} {series.time[0]:%b %Y}")
    if view in VIEWS and schedule.plan is not None:
        with tabs[view]:
            show_view(schedule, view, "schedule")


def _origin(now: ScheduleDraft, operation: Operation) -> str:
    origin = "An example day" if now.source is None else f"From {now.source.name}"
    origin += "" if now.prices is None else f", with prices from {now.prices.name}"
    assumed = " Start costs and minimum times are assumed: see Start rules." * is_assumed(now, operation.plant)
    return plain(f"{origin}.{assumed}")


def _solved(now: ScheduleDraft, operation: Operation, series: Series) -> Schedule:
    scenario = now.scenario(operation, series)
    job = job_for("schedule", (scenario, series), lambda progress: solve_schedule(scenario, series, progress))
    schedule = wait_for(job, "Scheduling")
    if schedule.verdict.stopped_by == "cancelled":
        with st.container(horizontal=True, vertical_alignment="center"):
            if schedule.plan is not None:
                st.info("Cancelled. This is the best schedule found until then.", icon=":material/pause_circle:")
            st.button("Solve again", on_click=forget_job, args=("schedule",))
    return schedule
