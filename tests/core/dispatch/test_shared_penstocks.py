"""Scoring and Cost of rules behind penstocks, on like units under 100 m whose power is worked out by hand."""

import numpy as np
import pytest

from core.dispatch.explain import explained
from core.dispatch.run import Run
from core.dispatch.scenario import Scenario
from core.dispatch.score import equal_shares, own_release, score_flows, score_powers
from core.dispatch.solve import optimum_of, solve
from core.model.errors import InputError
from core.model.measures import System, measures
from tests.core.physics import naive
from tests.penstock_plants import SI, level_plant, penstock

FLOW, PER_FLOW_AND_HEAD = measures(System.SI).flow, 0.9 * SI
PAIR = penstock("Pair", (1, 2), 5e-4)


def scenario(plant, **keys):
    return Scenario.parse({"plant": plant, "elevation": 100} | keys)


def powers_of(plant, flows):
    sides = zip(plant["units"], flows, naive.shared_losses(plant, flows), strict=True)
    return [naive.power(unit, flow, 100 - loss) for unit, flow, loss in sides]


def test_flows_on_one_penstock_lose_what_spreading_them_would_save():
    score = score_flows(scenario(level_plant(3, [PAIR]), release=150), [75, 75, 0], FLOW)
    assert score.faults == []
    assert score.loss == pytest.approx(PER_FLOW_AND_HEAD * 5e-4 * (150**3 - 50**3), rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_setpoints_in_megawatts_become_the_flows_that_give_them(seed):
    plant, flows = (
        level_plant(3, [PAIR, penstock("Tunnel", (1, 2, 3), 1e-4)]),
        np.random.default_rng(seed).uniform(10, 100, 3),
    )
    powers = powers_of(plant, flows)
    asked = scenario(plant, **({"load": sum(powers)} if seed % 2 else {"release": flows.sum()}))
    score = score_powers(asked, powers, FLOW)
    assert score.faults == []
    assert score.outcome.flows == pytest.approx(flows, rel=1e-8)
    assert own_release(asked, powers, in_mw=True) == pytest.approx(flows.sum())


def test_megawatts_that_only_the_loss_puts_out_of_reach_break_the_maximum():
    asked = scenario(level_plant(3, [PAIR]), release=200)
    assert score_powers(asked, [75, 0, 75], FLOW).faults == []
    assert "Unit 1 is above its maximum" in score_powers(asked, [75, 75, 0], FLOW).faults[0]


def test_rounding_is_forgiven_where_neighbours_move_each_other_s_power_limit():
    # Each unit reaches this limit at 79.96 m³/s when both do.
    limit = PER_FLOW_AND_HEAD * 79.96 * (100 - 5e-4 * 159.92**2)
    asked = scenario(level_plant(2, [PAIR], max_power=limit), release=170)
    assert score_flows(asked, [80, 80], FLOW).faults == []
    assert len(score_flows(asked, [80.2, 80.2], FLOW).faults) == 2


@pytest.mark.parametrize("load_mode", [False, True])
def test_equal_shares_keep_to_a_power_limit_at_their_own_losses(load_mode):
    plant = level_plant(3, [PAIR])
    plant["units"][0]["max_power"] = powers_of(plant, [50, 80, 80])[0]
    asked = scenario(plant, **({"load": sum(powers_of(plant, [50, 80, 80]))} if load_mode else {"release": 210}))
    equal = equal_shares(asked, optimum_of(asked), FLOW)
    assert equal.faults == [] and equal.loss > 0
    assert equal.outcome.flows == pytest.approx([50, 80, 80], rel=1e-5)


def costs(asked):
    return {each.cause: each.cost for each in explained(solve(asked)).holdbacks if each.in_penstocks}


def test_a_few_penstocks_are_priced_together_and_each_alone():
    plant = level_plant(3, [penstock("Tunnel", (1, 2, 3), 1e-4), PAIR, penstock("Smooth", (3,), 0)])
    tunnel, pair = PER_FLOW_AND_HEAD * 1e-4 * 150**3, PER_FLOW_AND_HEAD * 5e-4 * 50**3
    expected = {"the penstocks": tunnel + pair, "“Tunnel”": tunnel, "“Pair”": pair}
    found = costs(scenario(plant, release=150))
    assert found == pytest.approx({f"Head is lost in {name}": cost for name, cost in expected.items()}, abs=0.005)


def test_under_a_load_the_loss_costs_water():
    asked = scenario(level_plant(2, [PAIR]), load=PER_FLOW_AND_HEAD * 100 * 95)
    assert costs(asked) == pytest.approx({"Head is lost in “Pair”": 100 - 95}, abs=0.01)


def test_many_penstocks_are_priced_only_together():
    plant = level_plant(5, [penstock(f"Pipe {number}", (number,), 5e-4) for number in range(1, 6)])
    expected = 5 * PER_FLOW_AND_HEAD * 5e-4 * 60**3
    assert costs(scenario(plant, release=300)) == pytest.approx({"Head is lost in the penstocks": expected}, abs=0.03)


def test_a_run_whose_result_lacks_its_plant_s_penstocks_is_refused():
    run = solve(scenario(level_plant(2, [PAIR]), release=100))
    assert Run.parse(run.model_dump(mode="json")) == run
    with pytest.raises(InputError, match="penstocks are not those of the plant"):
        run.replace(result=run.result.replace(penstocks=None))
