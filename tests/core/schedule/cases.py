"""Small schedules, and a plain dynamic programme that knows nothing of HiGHS, outlines or windows."""

import math
from datetime import datetime, timedelta
from itertools import product

import numpy as np

from core.exact.fleet import Fleet
from core.exact.optimum import meet_load, pass_release
from core.model.conditions import RESERVE_KINDS, operation_keys
from core.model.curves import read
from core.model.series import Series
from core.physics.rule_table import rules_of
from core.schedule.scenario import ScheduleScenario
from core.schedule.solve import solve_schedule
from tests.core.exact.random_cases import random_conditions
from tests.penstock_plants import penstock

MW_PER_FLOW = 9.81e-3 * 100
"""For `simple_plant`, before efficiency."""


def series_of(minutes=60, **columns):
    count = len(next(iter(columns.values())))
    times = [datetime(2026, 7, 1) + timedelta(minutes=minutes * step) for step in range(count)]
    return Series(time=times, single_step_minutes=minutes, **columns)


def simple_plant(*units, **keys):
    """SI, with 100 m of head whatever the release. Units A, B, ... pass 10 to 50 m³/s unless told otherwise."""
    usual = {"min_flow": 10, "max_flow": 50, "efficiency": 0.9}
    listed = [usual | {"name": "ABCDEFGHIJKLMNOP"[index]} | unit for index, unit in enumerate(units)]
    return {"system": "si", "elevation_range": [50, 100], "tailwater": 0, "units": listed} | keys


def solved(plant, series, progress=None, **keys):
    return solve_schedule(ScheduleScenario.parse({"plant": plant, "elevation": 100} | keys), series, progress)


def pattern(schedule, unit=0):
    return "".join("#" if on else "." for on in schedule.plan.running[:, unit])


def random_case(seed, load_mode, steps=6):
    rng = np.random.default_rng(seed)
    conditions = random_conditions(rng, 3)
    hours = rng.choice([0.25, 1, 1, 24])
    worth = 0.1 * hours * sum(unit.rated_power for unit in conditions.plant.units) * 30
    units = [
        unit.replace(
            start_cost=worth * rng.choice([0, 0.1, 1]),
            stop_cost=worth * rng.choice([0, 0.2]),
            min_up=hours * rng.choice([0, 1, 1.5, 3]),
            min_down=hours * rng.choice([0, 2, 3]),
        )
        for unit in conditions.plant.units
    ]
    keys = operation_keys(conditions)
    keys["plant"] = conditions.plant.replace(units=units)
    keys["reserves"] = conditions.reserves.replace(**{k: getattr(conditions.reserves, k) / 4 for k in RESERVE_KINDS})
    keys["initial"] = {
        unit.name: {"running": bool(rng.random() < 0.5), "hours": hours * rng.choice([0.5, 2, 9])}
        for unit in units
        if rng.random() < 0.6
    }
    size = sum(unit.rated_power for unit in units if conditions.state_of(unit.name) in ("available", "must_run"))
    shares, columns = rng.uniform(0.2, 0.7, steps), {}
    if load_mode:
        columns["load"], keys["min_release"] = (shares * size).tolist(), size * rng.choice([0, 0, 0.4])
    else:
        columns |= {"release": (shares * size * 1.3).tolist(), "price": rng.choice([-20, 0, 15, 40, 90.0], steps)}
    if rng.random() < 0.3:
        columns["elevation"] = rng.uniform(90, 100, steps).tolist()
    return ScheduleScenario.parse(keys), series_of(hours * 60, **{k: list(map(float, v)) for k, v in columns.items()})


def with_outages(seed, scenario, series):
    """Two or three, which begin and end anywhere within a step."""
    rng = np.random.default_rng([seed, 1])
    outages = []
    for name in rng.choice(scenario.plant.unit_names, rng.integers(2, 4)):
        start = series.time[0] + series.step * (rng.integers(-2, 2 * series.steps) / 2)
        outages.append({"unit": str(name), "from": start, "to": start + series.step * (rng.integers(1, 5) / 2)})
    smaller = {role: [0.7 * x for x in series.columns[role]] for role in ("release", "load") if role in series.columns}
    return scenario.replace(outages=outages), series.replace(**smaller)


def with_penstocks(seed, scenario):
    """One, two apart, or a tunnel that branches. Each takes up to a tenth of the head at full flow."""
    rng, plant = np.random.default_rng([seed, 3]), scenario.plant
    layouts = [[(1, 2, 3)], [(1, 3)], [(1, 2), (3,)], [(1, 2, 3), (2, 3)], [(1, 2, 3), (1,), (2, 3)]]
    sizes = np.array([read(unit.max_flow, 100.0) for unit in plant.units])
    penstocks = [
        penstock(f"Penstock {place}", numbers, rng.choice([1, 4, 10]) / sizes[np.array(numbers) - 1].sum() ** 2)
        for place, numbers in enumerate(layouts[rng.integers(len(layouts))])
    ]
    return scenario.replace(plant=plant.replace(penstocks=penstocks))


def units_out(scenario, series, step):
    start, end = series.time[step], series.time[step] + series.step
    return frozenset(outage.unit for outage in scenario.outages if outage.start < end and start < outage.end)


def _step_gain(scenario, series, step, running):
    scenario = scenario.replace(
        states=scenario.states | dict.fromkeys(units_out(scenario, series, step), "maintenance")
    )
    for unit, on in zip(scenario.plant.units, running, strict=True):
        if scenario.state_of(unit.name) in (("condensing", "maintenance") if on else ("must_run",)):
            return None
    fleet = Fleet(scenario.plant, rules_of(scenario), np.array(running, np.int64))
    pool = series.elevation[step] if series.elevation else scenario.elevation
    if series.load:
        found = meet_load(fleet, pool, series.load[step])
        return found.dispatch and -found.dispatch.release * 3.6 * series.step_hours * scenario.water_value
    found = pass_release(fleet, pool, series.release[step], least_power=series.price[step] < 0)
    return found.dispatch and found.net_mw * series.price[step] * series.step_hours


def best_by_search(scenario, series, gains=None):
    """The best gain, or None and the first step that cannot be reached. A state is each unit's (running, hours).

    `gains` keeps the steps' answers from one call to the next.
    """
    units, hours = scenario.plant.units, series.step_hours
    given = [scenario.initial.get(unit.name) for unit in units]
    beginnings = [[(one.running, one.hours)] if one else [(False, math.inf), (True, math.inf)] for one in given]
    states = dict.fromkeys(product(*beginnings), 0.0)
    gains = {} if gains is None else gains
    for step in range(series.steps):
        out = units_out(scenario, series, step)
        reached, question = {}, (out, *(column[step] for column in series.columns.values()))
        for running in product([False, True], repeat=len(units)):
            if (question, running) not in gains:
                gains[question, running] = _step_gain(scenario, series, step, running)
            if (gain := gains[question, running]) is None:
                continue
            for state, so_far in states.items():
                total, after = so_far + gain, []
                for unit, (was, age), on in zip(units, state, running, strict=True):
                    least = unit.min_up if was else unit.min_down
                    if on != was:
                        too_soon = age < least and unit.name not in out
                        total -= math.inf if too_soon else unit.start_cost if on else unit.stop_cost
                    after.append((on, min(age + hours, least) if on == was else hours))
                if total > reached.get(tuple(after), -math.inf):
                    reached[tuple(after)] = total
        if not (states := reached):
            return None, step
    return max(states.values()), None
