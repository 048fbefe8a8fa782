"""Running a design. A trial depends on its arm and seed alone, so no result depends on the workers."""

import math
import time
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import Any

from core.dispatch.solve import optimum_of
from core.model.errors import InputError, quote
from core.model.progress import Progress
from core.schedule.stage import Stage
from core.studies.experiment.arms import PlannedArm, plan
from core.studies.experiment.design import Design
from core.studies.experiment.plans import PlanScenario, Yardstick
from core.studies.experiment.results import ArmResult, Experiment, engine_for, reference_of
from core.studies.experiment.trials import Columns, Measured, TrialBatch, run_batch
from core.studies.workers import Workers

# Batches are large enough that sending one costs little, and many enough to share out evenly and show progress.
_LEAST_BATCHES = 40
_MOST_TRIALS_A_BATCH = 250
_MOST_EVALUATIONS_A_BATCH = 125_000_000


class NoDispatch(InputError):
    """An arm's problem has no optimum to measure against."""


def run_experiment(
    design: Design, workers: Workers, progress: Progress | None = None, *, preset: str | None = None
) -> Experiment | None:
    """None if it was cancelled: an experiment with trials missing would be biased towards the quick ones."""
    progress, started = progress or Progress(), time.monotonic()
    arms = plan(design)
    progress.report(0.0, "Proving the optimum")
    optima = [optimum for arm in arms if not progress.cancelled and (optimum := _optimum(arm, progress))]
    if progress.cancelled:
        return None
    owners, batches = zip(*_batches(design, arms, optima), strict=True)
    measured: dict[int, Measured] = {}
    done, total = 0, design.trials * len(arms)
    progress.report(0.0, f"0 of {total:,} trials")
    for position, outcome in workers.run(run_batch, batches, progress):
        measured[position] = outcome
        done += len(batches[position].seeds)
        progress.report(done / total, f"{done:,} of {total:,} trials")
    if progress.cancelled:
        return None
    results = tuple(
        _arm_result(arm, optimum, [measured.pop(position) for position, owner in enumerate(owners) if owner == index])
        for index, (arm, optimum) in enumerate(zip(arms, optima, strict=True))
    )
    seconds, engine = time.monotonic() - started, engine_for(arms[0].scenario)
    return Experiment(design=design, preset=preset, engine=engine, seconds=seconds, arms=results)


def _optimum(arm: PlannedArm, progress: Progress) -> Yardstick | None:
    """None on Cancel."""
    if isinstance(arm.scenario, PlanScenario):
        from core.studies.experiment.plan_trials import yardstick_of

        exact = yardstick_of(arm.scenario, Stage(progress, 0.0, 0.0, "Making the exact plan"))
        if isinstance(exact, str) and not progress.cancelled:
            raise NoDispatch(f"arm {quote(arm.name)}: {exact}")
        return None if isinstance(exact, str) else exact
    optimum = optimum_of(arm.scenario)
    if optimum.status == "infeasible":
        raise NoDispatch(f"arm {quote(arm.name)}: no dispatch exists. {optimum.message}")
    if optimum.status != "optimal" and optimum.bound is None:
        raise NoDispatch(f"arm {quote(arm.name)}: the exact solver gave nothing to measure against. {optimum.message}")
    return optimum


def _batches(design: Design, arms: Sequence[PlannedArm], optima: Sequence[Yardstick]) -> list[tuple[int, TrialBatch]]:
    """Each with its arm's position. Arms take turns, so that all meet the same load and time left is a fair guess."""
    usual = min(
        math.ceil(design.trials * len(arms) / _LEAST_BATCHES), math.ceil(design.trials / 2), _MOST_TRIALS_A_BATCH
    )
    batches = []
    for index, (arm, optimum) in enumerate(zip(arms, optima, strict=True)):
        size = min(usual, math.ceil(_MOST_EVALUATIONS_A_BATCH / arm.most_evaluations))
        reference = reference_of(optimum, arm.scenario)
        cuts = {*range(0, design.trials, size), design.trials}
        if len(arms) < _LEAST_BATCHES // 2:
            # The last batches are smaller, so that no worker idles for long while another finishes.
            cuts |= {design.trials - size // 2, design.trials - size // 4}
        for start, end in pairwise(sorted(cuts)):
            batches.append((index, TrialBatch(arm.scenario, design.seeds[start:end], reference, design.target)))
    return sorted(batches, key=lambda entry: entry[1].seeds.start)


def _arm_result(arm: PlannedArm, optimum: Yardstick, parts: list[Measured]) -> ArmResult:
    trials, milestones = _joined(part.trials for part in parts), _joined(part.milestones for part in parts)
    return ArmResult.model_validate(arm._asdict() | {"optimum": optimum, "trials": trials, "milestones": milestones})


def _joined(parts: Iterable[Columns]) -> dict[str, tuple[Any, ...]]:
    tables = list(parts)
    return {name: tuple(chain.from_iterable(table[name] for table in tables)) for name in tables[0]}
