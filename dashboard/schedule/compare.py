"""Saved schedules side by side."""

import pandas as pd
import streamlit as st

from core.model.measures import System, measures
from core.model.money import money_text
from core.model.wording import counted
from core.schedule.result import Schedule
from core.schedule.tables import planned, totals_figures
from dashboard.baseline.saving import member_heading
from dashboard.inputs.table import show_differing
from dashboard.inputs.wording import ABSENT, differences
from dashboard.schedule.answer import has_spill, show_answer
from dashboard.schedule.charts.steps import Stretch, commitment_chart
from dashboard.schedule.charts.water import release_chart
from dashboard.schedule.difference.changes import schedule_changes, standing_inputs
from dashboard.schedule.difference.pair import Pair
from dashboard.schedule.difference.sentence import lead, worth_text
from dashboard.schedule.stored import OF_ONE_PERIOD, inputs_of
from dashboard.schedule.view import draw_steps, show_difference
from dashboard.schedule.wording import RULE_NAMES, rule_text, schedule_inputs
from dashboard.sidebar.draft import shown_system
from dashboard.sidebar.inputs import system_switch
from dashboard.text import gap_text, plain
from dashboard.widgets.downloads import table_downloads


def show(schedules: dict[str, Schedule], baseline: str) -> None:
    base, cases = schedules[baseline], {name: each for name, each in schedules.items() if name != baseline}
    first = next(iter(cases.values()))
    system = shown_system() or first.scenario.plant.system
    pair = Pair.of(first, base, system) if len(cases) == 1 else None
    if pair is not None:
        st.markdown(lead(first, base, schedule_changes(base, first, system), system))
        show_answer(first, pair)
        if pair.has_steps:
            with st.container(gap="xxsmall"):
                show_difference(_stretch(first, system), pair, "compared.difference")
    else:
        lines = (f"\n- {worth_text(each, base, plain(name), system)}" for name, each in cases.items())
        st.markdown(f"Against **{plain(baseline)}**:\n{''.join(dict.fromkeys(lines))}")
    differing = _differing(schedules, system)
    show_differing(differing, "Schedule")
    if shared := _in_common(list(schedules.values()), system):
        st.caption(plain(f"In common · {' · '.join(shared)}"))
    for index, (name, schedule) in enumerate(schedules.items()):
        with st.container(border=True, gap="xsmall"):
            st.markdown(member_heading(name, baseline))
            if schedule.plan is None:
                show_answer(schedule, key=f"compared.{index}")
                continue
            st.caption(plain(_totals_text(schedule, system)))
            stretch, against = _stretch(schedule, system), Pair.of(schedule, base, system)
            if schedule.chooses_releases:
                draw_steps(
                    schedule,
                    release_chart(stretch, None),
                    f"The release in {name}",
                    f"compared.release.{index}",
                    against,
                )
            draw_steps(
                schedule, commitment_chart(stretch), f"Which units run when in {name}", f"compared.{index}", against
            )
    totals = {name: totals_figures(each, each.plan.totals, system) for name, each in schedules.items() if each.plan}
    table = pd.concat([pd.DataFrame(totals).T, differing.T], axis=1).rename_axis("Schedule").reset_index()
    table_downloads({"Comparison": table} | (pair.sheets() if pair else {}), f"{baseline} comparison", key="compared")
    with st.container(width=280):
        system_switch(first.scenario.plant)


def _stretch(schedule: Schedule, system: System) -> Stretch:
    return Stretch(schedule, measures(schedule.scenario.plant.system, system).flow)


def _totals_text(schedule: Schedule, system: System) -> str:
    totals, water = planned(schedule).totals, measures(schedule.scenario.plant.system, system).water
    facts = [f"{totals.energy:z,.0f} MWh", water.text(totals.water, 0), counted(totals.starts, "start")]
    facts += [f"{water.text(schedule.spill, 0)} spilled"] if has_spill(schedule) else []
    worth = f"{'cost' if schedule.series.load_mode else 'value'} {money_text(totals.value, schedule.currency)}"
    return " · ".join([*facts, worth, "no bound" if (gap := schedule.verdict.gap) is None else f"gap {gap_text(gap)}"])


def _in_common(schedules: list[Schedule], system: System) -> list[str]:
    first, *others = (inputs_of(each, system) | _rule_ranges(each) for each in schedules)
    return [f"{label}: {text}" for label, text in first.items() if all(other.get(label) == text for other in others)]


def _rule_ranges(schedule: Schedule) -> dict[str, str]:
    """Each start rule that some unit has, from its least to its most."""
    ranges = {}
    for key, name in RULE_NAMES.items():
        values = [getattr(unit, key) for unit in schedule.scenario.plant.units]
        if any(values):
            ends = sorted({min(values), max(values)})
            ranges[name.capitalize()] = " to ".join(rule_text(key, end, schedule.currency) for end in ends)
    return ranges


def _differing(schedules: dict[str, Schedule], system: System) -> pd.DataFrame:
    inputs = pd.DataFrame({name: schedule_inputs(each, system) for name, each in schedules.items()}).fillna(ABSENT)
    rows = {label: list(row) for label, row in inputs.iterrows() if row.nunique() > 1}
    series = [each.series for each in schedules.values()]
    one_system = len({each.scenario.plant.system for each in schedules.values()}) == 1
    if len(versions := list(dict.fromkeys(series))) > 1 and one_system and not rows:
        rows["Series"] = [f"Version {versions.index(each) + 1}" for each in series]
    rules = differences([standing_inputs(each.scenario, each.series) for each in schedules.values()], system)
    rows |= {label: row for label, row in rules.items() if label not in OF_ONE_PERIOD}
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=list(schedules))
