"""A lawful schedule is planted on a random plant, and the question is made to fit it as tightly as it can."""

from itertools import groupby, pairwise

import numpy as np
import pytest

from core.model.answer import Dispatch
from core.model.conditions import RESERVE_KINDS, operation_keys
from core.physics.audit import broken_rules
from core.physics.outcome import bands_of, outcome_of
from core.schedule import rolling
from core.schedule.scenario import ScheduleScenario
from core.schedule.solve import solve_schedule
from tests.core.exact.random_cases import random_conditions
from tests.core.schedule.cases import series_of

STEPS = 6
WATER_VALUE = 5


def planted_step(rng, conditions, running):
    """The outcome of running these units with the outlet shut, most of them at a band's edge. Or None."""
    picks, heights = rng.random(len(running)), np.clip(rng.uniform(-1, 2, len(running)), 0, 1)
    flows, release = np.zeros(len(running)), 0.0
    for _ in range(60):
        outcome = outcome_of(conditions, Dispatch(flows, release))
        for unit in np.flatnonzero(running):
            if not len(bands := bands_of(outcome.tables, unit)):
                return None
            low, high = bands[int(picks[unit] * len(bands)), :2]
            flows[unit] = low + heights[unit] * (high - low)
        before, release = release, float(flows.sum() + outcome_of(conditions, Dispatch(flows, release)).leaks.sum())
        if abs(release - before) <= 1e-14 * release:
            outcome = outcome_of(conditions, Dispatch(flows, release))
            return None if outcome.net_mw < 0 or broken_rules(outcome, None) else outcome
    return None


def with_tightest_times(rng, unit, running):
    """The unit with the longest minimum times that its sequence keeps, and what the sequence's switches cost."""
    finished = [(on, len(list(steps))) for on, steps in groupby(running)][:-1]
    up, down = (min((hours for on, hours in finished[1:] if on == state), default=STEPS) for state in (True, False))
    start_cost, stop_cost = rng.choice([0.0, 50, 2000], 2).tolist()
    cost = sum(start_cost if now else stop_cost for was, now in pairwise(running) if was != now)
    return unit.replace(min_up=up, min_down=down, start_cost=start_cost, stop_cost=stop_cost), cost


def planted_schedule(seed, load_mode):
    """A scenario, a series and the planted schedule's gain. Or None."""
    rng = np.random.default_rng(seed)
    conditions = random_conditions(rng, int(rng.integers(2, 5)))
    conditions = conditions.replace(reserves={"count_condensers": conditions.reserves.count_condensers})
    states = np.array([conditions.state_of(name).value for name in conditions.plant.unit_names])
    outcomes = []
    for _ in range(3 * STEPS):
        running = (states == "must_run") | (states == "available") & (rng.random(len(states)) < 0.65)
        if len(outcomes) < STEPS and (outcome := planted_step(rng, conditions, running)) is not None:
            outcomes.append(outcome)
    if len(outcomes) < STEPS:
        return None
    on = np.array([outcome.flows > 0 for outcome in outcomes]).T.tolist()
    units, costs = zip(
        *(with_tightest_times(rng, *pair) for pair in zip(conditions.plant.units, on, strict=True)), strict=True
    )
    held = {kind: max(min(outcome.reserves()[kind] for outcome in outcomes), 0.0) for kind in RESERVE_KINDS}
    # Regulation up and spinning reserve draw on the same headroom.
    del held[rng.choice(["regulation_up", "spinning"])]
    keys = operation_keys(conditions) | {
        "plant": conditions.plant.replace(units=units),
        "reserves": conditions.reserves.replace(**{kind: mw for kind, mw in held.items() if rng.random() < 0.6}),
        "initial": {unit.name: {"running": running[0]} for unit, running in zip(units, on, strict=True)},
        "water_value": WATER_VALUE,
    }
    releases, powers = [outcome.release for outcome in outcomes], [outcome.net_mw for outcome in outcomes]
    if load_mode:
        series, gain = series_of(load=powers), -3.6 * WATER_VALUE * sum(releases)
    else:
        prices = rng.choice([-20, 0, 15, 90.0], STEPS).tolist()
        series, gain = series_of(release=releases, price=prices), np.dot(prices, powers)
    return ScheduleScenario.parse(keys), series, gain - sum(costs)


def check(seed, load_mode):
    if (planted := planted_schedule(seed, load_mode)) is None:
        return False
    scenario, series, gain = planted
    verdict = solve_schedule(scenario, series).verdict
    assert verdict.status != "infeasible", seed
    if verdict.bound is None:
        return False
    assert (-1 if load_mode else 1) * verdict.bound >= gain - 1e-6 * max(abs(gain), 1), seed
    return True


@pytest.mark.parametrize("load_mode", [False, True])
@pytest.mark.parametrize(
    ("shape", "seeds"), [((STEPS, 0), range(12)), ((3, 1), range(12, 24))], ids=["whole", "rolling"]
)
def test_a_planted_schedule_is_never_denied_and_never_beats_the_bound(method, load_mode, shape, seeds, monkeypatch):
    monkeypatch.setattr(rolling, "window_shapes", lambda *_: [shape])
    assert sum(check(seed, load_mode) for seed in seeds) >= 8
