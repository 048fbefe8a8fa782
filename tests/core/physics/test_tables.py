import numpy as np
import pytest

from core.model.plant import Plant
from core.physics.arrays import TWIN, plant_arrays
from core.physics.equations import unit_power
from core.physics.outcome import bands_of
from core.physics.pieces import END, START, piece_curvature_bound, piece_power
from core.physics.tables import CAPABILITY, HIGH_FLOW, HIGH_POWER, LOW_FLOW, LOW_POWER, NO_LOSSES, table_power, tabulate
from tests.core.physics import naive


def arrays_of(*units):
    plant = {"system": "si", "elevation_range": [80, 120], "tailwater": 0, "units": list(units)}
    return plant_arrays(Plant.parse(plant))


def flow_bands(head=100.0, **keys):
    tables = tabulate(arrays_of({"name": "A", "max_flow": 100, "efficiency": 1} | keys), head, NO_LOSSES)
    return bands_of(tables, 0)[:, :2].tolist()


@pytest.mark.parametrize("seed", range(120))
def test_tables_agree_with_the_plain_equations(seed):
    rng = np.random.default_rng(seed)
    unit, head = naive.random_unit(rng), rng.uniform(70, 120)
    arrays = arrays_of(unit)
    tables = tabulate(arrays, head, NO_LOSSES)
    bands = bands_of(tables, 0)
    for flow in rng.uniform(0, 115, 150):
        band = bands[(bands[:, LOW_FLOW] <= flow) & (flow <= bands[:, HIGH_FLOW])]
        assert len(band) == naive.allowed(unit, flow, head)
        made = naive.power(unit, flow, head)
        assert unit_power(arrays, 0, flow, head) == pytest.approx(made, rel=1e-10)
        if len(band):
            assert table_power(tables, 0, flow) == pytest.approx(made, rel=1e-9)
            assert band[0, LOW_POWER] - 1e-9 <= made <= band[0, HIGH_POWER] + 1e-9
    reached = [naive.power(unit, flow, head) for low, high, *_ in bands for flow in np.linspace(low, high, 100)]
    assert tables.units[0, CAPABILITY] == pytest.approx(max(reached, default=0), rel=0.03)


@pytest.mark.parametrize("seed", range(30))
def test_pieces_are_monotone_and_within_their_curvature_bound(seed):
    rng = np.random.default_rng(seed)
    tables = tabulate(arrays_of(naive.random_unit(rng)), 100.0, NO_LOSSES)
    for piece in range(tables.first_piece[1]):
        flows, step = np.linspace(*tables.pieces[piece, [START, END]], 30, retstep=True)
        rises = np.diff([piece_power(tables.pieces, piece, flow) for flow in flows])
        assert (rises >= -1e-9).all() or (rises <= 1e-9).all()
        assert np.abs(np.diff(rises)).max() <= piece_curvature_bound(tables.pieces, piece) * step**2 + 1e-9


@pytest.mark.parametrize(
    ("keys", "bands"),
    [
        ({}, [[1, 100]]),
        ({"min_flow": 0}, [[1, 100]]),
        ({"min_flow": 100}, [[100, 100]]),
        ({"rough_zones": [{"flow": [20, 30]}, {"flow": [30, 40]}]}, [[1, 20], [30, 30], [40, 100]]),
        ({"rough_zones": [{"flow": [20, 35]}, {"flow": [30, 40]}]}, [[1, 20], [40, 100]]),
        ({"rough_zones": [{"flow": [0, 10]}, {"flow": [90, 100]}]}, [[10, 90], [100, 100]]),
        ({"rough_zones": [{"flow": [50, 50]}]}, [[1, 100]]),
        ({"min_power": 9.81, "max_power": 49.05}, [[10, 50]]),
        ({"min_power": 49.05, "max_power": 49.05}, [[50, 50]]),
        ({"min_power": 99}, []),
        ({"head": -1.0}, []),
    ],
)
def test_bands_at_the_edges_of_the_rules(keys, bands):
    assert flow_bands(**keys) == [pytest.approx(band) for band in bands]


def test_capability_is_the_peak_of_a_curve_that_turns():
    # q (100 - 0.01 q²) peaks at q = 100 / √3.
    tables = tabulate(arrays_of({"name": "A", "max_flow": 90, "efficiency": 1, "head_loss": 0.01}), 100.0, NO_LOSSES)
    assert tables.units[0, CAPABILITY] == pytest.approx(9.81e-3 * 100 / 3**0.5 * 200 / 3, rel=1e-12)


def test_identical_units_are_twins():
    alike = {"max_flow": 10, "efficiency": 0.9}
    arrays = arrays_of({"name": "A"} | alike, {"name": "B"} | alike | {"head_loss": 0.1}, {"name": "C"} | alike)
    assert arrays.units[:, TWIN].tolist() == [0, 1, 0]
