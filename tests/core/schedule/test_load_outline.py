"""In load mode, one outline must hold every head that a commitment could lead to."""

import numpy as np

from core.model.conditions import operation_keys
from core.model.progress import Progress
from core.physics.outcome import outcome_of
from core.schedule.periods import Periods
from core.schedule.scenario import ScheduleScenario
from tests.core.exact.planted import planted
from tests.core.schedule.cases import series_of


def holds(outline, band, flow, power):
    flows, powers = outline.flow[outline.band == band], outline.power[outline.band == band]
    within = flows[0] * (1 - 1e-9) <= flow <= flows[-1] * (1 + 1e-9)
    most = min(np.interp([flow * (1 - 1e-12), flow], flows, powers).max(), outline.high_power[band])
    return within and outline.low_power[band] * (1 - 1e-9) <= power <= most * (1 + 1e-9)


def test_a_planted_dispatch_lies_within_the_outline():
    for seed in (*range(150), 641, 986, 1027):
        conditions, dispatch, load = planted(seed)
        scenario = ScheduleScenario.parse(operation_keys(conditions))
        outline = Periods(scenario, series_of(load=[load]), Progress()).outline(0)
        powers = outcome_of(conditions, dispatch).powers
        for unit in np.flatnonzero(dispatch.flows):
            bands = np.flatnonzero(outline.unit == unit)
            assert any(holds(outline, band, dispatch.flows[unit], powers[unit]) for band in bands), seed
