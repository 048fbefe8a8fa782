"""Invented records to suit any plant, as a historian would export them.

The operators start units in a fixed order and share the flow by size. The meters are a little noisy, and now and then
a row is missing, a unit starts within a step or the pool's gauge sticks.
"""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from core.files.export import csv_text
from core.model.answer import Floats
from core.model.conditions import Operation, State
from core.model.curves import read
from core.model.errors import InputError
from core.model.measures import POWER, measures
from core.physics.arrays import plant_arrays
from core.physics.rule_table import rules_of
from core.schedule.example import example_for
from core.studies.review.curves import ALLOWED, ROUGH, Steps, balance_water
from core.studies.review.steps import worked_out

_FIRST = datetime(2025, 4, 1)
_SEASON_DAYS = 91
_DAYS_BEHIND_PENSTOCKS = 21
"""Fewer, since each step then takes far longer to prove, and a page waits for them."""
_METER_NOISE = 0.004
_ROUGH_EVERY = 11
_PART_STEPS = 0.08
"""Of the starts."""


def example_csv(operation: Operation) -> bytes:
    """Hour by hour. Its first line marks whatever is made of it as invented."""
    days = _DAYS_BEHIND_PENSTOCKS if operation.plant.shares_head else _SEASON_DAYS
    return b"# Invented records\n" + csv_text(example_records(operation, 24 * days)).encode()


def example_records(
    operation: Operation, steps: int = 24 * _SEASON_DAYS, step: timedelta = timedelta(hours=1)
) -> pd.DataFrame:
    plant, random = operation.plant, np.random.default_rng(1)
    times = pd.date_range(_FIRST, periods=steps, freq=step)
    day = np.asarray((times - _FIRST) // timedelta(days=1))
    season = np.sin(np.pi / 2 * (np.arange(steps) * (step / timedelta(days=1))) / _SEASON_DAYS) ** 2
    lowest, highest = plant.elevation_range
    pools = lowest + (highest - lowest) * (0.8 + 0.17 * season)
    shape = example_for(operation.replace(elevation=highest, volume=None), load_mode=False)
    by_day = random.uniform(0.85, 1.1, (2, day[-1] + 1))[:, day]
    wanted = np.array(shape.release)[times.hour] * (0.7 + 0.3 * season) * by_day[0] * random.normal(1, 0.02, steps)
    flows = _shared_by_size(operation, pools, wanted, random.uniform(0.72, 0.92, day[-1] + 1)[day])
    releases, powers = _on_curves(operation, pools, flows)
    if np.isnan(releases).all() or not flows.any():
        raise InputError(f"No example can be made, since no unit of {plant.name} can run. Upload records.")

    starts = np.diff((flows > 0).astype(int), axis=0, prepend=1) > 0
    ran = np.where(starts & (random.random(flows.shape) < _PART_STEPS), random.uniform(0.1, 0.5, flows.shape), 1.0)
    shown, gauge = measures(plant.system), pools + random.normal(0, 0.02, steps)
    gauge[steps // 3 : steps // 3 + 9] = gauge[steps // 3]
    columns = {
        "Time": times.strftime("%Y-%m-%d %H:%M"),
        shown.length.title("Pool"): np.clip(gauge, lowest, highest).round(3),
        shown.length.title("Tailwater"): (read(plant.tailwater, releases) + random.normal(0, 0.02, steps)).round(2),
        "Price ($/MWh)": (np.array(shape.price)[times.hour] * by_day[1]).round(2),
    }
    for unit, name in enumerate(plant.unit_names):
        for measure, quantity, values in ((POWER, "power", powers), (shown.flow, "flow", flows)):
            metered = values[:, unit] * ran[:, unit] * random.normal(1, _METER_NOISE, steps)
            columns[measure.title(f"{name} {quantity}")] = metered.round(_digits(values[:, unit]))
    return pd.DataFrame(columns).drop(range(steps // 2, steps // 2 + 5))


def _shared_by_size(operation: Operation, pools: Floats, wanted: Floats, loading: Floats) -> Floats:
    """One more unit is started whenever those that run would pass this share of their greatest flow."""
    plant = operation.plant
    heads = np.maximum(pools - read(plant.tailwater, wanted), 0.0)
    names = [*operation.units_in(State.MUST_RUN), *operation.units_in(State.AVAILABLE)]
    tops, order = np.zeros((len(pools), len(plant.units))), [plant.unit_names.index(name) for name in names]
    for place in order:
        tops[:, place] = np.maximum(read(plant.units[place].max_flow, heads), 0.0)
    before = np.zeros(tops.shape)
    before[:, order] = np.cumsum(tops[:, order], axis=1) - tops[:, order]
    must_run = [operation.state_of(name) is State.MUST_RUN for name in plant.unit_names]
    tops *= (before * loading[:, None] < wanted[:, None]) | must_run
    return tops * np.minimum(wanted / np.maximum(tops.sum(axis=1), 1e-9), 0.95)[:, None]


def _on_curves(operation: Operation, pools: Floats, flows: Floats) -> tuple[Floats, Floats]:
    """Releases and powers. Moves each flow that is past a limit into a band, and most of those in rough zones."""
    arrays, rules, count = plant_arrays(operation.plant), rules_of(operation), len(pools)
    shared, outside = flows.copy(), np.zeros(flows.shape, np.bool_)
    for times in (1.0, 0.9, 1.1, 0.8, 1.25, 0.7, 1.5, 0.5, 2.0):
        flows[outside] = shared[outside] * times
        steps = Steps(pools, np.zeros(count), flows, np.zeros(flows.shape))
        balance_water(arrays, rules, steps, np.zeros(flows.shape[1], np.int64), np.zeros(count))
        powers, found = worked_out(operation, pools, steps.releases, flows)
        outside = found.places != ALLOWED
        outside[::_ROUGH_EVERY] &= found.places[::_ROUGH_EVERY] != ROUGH
    return steps.releases, powers


def _digits(values: Floats) -> int:
    """Decimals for five significant figures."""
    return max(4 - int(np.log10(max(float(np.nanmax(np.abs(values))), 1e-6))), 0)
