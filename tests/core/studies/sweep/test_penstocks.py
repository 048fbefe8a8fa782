"""Sweeps of two like units on one penstock, whose power is P = c·Q·(100 − k·Q²) however they share Q."""

import numpy as np
import pytest

from core.dispatch.scenario import Scenario
from core.model.measures import POWER, System, measures
from core.model.varied import Input
from core.studies.sweep.ranges import usual_span
from core.studies.sweep.table import loading_table
from tests.core.studies.sweep.samples import swept
from tests.penstock_plants import SI, level_plant, penstock

C, K = 0.9 * SI, 5e-4
AT_THE_DAM = {"plant": level_plant(2, [penstock("Pipe", (1, 2), K)]), "elevation": 100}
RELEASES = np.array([40.0, 120.0, 190.0])
POWERS, SLOPES = C * RELEASES * (100 - K * RELEASES**2), C * (100 - 3 * K * RELEASES**2)


def test_more_flow_brings_less_for_the_loss_that_it_adds_to_all_the_rest():
    sweep = swept({"release": RELEASES.tolist()}, **AT_THE_DAM)
    assert sweep.points.net_mw == pytest.approx(POWERS)
    assert sweep.points.marginal == pytest.approx(SLOPES, rel=2e-3)
    rows = loading_table(sweep, measures(System.SI)).rows
    assert (list(rows["Pipe flow (m³/s)"]), list(rows["Pipe loss (m)"])) == ([40, 120, 190], [0.8, 7.2, 18.05])


def test_a_load_takes_the_water_for_its_loss_too():
    points = swept({"load": [*POWERS.tolist(), 150]}, load=1, **AT_THE_DAM).points
    assert points.release == pytest.approx([*RELEASES, np.nan], nan_ok=True)
    assert points.marginal[:3] == pytest.approx(1 / SLOPES, rel=2e-3)


def test_a_unit_out_gives_its_neighbour_back_some_head():
    costs = swept({"elevation": [100]}, unit_out=True, release=200, **AT_THE_DAM).outage_costs()
    assert costs.min() == pytest.approx(C * (200 * 80 - 100 * 95))


def test_the_usual_range_of_loads_ends_just_past_what_the_loss_leaves():
    span = usual_span(Input.LOAD, Scenario.parse(AT_THE_DAM | {"load": 1}), POWER, 200)
    assert 1 < span.high / (C * 200 * 80) < 1.05
