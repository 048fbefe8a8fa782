"""Equal incremental rate dispatch behind penstocks, on the model of `waterways`.

Each penstock's cost c(Q) is convex, and penstocks nest. So the greedy rule still gives the optimum, if water is given
out in small parts: each goes to the step with the highest rate, net of the marginal losses as they then stand,

    Δp/Δq − Σ c′(Q).

A reserve depends on the flows too, since a loss lowers capability. Where one binds, the optimum gives up some
efficiency to keep the losses low. With a Lagrange multiplier ν on that limit's left side S, the rule becomes

    Δp/Δq − Σ c′(Q) + ν · Σ ∂S/∂Q,

and bisection finds the ν at which the limit only just binds.
"""

import math

from core.evolution.candidates import NO_UNIT, Allocation, Candidate, Goal, conclude, excess, sum_constants
from core.evolution.merit_order import MeritOrder, Step
from core.evolution.waterways import Route, Waterway, Waterways, cost, marginal_cost
from core.jit.compiled import inlined, inner, spliced
from core.jit.linking import linked
from core.jit.records import Records
from core.model.answer import Floats, Ints
from core.physics.loss_grid import POWER_MARGIN
from core.physics.rules import Limit, left_side, order_breaks, per_mw
from core.physics.tables import HeadTables, table_power

_PARTS = 256
"""Of the running units' highest flows. Power misses the optimum by about the share (loss / head) / _PARTS²."""
# A limit stops the water this share short, to allow for the margins of the bands by which a member is scored.
_MARGIN = 2 * POWER_MARGIN
_LEAST_MULTIPLIER, _MOST_MULTIPLIER, _BISECTIONS = 1e-2, 1e4, 9
_MOST_CUTS = 4
_NO_LIMIT = -1

Priced = tuple[int, float]
"""A limit, and its ν."""


@linked
def allocate_behind(
    order: MeritOrder, goal: Goal, candidate: Candidate, fixed_unit: int, fixed_flow: float, to_beat: float
) -> None:
    """As `incremental_rate`'s greedy pass. The result is left in `Waterways.allocation`."""
    ways, low, high = order.waterways[0], _LEAST_MULTIPLIER, _MOST_MULTIPLIER
    limit, multiplier, best_multiplier, best_value = _NO_LIMIT, 0.0, 0.0, -math.inf
    for turn in range(_BISECTIONS + 2):
        found, binding = _greedy_pass(order, goal, candidate, (fixed_unit, fixed_flow), (limit, multiplier))
        if found.value > best_value:
            best_multiplier, best_value = multiplier, found.value
        if turn == 0:
            limit = binding
            if limit == _NO_LIMIT or not _is_worth_pricing(ways, goal.rules.limits, limit, found, to_beat):
                break
        else:
            low, high = (low, multiplier) if binding == _NO_LIMIT else (multiplier, high)
        # The best is done again at the end, since others have overwritten its flows.
        multiplier = math.sqrt(low * high) if turn < _BISECTIONS else best_multiplier
    ways.allocation[0], ways.allocation[1], ways.allocation[2] = found.is_lawful, found.value, found.envelope_value
    ways.allocation[3], ways.allocation[4] = found.water_price, found.marginal_unit
    ways.allocation[5], ways.allocation[6] = found.step_start, found.step_end


@inner
def _is_worth_pricing(ways: Waterways, limits: Records[Limit], limit: int, found: Allocation, to_beat: float) -> bool:
    """Whether all that the losses take from a limit is more than the allocation lacks."""
    at_stake = 0.0
    for place in range(ways.penstock_count):
        at_stake += abs(ways.penstocks[place].limit_slopes[limit]) * ways.penstocks[place].flow ** 2
    lacking = to_beat - found.value if found.is_lawful else limits[limit].required - ways.limit_sides[limit]
    return at_stake > max(lacking, 0.0)


@inner
def _greedy_pass(
    order: MeritOrder, goal: Goal, candidate: Candidate, fixed: tuple[int, float], priced: Priced
) -> tuple[Allocation, int]:
    """Also returns a limit that stopped the water or is broken, or _NO_LIMIT."""
    ways, steps, count, tables = order.waterways[0], order.steps, order.step_count[0], order.tables
    limits, flows, stepping, load_mode = goal.rules.limits, candidate.flows, candidate.stepping, goal.load_mode
    candidate.evaluations[0] += 1
    water, power, violation, most_water = _begin(order, goal, candidate, fixed)
    _begin_routes(ways, steps, count, stepping, priced)
    most_total = math.inf if load_mode else goal.target
    least_total = (goal.rules.min_release if load_mode else goal.target) - goal.rules.outlet_max
    price, binding, goes_on = 0.0, _NO_LIMIT, water < most_total
    while goes_on:
        place, rate = _best_route(ways, steps, count)
        # A step that loses is taken only as far as the outlet cannot pass the water.
        room = (most_total if (rate > 0) | load_mode else least_total) - water
        if (place < 0) | (room <= 0):
            price = 0.0
            break
        route = ways.routes[place]
        unit, left, price = steps[route.row].unit, steps[route.row].water - route.taken, max(rate, 0.0)
        more = most = min(left, most_water / _PARTS, room)
        goes_on = more < room
        # The last part is cut to fit by regula falsi, on the true curve.
        for cuts in range(_MOST_CUTS + 1):
            own_power = table_power(tables, unit, flows[unit] + more)
            gain = own_power - ways.units[unit].power - _further_cost(ways, route, more)
            share, limit = _share_allowed(ways, limits, route, more, gain, power)
            if load_mode:
                share, limit = max(goal.target - power, 0.0) / gain if gain > 0 else 1.0, _NO_LIMIT
            if (cuts == _MOST_CUTS) | (more == 0) | ((share >= 1) & (more == most)):
                break
            more, binding, goes_on = min(more * share, most), limit, False
        _pass_more(ways, limits, route, more, gain, priced)
        flows[unit], ways.units[unit].power, water, power = flows[unit] + more, own_power, water + more, power + gain
        if more == left:
            _next_step(ways, steps, count, stepping, place)

    for limit in range(len(limits)):
        missed = excess(limits[limit].required, ways.limit_sides[limit])
        violation, binding = violation + missed, limit if missed > 0 else binding
    violation += excess(water, most_total) + excess(least_total, water)
    return conclude(goal, water, power, violation, price, _deepest_sag(ways, steps, tables, flows)), binding


@spliced
def _begin(
    order: MeritOrder, goal: Goal, candidate: Candidate, fixed: tuple[int, float]
) -> tuple[float, float, float, float]:
    """Put each unit at the bottom of its range. Returns the water, P, the violation, and the most water."""
    ways, limits, levels = order.waterways[0], goal.rules.limits, candidate.levels
    water, power, violation, most_water = 0.0, 0.0, float(order_breaks(goal.rules.order, levels)), 0.0
    for place in range(ways.penstock_count):
        ways.penstocks[place].flow = 0.0
        for limit in range(len(limits)):
            ways.penstocks[place].limit_slopes[limit] = 0.0
    for unit in range(len(levels)):
        row, runs, fed = order.first_mode[unit] + levels[unit], levels[unit] > 0, ways.units[unit]
        mode, route = order.modes[row], ways.routes[fed.route]
        candidate.stepping[unit], own_water = (-1, fixed[1]) if unit == fixed[0] else (row, mode.least_water)
        candidate.flows[unit], fed.power = own_water * runs, table_power(order.tables, unit, own_water) if runs else 0.0
        water, power, most_water = water + own_water, power + fed.power, most_water + mode.most_water
        violation += mode.forbidden
        for depth in range(route.depth):
            penstock = ways.penstocks[route.penstocks[depth]]
            penstock.flow += own_water * runs
            for limit in range(len(limits)):
                per_loss = limits[limit].sign * mode.per_loss[limits[limit].quantity]
                penstock.limit_slopes[limit] += per_loss * penstock.head_loss
    for place in range(ways.penstock_count):
        power -= cost(ways.penstocks[place], ways.penstocks[place].flow)
    sum_constants(order, candidate)
    for limit in range(len(limits)):
        ways.limit_sides[limit] = left_side(limits[limit], candidate.sums) + per_mw(limits[limit]) * power
        for place in range(ways.penstock_count):
            penstock = ways.penstocks[place]
            ways.limit_sides[limit] += penstock.limit_slopes[limit] * (penstock.flow**2 - penstock.reference**2)
    return water, power, violation, most_water


@inner
def _begin_routes(ways: Waterways, steps: Records[Step], count: int, stepping: Ints, priced: Priced) -> None:
    for place in range(ways.route_count):
        ways.routes[place].row, ways.routes[place].charge = -1, 0.0
        _next_step(ways, steps, count, stepping, place)
    for place in range(ways.penstock_count):
        penstock = ways.penstocks[place]
        _add_charge(ways, penstock, _charge(penstock, priced) - marginal_cost(penstock, penstock.reference))


@inner
def _next_step(ways: Waterways, steps: Records[Step], count: int, stepping: Ints, place: int) -> None:
    row = ways.routes[place].row + 1
    while row < count and (stepping[steps[row].unit] != steps[row].mode) | (ways.units[steps[row].unit].route != place):
        row += 1
    ways.routes[place].row, ways.routes[place].taken = row, 0.0


@inlined
def _best_route(ways: Waterways, steps: Records[Step], count: int) -> tuple[int, float]:
    """The one whose next step has the highest net rate, or -1, and that rate."""
    best, rate = -1, -math.inf
    for place in range(ways.route_count):
        route = ways.routes[place]
        if route.row < count and steps[route.row].rate - route.charge > rate:
            best, rate = place, steps[route.row].rate - route.charge
    return best, rate


@inlined
def _charge(penstock: Waterway, priced: Priced) -> float:
    """c′(Q) − ν·∂S/∂Q."""
    limit, multiplier = priced
    kept = 2 * multiplier * penstock.limit_slopes[limit] * penstock.flow if multiplier else 0.0
    return marginal_cost(penstock, penstock.flow) - kept


@inlined
def _add_charge(ways: Waterways, penstock: Waterway, amount: float) -> None:
    for place in range(ways.route_count):
        ways.routes[place].charge += amount * penstock.on_route[place]


@inlined
def _further_cost(ways: Waterways, route: Route, more: float) -> float:
    total = 0.0
    for depth in range(route.depth):
        penstock = ways.penstocks[route.penstocks[depth]]
        total += cost(penstock, penstock.flow + more) - cost(penstock, penstock.flow)
    return total


@inlined
def _limit_change(ways: Waterways, limits: Records[Limit], limit: int, route: Route, more: float, gain: float) -> float:
    change = per_mw(limits[limit]) * gain
    for depth in range(route.depth):
        penstock = ways.penstocks[route.penstocks[depth]]
        change += penstock.limit_slopes[limit] * more * (2 * penstock.flow + more)
    return change


@inlined
def _share_allowed(
    ways: Waterways, limits: Records[Limit], route: Route, more: float, gain: float, power: float
) -> tuple[float, int]:
    """The share of some more water at which a limit would first bind, and that limit."""
    least, binding = math.inf, _NO_LIMIT
    for limit in range(len(limits)):
        change, required = _limit_change(ways, limits, limit, route, more, gain), limits[limit].required
        room = max(ways.limit_sides[limit] - required - _MARGIN * (abs(required) + power), 0.0)
        if room < -change * least:
            least, binding = room / -change, limit
    return least, binding


@inlined
def _pass_more(ways: Waterways, limits: Records[Limit], route: Route, more: float, gain: float, priced: Priced) -> None:
    route.taken += more
    for limit in range(len(limits)):
        ways.limit_sides[limit] += _limit_change(ways, limits, limit, route, more, gain)
    for depth in range(route.depth):
        penstock = ways.penstocks[route.penstocks[depth]]
        before = _charge(penstock, priced)
        penstock.flow += more
        _add_charge(ways, penstock, _charge(penstock, priced) - before)


@inner
def _deepest_sag(
    ways: Waterways, steps: Records[Step], tables: HeadTables, flows: Floats
) -> tuple[int, float, float, float]:
    """Each route may have a unit inside a step. The marginal one is that whose curve is furthest below its step."""
    marginal = (NO_UNIT, 0.0, 0.0, 0.0)
    for place in range(ways.route_count):
        route = ways.routes[place]
        if route.taken > 0:
            step = steps[route.row]
            start, fed = flows[step.unit] - route.taken, ways.units[step.unit]
            sag = (step.rate + fed.marginal_loss) * route.taken - fed.power + table_power(tables, step.unit, start)
            if (marginal[0] == NO_UNIT) | (sag > marginal[3]):
                marginal = (step.unit, start, start + step.water, sag)
    return marginal
