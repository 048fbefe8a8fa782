"""Each adjustment against the plant edited by hand."""

from copy import deepcopy

import numpy as np
import pytest

from core.dispatch.explain import explained
from core.dispatch.scenario import Scenario
from core.dispatch.score import score_flows
from core.dispatch.solve import solve
from core.model.algorithms import Algorithm
from core.model.errors import InputError
from core.model.measures import measures
from core.physics.arrays import plant_arrays
from core.physics.enclosure import enclose
from core.physics.outcome import bands_of
from core.physics.tables import HIGH_FLOW, LOW_FLOW, NO_LOSSES, tabulate
from tests.core.physics import naive
from tests.core.schedule.cases import series_of, simple_plant, solved

PLANT = {
    "system": "si",
    "elevation_range": [100, 120],
    "tailwater": {"points": [[0, 10], [200, 14]]},
    "units": [
        {"name": "A", "min_flow": 10, "max_flow": 50, "efficiency": 0.9, "rough_zones": [{"flow": [20, 40]}]},
        {
            "name": "B",
            "min_flow": 15,
            "max_flow": {"points": [[80, 50], [120, 60]]},
            "max_power": {"points": [[80, 30], [120, 70]]},
            "rated_power": 55,
            "efficiency": {"points": [[15, 0.7], [45, 0.88], [60, 0.84]]},
            "rough_zones": [{"power": [{"points": [[80, 16], [120, 24]]}, 32]}],
        },
        {"name": "C", "max_flow": 40, "max_power": 35, "efficiency": {"polynomial": [0.6, 0.016, -0.00025]}},
    ],
}
BY_HAND = {
    "efficiency": (
        [{"efficiency_gain": 1.5}],
        {
            "A": {"efficiency": 0.915},
            "B": {"efficiency": {"points": [[15, 0.715], [45, 0.895], [60, 0.855]]}},
            "C": {"efficiency": {"polynomial": [0.615, 0.016, -0.00025]}},
        },
    ),
    "flow": (
        [{"units": ["A", "B"], "max_flow_percent": 90}],
        {"A": {"max_flow": 45}, "B": {"max_flow": {"points": [[80, 45], [120, 54]]}}},
    ),
    "power": (
        [{"power_limit": 40}],
        {"A": {"max_power": 40}, "B": {"max_power": {"points": [[80, 30], [90, 40], [120, 40]]}}},
    ),
    "narrower zones": (
        [{"zone_width_percent": 50}],
        {
            "A": {"rough_zones": [{"flow": [25, 35]}]},
            "B": {"rough_zones": [{"power": [{"points": [[80, 20], [120, 26]]}, {"points": [[80, 28], [120, 30]]}]}]},
        },
    ),
    "wider zone": ([{"units": ["A"], "zone_width_percent": 150}], {"A": {"rough_zones": [{"flow": [15, 45]}]}}),
    "no zones": ([{"zone_width_percent": 0}], {"A": {"rough_zones": []}, "B": {"rough_zones": []}}),
    "tailwater": ([{"tailwater_shift": 2}], {"tailwater": {"points": [[0, 12], [200, 16]]}}),
    "in turn": (
        [
            {"units": ["A"], "efficiency_gain": -3, "max_flow_percent": 120, "tailwater_shift": -1},
            {"units": ["A"], "efficiency_gain": 1, "max_flow_percent": 110, "power_limit": 50},
            {"units": ["A"], "power_limit": 60},
        ],
        {"A": {"efficiency": 0.88, "max_flow": 66, "max_power": 50}, "tailwater": {"points": [[0, 9], [200, 13]]}},
    ),
}


def edited(edits):
    plant = deepcopy(PLANT) | {key: value for key, value in edits.items() if key == "tailwater"}
    plant["units"] = [unit | edits.get(unit["name"], {}) for unit in plant["units"]]
    return plant


def scenario(plant=PLANT, **keys):
    return Scenario.parse({"plant": plant, "elevation": 115} | keys)


@pytest.mark.parametrize("algorithm", Algorithm)
@pytest.mark.parametrize("name", BY_HAND)
def test_each_equals_the_plant_edited_by_hand(name, algorithm):
    adjustments, edits = BY_HAND[name]
    moved = False
    for target in {"release": 33}, {"release": 135}, {"load": 29}, {"load": 100}:
        keys = target | {"solver": {"algorithm": algorithm}, "idle_leakage": True}
        ours, theirs = solve(scenario(adjustments=adjustments, **keys)), solve(scenario(edited(edits), **keys))
        assert ours.objective == pytest.approx(theirs.objective, rel=1e-6)
        assert ours.result.status == theirs.result.status
        for track, other in zip(ours.tracks, theirs.tracks, strict=True):
            assert np.array(track.bands) == pytest.approx(np.array(other.bands), rel=1e-6)
        moved |= ours.objective != pytest.approx(solve(scenario(**keys)).objective, rel=1e-5)
    assert moved or name == "wider zone"


@pytest.mark.parametrize("name", BY_HAND)
def test_a_schedule_and_a_score_take_them_too(name):
    adjustments, edits = BY_HAND[name]
    for series in series_of(release=[33, 135, 70]), series_of(load=[29, 100, 60]):
        ours = solved(PLANT, series, elevation=115, adjustments=adjustments)
        assert ours.plan.totals.value == pytest.approx(solved(edited(edits), series, elevation=115).plan.totals.value)
    sides = scenario(release=120, adjustments=adjustments), scenario(edited(edits), release=120)
    ours, theirs = (score_flows(side, [48, 50, 22], measures(side.plant.system).flow) for side in sides)
    assert (ours.faults, ours.loss) == (theirs.faults, pytest.approx(theirs.loss))


def test_rated_power_stays_as_it_was():
    changes = [{"efficiency_gain": 2, "max_flow_percent": 120, "power_limit": 20, "tailwater_shift": 3}]
    states = {"A": "condensing", "C": "condensing"}
    units = solve(scenario(release=40, states=states, adjustments=changes)).result.units
    rating = 9.81e-3 * 50 * (120 - 11) * 0.9
    assert [units[0].power, units[2].power] == pytest.approx([-0.05 * rating, -0.05 * 35])


@pytest.mark.parametrize("algorithm", Algorithm)
@pytest.mark.parametrize("change", [{"max_flow_percent": 10}, {"max_flow_percent": 0}, {"power_limit": 0}])
def test_a_unit_that_is_left_no_band_cannot_run(change, algorithm):
    for target in {"release": 135}, {"load": 60}:
        keys = target | {"solver": {"algorithm": algorithm}}
        run = explained(solve(scenario(adjustments=[{"units": ["A"]} | change], **keys)))
        assert (run.result.units[0].flow, run.tracks[0].bands) == (0, ())
        assert run.yardstick == pytest.approx(solve(scenario(states={"A": "maintenance"}, **keys)).yardstick, rel=1e-4)
    held = solve(scenario(release=135, states={"A": "must_run"}, adjustments=[{"units": ["A"]} | change])).result
    assert held.status == "infeasible" and "A must run, but cannot" in held.message


def test_bands_are_those_of_the_changed_figures_in_any_form_of_curve():
    """A polynomial cut off, and zones between a polynomial and points, against the naive twin."""
    for rng in map(np.random.default_rng, range(40)):
        unit = naive.random_unit(rng) | {"max_power": {"polynomial": [-40, 1.0]}}
        unit["rough_zones"].append({"flow": [{"polynomial": [10, 0.2]}, {"points": [[80, 45], [120, 38]]}]})
        gain, share, limit, width = rng.uniform([-5, 60, 30, 0], [0, 100, 80, 250]).tolist()
        changes = {"efficiency_gain": gain, "max_flow_percent": share, "power_limit": limit}
        plant = {"system": "si", "elevation_range": [100, 100], "tailwater": 0, "units": [unit]}
        keys = {"plant": plant, "elevation": 100, "release": 1}
        arrays = plant_arrays(scenario(**keys, adjustments=[changes | {"zone_width_percent": width}]).adjusted_plant)
        head, enclosed = rng.uniform(90, 110), bands_of(enclose(arrays, 90.0, 110.0).tables, 0)
        bands, top = bands_of(tabulate(arrays, head, NO_LOSSES), 0), naive.curve(unit["max_flow"], head) * share / 100
        for flow in rng.uniform(0, 110, 60):
            made = naive.power(unit, flow, head) + naive.power(unit | {"efficiency": gain / 100}, flow, head)
            allowed = (naive.curve(unit.get("min_flow", 0), head) or top / 100) <= flow <= top
            allowed &= naive.curve(unit.get("min_power", 0), head) <= made <= min(head - 40, limit)
            for zone in unit["rough_zones"]:
                ((kind, edges),) = zone.items()
                low, high = (naive.curve(edge, head) for edge in edges)
                allowed &= abs((flow if kind == "flow" else made) - (low + high) / 2) >= (high - low) * width / 200
            assert ((bands[:, LOW_FLOW] <= flow) & (flow <= bands[:, HIGH_FLOW])).any() == allowed
            assert ((enclosed[:, LOW_FLOW] <= flow) & (flow <= enclosed[:, HIGH_FLOW])).any() or not allowed


@pytest.mark.parametrize(
    ("adjustments", "words"),
    [
        ([{"efficiency_gain": 11}], r"adjustments\[0\]: efficiency_gain 11 .*'A' would be 101 %"),
        ([{"tailwater_shift": 1}, {"units": ["C"], "efficiency_gain": 20}], r"adjustments\[1\].*'C' reaches"),
        ([{"efficiency_gain": 11}, {"efficiency_gain": -11}], r"adjustments\[0\]"),
        ([{"units": ["a "], "power_limit": 5}], r"unknown unit 'a '; did you mean 'A'"),
        ([{"efficiency": 1}], "did you mean 'efficiency_gain'"),
        ([{"units": ["A"]}], "changes nothing"),
        ([{"units": ["A"], "tailwater_shift": 1}], "takes no units"),
        ([{"units": [], "power_limit": 1}], "units: needs at least 1"),
        ([{"zone_width_percent": -1}], "zone_width_percent: must be a number from 0"),
        ({"efficiency_gain": 1}, "adjustments: must be a list"),
    ],
)
def test_a_faulty_one_is_refused_by_name(adjustments, words):
    with pytest.raises(InputError, match=words):
        scenario(release=50, adjustments=adjustments)


def test_the_plant_is_kept_as_given_and_a_scenario_without_any_is_stored_as_before():
    adjusted = scenario(release=50, adjustments=[{"efficiency_gain": 10}])
    stored, bare = adjusted.model_dump(mode="json"), scenario(release=50).model_dump(mode="json")
    assert stored == bare | {"adjustments": [{"efficiency_gain": 10}]} and "adjustments" not in bare
    assert Scenario.parse(stored) == adjusted == Scenario.parse(adjusted.as_input())


@pytest.mark.parametrize(("change", "cause"), [({"power_limit": 35.316}, "power"), ({"max_flow_percent": 80}, "flow")])
def test_an_adjusted_limit_is_priced_like_a_rule(change, cause):
    """Either spills 10 m³/s that would give 8.829 MW."""
    run = explained(solve(scenario(simple_plant({}), elevation=100, release=50, adjustments=[change])))
    assert cause in run.holdbacks[0].cause and run.holdbacks[0].cost == pytest.approx(8.829)
