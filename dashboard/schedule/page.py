"""Schedule: which units to run through a day or a week, and for a plan, when to release the water."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from core.dispatch.scenario import Scenario
from core.model.errors import InputError
from core.model.series import Series
from core.schedule.result import Schedule
from core.schedule.scenario import ScheduleScenario
from dashboard.baseline.bar import Baseline, assumed_in, baseline_bar
from dashboard.baseline.pinned import pinned
from dashboard.baseline.saving import both_sides, changes_name
from dashboard.inputs.wording import assumed_phrases
from dashboard.library.saving import save_button
from dashboard.schedule.answer import show_answer
from dashboard.schedule.assumptions import origin_text, own_phrases
from dashboard.schedule.difference.changes import draft_changes, schedule_changes, standing_inputs, unused_inputs
from dashboard.schedule.difference.pair import Pair
from dashboard.schedule.difference.sentence import lead
from dashboard.schedule.draft import ScheduleDraft, schedule_draft
from dashboard.schedule.goal import settle_goal, show_goal_input
from dashboard.schedule.outages.tab import show_outages_tab
from dashboard.schedule.river.inputs import show_rules_input
from dashboard.schedule.river.wording import in_page_words
from dashboard.schedule.rule_costs import COSTS, show_costing, stop_costing, with_costs
from dashboard.schedule.searches import CONVERGENCE, chosen_search, show_convergence, show_solver_input
from dashboard.schedule.series.reading import ask_open_questions, current_series
from dashboard.schedule.series.tab import currency_of, example_length_input, show_series_input
from dashboard.schedule.sides import in_system, scenario_of, start_rules_of
from dashboard.schedule.solving import solved, stop_solving
from dashboard.schedule.starts_input import show_starts_input
from dashboard.schedule.view import VIEWS, show_downloads, show_view
from dashboard.schedule.wording import over_text
from dashboard.sidebar.draft import Draft, draft, shown_system
from dashboard.sidebar.inputs import scenario_sidebar
from dashboard.text import plain
from dashboard.widgets.errors import errors_shown
from dashboard.widgets.layout import plant_heading

_RIVER, _SERIES, _STARTS, _OUTAGES = "River rules", "Series", "Start rules", "Outages"


def show() -> None:
    settle_goal(now := schedule_draft())
    actions = plant_heading("Schedule", draft().plant)
    series, reading = current_series(now)
    currency = currency_of(now, series)
    # A plan keeps a minimum release, which the sidebar shows for a load.
    load_mode = now.plans or (series.load_mode if series else None)
    goal = partial(show_goal_input, now, series, currency)
    solver = show_solver_input if now.plans and series is not None else lambda: None
    operation = scenario_sidebar(target=False, solver=False, load_mode=load_mode, own_goal=goal, own_solver=solver)
    with actions:
        to_series = partial(st.session_state.__setitem__, "schedule.view", _SERIES)
        st.button("Upload a series", icon=":material/upload:", type="primary", on_click=to_series)
    with st.container(gap="xsmall"):
        unused = unused_inputs(None if now.plans else series)
        more = partial(draft_changes, currency=currency, planned=series if now.plans else None)
        _keep_start_rules(operation)
        baseline = baseline_bar(actions, operation, ignoring=unused, more=more, says_assumed=False)
        answer, scenario = st.container(gap="xsmall"), None
    with answer, errors_shown(), _in_page_words(now):
        if series is not None:
            scenario = scenario_of(draft(), operation, series, now.settings, plans=now.plans)
            _show_origin(now, scenario, series, assumed_in(operation, unused, baseline))
    of_plans = (*[CONVERGENCE] * (chosen_search() is not None), COSTS, _RIVER) * now.plans
    tabs, sequel = _tabs((*VIEWS, *of_plans, _SERIES, _STARTS, _OUTAGES)), None
    view = next(name for name, tab in tabs.items() if tab.open)
    if series is None and view != _SERIES:
        with answer:
            ask_open_questions(now, reading)
            st.caption("The Series tab shows how it is read.")
    # Inputs first, so that they stay at hand while the solver works.
    with tabs[view]:
        if view == _SERIES:
            show_series_input(now, series, reading)
        elif view == _STARTS:
            show_starts_input(now, currency)
        elif view == _RIVER and series is not None:
            show_rules_input(series)
        elif view == _OUTAGES and series is not None:
            sequel = show_outages_tab(now.search, scenario, series)
    if sequel is None:
        stop_solving("outage")
    stop_costing(unless=(scenario, series))
    if series is None or scenario is None:
        stop_solving()
        return
    with answer:
        sides = _show_answer(now, scenario, series, baseline)
    if sides is None:
        return
    schedule, against = sides
    pair = Pair.of(schedule, against, shown_system())
    with actions:
        if schedule.plan is not None:
            show_downloads(schedule, "schedule", pair)
        _save_button(schedule, against)
    with tabs[view]:
        if view in VIEWS and schedule.plan is not None:
            show_view(schedule, view, "schedule", pair)
        elif view == COSTS and schedule.plan is not None:
            show_costing(schedule)
        elif view == CONVERGENCE and schedule.plan is not None:
            show_convergence(schedule)
    if sequel is not None:
        sequel(schedule)


def _tabs(names: tuple[str, ...]) -> dict[str, Any]:
    """Another set of tabs is another widget, which must be told which one was open."""
    if st.session_state.get("schedule.tabs", names) != names:
        view = st.session_state.get("schedule.view")
        st.session_state["schedule.view"] = view if view in names else names[0]
    st.session_state["schedule.tabs"] = names
    return dict(zip(names, st.tabs(names, key="schedule.view", on_change="rerun"), strict=True))


@contextmanager
def _in_page_words(now: ScheduleDraft, side: Draft | None = None) -> Iterator[None]:
    """A plan's refusals name the scenario's keys."""
    try:
        yield
    except InputError as error:
        if not now.plans:
            raise
        raise InputError(in_page_words(str(error), (side or draft()).plant.system, shown_system())) from None


def _keep_start_rules(case: Scenario) -> None:
    """So that an undo can carry the baseline's rules to another plant, even if they were only assumed."""
    if (held := pinned()) and held.plant != case.plant:
        held.start_rules = start_rules_of(held)


def _show_origin(now: ScheduleDraft, scenario: ScheduleScenario, series: Series, assumed: list[str]) -> None:
    text = plain(origin_text(now, scenario, series, shared=pinned() is not None))
    if phrases := [*assumed, *own_phrases(draft(), scenario, currency_of(now, series))]:
        text += f"  \n:material/tune: With {plain(' · '.join(phrases))}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.container(width="stretch").caption(text)
        if now.whole_source is None:
            example_length_input(now)


def _show_answer(
    now: ScheduleDraft, scenario: ScheduleScenario, series: Series, baseline: Baseline | None
) -> tuple[Schedule, Schedule | None] | None:
    """Returns the two sides, unless an input is at fault."""
    with errors_shown(), _in_page_words(now):
        schedule, system = with_costs(solved(scenario, series)), shown_system() or scenario.plant.system
        with st.container():
            against = _baseline_schedule(now, scenario, series, baseline)
            if against is not None:
                st.markdown(lead(schedule, against, schedule_changes(against, schedule, system), system))
        show_answer(schedule, Pair.of(schedule, against, system))
        return schedule, against
    return None


def _baseline_schedule(
    now: ScheduleDraft, case: ScheduleScenario, series: Series, baseline: Baseline | None
) -> Schedule | None:
    if baseline is None:
        stop_solving("baseline")
        return None
    try:
        series, settings = in_system(series, now.settings, case.plant.system, baseline.draft.plant.system)
        with _in_page_words(now, baseline.draft):
            scenario = scenario_of(baseline.draft, baseline.scenario, series, settings, plans=now.plans)
            return solved(scenario, series, "baseline")
    except InputError as error:
        st.warning(
            plain(f"The baseline cannot be scheduled, so no difference is shown: {error}"), icon=":material/keep:"
        )
        return None


def _save_button(schedule: Schedule, baseline: Schedule | None) -> None:
    scenario, series, system = schedule.scenario, schedule.series, shown_system() or schedule.scenario.plant.system
    first, span = series.time[0], over_text(series).removeprefix("over ")
    span = span.replace("the ", "an invented ") if series.invented else f"{span} from {first.day} {first:%b %Y}"
    name = f"{scenario.plant.name}, {'a plan for ' * schedule.chooses_releases}{span}"
    if baseline is not None and (changes := schedule_changes(baseline, schedule, system)):
        save_button(lambda: both_sides(baseline, schedule), f"{changes_name(changes)}: {name}")
    else:
        standing = assumed_phrases(standing_inputs(scenario, series), system, solver=False)
        save_button(
            schedule, ", ".join([name, *standing, *own_phrases(draft(), scenario, schedule.currency, usual=False)])
        )
