import math

import numpy as np
import pytest

from core.dispatch.solve import solve
from core.exact.solver import ExactSolver
from core.model.answer import STATUSES
from core.model.builtin import builtin_plant
from core.model.progress import Progress
from core.studies.cluster import Cluster
from core.studies.sweep.results import FEASIBLE, INFEASIBLE, NOT_FOUND, OVER_ZONE
from core.studies.sweep.runner import run_sweep
from core.studies.workers import Threads
from tests.core.studies.sweep.samples import FULL, LOW, C, design, head, most_power, swept

RELEASES = [500, 4000, 10_000, 21_000, 23_000]


def slope(release, pool=FULL):
    """The derivative of `most_power`."""
    efficiency = 0.9 if release < 6000 else 0.85
    return C * efficiency * head(release, pool) - 0.007 * most_power(release, pool) / head(release, pool)


def test_a_sweep_of_release_follows_the_equations():
    sweep = swept({"release": RELEASES})
    assert sweep.points.net_mw == pytest.approx([most_power(release) for release in RELEASES])
    assert sweep.efficiency[:3] == pytest.approx([0.9, 0.9, 0.88])
    assert sweep.points.marginal == pytest.approx([slope(release) for release in RELEASES], abs=5e-6)
    assert sweep.points.marginal[-1] < 0 < sweep.points.marginal[-2]


def test_more_flow_is_priced_on_a_sweep_of_another_input():
    pools = [1850, 1900, 2000]
    assert swept({"elevation": pools}).points.marginal == pytest.approx([slope(10_000, p) for p in pools], abs=5e-6)


def test_a_load_takes_the_lower_root_and_its_next_megawatt_the_inverse_slope():
    sweep = swept({"load": [most_power(4000), most_power(10_000), 240]}, load=1)
    assert sweep.objective[:2] == pytest.approx([4000, 10_000], rel=1e-5)
    assert sweep.points.marginal[:2] == pytest.approx([1 / slope(4000), 1 / slope(10_000)], rel=2e-3)
    assert sweep.points.status[2] == INFEASIBLE
    assert "235.07 MW" in sweep.causes[2]


def test_the_jump_where_a_unit_starts_is_not_taken_for_a_slope():
    one_unit = builtin_plant("problem-1").replace(
        units=[{"name": "A", "min_flow": 1000, "max_flow": 3000, "efficiency": 0.9}]
    )
    sweep = swept({"release": [900, 999.9, 1000]}, plant=one_unit)
    assert sweep.points.net_mw == pytest.approx([0, 0, most_power(1000)])
    assert sweep.points.marginal == pytest.approx([0, slope(1000), slope(1000)], abs=5e-6)


def test_zones_are_marked_only_where_they_cost():
    sweep = swept({"release": [6000, 7600, 9000]}, plant="problem-2")
    # Unit 2 cannot take 4,600 cfs, so it takes 5,000 and the better unit gives up 400.
    assert sweep.points.zone_cost == pytest.approx([0, C * head(7600) * 400 * 0.05, 0], abs=1e-9)
    assert sweep.zone_bound.tolist() == [False, True, False]
    assert sweep.points.edges[1, 1] == OVER_ZONE


def test_a_stretch_without_head_is_explained_beside_what_works():
    sweep = swept({"release": range(14_000, 15_000, 200)}, elevation=LOW)
    assert sweep.solved.tolist() == [True, True, False, False, False]
    assert list(sweep.causes) == [2] and "no head" in sweep.causes[2]
    assert np.isnan(sweep.points.flows[2:]).all()


def test_a_map_lies_row_by_row():
    sweep = swept({"release": [1000, 5000, 9000], "elevation": [1900, 2000]})
    assert sweep.objective == pytest.approx([most_power(q, pool) for pool in (1900, 2000) for q in (1000, 5000, 9000)])


@pytest.mark.parametrize(("column", "pool"), [(0, LOW), (1, FULL)])
def test_each_outage_and_condenser_is_priced(column, pool):
    costs = swept({"elevation": [LOW, FULL]}, unit_out=True).outage_costs()[:, :, column]
    per_flow, rating = C * head(10_000, pool), C * head(9000) * 9000 * 0.85
    assert costs[0, 0] == pytest.approx(per_flow * 3000 * 0.05)
    assert costs[1] == pytest.approx([0, 0.05 * rating + per_flow * 90 * 0.85], abs=1e-9)


def test_in_load_mode_an_outage_is_priced_in_water():
    load = most_power(5000)
    sweep = swept({"elevation": [FULL]}, unit_out=True, load=load)
    # With one small unit left: C (head(0) - 0.007 Q)(150 + 0.85 Q) = load.
    a, b, c = -0.007 * 0.85, 0.85 * head(0) - 0.007 * 150, 150 * head(0) - load / C
    assert sweep.outage_costs()[0, 0, 0] == pytest.approx((-b + math.sqrt(b * b - 4 * a * c)) / (2 * a) - 5000, abs=0.3)


@pytest.mark.parametrize(
    ("varied", "inputs"),
    [
        ({"release": [0, 7000, 16_000], "spinning": [0, 60, 400]}, {}),
        ({"leakage_percent": [0, 9], "condensing_percent": [1, 8]}, {"states": {"Unit 2": "condensing"}}),
        ({"non_spinning": [0, 200], "load": [300, 1500]}, {"plant": "hoover-like", "elevation": 1100, "load": 1}),
        ({"regulation_up": [0, 20], "regulation_down": [0, 30]}, {"order": ["Unit 4", "Unit 1"], "idle_leakage": True}),
        ({"release": [1200, 7600, 50_000]}, {"solver": {"algorithm": "de", "seed": 4, "max_iterations": 2}}),
    ],
)
def test_every_point_is_what_dispatch_gives(varied, inputs):
    sweep = swept(varied, **inputs)
    for point in range(sweep.design.size):
        result = solve(sweep.design.scenario_at(point)).result
        assert STATUSES[int(sweep.points.status[point])] == result.status
        if result.has_dispatch:
            assert sweep.points.flows[point].tolist() == [unit.flow for unit in result.units]
            assert sweep.points.powers[point] == pytest.approx([unit.power for unit in result.units])
            assert sweep.points.gap[point] == pytest.approx(result.gap, abs=1e-12)
            assert (sweep.outlet[point], sweep.points.leakage[point]) == pytest.approx((result.outlet, result.leakage))


def test_a_point_whose_proof_was_cut_short_says_so(monkeypatch):
    def cut_short(*given):
        optima = real(*given)
        optima.status[:], optima.bound[:] = FEASIBLE, 200.0
        return optima

    real = ExactSolver.solve_many
    monkeypatch.setattr(ExactSolver, "solve_many", cut_short)
    sweep = swept({"release": [10_000]})
    assert sweep.unproven[0] and np.isnan(sweep.points.marginal[0])
    assert sweep.points.gap[0] == pytest.approx(1 - most_power(10_000) / 200)


def test_an_unlawful_answer_is_withheld(monkeypatch):
    def into_a_zone(*given):
        optima = real(*given)
        optima.flows[:] = [3000, 2500, 0, 4500]
        return optima

    real = ExactSolver.solve_many
    monkeypatch.setattr(ExactSolver, "solve_many", into_a_zone)
    sweep = swept({"release": [10_000]})
    assert sweep.points.status[0] == NOT_FOUND and np.isnan(sweep.points.net_mw[0])


def assert_same(first, second):
    for name, column in first.points._asdict().items():
        np.testing.assert_array_equal(column, getattr(second.points, name), err_msg=name)
    assert first.causes == second.causes


def test_results_do_not_depend_on_the_workers():
    from distributed import LocalCluster

    plans = [
        design({"release": range(0, 24_000, 300), "elevation": range(1810, 2000, 10)}),
        design({"release": range(1000, 9000, 1000)}, solver={"algorithm": "de", "max_iterations": 3}),
        design({"load": range(200, 800, 100)}, plant="glen-canyon-like", elevation=3587, load=1),
    ]
    alone = [run_sweep(plan, workers=Threads(1)) for plan in plans]
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        for plan, expected in zip(plans, alone, strict=True):
            assert_same(run_sweep(plan), expected)
            assert_same(run_sweep(plan, workers=Threads(3)), expected)
            assert_same(run_sweep(plan, workers=Cluster(cluster.scheduler_address)), expected)


def test_progress_rises_and_a_cancel_ends_the_sweep():
    class Impatient(Progress):
        def report(self, share, note=""):
            shares.append(share)
            if len(shares) == 2:
                self.cancel()

    shares = []
    assert run_sweep(design({"load": range(10, 50)}, load=1), Impatient(), Threads(1)) is None
    assert shares == [1 / 40, 2 / 40]
