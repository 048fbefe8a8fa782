"""Plans against searches that know nothing of the solver."""

from itertools import product

import numpy as np
import pytest

from core.schedule.releases.costs import rules_lifted
from core.schedule.solve import solve_schedule
from tests.core.schedule.cases import series_of, simple_plant, solved, with_penstocks
from tests.core.schedule.releases.plans import audit, best_on_grid, random_plan


@pytest.mark.parametrize(("seed", "penstocks"), [*product(range(18), [False]), *product(range(6), [True])])
def test_a_plan_keeps_every_rule_and_no_enumerated_plan_beats_it_or_its_bound(seed, penstocks):
    scenario, series, unit_step = random_plan(seed, pumps=seed % 3 == 0)
    scenario = with_penstocks(seed, scenario) if penstocks else scenario
    schedule, best = solve_schedule(scenario, series), best_on_grid(scenario, series, unit_step)
    if schedule.plan is None:
        assert best is None and schedule.verdict.message
        return
    audit(schedule)
    assert schedule.plan.totals.value <= schedule.verdict.bound
    assert best is None or schedule.plan.totals.value >= best - 5e-4 * abs(best) - 1e-6
    assert best is None or schedule.verdict.bound >= best


@pytest.mark.parametrize("seed", [1, 7, 24, 29])
def test_lifting_a_rule_never_takes_the_bound_below_the_value(seed):
    scenario, series, _ = random_plan(seed, steps=4, pumps=seed % 2 == 1)
    scenario = scenario.replace(daily_range=scenario.daily_range or 40.0)
    schedule = solve_schedule(scenario, series)
    audit(schedule)
    for lifted in rules_lifted(scenario, series):
        assert solve_schedule(lifted.scenario, lifted.series).verdict.bound >= schedule.plan.totals.value, lifted.rule


PRICES = (18, 9, -4, 6, 35, 80, 120, 95, 40, 22, 70, 15)
INFLOW, PUMPED, PUMP_MW, START, PUMP_START = 6, 30, 32, 150, 90


def best_by_dynamic_programme():
    """Releases in whole m³/s. A state is the water stored, in m³/s-hours, and the unit off, on or pumping."""
    stored, best = np.arange(401), np.full((3, 401), -np.inf)
    best[0, 200] = 0.0
    for price in PRICES:
        after = np.full_like(best, -np.inf)
        for mode, release in [(0, 0), (2, -PUMPED), *((1, flow) for flow in range(10, 51))]:
            reached = stored + INFLOW - release
            head = 80 + 20 * (stored + reached) / 800 - 0.05 * release
            efficiency = 0.5 + 0.02 * release - 0.00025 * release**2
            power = (0, 9.81e-3 * efficiency * release * head, -PUMP_MW)[mode]
            came = (best - (0, START, PUMP_START)[mode] * (np.arange(3) != mode)[:, None]).max(axis=0) + price * power
            within = (reached >= 0) & (reached <= 400)
            after[mode, reached[within]] = np.maximum(after[mode, reached[within]], came[within])
        best = after
    return best[:, 200:].max()


def test_pumped_storage_with_a_moving_head_agrees_with_a_dynamic_programme():
    pump = {"flow": PUMPED, "power": PUMP_MW, "start_cost": PUMP_START}
    unit = {"efficiency": {"polynomial": [0.5, 0.02, -0.00025]}, "start_cost": START, "pump": pump}
    plant = simple_plant(unit, storage={"points": [[0, 80], [1.44, 100]]}, tailwater={"polynomial": [0, 0.05]})
    series = series_of(price=PRICES, inflow=[INFLOW] * len(PRICES))
    schedule = solved(plant, series, elevation=90, water={"end_elevation": 90}, initial={"A": {"running": False}})
    best = best_by_dynamic_programme()
    audit(schedule)
    assert schedule.pumping.any()
    assert best * (1 - 1e-4) <= schedule.plan.totals.value <= best * 1.001
    assert best <= schedule.verdict.bound <= best * 1.01
