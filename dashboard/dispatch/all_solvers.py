"""Every solver on the same scenario, side by side."""

import pandas as pd
import streamlit as st

from core.dispatch.run import Run
from core.dispatch.scenario import Scenario
from core.model.algorithms import Algorithm
from core.model.answer import PROOF_TOLERANCE
from core.model.measures import Measures
from core.model.progress import Progress
from core.model.wording import listing
from dashboard.charts.convergence import GAP_FLOOR_NOTE, gaps_chart
from dashboard.charts.dispatch import dispatch_chart, flow_extent
from dashboard.dispatch.solving import finished
from dashboard.library.session import current_store
from dashboard.results.run_view import STOPPED_BY
from dashboard.results.sentences import objective_measure
from dashboard.text import gap_text, plain
from dashboard.widgets.downloads import table_downloads
from dashboard.widgets.drawing import draw
from dashboard.widgets.layout import show_table
from dashboard.widgets.solver_settings import SOLVERS
from db.solving import solve_cached


def show_all_solvers(scenario: Scenario, shown: Measures) -> None:
    store = current_store()
    scenarios = [scenario.with_algorithm(algorithm) for algorithm in Algorithm]

    def solve_each(progress: Progress) -> list[Run]:
        runs = []
        for done, each in enumerate(scenarios):
            if progress.cancelled:
                break
            progress.report(done / len(scenarios), each.solver.algorithm.label)
            runs.append(solve_cached(each, store, progress))
        return runs

    runs = {run.scenario.solver.algorithm.label: run for run in finished("all", scenario, solve_each, "Solving")}
    st.markdown(_summary(runs))
    table, digits = _effort_table(runs, shown)
    show_table(table, digits, alt="Each solver's answer and effort")
    if chart := gaps_chart(runs):
        draw(chart, alt="Each search's gap by evaluations", key="all.gaps")
        st.caption(f"Lower and further left is better. {GAP_FLOOR_NOTE}")
    extent = flow_extent(list(runs.values()))
    with st.grid(2, min_column_width=400, border=True):
        for name, run in runs.items():
            with st.container(gap="xxsmall"):
                if run.objective is None:
                    st.markdown(f"**{name}** · {plain(run.result.message)}")
                    continue
                gap = "" if run.result.gap is None else f" · gap {gap_text(run.result.gap)}"
                st.markdown(f"**{name}** · {objective_measure(run, shown).text(run.objective)}{gap}")
                draw(dispatch_chart(run, shown, extent), alt=f"The dispatch from {name}", key=f"all.{name}")
    st.caption(SOLVERS)
    table_downloads({"Solvers": table}, f"{scenario.plant.name} solvers", key="all")


def _summary(runs: dict[str, Run]) -> str:
    searches = {name: run.result for name, run in runs.items() if run.history is not None}
    found = [name for name, result in searches.items() if result.gap is not None and result.gap <= PROOF_TOLERANCE]
    caution = "This is one seed; the Experiments page repeats it over many."
    if not found:
        return f"No search came within 0.01 % of the optimum. {caution}"
    thriftiest = min(found, key=lambda name: searches[name].evaluations or 0)
    who = "Every search" if len(found) == len(searches) else listing(found)
    fewest = f"; **{thriftiest}** stopped after the fewest evaluations" if len(found) > 1 else ""
    return f"{who} came within 0.01 % of the optimum{fewest}. {caution}"


def _effort_table(runs: dict[str, Run], shown: Measures) -> tuple[pd.DataFrame, dict[str, int]]:
    rows, digits = [], {"Gap (%)": 5, "Iterations": 0, "Evaluations": 0, "Time (ms)": 2}
    for name, run in runs.items():
        result, measure, searched = run.result, objective_measure(run, shown), run.history is not None
        objective = measure.title("Release" if run.scenario.load_mode else "Net generation")
        digits[objective] = measure.digits + 2
        rows.append(
            {
                "Solver": name,
                objective: None if run.objective is None else measure.shown(run.objective),
                "Gap (%)": None if result.gap is None else 100 * result.gap,
                "Iterations": result.iterations if searched else None,
                "Evaluations": result.evaluations if searched else None,
                "Time (ms)": 1000 * (result.seconds or 0.0),
                "Stopped": STOPPED_BY.get(result.stopped_by or "", ""),
            }
        )
    return pd.DataFrame(rows), digits
