"""One run on the page, the same whether it was just solved or opened from a link. Nothing here solves."""

import streamlit as st

from core.dispatch.run import Run
from core.model.measures import POWER, WATER_PER_FLOW_HOUR, Measures
from core.model.wording import counted
from dashboard.charts.convergence import convergence_chart
from dashboard.charts.dispatch import dispatch_chart
from dashboard.results import sentences
from dashboard.results.difference import is_alike, tile_changes
from dashboard.results.tables import penstock_table, table_digits, unit_table
from dashboard.sidebar.draft import shown_measures, shown_system
from dashboard.text import duration, gap_text, plain
from dashboard.widgets.downloads import table_downloads
from dashboard.widgets.drawing import draw
from dashboard.widgets.layout import Delta, Figure, show_figures, show_table

STOPPED_BY = {
    "proof": "Proven",
    "converged": "Converged",
    "iterations": "Iteration limit",
    "time": "Time limit",
    "cancelled": "Cancelled",
}
_MISSING = "–"


def show_run(run: Run, *, key: str = "run") -> None:
    """Sentences, figures, charts and table. `key` tells several runs on one page apart."""
    shown = shown_measures(run.scenario.plant)
    if not run.result.has_dispatch:
        show_no_dispatch(run)
        return
    st.markdown(f"{sentences.answer(run, shown)}  \n{sentences.holdback(run, shown)}")
    show_run_figures(run, shown)
    show_run_details(run, shown, key=key)


def show_no_dispatch(run: Run) -> None:
    heading = "No dispatch exists." if run.result.status == "infeasible" else "This run found no dispatch."
    st.warning(f"**{heading}** {plain(run.result.message)}", icon=":material/block:")


def show_run_figures(run: Run, shown: Measures, baseline: Run | None = None) -> None:
    result = run.result
    assert result.net_mw is not None and result.head is not None and result.release is not None
    water = result.release * WATER_PER_FLOW_HOUR[run.scenario.plant.system]
    objective, head, per_mwh = tile_changes(run, baseline, shown_system() or run.scenario.plant.system)
    show_figures(
        [
            Figure("Release", shown.flow.text(result.release), "Units, leakage and outlet together.", objective)
            if run.scenario.load_mode
            else Figure("Net generation", POWER.text(result.net_mw), "Less what condensing units draw.", objective),
            Figure("Head", shown.length.text(result.head), "Pool elevation less tailwater: the gross head.", head),
            Figure(
                "Water per MWh",
                shown.water.text(water / result.net_mw) if result.net_mw > 0 else _MISSING,
                "The whole release for each MWh of net generation. Lower is better.",
                per_mwh,
            ),
            Figure(
                "Gap to optimum",
                _gap(run),
                "How far this answer is behind the exact solver's. Within 0.01 % counts as finding it.",
                Delta(f"Baseline: {_gap(baseline)}") if baseline else None,
            ),
        ]
    )
    for warning in result.warnings:
        st.warning(plain(warning), icon=":material/warning:")


def _gap(run: Run) -> str:
    return _MISSING if run.result.gap is None else gap_text(run.result.gap)


def effort(run: Run) -> str:
    result = run.result
    parts = [run.scenario.solver.algorithm.label, STOPPED_BY.get(result.stopped_by or "", "")]
    if run.history is not None:
        parts += [counted(result.iterations or 0, "iteration"), counted(result.evaluations or 0, "evaluation")]
    parts += [duration(result.seconds or 0.0), "Solved earlier" if result.cached else ""]
    return " · ".join(filter(None, parts))


def show_run_details(run: Run, shown: Measures, baseline: Run | None = None, *, key: str = "run") -> None:
    before = baseline.result if baseline and is_alike(run, baseline) else None
    beside = run.history is not None and len(run.tracks) <= 10
    left, right = st.columns([3, 2], gap="medium") if beside else (st.container(), st.container())
    with left:
        draw(dispatch_chart(run, shown, baseline=before), alt="Each unit's flow on its track", key=f"{key}.dispatch")
    if run.history is not None:
        with right:
            chart = convergence_chart(run, sentences.objective_measure(run, shown))
            draw(chart, alt="The search's progress against the optimum", key=f"{key}.convergence")
    st.caption(effort(run))
    sheets = {"Dispatch": unit_table(run, shown, before)}
    show_table(sheets["Dispatch"], table_digits(sheets["Dispatch"], shown), alt="Units and water balance")
    if run.result.penstocks:
        sheets["Penstocks"] = penstock_table(run, shown, before)
        show_table(sheets["Penstocks"], table_digits(sheets["Penstocks"], shown), alt="Each penstock's flow and loss")
        st.caption("A unit loses the head of every penstock on its way. Its efficiency counts that loss.")
    table_downloads(sheets, f"{run.scenario.plant.name} dispatch", key=key)
