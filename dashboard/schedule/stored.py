"""A saved schedule: shown, copied for editing, or pinned as the baseline."""

import streamlit as st

from core.model.measures import System
from core.schedule.result import Schedule, span_text
from dashboard.baseline import pinned
from dashboard.inputs.table import show_inputs
from dashboard.inputs.wording import assumed_phrases, given_inputs
from dashboard.navigation import go_to
from dashboard.schedule.answer import show_answer
from dashboard.schedule.difference.changes import standing_inputs
from dashboard.schedule.draft import SETTINGS, Source, schedule_draft
from dashboard.schedule.money import exact_money
from dashboard.schedule.river.rules import river_in
from dashboard.schedule.river.wording import river_entries
from dashboard.schedule.rule_costs import COSTS, show_saved_costs
from dashboard.schedule.searches import CONVERGENCE, show_convergence
from dashboard.schedule.series.tab import editable
from dashboard.schedule.sides import outage_rows, side_of
from dashboard.schedule.view import VIEWS, show_downloads, show_view
from dashboard.schedule.wording import noun, outage_text, schedule_inputs
from dashboard.sidebar.draft import replace_draft, shown_system
from dashboard.sidebar.inputs import system_switch
from dashboard.text import plain

OF_ONE_PERIOD = ("Release", "Load", "Pool elevation", "Solver")


def show(schedule: Schedule) -> None:
    scenario, standing = schedule.scenario, standing_inputs(schedule.scenario, schedule.series)
    what = "A plan of releases" if schedule.chooses_releases else "Unit commitment"
    st.markdown(plain(f"{what} at {scenario.plant.name}: {span_text(schedule.series)}."))
    river = river_entries(river_in(scenario), scenario.plant, shown_system(), schedule.currency)
    phrases = [
        *(entry.phrase for entry in river if entry.assumed),
        *assumed_phrases(standing, shown_system(), solver=False),
    ]
    if phrases := [*phrases, *map(outage_text, outage_rows(scenario))]:
        st.caption(f":material/tune: With {plain(' · '.join(phrases))}")
    show_answer(schedule)
    of_plans = [CONVERGENCE if scenario.search and schedule.verdict.search else COSTS] * schedule.chooses_releases
    names = [*((*VIEWS, *of_plans) if schedule.plan else ()), "Inputs"]
    for name, tab in zip(names, st.tabs(names, key="stored.schedule.view", on_change="rerun"), strict=True):
        if tab.open:
            with tab:
                if name == "Inputs":
                    show_inputs(inputs_of(schedule, shown_system()) | _start_rules(schedule))
                elif name == COSTS:
                    show_saved_costs(schedule)
                elif name == CONVERGENCE:
                    show_convergence(schedule)
                else:
                    show_view(schedule, name, "stored.schedule")
    if schedule.plan is not None:
        with st.container(horizontal=True):
            show_downloads(schedule, "stored.schedule")
    with st.container(width=280):
        system_switch(scenario.plant)


def inputs_of(schedule: Schedule, system: System | None) -> dict[str, str]:
    """All that is not a default, but for the start rules."""
    standing = given_inputs(standing_inputs(schedule.scenario, schedule.series), system)
    kept = {label: text for label, text in standing.items() if label not in OF_ONE_PERIOD}
    return kept | schedule_inputs(schedule, system)


def _start_rules(schedule: Schedule) -> dict[str, str]:
    inputs = {}
    for unit in schedule.scenario.plant.units:
        start, stop = (exact_money(cost, schedule.currency) for cost in (unit.start_cost, unit.stop_cost))
        inputs[unit.name] = (
            f"{start} a start, {stop} a stop; at least {unit.min_up:g} h up and {unit.min_down:g} h down"
        )
    return inputs


def edit(schedule: Schedule) -> None:
    scenario, series, now = schedule.scenario, schedule.series, schedule_draft()
    replace_draft(side_of(scenario))
    table = editable(series, scenario.plant.system, plans=schedule.chooses_releases)
    name = f"a saved {noun(schedule)}'s {'invented ' * series.invented}series"
    now.source, now.prices = Source.of_table(name, table, {}, series.currency, invented=series.invented), None
    now.plans, now.flows = schedule.chooses_releases, {}
    now.settings = {name: getattr(scenario, name) for name in SETTINGS}
    now.revision += 1
    go_to("schedule")


def pin(schedule: Schedule) -> None:
    """Its plant and rules will be scheduled over the visitor's own series, and a plan's will be planned."""
    pinned.pin(side_of(schedule.scenario))
    schedule_draft().plans |= schedule.chooses_releases
