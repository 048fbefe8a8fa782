"""One batch of trials, from its seeds to its thinned histories. This is all that a worker runs."""

import time
from typing import NamedTuple

import numpy as np

from core.evolution.search import prepare, run
from core.evolution.settings import SearchSettings
from core.model.answer import Floats
from core.progress import Progress
from core.scenario import Scenario
from core.studies.experiment.gaps import gaps_to, milestones_among, significant_digits

_STORED_DIGITS = 6


class Batch(NamedTuple):
    scenario: Scenario
    seeds: range
    yardstick: float
    target: float


class Measured(NamedTuple):
    """The columns of `Trials` and of `Milestones`, by name."""

    trials: dict[str, list]
    milestones: dict[str, list]


def run_batch(batch: Batch, progress: Progress) -> Measured:
    scenario, settings = batch.scenario, batch.scenario.solver
    assert isinstance(settings, SearchSettings)
    problem, quiet = prepare(scenario), Progress()
    quiet.stop_flag = progress.stop_flag
    answers = [run(problem, settings.replace(seed=seed), quiet, time.thread_time) for seed in batch.seeds]
    objective = np.array([a.trace.best[-1] for a in answers])
    owner = np.repeat(np.arange(len(answers)), [len(a.trace.best) for a in answers])
    iteration = np.concatenate([np.arange(len(a.trace.best)) for a in answers])
    evaluations = np.concatenate([a.trace.evaluations for a in answers])
    gaps = gaps_to(batch.yardstick, np.concatenate([a.trace.best for a in answers]), load_mode=scenario.load_mode)
    kept = milestones_among(owner, gaps, batch.target)
    trials = {
        "iterations": [a.iterations for a in answers],
        "evaluations": [a.evaluations for a in answers],
        "seconds": [a.seconds for a in answers],
        "objective": _listed(objective),
        "gap": _listed(gaps_to(batch.yardstick, objective, load_mode=scenario.load_mode)),
        "stopped_by": [a.stopped_by for a in answers],
        "milestones": np.bincount(owner[kept], minlength=len(answers)).tolist(),
    }
    milestones = {
        "iteration": iteration[kept],
        "evaluations": evaluations[kept],
        "gap": significant_digits(gaps[kept], _STORED_DIGITS),
    }
    return Measured(trials, {name: column.tolist() for name, column in milestones.items()})


def _listed(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]
