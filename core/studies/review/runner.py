"""Reviewing records: each step is put on the plant's curves, and set against the optimum for its release and pool.

    loading loss      the optimum in which idle units stay off − as run
    commitment loss   the optimum − that one

The records are of the plant as it was, so their water is always worked out on its own curves. Adjustments then apply to
all three powers. What they would have earned is the optimum with them less the optimum without, so that a change gets
no credit for better dispatch.
"""

from typing import NamedTuple

import numpy as np

from core.exact.solver import solves_in_batches
from core.files.records.records import Mask, Reason, Records
from core.model.answer import Floats
from core.model.conditions import State
from core.model.errors import InputError
from core.model.progress import Progress
from core.model.wording import listing
from core.physics.arrays import plant_arrays
from core.physics.rule_table import rules_of
from core.studies.review.curves import JUST_PAST, METER_ERROR, ROUGH, TOO_LOW, Steps, balance_water
from core.studies.review.results import Review
from core.studies.review.scenario import ReviewScenario
from core.studies.review.steps import Batch, ReviewedSteps, batches, solve_batch, worked_out
from core.studies.review.summing import summed_up
from core.studies.screening import Screening, robust_spread, screened
from core.studies.workers import Threads

_STEPS_A_CALL = 5_000
_STEPS_A_BATCH = 500
_SHARE_ON_CURVES = 0.05
"""Of the work."""
_LEAST_DISAGREEMENT = 0.1
_LEAST_OFF_CURVE = 0.03
_MOST_GAIN_PAST_LIMITS = 0.02


class Reviewed(NamedTuple):
    review: Review
    """What is shown and saved. Its size does not grow with the records."""
    screening: Screening
    steps: ReviewedSteps


def run_review(scenario: ReviewScenario, records: Records, progress: Progress | None = None) -> Reviewed | None:
    """None if it was cancelled. `records` were read for the scenario's plant."""
    progress = progress or Progress()
    _check_units(scenario, records)
    outlet_roles = _outlet_roles(records)
    needed = [*({"elevation"} & set(records.totals)), *outlet_roles]
    screening = screened(records, needed, scenario.in_state(State.CONDENSING))
    steps = _blank_steps(scenario, records, screening, outlet_roles)
    lowest, highest = scenario.plant.elevation_range
    screening.set_aside((steps.pools < lowest) | (steps.pools > highest), Reason.POOL_OUT_OF_RANGE)
    held_off = steps.out | scenario.in_state(State.MAINTENANCE, State.CONDENSING)
    screening.set_aside(screening.running & held_off, Reason.RAN_WHILE_OUT)
    _put_on_curves(scenario, screening, steps, progress)
    if not progress.cancelled:
        _set_aside_disagreements(screening, steps)
        _solve(scenario, screening, steps, progress)
    if progress.cancelled:
        return None
    # Two units just under their minimum pass a release that no lawful pair can. That is no gain by dispatch.
    beats_optimum = steps.powers.sum(axis=1) > (1 + _MOST_GAIN_PAST_LIMITS) * steps.unadjusted_best
    screening.set_aside(steps.just_past & beats_optimum & (steps.outlets == 0), Reason.OUTSIDE_LIMITS)
    screening.require_steps()
    for column in (steps.as_run, steps.same_units, steps.best, steps.unadjusted_best):
        column[~screening.kept] = np.nan
    return Reviewed(summed_up(scenario, screening, steps, outlet_roles), screening, steps)


def _check_units(scenario: ReviewScenario, records: Records) -> None:
    recorded = records.has_power | records.has_flow
    if not recorded.any():
        raise InputError("A review needs each unit's power or flow, and these records have only the plant's totals.")
    lacking = ~recorded & ~scenario.in_state(State.MAINTENANCE, State.CONDENSING)
    if names := [name for name, lacks in zip(records.names, lacking, strict=True) if lacks]:
        raise InputError(
            f"The records have neither power nor flow for {listing(names)} of {scenario.plant.name}. Use the "
            "records' own plant, say which column is whose, or put a unit that never ran in maintenance."
        )


def _outlet_roles(records: Records) -> tuple[str, ...]:
    """The columns from which the outlet's flow is known."""
    ways = (("outlet",), ("release", "flow"), ("release",), ())
    return next(roles for roles in ways if set(roles) <= set(records.totals))


def _blank_steps(
    scenario: ReviewScenario, records: Records, screening: Screening, outlet_roles: tuple[str, ...]
) -> ReviewedSteps:
    totals = records.totals

    def column(value: float = np.nan) -> Floats:
        return np.full(records.steps, value)

    try:
        pools = totals["elevation"] if "elevation" in totals else column(scenario.pool)
    except ValueError as error:
        raise InputError(f"{error}, or records with a pool elevation") from None
    outlets = column(np.nan if outlet_roles else 0.0)
    if "outlet" in outlet_roles:
        outlets = np.maximum(totals["outlet"], 0.0)
    elif "flow" in outlet_roles:
        rest = totals["release"] - totals["flow"]
        outlets = np.where(rest > METER_ERROR * totals["release"], rest, 0.0)
    return ReviewedSteps(
        out=scenario.out_of_service(records),
        pools=pools,
        outlets=outlets,
        releases=totals.get("release", column()).copy(),
        prices=totals.get("price", column(scenario.price)),
        flows=np.where(screening.running, records.flow, 0.0),
        rough=np.zeros(records.flow.shape, np.bool_),
        just_past=np.zeros(records.steps, np.bool_),
        proven=np.ones(records.steps, np.bool_),
        **{name: column() for name in ("heads", "as_run", "same_units", "best", "unadjusted_best")},
        **{name: np.full(records.flow.shape, np.nan) for name in ("powers", "best_flows")},
    )


def _put_on_curves(scenario: ReviewScenario, screening: Screening, steps: ReviewedSteps, progress: Progress) -> None:
    records, done, total = screening.records, 0, screening.kept.sum()
    by_power = (records.has_power & ~records.has_flow).astype(np.int64)
    for operation, rows in batches(scenario, steps.out, screening.kept, _STEPS_A_CALL):
        progress.report(_SHARE_ON_CURVES * done / total, "Putting the steps on the curves")
        if progress.cancelled:
            return
        powers, outlets = np.where(screening.running[rows], records.power[rows], 0.0), steps.outlets[rows]
        lot = Steps(steps.pools[rows], steps.releases[rows], steps.flows[rows], powers)
        balance_water(plant_arrays(operation.plant), rules_of(operation), lot, by_power, outlets)
        powers, found = worked_out(operation.replace(adjustments=()), *lot[:3])
        steps.releases[rows], steps.flows[rows], steps.outlets[rows] = lot.releases, lot.flows, outlets
        steps.powers[rows], steps.just_past[rows] = powers, (found.places == JUST_PAST).any(axis=1)
        outside: Mask = np.isnan(lot.releases) | (found.places >= TOO_LOW).any(axis=1)
        screening.set_aside(rows[outside], Reason.OUTSIDE_LIMITS)
        screening.set_aside(rows[((found.places == TOO_LOW) & screening.switching[rows]).any(axis=1)], Reason.PART_STEP)
        if operation.adjustments:
            powers, found = worked_out(operation, *lot[:3])
        steps.as_run[rows], steps.heads[rows] = powers.sum(axis=1), found.heads
        steps.rough[rows] = found.places == ROUGH
        done += len(rows)


def _set_aside_disagreements(screening: Screening, steps: ReviewedSteps) -> None:
    """Steps in which a unit's metered power is much further from its curve than it usually is."""
    records, kept = screening.records, screening.kept
    for unit in np.flatnonzero(records.has_power & records.has_flow):
        if len(rows := np.flatnonzero(kept & (steps.powers[:, unit] > 0))):
            ratios = records.power[rows, unit] / steps.powers[rows, unit]
            distances, spread = np.abs(ratios - np.median(ratios)), robust_spread(ratios)
            screening.set_aside(rows[distances > max(_LEAST_DISAGREEMENT, 6 * spread)], Reason.METERS_DISAGREE)
            # Part of a step at a high flow reads as a low flow with the high one's efficiency.
            off_curve = distances > max(_LEAST_OFF_CURVE, 4 * spread)
            screening.set_aside(rows[off_curve & screening.switching[rows, unit]], Reason.PART_STEP)


def _solve(scenario: ReviewScenario, screening: Screening, steps: ReviewedSteps, progress: Progress) -> None:
    lots, done, total = list(batches(scenario, steps.out, screening.kept, _STEPS_A_BATCH)), 0, screening.kept.sum()
    work = [Batch(operation, steps.pools[rows], steps.releases[rows], steps.flows[rows]) for operation, rows in lots]
    threads = Threads(None if solves_in_batches(scenario.plant, load_mode=False) else 1)
    for position, optima in threads.run(solve_batch, work, progress):
        rows = lots[position][1]
        for name, column in optima._asdict().items():
            getattr(steps, name)[rows] = column
        # If the running units can keep the rules at no loading, only another commitment could have.
        steps.same_units[rows] = np.where(np.isnan(optima.same_units), steps.as_run[rows], optima.same_units)
        screening.set_aside(rows[np.isnan(optima.best + optima.unadjusted_best)], Reason.NO_DISPATCH)
        done += len(rows)
        progress.report(_SHARE_ON_CURVES + (1 - _SHARE_ON_CURVES) * done / total, f"{done:,} of {total:,} steps")
