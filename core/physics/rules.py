"""The operating rules of one period as flat arrays, the form in which compiled code takes them."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.model.answer import Floats, Ints
from core.model.conditions import Operation, State
from core.model.plant import Plant
from core.physics.arrays import plant_arrays
from core.physics.equations import gross_head, unit_power

AVAILABLE = State.AVAILABLE.code
MUST_RUN = State.MUST_RUN.code
CONDENSING = State.CONDENSING.code
MAINTENANCE = State.MAINTENANCE.code


class Rules(NamedTuple):
    states: Ints
    leak_shares: Floats
    """What each unit leaks while it does not generate, as a share of its `max_flow`; 0 if it does not leak."""
    draws: Floats
    """MW that each unit draws; 0 unless it is condensing."""
    order: Ints
    """The available units of the preferred order: each runs only if the one before it does."""
    outlet_max: float
    """Infinite if there is no limit."""
    min_release: float
    regulation_up: float
    regulation_down: float
    spinning: float
    non_spinning: float
    count_condensers: bool


@lru_cache(maxsize=64)
def rated_powers(plant: Plant) -> tuple[float, ...]:
    arrays, ratings = plant_arrays(plant), []
    for index, unit in enumerate(plant.units):
        rating = unit.max_power if unit.rated_power is None else unit.rated_power
        if not isinstance(rating, float):
            assert isinstance(unit.max_flow, float)
            head = gross_head(arrays, plant.elevation_range[1], unit.max_flow)
            rating = max(float(unit_power(arrays, index, unit.max_flow, head)), 0.0)
        ratings.append(rating)
    return tuple(ratings)


def rules_of(operation: Operation) -> Rules:
    plant, reserves = operation.plant, operation.reserves
    states, leak_shares, draws = [], [], []
    for unit, rating in zip(plant.units, rated_powers(plant), strict=True):
        state = operation.state_of(unit.name)
        condensing = state is State.CONDENSING
        leaks = condensing or (state is State.AVAILABLE and operation.idle_leakage)
        percent = operation.leakage_percent if unit.leakage_percent is None else unit.leakage_percent
        states.append(state.code)
        leak_shares.append(percent / 100 if leaks else 0.0)
        draws.append(operation.condensing_percent / 100 * rating if condensing else 0.0)
    listed = map(plant.unit_names.index, operation.order)
    return Rules(
        states=np.array(states, np.int64),
        leak_shares=np.array(leak_shares),
        draws=np.array(draws),
        order=np.array([unit for unit in listed if states[unit] == AVAILABLE], np.int64),
        outlet_max=math.inf if plant.outlet_max is None else plant.outlet_max,
        min_release=operation.min_release,
        regulation_up=reserves.regulation_up,
        regulation_down=reserves.regulation_down,
        spinning=reserves.spinning,
        non_spinning=reserves.non_spinning,
        count_condensers=reserves.count_condensers,
    )
