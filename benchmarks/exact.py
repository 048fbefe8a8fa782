"""The exact solver beside HiGHS, on the same releases and to the same proof of 0.01 %.

Ours is timed from plant to dispatch. HiGHS is timed on its search alone, with the programme already built.
"""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.milp import optimum_of, release_programme
from benchmarks.timing import Timings, duration, interleaved, print_table
from core.exact.fleet import Fleet
from core.exact.optimum import Optimum, meet_load, pass_release
from core.model.answer import PROOF_TOLERANCE, Dispatch
from core.model.builtin import BUILTIN_PLANTS, builtin_plant
from core.model.conditions import Conditions
from core.model.curves import Points, Polynomial
from core.model.plant import Plant
from core.physics.outcome import outcome_of
from core.physics.rule_table import rules_of
from core.physics.tables import HIGHEST

SHARES_OF_FULL_FLOW = (0.13, 0.31, 0.52, 0.68, 0.87)
HIGHS_SECONDS = 5.0
"""A solve that takes longer is counted as taking this long."""


def tenfold(plant: Plant) -> Plant:
    """Ten slightly different copies of each unit, on a river ten times as wide."""
    units = [
        unit.replace(name=f"{unit.name}.{copy}", generator_efficiency=unit.generator_efficiency - copy / 1000)
        for unit in plant.units
        for copy in range(10)
    ]
    tailwater = plant.tailwater
    if isinstance(tailwater, Points):
        tailwater = Points(points=tuple((10 * flow, level) for flow, level in tailwater.points))
    elif isinstance(tailwater, Polynomial):
        tailwater = Polynomial(polynomial=tuple(c / 10**power for power, c in enumerate(tailwater.polynomial)))
    return plant.replace(units=units, tailwater=tailwater, outlet_max=None)


def on_penstocks(plant: Plant, size: int, share: float = 0.025) -> Plant:
    """With invented penstocks of so many units, each of which loses this share of the head at full flow."""
    idle = outcome_of(releases_of(plant)[0], Dispatch(np.zeros(len(plant.units)), 0.0))
    penstocks = [
        {
            "name": f"Penstock {first // size + 1}",
            "units": plant.unit_names[first : first + size],
            "head_loss": share * idle.head / idle.tables.units[first : first + size, HIGHEST].sum() ** 2,
        }
        for first in range(0, len(plant.units), size)
    ]
    return plant.replace(penstocks=penstocks)


def releases_of(plant: Plant) -> list[Conditions]:
    idle = Conditions(plant=plant, elevation=plant.elevation_range[1], release=0.0)
    full_flow = outcome_of(idle, Dispatch(np.zeros(len(plant.units)), 0.0)).tables.units[:, HIGHEST].sum()
    return [idle.replace(release=share * full_flow) for share in SHARES_OF_FULL_FLOW]


def solve(conditions: Conditions) -> Optimum:
    fleet = Fleet(conditions.plant, rules_of(conditions))
    if conditions.load is not None:
        return meet_load(fleet, conditions.pool, conditions.load)
    return pass_release(fleet, conditions.pool, conditions.release or 0.0)


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def highs(conditions: Conditions, expected: float | None) -> float:
    model, started = release_programme(conditions, PROOF_TOLERANCE), time.process_time()
    try:
        found = optimum_of(model, HIGHS_SECONDS)
    except TimeoutError:
        return time.process_time() - started
    seconds = time.process_time() - started
    if found is None or expected is None or abs(found - expected) > 2 * PROOF_TOLERANCE * expected:
        raise AssertionError(f"HiGHS gives {found} MW where ours gives {expected}")
    return seconds


def peak_megabytes(conditions: Conditions) -> float:
    tracemalloc.start()
    solve(conditions)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def sweep() -> None:
    conditions = releases_of(builtin_plant("problem-4"))[0]
    fleet = Fleet(conditions.plant, rules_of(conditions))
    for pool in np.linspace(1900, 2008, 50).tolist():
        for release in np.linspace(0, 24_000, 100).tolist():
            pass_release(fleet, pool, release)


def proven_seconds(conditions: Conditions) -> float:
    started = time.process_time()
    if (status := solve(conditions).status) != "optimal":
        raise AssertionError(f"{conditions.plant.name} is {status}")
    return time.process_time() - started


def with_penstocks() -> None:
    rows = []
    for name, size in (("glen-canyon-like", 4), ("glen-canyon-like", 2), ("hoover-like", 5), ("grand-coulee-like", 3)):
        plant, times = on_penstocks(builtin_plant(name), size), []
        for conditions in releases_of(plant):
            net_mw = solve(conditions).net_mw or 0.0
            cases = {
                "release": conditions,
                "load": conditions.replace(release=None, load=net_mw),
                "reserve": conditions.replace(reserves={"spinning": net_mw / 5}),
            }
            samples = interleaved({key: partial(proven_seconds, case) for key, case in cases.items()}, rounds=3)
            times.append([sample.median for sample in samples.values()])
        rows.append((name, len(plant.units), len(plant.penstocks), *map(Timings, zip(*times, strict=True))))
    columns = ("Plant", "Units", "Penstocks", "A release", "A load", "A release with a fifth spinning")
    print_table("CPU time of a proof with shared penstocks: median (range) over releases", columns, rows)


def main() -> None:
    with_penstocks()
    plants = {name: builtin_plant(name) for name in BUILTIN_PLANTS}
    plants |= {f"{name} × 10": tenfold(plants[name]) for name in ("problem-4", "glen-canyon-like")}
    rows, all_ratios = [], []
    for name, plant in plants.items():
        ours, theirs, loads, cases = [], [], [], releases_of(plant)
        for conditions in cases:
            net_mw = solve(conditions).net_mw
            contenders = {
                "ours": partial(cpu_seconds, partial(solve, conditions)),
                "HiGHS": partial(highs, conditions, net_mw),
                "load": partial(cpu_seconds, partial(solve, conditions.replace(release=None, load=net_mw))),
            }
            samples = interleaved(contenders, rounds=3 if name in BUILTIN_PLANTS else 1)
            for times, sample in zip((ours, theirs, loads), samples.values(), strict=True):
                times.append(sample.median)
        ratios = [slow / fast for slow, fast in zip(theirs, ours, strict=True)]
        all_ratios += ratios if name in BUILTIN_PLANTS else []
        figures = (Timings(ours), Timings(theirs), f"{statistics.median(ratios):,.0f}", Timings(loads))
        rows.append((name, len(plant.units), *figures, f"{max(map(peak_megabytes, cases)):.1f}"))
    columns = ("Plant", "Units", "Ours", "HiGHS", "Times ours", "Ours, for a load", "Peak MB")
    print_table("CPU time of an exact solve: median (range) over releases", columns, rows)
    print(f"Median over built-in plants and releases: HiGHS takes {statistics.median(all_ratios):,.0f} times as long.")
    print(f"A sweep of 100 releases by 50 pools on problem-4 takes {duration(cpu_seconds(sweep))}.")


if __name__ == "__main__":
    main()
