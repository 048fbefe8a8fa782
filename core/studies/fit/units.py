"""A unit's curves on arrays, and an efficiency surface as the model's points or hill chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core.model.answer import Floats
from core.model.curves import net_head, read_efficiency
from core.model.errors import InputError
from core.model.measures import POWER_CONSTANT, System
from core.model.plant import Plant, Unit
from core.physics.arrays import plant_arrays
from core.physics.equations import shared_loss
from core.studies.fit.regression import significant

FLOW_POINTS = 21
_LIKELY_PEAKS = (0.3, 1.0)
_BISECTIONS = 30


def reaching_head(plant: Plant | None, unit: int, flows: Floats, heads: Floats) -> Floats:
    """Gross heads less the loss in a unit's penstocks. `flows` has a column for each of the plant's units."""
    return heads - shared_loss(plant_arrays(plant), unit, flows.T) if plant and plant.shares_head else heads


def water_power(unit: Unit, system: System, flows: Floats, heads: Floats) -> Floats:
    """MW at a turbine efficiency of 1, from the heads that reach the unit."""
    return POWER_CONSTANT[system] * unit.generator_efficiency * flows * net_head(heads, unit.head_loss, flows)


def efficiency_of(unit: Unit, flows: Floats, heads: Floats) -> Floats:
    return read_efficiency(unit.efficiency, flows, net_head(heads, unit.head_loss, flows))


def flows_for(unit: Unit, system: System, powers: Floats, heads: Floats) -> Floats:
    """By bisection, between the flows that would give each power at efficiencies of 100 % and of 25 %."""
    low = powers / (POWER_CONSTANT[system] * heads)
    high = 4 * low
    # The first flow that gives enough bounds the search, since a curve may fall again far past its limits.
    for times in np.geomspace(4, 1, 30):
        flows = times * low
        high = np.where(
            water_power(unit, system, flows, heads) * efficiency_of(unit, flows, heads) >= powers, flows, high
        )
    for _ in range(_BISECTIONS):
        flows = (low + high) / 2
        enough = water_power(unit, system, flows, heads) * efficiency_of(unit, flows, heads) >= powers
        low, high = np.where(enough, low, flows), np.where(enough, flows, high)
    return high


def check_efficiency(name: str, typical: float, *, behind_penstocks: bool) -> None:
    if not _LIKELY_PEAKS[0] <= typical <= _LIKELY_PEAKS[1]:
        raise InputError(
            f"The records give {name} an efficiency of {100 * typical:,.4g} %, which no turbine has. Check which "
            "columns are its power and flow, their units of measure, and that pool and tailwater are on one datum."
            + " Check the penstocks' losses too."
            * behind_penstocks
        )


def tabulated(rows: Sequence[tuple[float, Floats, Floats]]) -> dict[str, Any]:
    """From a net head, flows and efficiencies for each row. Both forms hold their end values beyond the records."""

    def points(flows: Floats, efficiencies: Floats) -> list[tuple[float, float]]:
        values = np.clip(efficiencies, 0, 1).round(5).tolist()
        return list(dict(zip(significant(flows).tolist(), values, strict=True)).items())

    by_head = {float(significant(head)): points(flows, efficiencies) for head, flows, efficiencies in rows}
    if len(by_head) == 1:
        return {"points": by_head.popitem()[1]}
    return {"by_head": [{"head": head, "points": row} for head, row in by_head.items()]}
