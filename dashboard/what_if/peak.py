"""Why generation stops rising with the release, where the tailwater is not the cause."""

import numpy as np

from core.model.adjustments import net_change
from core.model.conditions import State
from core.model.measures import Measures
from core.model.wording import listing
from core.studies.sweep.results import AT_MAXIMUM, Sweep
from dashboard.inputs.entries import assumptions
from dashboard.inputs.wording import phrases_of
from dashboard.results.sentences import visible

_OUT_OF_SERVICE = (State.MAINTENANCE, State.CONDENSING)
_RULES = {("rules", "order"), ("rules", "units_running")}
_LIMITS = {("unit_changes", "max_flow_percent"), ("unit_changes", "power_limit")}
_USED = 0.8
"""More water is being used if power falls by less than this share of what the lost head alone would take."""


def held_by(sweep: Sweep, shown: Measures, peak: int, after: int) -> str:
    """A clause of plain text, or nothing if the units still make use of more water past the peak."""
    scenario, points = sweep.design.scenario, sweep.points
    names = scenario.plant.unit_names
    in_service = np.array(
        [
            scenario.state_of(name) not in _OUT_OF_SERVICE
            and all(net_change(scenario.adjustments, key, name) != 0 for _, key in _LIMITS)
            for name in names
        ]
    )
    full = (points.edges[:, in_service] == AT_MAXIMUM).all(axis=1)
    spills = np.array([visible(flow, shown.flow) for flow in np.nan_to_num(sweep.outlet).tolist()])
    head_rate = (points.head[after] - points.head[peak]) / (points.release[after] - points.release[peak])
    if not full[peak] and _USED * head_rate * points.net_mw[peak] < points.marginal[peak] * points.head[peak] < 0:
        # Power was falling, though the units still used more water, before they ran out of room.
        return ""
    # Power over head is what the units make of the water, whatever the tailwater does.
    makes_no_more = points.net_mw[after] * points.head[peak] <= points.net_mw[peak] * points.head[after]
    if not (full[after] or makes_no_more or spills[after:][sweep.solved[after:]].all()):
        return ""
    causes = [
        entry
        for entry in assumptions(scenario, None, solver=False)
        if entry.key[:2] in _LIMITS
        or (entry.key[0] == "states" and scenario.state_of(entry.key[1]) in _OUT_OF_SERVICE)
        or (not full[after] and (entry.key in _RULES or entry.key[0] == "reserves"))
    ]
    clause = "the units in service are full" if full[after] else "the units in service can take no more"
    if scenario.plant.shares_head and not full[after]:
        clause = "the units in service, behind their penstocks' loss, can use no more"
    return f"{clause} with {listing(phrases_of(scenario, causes))}" if causes else clause
