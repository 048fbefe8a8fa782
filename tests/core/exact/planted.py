"""Seeded plants built around a dispatch, so that it is lawful, and only just: it sits on limits and zones' edges.

Heads and powers come from the naive twin. Only the reserves that the dispatch holds are read from the product.
"""

from itertools import takewhile
from typing import NamedTuple

import numpy as np

from core.model.answer import Dispatch
from core.model.conditions import Conditions
from core.physics.audit import broken_rules
from core.physics.outcome import outcome_of
from tests.core.physics import naive


class Planted(NamedTuple):
    conditions: Conditions
    """In load mode."""
    dispatch: Dispatch
    net_mw: float

    @property
    def as_release(self):
        return self.conditions.replace(load=None, release=self.dispatch.release)


def _pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def _margin(rng):
    return _pick(rng, 0, 0, 1e-6, 1e-3, 5e-3, 0.02, 0.3) * rng.uniform(0.5, 1)


def _through(rng, head, value):
    """A curve against head with this value at this head: level, straight, bent, or with corners close by."""
    slope = rng.uniform(-1.5, 1.5) * value / head
    form = _pick(rng, "level", "level", "level", "straight", "bent", "corners")
    if form == "level":
        return value
    if form == "corners":
        heads = head * (1 + _pick(rng, 0.002, 0.03, 0.3) * rng.uniform(-1, 1, 3))
        return {"points": [[head, value], *([x, value * rng.uniform(0.9, 1.1)] for x in heads.tolist())]}
    bend = rng.uniform(-8, 8) * value / head**2 if form == "bent" else 0.0
    return {"polynomial": [value - slope * head + bend * head**2, slope - 2 * bend * head, bend]}


def _efficiency(rng, size, head):
    def points():
        return [[q, rng.uniform(0.45, 0.93)] for q in (size * rng.uniform(0, 1.3, rng.integers(1, 6))).tolist()]

    form = rng.integers(5)
    if form == 0:
        return rng.uniform(0.7, 0.93)
    if form == 1:
        return {"polynomial": [0.45, rng.uniform(0.5, 0.9) / size, -rng.uniform(0.45, 0.6) / size**2]}
    if form == 2:
        return {"points": points()}
    if form == 3:
        heads = head * (1 + _pick(rng, 0.05, 0.4) * rng.uniform(-1, 1, rng.integers(1, 4)))
        return {"by_head": [{"head": h, "points": points()} for h in heads.tolist()]}
    terms = [[0.2, 0, 0], [0.7 / size, 1, 0], [-0.5 / size**2, 2, 0], [0.7 / head, 0, 1], [-0.35 / head**2, 0, 2]]
    return {"terms": [*terms, [-rng.uniform(0, 0.15) / size / head, 1, 1]]}


def _unit(rng, size, flow, head, shared_loss):
    """A unit that may run at this flow, head and loss, and whose `max_flow` there is `size`."""
    unit = {"efficiency": _efficiency(rng, size, head), "head_loss": _pick(rng, 0, 0.03, 0.2) * head / size**2}
    values = {"flow": flow, "power": naive.power(unit, flow, head - shared_loss)}
    unit |= {"max_flow": _through(rng, head, size), "rated_power": 9e-3 * size * head, "rough_zones": []}
    for key, side in (("min_flow", -1), ("min_power", -1), ("max_power", 1)):
        if rng.random() < 0.5:
            unit[key] = _through(rng, head, values[key[4:]] * (1 + side * _margin(rng)))
    for _ in range(_pick(rng, 0, 1, 1, 2, 3)):
        kind, side = _pick(rng, "flow", "power"), _pick(rng, -1, 1)
        near = values[kind] * (1 + side * _margin(rng))
        edges = sorted([near, near * (1 + side * _pick(rng, 0.003, 0.05, 0.4) * rng.uniform(0.3, 1))])
        unit["rough_zones"].append({kind: [_through(rng, head, edge) for edge in edges]})
    return unit


def _tailwater(rng, release, head):
    """A curve that is 0 at this release, and may rise, fall or turn on either side of it."""
    slope = _pick(rng, 0, 0.002, 0.03, 0.1, 0.4) * head / release
    form = _pick(rng, "straight", "straight", "bent", "corners")
    if form == "corners":
        flows = (release * rng.uniform(0, 2, 4)).tolist()
        return {"points": [[release, 0], *([q, slope * (q - release) * rng.uniform(-0.3, 1.3)] for q in flows)]}
    bend = rng.uniform(-0.4, 0.4) * slope / release if form == "bent" else 0.0
    return {"polynomial": [bend * release**2 - slope * release, slope - 2 * bend * release, bend]}


def _waterways(rng, numbers, head):
    """Runs of these units that nest or lie apart, each with the head that it is to lose."""
    found = [(numbers, _pick(rng, 0.001, 0.02, 0.02, 0.1) * head)] if rng.random() < 0.6 else []
    if len(numbers) > 1 and rng.random() < 0.7:
        cut = rng.integers(1, len(numbers))
        found += _waterways(rng, numbers[:cut], head) + _waterways(rng, numbers[cut:], head)
    return found


def _penstocks(waterways, flows):
    """One that carries nothing in the dispatch would lose as much at the first unit's flow."""
    totals = [sum(flows[number] for number in numbers) or flows[0] for numbers, _ in waterways]
    return [
        {"name": f"Penstock {place}", "units": [f"Unit {n + 1}" for n in numbers], "head_loss": loss / total**2}
        for place, ((numbers, loss), total) in enumerate(zip(waterways, totals, strict=True))
    ]


def _draw(rng, count, with_penstocks):
    head, scale = float(10 ** rng.uniform(0.7, 2.8)), float(10 ** rng.uniform(-0.5, 3))
    waterways = _waterways(rng, range(count), head) if with_penstocks else []
    idle_leakage, leakage_percent = bool(rng.random() < 0.3), _pick(rng, 0, 1, 16)
    units, flows, states, release = [], [], {}, 0.0
    for number in range(count):
        if number == 0 or rng.random() < 0.75:
            size = scale * rng.uniform(0.3, 3)
            flow = size / (1 + _pick(rng, _margin(rng), rng.uniform(0, 3)))
            design = _unit(rng, size, flow, head, sum(loss for numbers, loss in waterways if number in numbers))
        name, running = f"Unit {number + 1}", number == 0 or rng.random() < 0.65
        state = _pick(rng, *["available"] * 4, *(["must_run"] if running else ["condensing", "maintenance"]))
        leaks = state == "condensing" or (state == "available" and idle_leakage)
        release += flow if running else leaks * leakage_percent / 100 * size
        units.append(design | {"name": name})
        flows.append(flow if running else 0.0)
        states[name] = state
    min_release, outlet_max = release * _pick(rng, 0, 0, 0, 0, 0.99, 1, 1.1), _pick(rng, None, None, 0, 0.15 * release)
    min_release = min(min_release, release) if outlet_max == 0 else min_release
    release = max(release, min_release)
    plant = {"system": "si", "elevation_range": [head, head], "tailwater": _tailwater(rng, release, head)}
    by_need = sorted(states, key=lambda name: flows[list(states).index(name)] == 0)
    scenario = {
        "plant": plant | {"units": units, "outlet_max": outlet_max, "penstocks": _penstocks(waterways, flows)},
        "elevation": head,
        "release": release,
        "min_release": min_release,
        "states": states,
        "idle_leakage": idle_leakage,
        "leakage_percent": leakage_percent,
        "order": list(takewhile(lambda _: rng.random() < 0.9, by_need)) if rng.random() < 0.2 else [],
        "reserves": {"count_condensers": bool(rng.random() < 0.5)},
    }
    return Conditions.parse(scenario), Dispatch(np.array(flows), release)


def _with_reserves(rng, conditions, dispatch):
    """Require all, nearly all or most of some of what the dispatch holds."""
    share = _pick(rng, 0, 0.4, 0.7)
    for kind in ("regulation_up", "regulation_down", "spinning", "non_spinning"):
        held = outcome_of(conditions, dispatch).reserves()
        amount = min(held[kind], held["spinning"]) if kind == "regulation_up" else held[kind]
        if rng.random() < share and amount > 1e-9:
            asked = amount * _pick(rng, 1, 0.999999, 0.999, 0.99, 0.7)
            conditions = conditions.replace(reserves=conditions.reserves.replace(**{kind: asked}))
    return conditions


def planted(seed, *, with_penstocks=False):
    """A lawful dispatch of one to six units, and the conditions that ask for its load."""
    rng = np.random.default_rng(seed)
    while True:
        try:
            conditions, dispatch = _draw(rng, _pick(rng, 1, 2, 2, 2, 3, 3, 4, 6), with_penstocks)
        except ValueError:
            continue  # Such as limits that cross at every head but this one.
        conditions = _with_reserves(rng, conditions, dispatch)
        outcome = outcome_of(conditions, dispatch)
        if (
            outcome.net_mw > 0
            and conditions.plant.shares_head == with_penstocks
            and not broken_rules(outcome, outcome.net_mw)
        ):
            return Planted(conditions.replace(release=None, load=outcome.net_mw), dispatch, outcome.net_mw)
