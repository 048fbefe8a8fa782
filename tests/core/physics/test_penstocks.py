"""Shared losses, against figures worked out by hand and against the naive twin."""

import numpy as np
import pytest

from core.model.answer import Dispatch
from core.model.conditions import Conditions
from core.model.errors import InputError
from core.model.penstocks import parents_of
from core.model.plant import Plant
from core.physics.arrays import plant_arrays
from core.physics.audit import broken_rules
from core.physics.outcome import bands_of, nearest_band, outcome_of
from core.physics.penstocks import enclose_box
from core.physics.tables import table_power
from tests.core.physics import naive
from tests.penstock_plants import SI, level_plant, penstock

TREE = [penstock("Left", (1, 2), 1e-4), penstock("Tunnel", (1, 2, 3), 5e-5)]


def outcome(plant, flows, **keys):
    conditions = Conditions.parse({"plant": plant, "elevation": 100, "release": 400} | keys)
    return outcome_of(conditions, Dispatch(np.array(flows, float), 400))


def test_a_unit_loses_the_head_of_every_penstock_on_its_way():
    # The branch loses 1e-4 × 100² = 1 m, and the tunnel 5e-5 × 200² = 2 m. Unit 4 is on neither.
    result = outcome(level_plant(4, TREE), [60, 40, 100, 50]).result(status="feasible")
    assert [unit.power for unit in result.units] == pytest.approx(SI * 0.9 * np.array([60 * 97, 40 * 97, 9800, 5000]))
    assert [(each.name, each.flow, each.loss) for each in result.penstocks] == [("Left", 100, 1), ("Tunnel", 200, 2)]


def test_leakage_and_the_outlet_lose_no_head():
    found = outcome(level_plant(3, TREE), [100, 0, 0], states={"Unit 2": "condensing"}, leakage_percent=16)
    assert (found.leaks[1], found.outlet) == (16, 284)
    assert found.powers[0] == pytest.approx(SI * 0.9 * 100 * 98.5)


def test_an_idle_units_capability_is_at_the_losses_as_they_stand():
    assert outcome(level_plant(3, TREE), [100, 0, 0]).reserves()["non_spinning"] == pytest.approx(
        SI * 0.9 * 100 * (98.5 + 99.5)
    )


def test_a_power_zone_feels_the_loss_and_a_flow_limit_stays_at_the_gross_head():
    keys = {"rough_zones": [{"power": [30, 52]}], "max_flow": {"polynomial": [0, 1]}, "rated_power": 90}
    found = outcome(level_plant(3, TREE, **keys), [60, 40, 100])
    # At 100 m, 60 m³/s would give 52.97 MW. At 97 m it gives 51.38.
    assert bands_of(found.tables, 0)[1, :2] == pytest.approx([52 / (SI * 0.9 * 97), 100])
    assert broken_rules(found)[0].startswith("Unit 1 is in a rough zone")


def test_a_plant_without_penstocks_is_saved_without_the_key_and_reports_none():
    assert "penstocks" not in Plant.parse(level_plant(2, [])).model_dump()
    assert outcome(level_plant(2, []), [50, 50]).result(status="feasible").model_dump()["penstocks"] is None


def test_each_penstock_branches_from_the_smallest_that_holds_it():
    ways = [*TREE, penstock("Stub", (2,), 0), penstock("Shaft", (3, 2, 1), 0), penstock("Apart", (4,), 0)]
    assert parents_of(Plant.parse(level_plant(4, ways)).penstocks) == [3, None, 0, 1, None]


@pytest.mark.parametrize(
    ("penstocks", "message"),
    [
        ([penstock("A", (1, 9), 1e-4)], "penstock 'A': unknown unit 'Unit 9'"),
        ([penstock("A", (1, 2), -1e-4)], r"penstocks\['A'\].head_loss: must be a number from 0"),
        ([penstock("A", (1, 2), 0), penstock("B", (2, 3), 0)], "'A' and 'B' overlap without nesting.* 'Unit 2'"),
        ([penstock("A", (1, 2), 0.0025)], "penstock 'A' leaves no head.* 200.0 m³/s.* 100.00 m of the 100.00 m"),
        ([penstock("A", (1, 2), 0.001), penstock("B", (1, 2, 3), 0.0008)], "'B' leaves no head.* other.* 112.00 m"),
        ([penstock("A", (1,), 0), penstock("A", (2,), 0)], "2 are called 'A'"),
        ([penstock("A", (1, 1), 0)], r"\['A'\]: lists 'Unit 1' more than once"),
        ([penstock("A", (), 0)], r"\['A'\].units: needs at least 1"),
        ([penstock(f"P{n}", (1,), 0) for n in range(51)], "penstocks: has more than the limit of 50"),
    ],
)
def test_a_bad_penstock_is_refused_by_name(penstocks, message):
    with pytest.raises(InputError, match=message):
        Plant.parse(level_plant(3, penstocks))


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_an_enclosure_of_a_box_holds_every_dispatch_in_it(sign):
    checked = 0
    for rng in map(np.random.default_rng, range(60)):
        units = [naive.random_unit(rng) | {"name": f"Unit {n}"} for n in (1, 2, 3)]
        given = level_plant(0, [each | {"head_loss": each["head_loss"] * rng.uniform(0, 4)} for each in TREE])
        plant, heads = Plant.parse(given := given | {"units": units}), (100 - rng.choice([0, 0.1, 5]), 100.0)
        dispatches = rng.uniform(0, 100, 3) * (1 + rng.choice([0.001, 0.05, 0.9]) * rng.uniform(-1, 1, (30, 3)))
        totals = np.array(plant.penstock_flows(dispatches))
        box = np.column_stack([totals.min(axis=1), totals.max(axis=1)])
        (tables, _, drift), cubics, lines = enclose_box(plant_arrays(plant), heads, box, dispatches[0], sign)
        assert not drift[:, int(sign > 0)].any()
        rates = cubics / [each["head_loss"] for each in given["penstocks"]]
        for flows, total, head in zip(dispatches, totals.T, rng.uniform(*heads, 30), strict=True):
            further = [each["head_loss"] for each in given["penstocks"]] * (total**2 - box[:, 0] ** 2)
            for unit, (flow, loss) in enumerate(zip(flows, naive.shared_losses(given, flows), strict=True)):
                if naive.allowed(units[unit], flow, head, loss):
                    power, checked = naive.power(units[unit], flow, head - loss), checked + 1
                    band = nearest_band(tables, unit, flow)
                    low, high, least, most = tables.bands[band]
                    assert low <= flow <= high and least - 1e-9 <= power <= most + 1e-9
                    for top, fall in (lines.tops[band], lines.capabilities[unit]):
                        assert power <= top - fall * further[int(unit == 2) :].sum() + 1e-9
                    modelled = table_power(tables, unit, flow) - flow * (rates * further)[int(unit == 2) :].sum()
                    assert drift[unit, 0] - 1e-9 <= (power - modelled) / flow <= drift[unit, 1] + 1e-9
    assert checked > 2000
