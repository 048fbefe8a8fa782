"""An enclosure leaves out nothing that the naive twin allows at any head in its range."""

import numpy as np
import pytest

from core.model.plant import Plant
from core.physics.arrays import plant_arrays
from core.physics.enclosure import enclose
from core.physics.intervals import head_sensitivity
from core.physics.outcome import bands_of
from core.physics.tables import CAPABILITY, FULL_FLOW, NO_LOSSES, tabulate
from tests.core.physics import naive

ROUNDING = 1e-9


def arrays_of(unit):
    return plant_arrays(Plant.parse({"system": "si", "elevation_range": [90, 110], "tailwater": 0, "units": [unit]}))


def test_every_allowed_point_is_in_a_band_with_its_power_and_within_the_drift():
    checked = 0
    for rng in map(np.random.default_rng, range(150)):
        unit, top = naive.random_unit(rng), rng.uniform(70, 125)
        bottom = top * (1 - rng.choice([0.001, 0.03, 0.2]))
        tables, least_full_flow, ((down, up),) = enclose(arrays_of(unit), bottom, top)
        for flow, head in zip(rng.uniform(0, 110, 60), rng.uniform(bottom, top, 60), strict=True):
            assert least_full_flow[0] - ROUNDING <= naive.curve(unit["max_flow"], head) <= tables.units[0, FULL_FLOW]
            if naive.allowed(unit, flow, head):
                power, checked = naive.power(unit, flow, head), checked + 1
                ((_, _, least, most),) = [band for band in bands_of(tables, 0) if band[0] <= flow <= band[1]]
                assert least - ROUNDING <= power <= most + ROUNDING <= tables.units[0, CAPABILITY] + ROUNDING
                assert down - ROUNDING <= (power - naive.power(unit, flow, top)) / flow <= up + ROUNDING
    assert checked > 3000


def test_an_enclosure_closes_on_the_true_bands_as_its_range_narrows():
    for rng in map(np.random.default_rng, range(40)):
        arrays = arrays_of(naive.random_unit(rng))
        enclosed = bands_of(enclose(arrays, 100 - 1e-7, 100.0).tables, 0)
        assert enclosed == pytest.approx(bands_of(tabulate(arrays, 100.0, NO_LOSSES), 0), abs=1e-3)


def test_a_band_that_exists_only_between_the_ends_of_the_range_is_kept():
    # 44 to 44.2 MW from 50 to 50.1 m³/s takes a head of 99.47 to 100.12 m.
    arrays = arrays_of(
        {"name": "A", "min_flow": 50, "max_flow": 50.1, "min_power": 44, "max_power": 44.2, "efficiency": 0.9}
    )
    assert [len(bands_of(tabulate(arrays, head, NO_LOSSES), 0)) for head in (99.0, 100.0, 102.0, 105.0)] == [0, 1, 0, 0]
    assert bands_of(enclose(arrays, 99.0, 105.0).tables, 0).tolist() == [[50, 50.1, 44, 44.2]]


def test_a_limit_that_peaks_between_the_ends_of_the_range_is_kept():
    # 60 - 0.1 (H - 100)²
    unit = {"name": "A", "max_flow": {"polynomial": [-940, 20, -0.1]}, "rated_power": 50, "efficiency": 0.9}
    assert 60 <= enclose(arrays_of(unit), 97.0, 101.0).tables.units[0, FULL_FLOW] <= 60.8


def test_a_formula_whose_terms_nearly_cancel_is_bounded_closely():
    # 0.85 + 0.05 T₇(q / 50 − 1), whose terms reach 1,400 at full flow. ∂p/∂H is 9.81e-3 · q · η.
    formula = np.polynomial.Chebyshev([0.85, *[0] * 6, 0.05], domain=[0, 100]).convert(kind=np.polynomial.Polynomial)
    arrays = arrays_of({"name": "A", "max_flow": 100, "efficiency": {"polynomial": formula.coef.tolist()}})
    for low in range(0, 100, 4):
        true = 9.81e-3 * formula(np.linspace(low, low + 4, 50))
        least, most = head_sensitivity(arrays, 0, (float(low), low + 4.0), (90.0, 100.0), 1)
        assert least <= true.min() and true.max() <= most <= least + 9.81e-3 * 0.2
