"""Full histories, which are not stored: each is run again from its seed."""

import math
from collections.abc import Iterable, Iterator

import pandas as pd

from core.evolution.search import prepare, run
from core.evolution.settings import SearchSettings
from core.files.escaping import escaped_formula
from core.model.answer import Trace, gaps_to
from core.model.errors import InputError, quote
from core.model.progress import Progress
from core.studies.experiment.plans import ArmScenario, PlanScenario
from core.studies.experiment.results import ArmResult, Experiment, reference_of

HEADER = "arm,seed,iteration,evaluations,best,mean,spread,gap\n"


def history_rows(arms: Iterable[ArmResult]) -> int:
    return sum(sum(arm.trials.iterations) + len(arm.trials.iterations) for arm in arms)


def history_csv(experiment: Experiment, arms: Iterable[ArmResult] | None = None) -> Iterator[str]:
    """CSV with a row an iteration, a trial at a time so that any size fits in memory."""
    yield HEADER
    for arm in experiment.arms if arms is None else arms:
        for seed, history in zip(experiment.design.seeds, regenerated(arm), strict=True):
            history.insert(0, "arm", escaped_formula(arm.name))
            history.insert(1, "seed", seed)
            yield history.to_csv(header=False, index=False, lineterminator="\n")


def _traces(scenario: ArmScenario, seeds: range) -> Iterator[Trace | None]:
    if isinstance(scenario, PlanScenario):
        from core.studies.experiment.plan_trials import each_trial

        return (trial.trace for trial in each_trial(scenario, seeds, Progress()))
    problem, settings = prepare(scenario), scenario.solver
    assert isinstance(settings, SearchSettings)
    return (run(problem, settings.replace(seed=seed)).trace for seed in seeds)


def regenerated(arm: ArmResult) -> Iterator[pd.DataFrame]:
    """Each trial's history. One that no longer ends as it was stored is refused."""
    scenario, trials, reference = arm.scenario, arm.trials, reference_of(arm.optimum, arm.scenario)
    seeds = range(scenario.solver.seed, scenario.solver.seed + len(trials.objective))
    endings = zip(seeds, _traces(scenario, seeds), trials.evaluations, trials.objective, strict=True)
    for seed, trace, evaluations, objective in endings:
        assert trace is not None
        same_answer = objective is None or math.isclose(trace.best[-1], objective, rel_tol=1e-9, abs_tol=1e-9)
        if trace.evaluations[-1] != evaluations or not same_answer:
            raise InputError(
                f"Seed {seed} of {quote(arm.name)} no longer runs as it did, since the solvers or the machine have "
                "changed. Run the experiment again to get its histories."
            )
        gap = gaps_to(reference, trace.best, load_mode=scenario.load_mode)
        yield pd.DataFrame({"iteration": range(len(gap)), **trace._asdict(), "gap": gap})
