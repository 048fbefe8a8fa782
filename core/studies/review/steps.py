"""Every step of a review: as it was run, and at its optimum."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from core.exact.solver import ExactSolver
from core.files.records.records import Mask
from core.model.answer import Floats, Ints
from core.model.conditions import Operation
from core.model.progress import Progress
from core.physics.arrays import plant_arrays
from core.physics.audit import Fault, most_faults
from core.physics.rule_table import rules_of
from core.studies.review.curves import Findings, Steps, work_out_steps
from core.studies.review.scenario import ReviewScenario

_SECONDS_A_SOLVE = 2.0
_HELD_OFF, _FREE = 0, -1


@dataclass(frozen=True)
class ReviewedSteps:
    """A row for each step of the records. Powers are net MW, and NaN in a step that is set aside."""

    out: Mask
    pools: Floats
    outlets: Floats
    releases: Floats
    heads: Floats
    prices: Floats
    flows: Floats
    powers: Floats
    """Each unit's, on the curves of the plant as it was."""
    rough: Mask
    just_past: Mask
    """Whether some unit was a little past one of its limits."""
    as_run: Floats
    """On the curves of the adjusted plant, as are the next three."""
    same_units: Floats
    """The optimum in which idle units stay off."""
    best: Floats
    best_flows: Floats
    unadjusted_best: Floats
    proven: Mask


class Batch(NamedTuple):
    """Steps under one set of rules."""

    operation: Operation
    pools: Floats
    releases: Floats
    flows: Floats


class Optima(NamedTuple):
    """NaN where there is no lawful dispatch."""

    same_units: Floats
    best: Floats
    best_flows: Floats
    unadjusted_best: Floats
    proven: Mask


def batches(scenario: ReviewScenario, out: Mask, steps: Mask, size: int) -> Iterator[tuple[Operation, Ints]]:
    """These steps, at most `size` at a time, each lot with the same units out."""
    rows, names = np.flatnonzero(steps), scenario.plant.unit_names
    if not len(rows):
        return
    rows = rows[np.lexsort(out[rows].T)]
    for alike in np.split(rows, np.flatnonzero(np.diff(out[rows], axis=0).any(axis=1)) + 1):
        operation = scenario.operation(compress(names, out[alike[0]]))
        yield from ((operation, alike[start : start + size]) for start in range(0, len(alike), size))


def worked_out(operation: Operation, pools: Floats, releases: Floats, flows: Floats) -> tuple[Floats, Findings]:
    """The units' powers on the adjusted plant, and the audit."""
    rules, steps = rules_of(operation), Steps(pools, releases, flows, np.full(flows.shape, np.nan))
    found = Findings.blank(*flows.shape)
    work_out_steps(plant_arrays(operation.adjusted_plant), rules, steps, found, Fault.array(most_faults(rules)))
    return steps.powers, found


def solve_batch(batch: Batch, progress: Progress) -> Optima:
    operation, idle = batch.operation, batch.flows == 0
    best, best_flows, proven = _optima(batch, np.ones(len(idle), np.bool_), None, progress)
    # Where the optimum starts no idle unit, it is also the optimum in which they stay off.
    starts_one = ((best_flows > 0) & idle).any(axis=1)
    held, _, held_proven = _optima(batch, starts_one, np.where(idle, _HELD_OFF, _FREE), progress)
    unadjusted, unadjusted_proven = best, proven
    if operation.adjustments:
        as_it_was = batch._replace(operation=operation.replace(adjustments=()))
        unadjusted, _, unadjusted_proven = _optima(as_it_was, ~np.isnan(best), None, progress)
    return Optima(
        np.where(starts_one, held, best), best, best_flows, unadjusted, proven & held_proven & unadjusted_proven
    )


def _optima(batch: Batch, wanted: Mask, commitments: Ints | None, progress: Progress) -> tuple[Floats, Floats, Mask]:
    """Net MW, flows, and whether each is proven. As on Dispatch, an answer that breaks a rule is withheld."""
    operation, pools, releases, _ = batch
    # The solver hears of a Cancel, but how far one step is says nothing about the review.
    quiet = Progress()
    quiet.stop_flag = progress.stop_flag
    solver = ExactSolver(
        operation.adjusted_plant, rules_of(operation), load_mode=False, seconds=_SECONDS_A_SOLVE, progress=quiet
    )
    flows, solved, proven = np.zeros(batch.flows.shape), np.full(len(pools), np.nan), np.ones(len(pools), np.bool_)
    rows = np.flatnonzero(wanted)
    optima = solver.solve_many(pools[rows], releases[rows], None if commitments is None else commitments[rows])
    flows[rows], solved[rows] = np.nan_to_num(optima.flows), optima.release
    proven[rows] = optima.are("optimal", "infeasible")
    powers, found = worked_out(operation, pools, solved, flows)
    return np.where(found.faults > 0, np.nan, powers.sum(axis=1)), flows, proven
