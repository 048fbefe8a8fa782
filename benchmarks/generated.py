"""How often the memetic search comes within 0.01 % on a seeded family of invented plants, unlike the built-in ones."""

from collections.abc import Callable, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.timing import duration, print_table
from core.dispatch.scenario import SETTINGS, Scenario
from core.dispatch.solve import solve
from core.evolution.search import prepare
from core.evolution.trials import run_trials
from core.model.algorithms import Algorithm
from core.model.answer import PROOF_TOLERANCE
from core.model.conditions import Conditions
from core.model.curves import read
from core.model.errors import InputError
from core.model.result import Result
from tests.core.exact.random_cases import POOL, random_conditions, random_plant

# The search's constants were chosen on seeds 0 to 39.
SEEDS = range(1000, 1020)
# DE takes far longer, so it has only the first few.
DE_SEEDS = SEEDS[:3]
EXACT_SECONDS = 1.0
SIZES = (2, 3, 4, 6, 8, 12, 20, 32, 50)
_MW_PER_FLOW = 9.81e-3 * POOL * 0.85


def _exact(case: Conditions) -> Result:
    return solve(Scenario.parse(dict(case) | {"solver": {"time_limit": EXACT_SECONDS}})).result


def _humped_unit(rng: Generator, size: float) -> dict:
    """Efficiency has two to four humps, as that of a Pelton unit has with its jets. It is points or a polynomial."""
    least, humps, depth = rng.uniform(0.05, 0.4), rng.uniform(1.5, 4), rng.uniform(0.01, 0.08)
    shares = np.linspace(least, 1, rng.integers(8, 25))
    wave = np.cos(2 * np.pi * (humps * (shares - least) / (1 - least) + rng.random()))
    values = rng.uniform(0.84, 0.9) - rng.uniform(0, 0.3) * (shares - rng.uniform(0.6, 0.9)) ** 2 + depth * wave
    efficiency = {"points": np.column_stack([shares * size, values]).tolist()}
    if rng.random() < 0.3:
        terms = np.polynomial.polynomial.polyfit(shares, values, min(7, len(shares) - 3))
        efficiency = {"polynomial": (terms / size ** np.arange(len(terms))).tolist()}
    unit = {"min_flow": least * size, "max_flow": size, "efficiency": efficiency}
    low = rng.uniform(least + 0.05, 0.75)
    zones = [{"flow": [low * size, (low + rng.uniform(0.05, 0.2)) * size]}] if rng.random() < 0.4 else []
    return unit | {"head_loss": rng.uniform(0, 4) / size**2, "rough_zones": zones}


def _humped_plant(rng: Generator, count: int, flow: float) -> dict:
    """`flow` is what all its units pass. Some may be of one design."""
    sizes = rng.uniform(0.2, 1, rng.choice([1, 2, count, count]))
    chosen = np.arange(count) % len(sizes)
    designs = [_humped_unit(rng, size) for size in sizes * flow / sizes[chosen].sum()]
    units = [designs[design] | {"name": f"Unit {number}"} for number, design in enumerate(chosen, 1)]
    tailwater = {"polynomial": [0, rng.uniform(0, 8) / flow]}
    return {"system": "si", "elevation_range": [80, POOL], "tailwater": tailwater, "units": units}


def _humps(rng: Generator, count: int, flow: float | None = None) -> Conditions:
    flow, share = flow or 60.0 * count, rng.uniform(0.1, 0.92)
    target = {"release": share * flow} if rng.random() < 0.5 else {"load": share * flow * 0.9 * _MW_PER_FLOW}
    return Conditions.parse({"plant": _humped_plant(rng, count, flow), "elevation": POOL} | target)


def _two_mw(rng: Generator, count: int) -> Conditions:
    return _humps(rng, count, 2 / _MW_PER_FLOW)


def _regulation_down(rng: Generator, count: int) -> Conditions:
    plant = _humped_plant(rng, count, 60.0 * count) if rng.random() < 0.5 else random_plant(rng, count)
    load = rng.uniform(0.15, 0.8) * 45 * count * _MW_PER_FLOW
    rules = {
        "reserves": {"regulation_down": rng.uniform(0.3, 0.8) * load},
        "states": {f"Unit {rng.integers(count) + 1}": "must_run"},
        "idle_leakage": True,
        "leakage_percent": rng.uniform(1, 5),
    }
    return Conditions.parse({"plant": plant, "elevation": POOL, "load": load} | rules)


def _any_rules(rng: Generator, count: int) -> Conditions | None:
    """Every form of curve, limit and zone, with states, an order and reserves."""
    conditions = random_conditions(rng, count)
    if rng.random() < 0.5:
        return conditions
    power = _exact(conditions).net_mw or 0.0
    return conditions.replace(release=None, load=rng.uniform(0.8, 1) * power) if power > 0 else None


KINDS: dict[str, Callable[[Generator, int], Conditions | None]] = {
    "several humps": _humps,
    "the same, 2 MW in all": _two_mw,
    "a load with regulation down, a must-run unit and idle leakage": _regulation_down,
    "any curves and rules": _any_rules,
}


def on_random_penstocks(rng: Generator, case: Conditions) -> Conditions:
    """Up to three penstocks, and perhaps a tunnel that feeds two. Each loses 0.5 to 7 % of the head at full flow."""
    units = [case.plant.units[place] for place in rng.permutation(len(case.plant.units))]
    cuts = np.unique([0, *rng.integers(1, len(units) + 1, rng.integers(1, 4))])
    groups = [units[start:end] for start, end in pairwise(cuts)]
    if len(groups) > 1 and rng.random() < 0.5:
        groups.append(groups[0] + groups[1])
    penstocks = [
        {
            "name": f"Penstock {number}",
            "units": [unit.name for unit in group],
            "head_loss": rng.uniform(0.005, 0.07) * POOL / sum(read(unit.max_flow, POOL) for unit in group) ** 2,
        }
        for number, group in enumerate(groups, 1)
    ]
    return case.replace(plant=case.plant.replace(penstocks=penstocks))


def generated(kind: str, count: int, seed: int, penstocks: bool = False) -> tuple[Conditions, Result]:
    """The seed's first case that has a dispatch, and the exact solver's result."""
    rng = np.random.default_rng([seed, count, list(KINDS).index(kind)])
    while True:
        try:
            case = KINDS[kind](rng, count)
        except InputError:  # A fitted polynomial may pass an efficiency of 1.
            continue
        if case and penstocks:
            case = on_random_penstocks(rng, case)
        if case and (exact := _exact(case)).has_dispatch:
            return case, exact


class Trial(NamedTuple):
    kind: str
    units: int
    algorithm: Algorithm
    gap: float
    """As a share of the optimum, even one that is under 1. NaN without a dispatch."""
    proven: bool
    """Otherwise the gap is to the best dispatch that the exact solver or any trial found."""
    seconds: float


def trials_of(kind: str, count: int, seed: int, penstocks: bool = False) -> list[Trial]:
    case, exact = generated(kind, count, seed, penstocks)
    problem, seeds = prepare(case), {Algorithm.MEMETIC: [1, 2], Algorithm.DE: [1] * (seed in DE_SEEDS)}
    found = {algorithm: run_trials(problem, SETTINGS[algorithm].parse({}), own) for algorithm, own in seeds.items()}
    known = np.concatenate([[exact.objective(load_mode=case.load_mode)], *(each.objective for each in found.values())])
    best = np.nanmax(problem.sign * known)
    return [
        Trial(kind, count, algorithm, (best - value) / max(abs(best), 1e-9), exact.status == "optimal", seconds)
        for algorithm, each in found.items()
        for value, seconds in zip(problem.sign * each.objective, each.seconds, strict=True)
    ]


def _row(name: str, trials: list[Trial]) -> tuple[object, ...]:
    def rate(chosen: list[Trial]) -> str:
        return f"{100 * np.mean([trial.gap <= PROOF_TOLERANCE for trial in chosen]):.1f} of {len(chosen):,}"

    memetic, de = ([trial for trial in trials if trial.algorithm is one] for one in (Algorithm.MEMETIC, Algorithm.DE))
    gaps, seconds = np.array([trial.gap for trial in memetic]), np.median([trial.seconds for trial in memetic])
    proven, worst = [trial for trial in memetic if trial.proven], f"{100 * np.nanmax(gaps):.2g} %"
    return name, rate(memetic), rate(proven), worst, np.isnan(gaps).sum(), duration(seconds), rate(de)


def report(title: str, sizes: Sequence[int], seeds: range, *, penstocks: bool) -> None:
    trials = [trial for case in product(KINDS, sizes, seeds) for trial in trials_of(*case, penstocks)]
    rows = [_row(kind, [trial for trial in trials if trial.kind == kind]) for kind in KINDS]
    rows += [_row(f"{count} units", [trial for trial in trials if trial.units == count]) for count in sizes]
    columns = ("Plants", "Memetic", "Where proven", "Worst gap", "No dispatch", "Median time", "DE")
    print_table(f"Trials within 0.01 % on {title}, in per cent", columns, [*rows, _row("all", trials)])


def with_penstocks() -> None:
    report("generated plants with penstocks", SIZES[:6], SEEDS[:8], penstocks=True)


def main() -> None:
    report("generated plants", SIZES, SEEDS, penstocks=False)
    with_penstocks()


if __name__ == "__main__":
    main()
