"""The model's equations in plain Python, on a plant's JSON: the twin that compiled physics is checked against."""

import numpy as np


def curve(spec, x):
    if isinstance(spec, int | float):
        return spec
    if "polynomial" in spec:
        return sum(c * x**i for i, c in enumerate(spec["polynomial"]))
    return np.interp(x, *zip(*sorted(spec["points"]), strict=True))


def power(unit, flow, head):
    net_head = head - unit.get("head_loss", 0) * flow**2
    spec = unit["efficiency"]
    if isinstance(spec, dict) and "terms" in spec:
        efficiency = sum(c * flow**i * net_head**j for c, i, j in spec["terms"])
    elif isinstance(spec, dict) and "by_head" in spec:
        efficiency = curve({"points": [(row["head"], curve(row, flow)) for row in spec["by_head"]]}, net_head)
    else:
        efficiency = curve(spec, flow)
    return 9.81e-3 * flow * net_head * efficiency * unit.get("generator_efficiency", 1)


def shared_losses(plant, flows):
    by_name = dict(zip((unit["name"] for unit in plant["units"]), flows, strict=True))
    pipes = [
        (pipe["units"], pipe["head_loss"] * sum(map(by_name.get, pipe["units"])) ** 2) for pipe in plant["penstocks"]
    ]
    return [sum(loss for units, loss in pipes if name in units) for name in by_name]


def allowed(unit, flow, head, shared_loss=0):
    top = curve(unit["max_flow"], head)
    made = power(unit, flow, head - shared_loss)
    if not (curve(unit.get("min_flow", 0), head) or top / 100) <= flow <= top:
        return False
    if not curve(unit.get("min_power", 0), head) <= made <= curve(unit.get("max_power", np.inf), head):
        return False
    for zone in unit.get("rough_zones", ()):
        ((kind, (low, high)),) = zone.items()
        if curve(low, head) < (flow if kind == "flow" else made) < curve(high, head):
            return False
    return True


def random_unit(rng):
    """An SI unit for heads near 100 m, in any form of the model. Its power may well fall as flow rises."""

    def points():
        return [[q, rng.uniform(0.3, 0.95)] for q in rng.uniform(0, 110, rng.integers(1, 8))]

    def moving(value):
        return {"points": [[80, 0.9 * value], [120, 1.1 * value]]} if rng.random() < 0.5 else value

    efficiencies = [
        0.9,
        {"polynomial": [0.5, 0.012, -1e-4]},
        {"points": points()},
        {"by_head": [{"head": head, "points": points()} for head in rng.uniform(60, 120, 4)]},
        {"terms": [[0.2, 0, 0], [0.01, 1, 0], [0.003, 0, 1], [-1e-4, 2, 0], [1e-5, 1, 1]]},
    ]
    unit = {"name": "A", "max_flow": moving(100.0), "rated_power": 80, "efficiency": efficiencies[rng.integers(5)]}
    optional = {
        "min_flow": moving(rng.uniform(5, 40)),
        "min_power": moving(rng.uniform(0, 20)),
        "max_power": moving(rng.uniform(30, 90)),
        "head_loss": rng.uniform(0, 0.005),
        "generator_efficiency": 0.97,
    }
    zones = [
        {rng.choice(["flow", "power"]).item(): [moving(low), 1.1 * low + rng.uniform(0, 15)]}
        for low in rng.uniform(5, 80, rng.integers(4))
    ]
    return unit | {key: value for key, value in optional.items() if rng.random() < 0.5} | {"rough_zones": zones}
