"""Tiny cases that between them reach every kernel. They go in as users' cases do, so their types are the same.

Each imports what it needs, so that a process which only lists them stays small.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from core.model.algorithms import REPORT_ALGORITHMS, SEARCHES, Algorithm

if TYPE_CHECKING:
    from core.evolution.problem import Problem

_TARGETS = ({"release": 5000.0}, {"load": 80.0})


def _plant(*, penstocks: bool = False) -> dict[str, Any]:
    """The keys of a scenario that give its plant and pool."""
    from core.model.builtin import builtin_plant

    plant = builtin_plant("problem-2")
    if penstocks:
        plant = plant.replace(penstocks=[{"name": "Penstock", "units": plant.unit_names, "head_loss": 1e-8}])
    return {"plant": plant, "elevation": 2000.0}


def _dispatches(*, penstocks: bool = False) -> None:
    from core.dispatch.scenario import Scenario
    from core.dispatch.solve import solve

    for target in _TARGETS:
        solve(Scenario.parse(_plant(penstocks=penstocks) | target))


def _sweeps() -> None:
    from core.studies.sweep.design import SweepDesign
    from core.studies.sweep.runner import run_sweep

    across = {"input": "release", "values": [4000.0, 5000.0]}
    run_sweep(SweepDesign.parse({"scenario": _plant() | _TARGETS[0], "across": across}))


def _schedules(*, penstocks: bool = False) -> None:
    from core.schedule.example import example_for
    from core.schedule.scenario import ScheduleScenario
    from core.schedule.solve import solve_schedule

    scenario = ScheduleScenario.parse(_plant(penstocks=penstocks))
    for load_mode in (False, True):
        solve_schedule(scenario, example_for(scenario, load_mode=load_mode))


def _plan(*, penstocks: bool = False, **keys: Any) -> None:
    from core.model.series import Series
    from core.schedule.example import example_prices
    from core.schedule.scenario import ScheduleScenario
    from core.schedule.solve import solve_schedule

    scenario = _plant(penstocks=penstocks) | {"water": {"total_release": 1200.0}} | keys
    solve_schedule(ScheduleScenario.parse(scenario), Series(time=example_prices(1).time[:3], price=(30, 90, 50)))


def _review() -> None:
    from core.files.export import csv_bytes
    from core.files.records import read_records
    from core.studies.review.example import example_records
    from core.studies.review.runner import run_review
    from core.studies.review.scenario import ReviewScenario

    scenario = ReviewScenario.parse(_plant())
    reading = read_records(csv_bytes(example_records(scenario, 48)), scenario.plant, None)
    assert reading is not None
    run_review(scenario, reading.require())


def _plan_searches() -> None:
    for algorithm in SEARCHES:
        _plan(solver={"algorithm": algorithm, "max_iterations": 2})


def _trials(problem: "Problem", algorithm: Algorithm) -> None:
    """Alone, and in a batch as experiments run them. No other way to begin has a kernel of its own."""
    from core.dispatch.scenario import SETTINGS
    from core.evolution.search import run
    from core.evolution.settings import SearchSettings
    from core.evolution.trials import run_trials

    settings = SETTINGS[algorithm].parse({"init": "obl", "max_iterations": 2})
    assert isinstance(settings, SearchSettings)
    run(problem, settings)
    run_trials(problem, settings, [1])


def _lesson(algorithm: Algorithm) -> None:
    """An algorithm's kernels serve every problem, and this one waits for no plant's tables."""
    from core.evolution.teaching import Landscape, teaching_problem

    _trials(teaching_problem(Landscape.SPHERE), algorithm)


def _searches(algorithms: Sequence[Algorithm], *, penstocks: bool = False) -> None:
    from core.evolution.de import DESettings
    from core.evolution.points import PointScorer
    from core.evolution.search import prepare
    from core.model.conditions import Conditions

    for target in _TARGETS:
        problem = prepare(Conditions.parse(_plant(penstocks=penstocks) | target))
        PointScorer(problem, DESettings())(problem.box)
        for algorithm in algorithms:
            _trials(problem, algorithm)


SHARES: tuple[dict[str, Callable[[], None]], ...] = (
    {
        "The exact solver": _dispatches,
        "Sweeps": _sweeps,
        "Schedules": _schedules,
        "Plans": _plan,
        "Plans that cannot be met": partial(_plan, min_release=9000.0),
        "Reviews and fits": _review,
    },
    {
        **{algorithm.full_name: partial(_lesson, algorithm) for algorithm in REPORT_ALGORITHMS},
        "Searches for dispatches": partial(_searches, REPORT_ALGORITHMS),
    },
    {
        Algorithm.MEMETIC.full_name: partial(_searches, [Algorithm.MEMETIC]),
        "Searches with penstocks": partial(_searches, SEARCHES, penstocks=True),
    },
    {
        "Searches for plans": _plan_searches,
        "The exact solver with penstocks": partial(_dispatches, penstocks=True),
        "Schedules with penstocks": partial(_schedules, penstocks=True),
        "Plans with penstocks": partial(_plan, penstocks=True),
    },
)
"""Each has a process, since numba never frees what it compiles. The first two can run together, and then the rest."""
CASES = {name: case for share in SHARES for name, case in share.items()}
