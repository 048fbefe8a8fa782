"""The solver against HiGHS, against planted dispatches, and against itself at fixed heads."""

import numpy as np
import pytest

from benchmarks.milp import optimum_of, release_programme
from core.exact.effort import ANY_DISPATCH, Effort
from core.exact.fleet import Fleet
from core.exact.one_head import solve_at_head
from core.exact.optimum import meet_load, pass_release
from core.exact.query import LEAST_WATER, Query
from core.physics.audit import broken_rules
from core.physics.outcome import outcome_of
from core.physics.rule_table import rules_of
from core.physics.tables import NO_LOSSES, tabulate
from tests.core.exact.random_cases import planted_load, random_conditions

CHORD_GAP = 4e-4


def fleet_of(conditions):
    return Fleet(conditions.plant, rules_of(conditions))


@pytest.mark.parametrize("seed", range(40))
def test_releases_agree_with_highs(seed):
    conditions, least_power = random_conditions(np.random.default_rng(seed), 2 + seed % 3), seed % 5 == 0
    ours = pass_release(fleet_of(conditions), conditions.pool, conditions.release, least_power=least_power)
    theirs = optimum_of(release_programme(conditions, CHORD_GAP, least_power=least_power))
    assert ours.status == ("infeasible" if theirs is None else "optimal")
    assert theirs is None or ours.net_mw == pytest.approx(theirs, rel=2 * CHORD_GAP, abs=2 * CHORD_GAP)


@pytest.mark.parametrize("size", [1, 3, 6, 12, 50, "hoover-like"])
def test_releases_are_proven_and_lawful(size):
    for seed in range(40):
        conditions = random_conditions(np.random.default_rng(seed), size)
        optimum = pass_release(fleet_of(conditions), conditions.pool, conditions.release)
        assert optimum.status in ("optimal", "infeasible")
        if optimum.dispatch:
            outcome = outcome_of(conditions, optimum.dispatch)
            assert broken_rules(outcome) == []
            assert outcome.net_mw == pytest.approx(optimum.net_mw, abs=1e-8)


# In these, units wait exactly on a threshold that an earlier split drew.
@pytest.mark.parametrize(("seed", "size"), [(784, 6), (2098, 6), (306, 12), (593, 50)])
def test_the_search_does_not_circle(seed, size):
    conditions = random_conditions(np.random.default_rng(seed), size)
    effort = Effort(most_nodes=2000)
    assert pass_release(fleet_of(conditions), conditions.pool, conditions.release, effort).status == "optimal"


@pytest.mark.parametrize("size", [1, 2, 4, 8, "glen-canyon-like"])
def test_no_planted_dispatch_beats_a_load_bound(size):
    cases = [planted_load(rng, random_conditions(rng, size)) for rng in map(np.random.default_rng, range(40))]
    assert sum(map(bool, cases)) > 20
    for conditions, release in filter(None, cases):
        optimum = meet_load(fleet_of(conditions), conditions.pool, conditions.load)
        assert optimum.status == "optimal"
        assert optimum.bound <= release * (1 + 1e-9)
        assert broken_rules(outcome_of(conditions, optimum.dispatch), conditions.load) == []


def test_no_release_below_the_bound_meets_the_load():
    for seed in range(40):
        conditions = random_conditions(np.random.default_rng(seed), 4)
        fleet, load = fleet_of(conditions), conditions.release / 2
        optimum = meet_load(fleet, conditions.pool, load)
        for release in (optimum.bound or 2 * conditions.release) * (1 - np.geomspace(1e-7, 0.9, 40)):
            tables = tabulate(fleet.arrays, fleet.head(conditions.pool, release), NO_LOSSES)
            ask = Query(LEAST_WATER, (release, release), (load, load))
            assert solve_at_head(fleet, tables, ask, ANY_DISPATCH, Effort()).best is None
