"""One schedule on the page, the same whether it was just solved or opened from a link. Nothing here solves."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from core.files.export import CSV_TYPE, WORKBOOK_TYPE, csv_bytes, file_name, workbook_bytes
from core.model.series import duration_text, time_text
from core.studies.schedule import tables
from core.studies.schedule.result import Schedule
from core.studies.schedule.tables import planned, usual_name
from core.wording import counted
from dashboard.charts import schedule as charts
from dashboard.charts.template import FilledChart
from dashboard.dispatch.run_view import STOPPED_BY
from dashboard.schedule.draft import open_step
from dashboard.sidebar.draft import shown_measures, shown_system
from dashboard.text import duration, gap_text, plain
from dashboard.widgets.downloads import download
from dashboard.widgets.layout import show_table

VIEWS = ("Chart", "Table", "Starts and stops")
_STEPS_WITHOUT_ZOOM = 72


def signed(change: float, digits: int = 0) -> str:
    return f"{change:+z,.{digits}f}" if round(change, digits) else "0"


def sentence(schedule: Schedule) -> str:
    totals, verdict, usual = planned(schedule).totals, schedule.verdict, schedule.verdict.step_by_step
    load_mode, water = schedule.series.load_mode, shown_measures(schedule.scenario.plant).water
    outcome = f"makes **{totals.energy:z,.0f} MWh**"
    if load_mode:
        outcome = f"meets the load with **{water.text(totals.water, 0)}**"
    proof = "proven optimal" if verdict.status == "optimal" else f"within {gap_text(verdict.gap or 0)} of the bound"
    text = f"The schedule {outcome} with **{counted(totals.starts, 'start')}**, {proof}."
    if usual is None:
        return text
    way = f"{usual_name(schedule).lower().replace(' ', '-')} dispatch"
    extra = totals.water - usual.water if load_mode else usual.energy - totals.energy
    price = f"{water.text(extra, 1)} of water" if load_mode else f"{extra:,.1f} MWh"
    gain = (round(totals.value) - round(usual.value)) * (-1 if load_mode else 1)
    if (fewer := usual.starts - totals.starts) > 0:
        text += f" That is {fewer:,} fewer than {way}, at a cost of {price if extra >= 0.05 else 'next to nothing'};"
        text += f" in money it is {abs(gain):,.0f} {'better' if gain >= 0 else 'worse'} off."
    elif gain:
        text += f" In money it is {abs(gain):,.0f} {'better' if gain > 0 else 'worse'} off than {way}."
    else:
        text += f" Here {way} does as well."
    if usual.early_switches:
        text += f" {way.capitalize()} would cut {counted(usual.early_switches, 'minimum time')} short."
    return text


def show_answer(schedule: Schedule) -> None:
    """A sentence and the figures, each beside that of dispatching every step on its own."""
    verdict = schedule.verdict
    if schedule.plan is None:
        st.warning(plain(verdict.message), icon=":material/block:")
        return
    st.markdown(sentence(schedule))
    ours = tables.totals_figures(schedule, schedule.plan.totals, shown_system())
    usual = tables.totals_figures(schedule, verdict.step_by_step or schedule.plan.totals, shown_system())
    worth = "The water's worth plus" if schedule.series.load_mode else "The price of net energy less"
    energy, water, starts, _, value, _ = ours
    abouts = {
        energy: "Net of what condensing units draw.",
        water: "All that is released: units, leakage and outlet.",
        starts: "A unit that may begin either way is not counted as starting at the first step.",
        value: f"{worth} start and stop costs, in the money of the prices.",
    }
    with st.grid(len(abouts), min_column_width=150):
        for label, about in abouts.items():
            st.metric(
                label,
                f"{ours[label]:z,.0f}",
                f"{usual_name(schedule)}: {usual[label]:z,.0f}",
                delta_color="off",
                delta_arrow="off",
                help=about,
                border=True,
            )
    for warning in verdict.warnings:
        st.caption(f":material/info: {plain(warning)}")


def show_downloads(schedule: Schedule, key: str) -> None:
    system, title = shown_system(), f"{schedule.scenario.plant.name} schedule {schedule.series.time[0]:%Y-%m-%d}"
    files = {
        "CSV": (lambda: csv_bytes(tables.steps_table(schedule, system)), file_name(title, "csv"), CSV_TYPE),
        "Excel": (lambda: workbook_bytes(tables.sheets(schedule, system)), file_name(title, "xlsx"), WORKBOOK_TYPE),
    }
    for label, file in files.items():
        download(label, *file, key=f"{key}.{label}")


def show_view(schedule: Schedule, view: str, key: str) -> None:
    if view == "Chart":
        _show_charts(schedule, key)
    elif view == "Table":
        _show_steps(schedule, key)
    else:
        totals = tables.totals_table(schedule, shown_system())
        show_table(totals, dict.fromkeys(totals.columns[1:], 0), alt="The totals beside step-by-step dispatch")
        if len(switches := tables.switches_table(schedule)):
            show_table(switches, {"Cost": 0}, alt="Each start and stop")
    verdict = schedule.verdict
    stop = "Near enough" if verdict.stopped_by == "converged" else STOPPED_BY.get(verdict.stopped_by or "", "")
    effort = [stop, f"bound {verdict.bound or 0:z,.0f}", f"gap {gap_text(verdict.gap or 0)}"]
    st.caption(" · ".join([*effort, duration(verdict.seconds or 0.0)]))


def _steps_on_show(schedule: Schedule, key: str) -> range:
    series = schedule.series
    if series.steps <= _STEPS_WITHOUT_ZOOM:
        return range(series.steps)
    start = series.time[0].replace(tzinfo=None)
    ends = (start, start + series.steps * series.step)
    form = "D MMM YYYY" if series.step_hours == 24 else "D MMM HH:mm"
    about = "Drag the ends to look closer."
    chosen = st.slider("Period shown", *ends, ends, series.step, form, key=f"{key}.period.{ends}", help=about)
    first, last = (round((end - start) / series.step) for end in chosen)
    first = min(first, series.steps - 1)
    return range(first, max(last, first + 1))


def draw_steps(schedule: Schedule, chart: FilledChart, alt: str, key: str) -> None:
    """A chart on which a click opens the step in Dispatch."""
    options: dict[str, Any] = {"width": "stretch", "alt": alt, "key": key, "selection_mode": charts.PICK}
    event = st.vega_lite_chart(chart.rows, chart.spec, on_select="rerun", **options)
    for picked in event.selection.get(charts.PICK) or ():
        if 0 <= (step := int(picked["step"])) < schedule.series.steps:
            open_step(schedule, step)


def _show_charts(schedule: Schedule, key: str) -> None:
    series, flow, plan = schedule.series, shown_measures(schedule.scenario.plant).flow, planned(schedule)
    stretch = charts.Stretch(schedule, flow, _steps_on_show(schedule, key))
    drawn: dict[str, FilledChart] = {
        "Which units run when": charts.commitment_chart(stretch),
        "Each unit's generation, stacked": charts.generation_chart(stretch),
    }
    lines: dict[str, Mapping[str, Any]] = {}
    if series.load_mode:
        lines[flow.title("Release")] = {"Release": flow.shown(plan.column("release"))}
    if plan.column("outlet").any():
        lines[flow.title("Outlet")] = {"Outlet": flow.shown(plan.column("outlet"))}
    if not series.load_mode or series.price:
        lines["Price per MWh"] = {"Price": schedule.scenario.prices(series)}
    drawn |= {title: charts.lines_chart(stretch, title, values) for title, values in lines.items()}
    drawn["Reserves held"] = charts.reserves_chart(stretch)
    notes = ["Bars show when each unit runs, in the colour of its generation below"]
    notes += (
        ["▶ is a start"]
        if stretch.group == 1
        else [f"figures are means of {duration_text(stretch.group * series.step)}"]
    )
    notes += [f"the line is the {'load' if series.load_mode else 'release'}. Click a step to open it in Dispatch."]
    with st.container(gap="xxsmall"):
        st.caption("; ".join(notes))
        for index, (alt, chart) in enumerate(drawn.items()):
            draw_steps(schedule, chart, alt, f"{key}.chart.{index}")
        if (drawn["Reserves held"].rows["part"] == "required").any():
            st.caption("Pale bands mark the reserves required.")


def _show_steps(schedule: Schedule, key: str) -> None:
    table = tables.steps_table(schedule, shown_system()).assign(Time=list(map(time_text, schedule.series.time)))
    units = len(schedule.scenario.plant.units)
    first = table.columns.get_loc("Net generation (MW)")
    assert isinstance(first, int)
    table = table.iloc[:, : first + schedule.series.load_mode + 1 + units]
    table = table.where(table.ne(0) | ~table.columns.isin(table.columns[-units:]))
    whole = ("Units running", *(name for name in table.columns if name.endswith("(cfs)")))
    formats: dict[str, Any] = {
        name: st.column_config.NumberColumn(format="%,.0f" if name in whole else "%,.1f") for name in table.columns[1:]
    }
    st.caption(
        "An empty cell is a unit that is off. Tick a row to open it in Dispatch. Downloads add flows and reserves."
    )
    event = st.dataframe(
        table,
        height=600 if len(table) > 30 else "content",
        hide_index=True,
        column_config=formats | {"Time": st.column_config.TextColumn(pinned=True)},
        placeholder="",
        key=f"{key}.steps",
        on_select="rerun",
        selection_mode="single-row",
        alt="Each unit's power at each step",
    )
    for step in event.selection.rows:
        open_step(schedule, step)
