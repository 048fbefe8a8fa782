"""How often each search comes within 0.01 % of the optimum, and how RCGA's operators compare."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np

from benchmarks.exact import releases_of
from benchmarks.timing import print_table
from core.dispatch.scenario import SETTINGS
from core.dispatch.solve import optimum_of
from core.evolution.breeding import Crossover, Mutation
from core.evolution.rcga import RCGASettings, Selection
from core.evolution.search import METHODS, prepare
from core.evolution.settings import SearchSettings
from core.evolution.trials import run_trials
from core.jit.machine import core_count
from core.model.answer import PROOF_TOLERANCE, Floats, gaps_to
from core.model.builtin import BUILTIN_PLANTS, builtin_plant
from core.model.conditions import Conditions

SEEDS = range(1, 11)


def releases(*, of_the_report: bool) -> list[Conditions]:
    names = [name for name in BUILTIN_PLANTS if name.startswith("problem") == of_the_report]
    return [case for name in names for case in releases_of(builtin_plant(name))]


def groups() -> Iterator[tuple[str, list[Conditions]]]:
    """By the plants' size. Loads and reserves are shares of what each release gives. Impossible cases are left out."""
    small, large = releases(of_the_report=True), releases(of_the_report=False)
    powers = [optimum_of(case).net_mw or 0.0 for case in large]
    loads = [case.replace(release=None, load=0.97 * power) for case, power in zip(large, powers, strict=True)]
    ruled = [
        case.replace(reserves={"spinning": 0.15 * power, "regulation_up": 0.04 * power})
        for case, power in zip(large, powers, strict=True)
    ]
    for size in sorted({len(case.plant.units) for case in small + large}):
        for name, cases in {"a release": small + large, "a load": loads, "with reserves": ruled}.items():
            if chosen := [case for case in cases if len(case.plant.units) == size and optimum_of(case).has_dispatch]:
                yield f"{size} units, {name}", chosen


def gaps(cases: list[Conditions], settings: SearchSettings) -> Floats:
    """NaN where a trial found no dispatch."""

    def of_one(case: Conditions) -> Floats:
        found = run_trials(prepare(case), settings, SEEDS)
        return gaps_to(optimum_of(case).yardstick(load_mode=case.load_mode), found.objective, load_mode=case.load_mode)

    with ThreadPoolExecutor(core_count()) as pool:
        return np.concatenate(list(pool.map(of_one, cases)))


def rate(found: Floats) -> float:
    return 100 * float(np.mean(found <= PROOF_TOLERANCE))


def by_size() -> None:
    def cell(found: Floats) -> str:
        median, missing = 100 * np.median(np.nan_to_num(found, nan=np.inf)), np.isnan(found).sum()
        return f"{rate(found):.0f} ({median:.3f})" + (f", {missing} without a dispatch" if missing else "")

    rows = []
    for name, cases in groups():
        found = [gaps(cases, SETTINGS[algorithm].parse({})) for algorithm in METHODS]
        rows.append((name, len(found[0]), *map(cell, found)))
    title = "Trials within 0.01 % at the defaults (and the median gap), both in per cent"
    print_table(title, ("Cases", "Trials", *(algorithm.label for algorithm in METHODS)), rows)


def rcga_operators() -> None:
    small, large, rates = releases(of_the_report=True), releases(of_the_report=False), {}
    for selection, crossover, mutation in product(Selection, Crossover, Mutation):
        solver = RCGASettings(selection=selection, crossover=crossover, mutation=mutation)
        rates[selection.label, crossover.label, mutation.label] = rate(gaps(small, solver)), rate(gaps(large, solver))
    ranked = sorted(rates.items(), key=lambda entry: -sum(entry[1]))
    columns = ("Selection", "Crossover", "Mutation", "2 and 4 units", "8 to 24 units")
    rows = [(*names, *(f"{share:.1f}" for share in shares)) for names, shares in ranked]
    print_table("RCGA's trials within 0.01 % on the releases, in per cent", columns, rows)


def main() -> None:
    by_size()
    rcga_operators()


if __name__ == "__main__":
    main()
