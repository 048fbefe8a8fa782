"""The page's three goals. A file of releases or of loads settles which of the first two it is."""

from dataclasses import replace
from functools import partial

import streamlit as st

from core.model.base import Choice
from core.model.builtin import builtin_plant
from core.model.series import Series
from core.schedule.example import GLEN_CANYON, example_pool
from dashboard.baseline.pinned import pinned
from dashboard.schedule.draft import ScheduleDraft
from dashboard.schedule.river.inputs import show_water_input
from dashboard.schedule.series.reading import current_series
from dashboard.sidebar.draft import draft, opening_draft, use_plant
from dashboard.text import plain
from dashboard.widgets.fields import choice_input


class Goal(Choice):
    RELEASES = "releases", "Pass releases"
    LOADS = "loads", "Meet loads"
    PLAN = "plan", "Plan the releases"


_ABOUT = (
    "The most value from given releases; the least water for given loads;"
    " or a plan, which chooses when to release the water under the river's rules."
)


def goal_of(now: ScheduleDraft, series: Series | None) -> Goal:
    if now.plans:
        return Goal.PLAN
    return Goal.LOADS if (series.load_mode if series else now.example.load_mode) else Goal.RELEASES


def show_goal_input(now: ScheduleDraft, series: Series | None, currency: str | None) -> None:
    on_edit = partial(_choose, now)
    choice_input("Goal", goal_of(now, series), on_edit, widget=st.radio, key="schedule.goal", help=_ABOUT)
    if now.plans and series is not None:
        show_water_input(series, currency)


def settle_goal(now: ScheduleDraft) -> None:
    """Before the page is drawn. A link such as `/schedule?goal=plan` may choose it."""
    if (asked := st.query_params.pop("goal", None)) in [goal.value for goal in Goal]:
        _choose(now, Goal(asked))
    side = draft()
    if now.plans and side.plant.digest not in now.example.pools_set:
        now.example.pools_set.add(side.plant.digest)
        # Only the full pool that a plant opens with, and only for the example.
        if side.pool == {"elevation": side.plant.elevation_range[1]} and now.whole_source is None and pinned() is None:
            side.pool = {"elevation": example_pool(side.plant)}


def _choose(now: ScheduleDraft, goal: Goal) -> None:
    if goal is Goal.PLAN:
        _begin_planning(now)
        return
    series = None if now.source is None else current_series(replace(now, plans=False))[0]
    if now.source is None or series is None or series.load_mode == (goal is Goal.LOADS):
        now.plans, now.example.load_mode = False, goal is Goal.LOADS
    else:
        refusal = (
            f"There are no {goal.value} in {now.source.name}. Under Series, upload some or go back to the example."
        )
        st.toast(plain(refusal), icon=":material/error:", duration="long")


def _begin_planning(now: ScheduleDraft) -> None:
    """A visitor who has chosen nothing yet is shown the plant that has a river's rules."""
    now.plans = True
    if (
        now.source is None
        and pinned() is None
        and not st.session_state.get("other_plants")
        and draft() == opening_draft()
    ):
        use_plant(builtin_plant(GLEN_CANYON))
        st.toast("The example plan is at Glen Canyon. Any other plant will do too.", icon=":material/info:")
