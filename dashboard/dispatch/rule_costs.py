"""What each rule costs, and how much reserve the dispatch holds."""

import numpy as np
import pandas as pd
import streamlit as st

from core.dispatch.run import Run
from core.model.answer import Dispatch
from core.model.conditions import RESERVE_KINDS, Reserves
from core.model.measures import POWER, Measures
from core.physics.outcome import outcome_of
from dashboard.results.difference import is_alike
from dashboard.results.sentences import objective_measure
from dashboard.widgets.layout import show_table


def show_rule_costs(run: Run, shown: Measures, baseline: Run | None = None) -> None:
    measure = objective_measure(run, shown)
    baseline = baseline if baseline and is_alike(run, baseline) else None
    if run.holdbacks or (baseline and baseline.holdbacks and run.holdbacks is not None):
        about = "Each cost is what the optimum gains when that rule alone is lifted, so costs do not add up."
        losses = " A penstock's is the gain if it lost no head, with the units dispatched afresh."
        st.markdown(about + losses * run.scenario.plant.shares_head)
        same_goal = baseline and baseline.scenario.load_mode == run.scenario.load_mode
        sides = {"Cost": run} | ({"In the baseline": baseline} if baseline and same_goal else {})
        costs = {
            measure.title(name): {each.cause: measure.shown(each.cost) for each in side.holdbacks or ()}
            for name, side in sides.items()
        }
        table = pd.DataFrame(costs, dtype=float).reset_index(names="Rule")
        show_table(table, dict.fromkeys(costs, measure.digits), alt="The cost of each rule")
    elif (run.optimum or run.result).status == "optimal":
        st.markdown("No rule is in force. Set a unit's state, a reserve or an order in the sidebar to see its cost.")
    else:
        st.markdown("Rules are priced from the proven optimum, and the proof was not finished.")
    _show_reserves(run, baseline)


def _show_reserves(run: Run, baseline: Run | None) -> None:
    columns = {"Required": [getattr(run.scenario.reserves, kind) for kind in RESERVE_KINDS], "Held": _held(run)}
    columns |= {"Held in the baseline": _held(baseline)} if baseline else {}
    table = pd.DataFrame({POWER.title(name): values for name, values in columns.items()})
    table.insert(0, "Reserve", [str(Reserves.model_fields[kind].title) for kind in RESERVE_KINDS])
    st.subheader("Reserves in this dispatch", anchor=False)
    show_table(table, dict.fromkeys(table.columns[1:], POWER.digits), alt="Reserves required and held")


def _held(run: Run) -> list[float]:
    assert run.result.units is not None and run.result.release is not None
    dispatch = Dispatch(np.array([unit.flow for unit in run.result.units]), run.result.release)
    return [max(mw, 0.0) for mw in outcome_of(run.scenario, dispatch).reserves().values()]
