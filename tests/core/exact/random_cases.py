"""Seeded plants and conditions of every form that the model allows."""

import numpy as np

from core.model.answer import Dispatch
from core.model.builtin import builtin_plant
from core.model.conditions import RESERVE_KINDS, Conditions
from core.model.plant import Plant
from core.physics.audit import broken_rules
from core.physics.outcome import bands_of, head_at, outcome_of

POOL = 100.0


def _efficiency(rng, size, form, wobble):
    best, peak = 0.9 + 0.02 * wobble(), 0.8 + 0.1 * wobble()
    shares = np.linspace(0.1, 1, 7)
    if form == "constant":
        return best
    if form in ("polynomial", "falling"):
        bend = 0.6 if form == "polynomial" else 1.6
        peak = peak if form == "polynomial" else peak - 0.3
        return {"polynomial": [best - bend * peak**2, 2 * bend * peak / size, -bend / size**2]}
    if form == "terms":
        return {"terms": [[best - 0.55, 0, 0], [0.8 / size, 1, 0], [-0.5 / size**2, 2, 0], [4e-3, 0, 1], [-2e-5, 0, 2]]}
    values = best - 0.5 * (shares - peak) ** 2 + (rng.uniform(-0.04, 0.04, 7) if form == "bumpy" else 0)
    rows = [np.column_stack([shares * size, values * scale]).tolist() for scale in (0.94, 1, 0.98)]
    if form == "hill":
        return {"by_head": [{"head": head, "points": row} for head, row in zip((70, 92, 105), rows, strict=True)]}
    return {"points": rows[1]}


def _unit(design, rng, spread):
    """Units of one `design` seed differ by about `spread`."""
    plan = np.random.default_rng(design)

    def wobble():
        return plan.uniform(-1, 1) + spread * rng.uniform(-10, 10)

    def moving(value):
        slope = plan.choice([0, 0, 0.1, 0.4, -0.2])
        return {"points": [[60, value * (1 - slope)], [100, value]]} if slope else value

    size = float(plan.choice([10, 30, 50, 100]) * plan.uniform(0.8, 1.2))
    form = plan.choice(["constant", "polynomial", "falling", "terms", "points", "bumpy", "hill", "hill"])
    unit = {"max_flow": moving(size), "rated_power": 0.8 * size, "efficiency": _efficiency(plan, size, form, wobble)}
    unit["head_loss"] = plan.choice([0, 3]) / size**2
    if plan.random() < 0.08:
        return unit | {"min_flow": unit["max_flow"]}
    if plan.random() < 0.8:
        unit["min_flow"] = size * plan.uniform(0.05, 0.55)
    if plan.random() < 0.4:
        unit["max_power"] = size * (0.75 + 0.05 * wobble())
    if plan.random() < 0.2:
        unit["min_power"] = moving(size * plan.uniform(0.1, 0.35))
    zones, edge = [], 0.2
    for _ in range(plan.choice([0, 1, 1, 2])):
        low = edge + plan.choice([0, -0.03, 0.15, 0.2]) * (1 + 0.2 * wobble())
        edge, kind = low + 0.14 + 0.05 * wobble(), str(plan.choice(["flow", "power"]))
        closing = {"points": [[85, low * size], [100, edge * size]]}
        zones.append({kind: [low * size, closing if plan.random() < 0.3 else edge * size]})
    return unit | {"rough_zones": zones}


def random_plant(rng, count):
    designs = rng.integers(2**32, size=rng.choice([1, 2, 3, count]))
    spread = rng.choice([0, 0.01, 0.05])
    units = [_unit(rng.choice(designs), rng, spread) | {"name": f"Unit {n + 1}"} for n in range(count)]
    rise, flow = rng.choice([0, 3, 10, 40]), 50.0 * count
    tailwaters = [{"polynomial": [0, rise / flow]}, {"points": [[0, 0], [flow / 3, 0.6 * rise], [flow, rise]]}]
    outlet = [None, None, 0.0, 5.0, flow / 5][rng.integers(5)]
    plant = {"system": "si", "elevation_range": [80, POOL], "tailwater": tailwaters[rng.integers(2)]}
    return plant | {"units": units, "outlet_max": outlet}


def random_conditions(rng, size):
    """For a count of units or a built-in's name: a release, and rules that may well conflict."""
    plant = builtin_plant(size) if isinstance(size, str) else Plant.parse(random_plant(rng, size))
    base = Conditions(plant=plant, elevation=plant.elevation_range[1], release=0.0)
    names, units = base.plant.unit_names, outcome_of(base, Dispatch(np.zeros(len(base.plant.units)), 0.0)).tables.units
    changes = {
        "elevation": rng.uniform(*base.plant.elevation_range),
        "release": rng.uniform(0, 1.05) * units[:, 3].sum(),
    }
    if rng.random() < 0.5:
        states = rng.choice(["available", "must_run", "condensing", "maintenance"], len(names), p=[0.7, 0.1, 0.1, 0.1])
        changes["states"] = dict(zip(names, states.tolist(), strict=True))
    if rng.random() < 0.3:
        changes["order"] = rng.permutation(names)[: rng.integers(len(names)) + 1].tolist()
    if rng.random() < 0.7:
        reserves = {kind: rng.uniform(0, 0.3) * units[:, 2].sum() for kind in RESERVE_KINDS if rng.random() < 0.4}
        changes["reserves"] = reserves | {"count_condensers": bool(rng.random() < 0.5)}
    return base.replace(**changes, idle_leakage=bool(rng.random() < 0.3), leakage_percent=rng.uniform(0, 4))


def planted_load(rng, conditions):
    """A load and reserves that some random dispatch is known to meet, and that dispatch's release. Or None."""
    conditions = conditions.replace(reserves={"count_condensers": conditions.reserves.count_condensers})
    names = conditions.plant.unit_names
    states, share = [conditions.state_of(name) for name in names], rng.random()
    running = [state == "must_run" or (state == "available" and rng.random() < share) for state in states]
    picks = rng.random(len(names))
    heights = np.clip(rng.uniform(-0.5, 1.5, len(names)), 0, 1)
    flows, release = np.zeros(len(names)), 0.0
    for _ in range(80):
        tables = outcome_of(conditions, Dispatch(flows, release)).tables
        for unit in np.flatnonzero(running):
            if not len(bands := bands_of(tables, unit)):
                return None
            low, high = bands[int(picks[unit] * len(bands)), :2]
            flows[unit] = low + heights[unit] * (high - low)
        before, release = release, flows.sum() + outcome_of(conditions, Dispatch(flows, release)).leaks.sum()
        if abs(release - before) <= 1e-14 * release:
            break
    outcome = outcome_of(conditions, Dispatch(flows, release))
    if abs(release - before) > 1e-13 * release or outcome.net_mw < 0 or head_at(conditions, release) <= 0:
        return None
    held = {
        kind: amount * rng.choice([0, 0, 0.7, 0.999]) for kind, amount in outcome.reserves().items() if amount > 1e-3
    }
    conditions = conditions.replace(
        release=None,
        load=outcome.net_mw,
        order=[name for name in conditions.order if running[names.index(name)]],
        reserves=conditions.reserves.replace(**held),
        min_release=release * rng.choice([0, 0, 0, 0.9, 0.99]),
    )
    lawful = not broken_rules(outcome_of(conditions, Dispatch(flows, release)), conditions.load)
    return (conditions, release) if lawful else None
