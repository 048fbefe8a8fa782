"""A plan's question, as arrays.

Stored water s is counted from the start in *flow-steps*, the volume that one unit of flow passes in a step. Then, with
inflow I, release Q and pumped flow U:

    s_t = s_t-1 + I_t − Q_t + U_t           pool_t = storage((s_t-1 + s_t) / 2)
"""

import math
from typing import Any

import numpy as np

from core.model.answer import Floats, Ints
from core.model.curves import read
from core.model.errors import InputError
from core.model.progress import Progress
from core.model.series import Series
from core.physics.arrays import plant_arrays
from core.physics.heads import most_flow
from core.physics.rules import AVAILABLE
from core.schedule.losses import feeds_of
from core.schedule.releases.groups import groups_of
from core.schedule.releases.river import River
from core.schedule.reservoir import VOLUME_PER_FLOW_HOUR, WATER_PER_VOLUME
from core.schedule.scenario import ScheduleScenario
from core.schedule.service import Service, services_of
from core.schedule.switching import Commitment, Switching, UnitStates

_MOST_ROUNDS = 200


class Problem:
    def __init__(self, scenario: ScheduleScenario, series: Series, progress: Progress) -> None:
        assert scenario.water is not None
        if series.load_mode:
            raise InputError("water: a plan chooses its own releases, so its series cannot have loads")
        self.scenario, self.series, self.progress, self.steps = scenario, series, progress, series.steps
        self.river, self.reservoir, self.plant = River.of(scenario, series), scenario.reservoir, scenario.adjusted_plant
        self.arrays, self.capacity = plant_arrays(self.plant), most_flow(self.plant)
        self.worth = np.array(scenario.prices(series)) * series.step_hours
        """Of a MW in each step."""
        self.inflow = np.array(series.inflow or (0.0,) * series.steps)
        self.services, self.service_of_step = services_of(scenario, series)
        self.switching = Switching.of(scenario, series)
        self.groups = groups_of(scenario, self.switching)
        self.leaders = np.array([members[0] for members in self.groups])
        self.sizes = np.array([len(members) for members in self.groups])
        self.group_of = np.repeat(np.arange(len(self.groups)), self.sizes)[np.argsort(np.concatenate(self.groups))]
        self.feeds, self.head_losses = feeds_of(self.plant)
        self.has_pump = np.array([unit.pump is not None for unit in self.plant.units])

        self.volume_per_flow = VOLUME_PER_FLOW_HOUR[self.plant.system] * series.step_hours
        self.water_per_flow = self.volume_per_flow * WATER_PER_VOLUME[self.plant.system]
        self.stored_range = (self.stored_at(self.reservoir.lowest), self.stored_at(self.reservoir.highest))
        self.end_range = (self.stored_at(self.reservoir.least_end), math.inf)
        if (total := scenario.water.total_release) is not None:
            end = float(self.inflow.sum()) - total / self.volume_per_flow
            self.end_range = (end, end)
        self.end_worth = (scenario.water.value or 0.0) * self.water_per_flow

    def service(self, step: int) -> Service:
        return self.services[int(self.service_of_step[step])]

    def stored_at(self, volume: float) -> float:
        return (volume - self.reservoir.start) / self.volume_per_flow

    def volume(self, stored: Any) -> Any:
        return self.reservoir.start + stored * self.volume_per_flow

    def pool(self, stored: Any) -> Any:
        return self.reservoir.elevation(self.volume(stored))

    def tailwater(self, release: Any) -> Any:
        return read(self.plant.tailwater, release)

    def may_pump(self, step: int) -> Commitment:
        return self.has_pump & (self.service(step).rules.states == AVAILABLE)

    def pump_at(self, unit: int, head: Any) -> tuple[Any, Any]:
        """The flow and MW of a unit's pump."""
        pump = self.plant.units[unit].pump
        assert pump is not None
        return read(pump.flow, head), read(pump.power, head)

    @property
    def pump_switching(self) -> Switching:
        """Pumps have a start cost, no minimum times, and are off before the series."""
        costs = np.array([unit.pump.start_cost if unit.pump else 0.0 for unit in self.plant.units])
        ones, zeros = np.ones(len(costs), np.int64), np.zeros(len(costs), np.int64)
        return Switching(ones, ones, costs, 0 * costs, UnitStates(zeros, zeros), self.switching.out)

    def by_group(self, on: Commitment) -> Ints:
        return np.column_stack([on[:, members].sum(axis=1) for members in self.groups])

    def pumps_of(self, counts: Floats) -> Commitment:
        """Which units pump, given how many of each group do: always the first, which starts the fewest."""
        pumping = np.zeros((len(counts), len(self.has_pump)), np.bool_)
        for members, count in zip(self.groups, counts.round().T, strict=True):
            pumping[:, members] = np.arange(len(members)) < count[:, None]
        return pumping

    def follow(self, releases: Floats, pumping: Commitment) -> tuple[Floats, Floats]:
        """Stored water, from the start to the end of each step, and the pumped flows.

        A pump's flow moves the pool that sets its head, so the two are brought to a fixed point.
        """
        pumped = np.zeros(self.steps)
        for _ in range(_MOST_ROUNDS):
            stored = np.append(0.0, np.cumsum(self.inflow - releases + pumped))
            heads, before = self.pool((stored[:-1] + stored[1:]) / 2) - self.tailwater(releases), pumped
            units = np.flatnonzero(pumping.any(axis=0)).tolist()
            pumped = sum((pumping[:, unit] * self.pump_at(unit, heads)[0] for unit in units), np.zeros(self.steps))
            if np.allclose(pumped, before, rtol=1e-13, atol=0):
                break
        return stored, pumped
