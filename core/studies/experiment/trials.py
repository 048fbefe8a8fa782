"""One batch of trials, from its seeds to its thinned histories. This is all that a worker runs."""

from typing import Any, NamedTuple

import numpy as np

from core.dispatch.scenario import Scenario
from core.evolution.search import prepare
from core.evolution.settings import SearchSettings
from core.evolution.trials import Trials, run_trials
from core.model.answer import Dispatch, Floats, gaps_to
from core.model.progress import Progress
from core.physics.audit import broken_rules
from core.physics.outcome import outcome_of
from core.studies.experiment.gaps import milestones_among, significant_digits
from core.studies.experiment.plans import ArmScenario, PlanScenario

_STORED_DIGITS = 6

Columns = dict[str, list[Any]]


class TrialBatch(NamedTuple):
    scenario: ArmScenario
    seeds: range
    reference: float
    target: float


class Measured(NamedTuple):
    """The columns of the stored `Trials` and `Milestones`, by name."""

    trials: Columns
    milestones: Columns


def run_batch(batch: TrialBatch, progress: Progress) -> Measured:
    scenario, settings = batch.scenario, batch.scenario.solver
    assert isinstance(settings, SearchSettings)
    # The batch must heed Cancel, but its own share is not the experiment's.
    own = Progress()
    own.stop_flag = progress.stop_flag
    if isinstance(scenario, PlanScenario):
        from core.studies.experiment.plan_trials import plan_trials

        found = plan_trials(scenario, batch.seeds, own)
        objective = found.objective
    else:
        found = run_trials(prepare(scenario), settings, batch.seeds, own)
        objective = _audited(scenario, found)
    steps = found.staircase
    owner = np.repeat(np.arange(len(objective)), np.diff(steps.offsets))
    best = np.where(np.isnan(objective)[owner], np.nan, steps.best)
    gaps = gaps_to(batch.reference, best, load_mode=scenario.load_mode)
    kept = milestones_among(owner, gaps, batch.target)
    trials = {
        "iterations": found.iterations,
        "evaluations": found.evaluations,
        "seconds": found.seconds.round(9),
        "objective": _with_none(objective),
        "gap": _with_none(gaps_to(batch.reference, objective, load_mode=scenario.load_mode)),
        "stopped_by": np.where(found.converged, "converged", "iterations"),
        "milestones": np.bincount(owner[kept], minlength=len(objective)),
    }
    milestones = {
        "iteration": steps.iteration[kept],
        "evaluations": steps.evaluations[kept],
        "gap": significant_digits(gaps[kept], _STORED_DIGITS),
    }
    return Measured(*({name: column.tolist() for name, column in table.items()} for table in (trials, milestones)))


def _audited(scenario: Scenario, found: Trials) -> Floats:
    """The objectives, with NaN for a dispatch that breaks a rule.

    An audit takes longer than a small trial. A broken rule flatters a dispatch, so the best are audited first,
    until one is lawful.
    """
    objective = found.objective.copy()
    for trial in np.argsort(objective if scenario.load_mode else -objective)[: np.isfinite(objective).sum()]:
        dispatch = Dispatch(found.flows[trial], found.release[trial])
        if not broken_rules(outcome_of(scenario, dispatch), scenario.load):
            break
        objective[trial] = np.nan
    return objective


def _with_none(values: Floats) -> Any:
    return np.where(np.isnan(values), np.array(None), values)
