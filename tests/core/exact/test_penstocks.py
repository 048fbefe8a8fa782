"""Optima behind shared penstocks: by hand, against a grid of the naive twin, and on planted dispatches."""

from itertools import product

import numpy as np
import pytest

from core.dispatch.scenario import Scenario
from core.dispatch.solve import solve
from core.exact.effort import Effort
from core.exact.fleet import Fleet
from core.exact.optimum import meet_load, pass_release
from core.model.builtin import builtin_plant
from core.model.progress import Progress
from core.physics.audit import broken_rules
from core.physics.outcome import outcome_of
from core.physics.rule_table import rules_of
from tests.core.exact.planted import planted
from tests.core.physics import naive
from tests.penstock_plants import SI, level_plant, penstock, two_tunnels

PAIRS = [penstock("A", (1, 2), 1e-4), penstock("B", (3, 4), 4e-4)]


def solved(plant, **keys):
    return solve(Scenario.parse({"plant": plant, "elevation": 100} | keys)).result


def test_water_is_spread_until_the_penstocks_lose_equal_heads():
    # Σ k·Q³ is least where k·Q² is equal: 120 and 60 m³/s, which each lose 1.44 m.
    result, power = solved(level_plant(4, PAIRS), release=180), SI * 0.9 * 180 * 98.56
    assert (result.status, result.net_mw) == ("optimal", pytest.approx(power, rel=1e-8))
    assert power <= result.bound <= power * 1.0001
    assert [each.flow for each in result.penstocks] == pytest.approx([120, 60], rel=2e-3)
    assert solved(level_plant(4, PAIRS), load=power).release == pytest.approx(180, rel=1e-8)


def test_like_penstocks_are_loaded_alike_and_the_first_is_preferred():
    plant = level_plant(4, [penstock("A", (1, 2), 1e-4), penstock("B", (3, 4), 1e-4)], min_flow=60)
    assert [unit.flow for unit in solved(plant, release=170).units] == pytest.approx([85, 0, 85, 0], rel=1e-9)
    assert [unit.flow for unit in solved(plant, release=70).units] == pytest.approx([70, 0, 0, 0])


def test_water_is_spilled_past_the_peak_of_a_narrow_penstock():
    # Q·(100 − k·Q²) peaks where the loss is a third of the head.
    result = solved(level_plant(2, [penstock("A", (1, 2), 1 / 675)]), release=200)
    assert result.net_mw == pytest.approx(SI * 0.9 * 150 * 200 / 3, rel=1e-8)
    assert result.outlet == pytest.approx(50, abs=0.05)


def test_a_power_limit_is_reached_with_more_water_behind_a_loss():
    result = solved(level_plant(2, [penstock("A", (1, 2), 1e-4)], max_power=SI * 0.9 * 80 * 97.44), release=200)
    assert [unit.flow for unit in result.units] == pytest.approx([80, 80], rel=1e-8)


def test_a_spinning_reserve_is_held_with_the_capability_that_the_loss_leaves():
    # At 150 m³/s the loss is 2.25 m, and the units could take 50 more.
    reserves = {"spinning": SI * 0.9 * 50 * 97.75}
    result = solved(level_plant(2, [penstock("A", (1, 2), 1e-4)]), release=200, reserves=reserves)
    assert (result.status, result.outlet) == ("optimal", pytest.approx(50, rel=1e-7))


def test_a_load_that_only_the_loss_rules_out_is_infeasible_and_the_nearest_works():
    plant = level_plant(2, [penstock("A", (1, 2), 1e-4)])
    result = solved(plant, load=172)
    # 200 m³/s at 96 m gives 169.517 MW; with no loss it would give 176.58.
    assert result.status == "infeasible" and "169.51 MW" in result.message
    assert solved(plant, load=169.51).status == "optimal"


def test_a_penstock_that_loses_nothing_changes_nothing():
    plain = {"plant": builtin_plant("problem-4"), "elevation": 2000, "release": 10_000}
    piped = plain | {"plant": plain["plant"].replace(penstocks=[penstock("A", (1, 4), 0)])}
    assert solve(Scenario.parse(piped)).result.units == solve(Scenario.parse(plain)).result.units
    mixed = solved(level_plant(4, [penstock("A", (1, 2), 0), PAIRS[1]]), release=260)
    assert mixed.net_mw == pytest.approx(SI * 0.9 * (200 * 100 + 60 * 98.56), rel=1e-8)


def test_a_binding_reserve_on_eight_units_is_proven():
    scenario = {"plant": two_tunnels(), "elevation": 3600, "release": 27_000, "reserves": {"spinning": 180}}
    result = solve(Scenario.parse(scenario)).result
    assert result.status == "optimal" and result.outlet > 0


def test_a_load_is_proven_where_the_curves_are_convex():
    # Above 60 m³/s is barred, so both run. At 50 each the tailwater takes 10 m and a penstock 2.5, and η is 0.845.
    apart, efficiency = [penstock("A", (1,), 1e-3), penstock("B", (2,), 1e-3)], {"polynomial": [0.5, 0.01, -6.2e-5]}
    plant = level_plant(2, apart, efficiency=efficiency, max_flow=60) | {"tailwater": {"polynomial": [0, 0.1]}}
    scenario = Scenario.parse({"plant": plant, "elevation": 100, "load": SI * 0.845 * 100 * 87.5})
    optimum = meet_load(Fleet(scenario.plant, rules_of(scenario)), 100, scenario.load, Effort(most_nodes=1_500))
    assert (optimum.status, optimum.dispatch.release) == ("optimal", pytest.approx(100, rel=1e-6))


def test_a_manifold_may_be_fifty_penstocks_deep():
    # Each length carries the 10 m³/s of every unit beyond it.
    lengths = [penstock(f"Length {first}", range(first, 51), 1e-6) for first in range(1, 51)]
    result = solved(level_plant(50, lengths, max_flow=10), release=500)
    lost = sum(1e-6 * (10 * beyond) ** 3 for beyond in range(1, 51))
    assert (result.status, result.net_mw) == ("optimal", pytest.approx(SI * 0.9 * (500 * 100 - lost), rel=1e-9))


def test_cancel_is_seen_within_a_few_nodes_where_each_is_slow():
    pairs = [penstock(f"Pair {n}", (2 * n - 1, 2 * n), n * 1e-5) for n in range(1, 21)]
    plant = level_plant(40, pairs, efficiency={"polynomial": [0.5, 0.01, -6.2e-5]})
    scenario, progress = Scenario.parse({"plant": plant, "elevation": 100, "release": 1_234}), Progress()
    progress.cancel()
    effort = Effort(progress=progress)
    assert pass_release(Fleet(scenario.plant, rules_of(scenario)), 100, 1_234, effort).status != "infeasible"
    assert 0 < effort.nodes <= 10


@pytest.mark.parametrize("seed", range(12))
def test_no_point_of_a_grid_beats_the_optimum(seed):
    rng = np.random.default_rng(seed)
    units = [naive.random_unit(rng) | {"name": f"Unit {n}"} for n in (1, 2, 3)]
    plant = level_plant(0, [penstock("A", (1, 2), 3e-4), penstock("T", (1, 2, 3), 1e-4)]) | {"units": units}
    release, best = rng.uniform(60, 260), 0.0
    for first, second in product(np.linspace(0, 100, 21), repeat=2):
        for flows in ((first, second, min(release - first - second, 100)), (first, second, 0)):
            each = list(zip(units, flows, naive.shared_losses(plant, flows), strict=True))
            if first + second <= release and all(naive.allowed(u, q, 100, loss) for u, q, loss in each if q):
                best = max(best, sum(naive.power(u, q, 100 - loss) for u, q, loss in each))
    result = solved(plant, release=release)
    assert result.status == "optimal" and best > 0
    assert result.bound >= best - 1e-9 and result.net_mw >= best * (1 - 1e-4)


@pytest.mark.parametrize("mode", ["most power", "least power", "load"])
def test_a_planted_dispatch_is_never_infeasible_and_never_beats_the_bound(mode):
    proven = 0
    for seed in range(100):
        case, effort = planted(seed, with_penstocks=True), Effort(most_nodes=600)
        conditions = case.conditions if mode == "load" else case.as_release
        fleet, least = Fleet(conditions.plant, rules_of(conditions)), mode == "least power"
        if mode == "load":
            optimum, planted_value = meet_load(fleet, conditions.pool, case.net_mw, effort), case.dispatch.release
        else:
            optimum = pass_release(fleet, conditions.pool, conditions.release, effort, least_power=least)
            planted_value = case.net_mw
        assert optimum.status != "infeasible", seed
        beaten_by = (planted_value - optimum.bound) * (1 if mode == "most power" else -1)
        assert beaten_by <= 1e-8 * max(planted_value, 1), seed
        assert not optimum.dispatch or not broken_rules(outcome_of(conditions, optimum.dispatch), conditions.load), seed
        proven += optimum.status == "optimal"
    assert proven >= 85
