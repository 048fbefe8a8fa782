import numpy as np
import pytest

from core.exact.diagnosis import diagnose
from core.exact.effort import Effort
from core.exact.settings import ExactSettings
from core.exact.solver import solve_exact
from core.model.conditions import Conditions
from tests.core.exact.random_cases import random_conditions
from tests.core.exact.test_optimum import SI, report, report_mw, small_plant

NARROW = {"min_flow": 40, "max_flow": 50, "efficiency": 1.0}


def status(conditions):
    return solve_exact(conditions, ExactSettings()).status


def message(conditions):
    answer = solve_exact(conditions, ExactSettings())
    assert (answer.status, answer.dispatch) == ("infeasible", None)
    return answer.message


def test_a_release_below_the_leakage():
    assert message(report("problem-2", release=50, states={"Unit 2": "condensing"})) == (
        "A release of 50 cfs is less than the leakage through Unit 2. The least release that works is 90 cfs. "
        "To make it work, stop condensing Unit 2."
    )


def test_a_release_below_a_must_run_minimum():
    text = message(report("problem-3", release=100, states={"Unit 1": "must_run", "Unit 2": "must_run"}))
    assert "the minimum flow of Unit 1 and Unit 2, which must run. The least release that works is 220 cfs." in text
    assert text.endswith("lift must-run from Unit 2.")


def test_a_release_above_the_units_and_the_outlet():
    assert message(small_plant(NARROW, outlet_max=7.25, release=60)) == (
        "A release of 60.0 m³/s is more than the units can pass, even with the outlet's 7.25 m³/s. "
        "The greatest release that works is 57.2 m³/s."
    )


def test_a_release_in_a_gap():
    text = message(small_plant(NARROW, NARROW, outlet_max=0, release=60))
    assert "falls in a gap" in text
    assert "The nearest releases that work are 50.0 m³/s and 80.0 m³/s." in text


def test_a_release_that_leaves_no_head():
    # (1808.1856 - 1708.186) / 0.007 = 14,285.66
    text = message(report("problem-1", release=15000, elevation=1808.1856))
    assert text.endswith("leaves no head. The greatest release that works is 14,285 cfs.")


def test_a_single_flow_is_quoted_with_the_digits_that_it_needs():
    unit = {"min_flow": 12.345, "max_flow": 12.345, "efficiency": 0.9}
    assert "12.345 m³/s" in message(small_plant(unit, outlet_max=0, release=20))


def test_a_must_run_unit_that_cannot_run_at_this_head():
    conditions = small_plant(NARROW | {"min_power": 60}, release=45, states={"Unit 1": "must_run"})
    assert message(conditions).startswith("Unit 1 must run, but cannot at a head of 100.00 m.")


def test_a_load_in_a_gap():
    text = message(small_plant(NARROW, NARROW, load=60))
    assert f"The nearest loads that work are {SI * 100 * 50:.2f} MW and {SI * 100 * 80:.2f} MW." in text


def test_the_greatest_load_is_the_peak_of_generation_and_not_full_flow():
    peak = max(report_mw(release, 6000, release - 6000) for release in range(20000, 24000))
    diagnosis = diagnose(report("problem-3", load=300))
    assert (diagnosis.below, diagnosis.above) == (int(peak * 100) / 100, None)
    assert "more than the units can give" in diagnosis.message


def test_a_reserve_is_named_with_how_much_of_it_can_be_had():
    conditions = small_plant(NARROW, NARROW, load=90, reserves={"spinning": 15, "regulation_down": 1})
    assert message(conditions) == (
        "A load of 90.00 MW cannot be met with 15.00 MW of spinning reserve. To make it work, lower spinning reserve "
        "to 8.10 MW. The greatest load that works under these rules is 83.10 MW."
    )


def test_rules_that_must_both_give_way():
    text = message(small_plant(NARROW, NARROW, load=90, reserves={"regulation_up": 20, "regulation_down": 20}))
    assert "lower regulation up to 8.10 MW and lower regulation down to 11.52 MW" in text


def test_the_order_and_the_minimum_release_are_named():
    assert "drop the preferred order" in message(report("problem-1", load=1, order=["Unit 2", "Unit 1"]))
    conditions = small_plant(NARROW, outlet_max=10, load=SI * 100 * 45, min_release=70)
    assert "lower the minimum release to 55.0 m³/s" in message(conditions)


def test_no_cause_is_claimed_without_the_time_to_find_it():
    assert "cut short" in diagnose(report("problem-3", load=300), Effort(seconds=0.0)).message


@pytest.mark.parametrize("key", ["release", "load"])
def test_what_is_named_works_and_nothing_nearer_does(key):
    named = 0
    for seed in range(60):
        conditions = random_conditions(np.random.default_rng(seed), 3)
        conditions = conditions.replace(**{"release": None, key: 0.7 * conditions.release})
        if status(conditions) != "infeasible":
            continue
        diagnosis, asked = diagnose(conditions), getattr(conditions, key)
        assert all(status(remedy.conditions) == "optimal" for remedy in diagnosis.remedies)
        for value in (value for value in (diagnosis.below, diagnosis.above) if value is not None):
            named += 1
            assert status(conditions.replace(**{key: value})) == "optimal"
            if abs(asked - value) > 0.11:
                assert status(conditions.replace(**{key: value + 0.11 * np.sign(asked - value)})) == "infeasible"
    assert named > 15


def test_no_value_is_offered_that_could_not_be_typed_in():
    unit = {"name": "U", "max_flow": {"polynomial": [0, 1e12]}, "efficiency": 0.9, "rated_power": 1}
    plant = {"elevation_range": [0, 2000], "tailwater": 0, "units": [unit]}
    conditions = Conditions.parse({"plant": plant, "elevation": 2000, "release": 0, "idle_leakage": True})
    assert "is less than the leakage through U. No release works" in message(conditions)
