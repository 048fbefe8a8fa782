"""Invented plants with shared penstocks."""

from core.model.builtin import builtin_plant
from core.model.plant import Plant

SI = 9.81e-3


def penstock(name, numbers, head_loss):
    return {"name": name, "units": [f"Unit {number}" for number in numbers], "head_loss": head_loss}


def level_plant(count, penstocks, **unit):
    """Like units of 10 to 100 m³/s and 90 % under 100 m, so that power can be worked out by hand."""
    units = [{"name": f"Unit {n + 1}", "min_flow": 10, "max_flow": 100, "efficiency": 0.9} | unit for n in range(count)]
    return {"system": "si", "elevation_range": [100, 100], "tailwater": 0, "units": units, "penstocks": penstocks}


def two_tunnels() -> Plant:
    """`glen-canyon-like` as if four units hung on each of two tunnels, which lose about 10 and 15 ft at full flow."""
    tunnels = [penstock("Left", (1, 2, 3, 4), 4e-8), penstock("Right", (5, 6, 7, 8), 6e-8)]
    return builtin_plant("glen-canyon-like").replace(name="Two tunnels", penstocks=tunnels)


def branching() -> Plant:
    """`glen-canyon-like` as if one tunnel fed two branches of three units. Units 7 and 8 have intakes of their own."""
    ways = [
        penstock("Tunnel", range(1, 7), 1e-8),
        penstock("Left", (1, 2, 3), 6e-8),
        penstock("Right", (4, 5, 6), 4e-8),
    ]
    return builtin_plant("glen-canyon-like").replace(name="Branching tunnel", penstocks=ways)
