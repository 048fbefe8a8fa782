"""A memetic child's last step on a plant with penstocks: successive linearisation at its own losses.

A child is bred on the merit order of the best member. Its own losses differ, and with them its curves, power limits
and reserves. So its flows become the reference of the merit order and are allocated again, until they settle.
"""

from core.evolution.candidates import BROKEN, Candidate, Goal
from core.evolution.incremental_rate import allocate
from core.evolution.merit_order import MeritOrder, level_at
from core.evolution.waterways import Waterways
from core.jit.compiled import inner
from core.jit.linking import call, linked
from core.model.answer import Floats
from core.physics.arrays import PlantArrays
from core.physics.equations import flow_limits, gross_head, shared_loss
from core.physics.loss_grid import POWER_MARGIN

_ROUNDS = 4


@inner
def _release_of(plant: PlantArrays, goal: Goal, flows: Floats, head: float) -> float:
    """In load mode, with leaks as they are at a nearby head."""
    if not goal.load_mode:
        return goal.target
    water = 0.0
    for unit in range(len(flows)):
        water += flows[unit] or goal.rules.leak_shares[unit] * flow_limits(plant, unit, head)[1]
    return max(water, goal.rules.min_release)


@inner
def _drift(plant: PlantArrays, ways: Waterways, flows: Floats, head: float, reference_head: float) -> float:
    """How far a dispatch is from the reference: the most that any unit's head differs, as a share of the gross head."""
    most = 0.0
    for unit in range(len(flows)):
        most = max(most, abs(shared_loss(plant, unit, flows) - ways.units[unit].loss))
    return (most + abs(head - reference_head)) / abs(head)


@linked
def refine(
    plant: PlantArrays,
    goal: Goal,
    order: MeritOrder,
    candidate: Candidate,
    children: Floats,
    values: Floats,
    setting: tuple[float, float, bool],
) -> None:
    """Settle the children's flows. `values` holds what each was thought to give, or NaN for one to be left alone.

    `setting` holds the pool, the best member's merit, and whether repair moves a flow out of a zone. A value is wrong
    by about as large a share as the heads are, at most. A child that could not then be the best is left as it is.
    """
    (pool, to_beat, to_edge), flows, ways = setting, candidate.flows, order.waterways[0]
    # All are judged first, while the reference is still the one that they were bred on.
    for member in range(len(values)):
        for unit in range(len(flows)):
            flows[unit] = children[unit, member]
        head, value = gross_head(plant, pool, _release_of(plant, goal, flows, order.head[0])), values[member]
        error = _drift(plant, ways, flows, head, order.head[0])
        has_hope = value + error * abs(value) >= to_beat if value > 1e-10 * BROKEN else value >= 4 * error * BROKEN
        values[member] = has_hope & (error > POWER_MARGIN)
    bred_at = order.head[0]
    for member in range(len(values)):
        for unit in range(len(flows)):
            flows[unit] = children[unit, member]
        for rounds in range(_ROUNDS if values[member] else 0):
            release = _release_of(plant, goal, flows, order.head[0] if rounds else bred_at)
            head = gross_head(plant, pool, release)
            if rounds and not _drift(plant, ways, flows, head, order.head[0]) > POWER_MARGIN:
                break
            call(order.ranker, (plant, goal.rules, head, release, order, flows, to_edge))
            for unit in range(len(flows)):
                candidate.levels[unit] = level_at(order, unit, flows[unit])
            allocate(order, goal, candidate, BROKEN)
        for unit in range(len(flows)):
            children[unit, member] = flows[unit]
