"""Two to eight runs side by side."""

import pandas as pd
import streamlit as st

from core.dispatch.run import Run
from core.model.measures import Measure, System, measures
from dashboard.baseline.saving import member_heading
from dashboard.charts.convergence import GAP_FLOOR_NOTE, gaps_chart
from dashboard.charts.dispatch import dispatch_chart, flow_extent
from dashboard.compare.changes import changes_text, shortfalls, total_measures, totals_table
from dashboard.inputs.changes import changes_between
from dashboard.inputs.table import show_differing
from dashboard.inputs.wording import ABSENT, differences, given_inputs
from dashboard.results.difference import RunTotals, is_alike, lead, objective_difference
from dashboard.results.run_view import show_no_dispatch
from dashboard.sidebar.draft import shown_system
from dashboard.sidebar.inputs import system_switch
from dashboard.text import plain
from dashboard.widgets.downloads import table_downloads
from dashboard.widgets.drawing import draw
from dashboard.widgets.layout import show_table


def show(runs: dict[str, Run], baseline: str) -> None:
    system = shown_system() or runs[baseline].scenario.plant.system
    cases = [run for name, run in runs.items() if name != baseline]
    changes = changes_between(runs[baseline].scenario, cases[0].scenario, system) if len(cases) == 1 else []
    if changes and objective_difference(cases[0], runs[baseline], system):
        st.markdown(lead(cases[0], runs[baseline], changes, system))
    st.markdown(changes_text(runs, baseline, system))
    if missed := shortfalls(runs, system):
        st.info(missed, icon=":material/info:")
    differing = differences([run.scenario for run in runs.values()], system)
    inputs = pd.DataFrame(list(differing.values()), index=list(differing), columns=list(runs))
    _show_inputs(inputs, given_inputs(runs[baseline].scenario, system))
    _show_dispatches(runs, baseline, system)
    if chart := gaps_chart(runs):
        solvers_differ = len({run.scenario.solver for run in runs.values()}) > 1
        with st.expander("How the searches closed in", expanded=solvers_differ):
            draw(chart, alt="Each search's gap by evaluations", key="compared.gaps")
            st.caption(f"Each against its own optimum: lower and further left is better. {GAP_FLOOR_NOTE}")
    table, digits = totals_table(runs, baseline, system)
    show_table(table, digits, alt="Each run's totals, and their change from the baseline")
    whole = pd.concat([table, inputs.T.reset_index(drop=True)], axis=1)
    table_downloads({"Comparison": whole}, f"{baseline} comparison", key="compared")
    with st.container(width=280):
        system_switch(runs[baseline].scenario.plant)


def _show_inputs(differing: pd.DataFrame, of_baseline: dict[str, str]) -> None:
    show_differing(differing, "Run")
    shared = [f"{label}: {text}" for label, text in of_baseline.items() if label not in differing.index]
    st.caption(plain(f"In common · {' · '.join(shared)}"))


def _show_dispatches(runs: dict[str, Run], baseline: str, system: System) -> None:
    shown = {name: measures(run.scenario.plant.system, system) for name, run in runs.items()}
    drawn = [name for name, run in runs.items() if run.result.has_dispatch]
    extent = max((shown[name].flow.shown(flow_extent([runs[name]])) for name in drawn), default=1.0)
    base = RunTotals.of(runs[baseline], system)
    with st.grid(2, min_column_width=440, border=True):
        for index, (name, run) in enumerate(runs.items()):
            with st.container(gap="xsmall"):
                st.markdown(member_heading(name, baseline))
                if name not in drawn:
                    show_no_dispatch(run)
                    continue
                _show_totals(RunTotals.of(run, system), None if name == baseline else base, system)
                before = runs[baseline].result if name != baseline and is_alike(run, runs[baseline]) else None
                chart = dispatch_chart(run, shown[name], shown[name].flow.stored(extent), before)
                draw(chart, alt=f"The dispatch of {name}", key=f"compared.{index}")


def _show_totals(totals: RunTotals, base: RunTotals | None, system: System) -> None:
    changes = totals.less(base) if base else (None, None, None)
    with st.grid(3, min_column_width=90, gap="xsmall"):
        for (label, measure), value, change in zip(total_measures(system).items(), totals, changes, strict=True):
            figure = ABSENT if value is None else measure.text(value)
            st.markdown(f":gray[:small[{label}]]  \n**{figure}**  \n:small[{_signed(change, measure)}]")


def _signed(change: float | None, measure: Measure) -> str:
    if change is None:
        return "&nbsp;"
    if not round(change, measure.digits):
        return "No change"
    return f"{'+' if change > 0 else '−'}{measure.text(abs(change))}"
