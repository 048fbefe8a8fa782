"""A schedule for given releases or loads: commit the units, set flows on the true curves, and audit each step."""

from typing import Any

import numpy as np

from core.model.answer import PROOF_TOLERANCE, gap_to
from core.model.series import duration_text
from core.physics.outcome import outcome_of
from core.schedule import failure
from core.schedule.greedy import step_by_step
from core.schedule.periods import Periods
from core.schedule.record import Findings, Record, Unlawful, step_warnings, totals_of
from core.schedule.result import Plan
from core.schedule.rolling import Planner
from core.schedule.switching import Switching


def _workable_steps(periods: Periods) -> int:
    """How many steps from the first have a dispatch on their own."""
    workable = 0
    for steps in periods.in_lots(np.arange(periods.series.steps)):
        periods.progress.report(0.1 * workable / periods.series.steps, "Dispatching each step on its own")
        for best in [] if periods.progress.cancelled else periods.bests(steps):
            if best.dispatch is None:
                return workable
            workable += 1
    return workable


def commit_units(periods: Periods, switching: Switching, good_enough: float = -np.inf) -> Findings:
    steps, workable = periods.series.steps, _workable_steps(periods)
    if periods.progress.cancelled and workable < steps:
        return _not_found(periods, None)
    usual = step_by_step(periods, workable, switching.initial)
    planner = Planner(periods, switching, workable)
    planner.plan(np.array([step.on for step in usual]), good_enough)
    if planner.impossible_by is not None:
        step = planner.reached
        if planner.impossible_by == step + 1:
            return _infeasible(step, failure.held_back(periods, step, planner.states_at(step)))
        last = failure.step_name(periods, planner.impossible_by - 1)
        message = f"No schedule exists: minimum up and down times leave no way past {last}."
        return _infeasible(planner.impossible_by - 1, message)
    if workable < steps and periods.best(workable).bound == -np.inf:
        return _infeasible(workable, failure.alone(periods, workable))
    if planner.reached < steps:
        return _not_found(periods, planner)
    keys, plan = _audited(periods, switching, planner)
    return keys | {"step_by_step": plan and totals_of(periods, switching, usual)}, plan


def _infeasible(step: int, message: str) -> Findings:
    return {"status": "infeasible", "stopped_by": "proof", "failed_step": step, "message": message}, None


def _not_found(periods: Periods, planner: Planner | None) -> Findings:
    if planner is None or periods.progress.cancelled:
        return {"status": "not_found", "stopped_by": "cancelled", "message": "Cancelled before a first schedule."}, None
    keys, step = {"status": "not_found", "failed_step": planner.reached}, failure.step_name(periods, planner.reached)
    if planner.solver_error is not None:
        return keys | {"message": f"HiGHS failed before a schedule got past {step}: {planner.solver_error}."}, None
    if planner.timed_out:
        message = f"Time ran out before a schedule got past {step}. Raise the time limit."
        return keys | {"stopped_by": "time", "message": message}, None
    message = f"The search found no way past {step}, and could not prove that there is none."
    return keys | {"stopped_by": "iterations", "message": message}, None


def _audited(periods: Periods, switching: Switching, planner: Planner) -> Findings:
    chosen = periods.answers(range(len(planner.on)), planner.on)
    record = Record(periods)
    try:
        for step, priced in enumerate(chosen):
            periods.progress.report(0.95 + 0.05 * step / len(chosen), "Checking every step")
            assert priced.dispatch is not None
            record.add(outcome_of(periods.service(step).operation, priced.dispatch, periods.pools[step]))
        plan = record.plan(totals_of(periods, switching, chosen))
    except Unlawful as fault:
        return {"status": "not_found", "message": f"The best schedule found breaks a rule. {fault}"}, None
    return _verdict(periods, planner, plan), plan


def _verdict(periods: Periods, planner: Planner, plan: Plan) -> dict[str, Any]:
    value, sign = plan.totals.value, -1 if periods.load_mode else 1
    gap = gap_to(sign * value, planner.bound, load_mode=True)
    proven = gap <= PROOF_TOLERANCE
    cut_short: str | None = "cancelled" if periods.progress.cancelled else "time" if planner.timed_out else "converged"
    warnings = step_warnings(plan)
    if planner.solver_error is not None:
        cut_short = None
        warnings.append(f"HiGHS failed: {planner.solver_error}. This is the best schedule found without it.")
    if planner.windows > 1:
        overlap = duration_text(planner.overlap * periods.series.step)
        warnings.append(
            f"This long series was rolled through {planner.windows:,} windows that overlap by {overlap} and carry "
            "each unit's state. The bound holds for the whole series."
        )
    return {
        "status": "optimal" if proven else "feasible",
        "stopped_by": "proof" if proven else cut_short,
        # Rounding can leave a bound that is met exactly a hair on the wrong side.
        "bound": sign * max(planner.bound, sign * value) + 0.0,
        "gap": gap,
        "windows": planner.windows,
        "warnings": warnings,
    }
