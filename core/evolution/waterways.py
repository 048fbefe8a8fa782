"""Penstocks as the memetic search sees them: a merit order at one *reference* dispatch, and a cost for leaving it.

The merit order is tabulated behind the reference's losses, at which a penstock passes R. If it passes Q, its units
lose a further k·(Q² − R²) of head. With g the MW that they lose, on average, for each unit of flow and of head,

    P  ≈  Σ table power  −  Σ c(Q),      c(Q) = g·k·Q·(Q² − R²).

That is exact at the reference, and so is its slope. Each step of the merit order is charged the *marginal loss* there,
μ = Σ c′(R) over its unit's penstocks. As c is convex it lies above that tangent, so `screening`'s bounds hold for P.
What a unit adds to a reserve is taken to be linear in its loss.
"""

from typing import Annotated

from core.jit.compiled import inlined
from core.jit.records import Record, Records
from core.model.answer import Floats, Ints
from core.model.limits import MAX_PENSTOCKS, MAX_UNITS
from core.physics.arrays import PlantArrays
from core.physics.equations import feed_count, feed_of
from core.physics.rules import QUANTITIES

_MOST_ROUTES = MAX_PENSTOCKS + 1
# A quantity may be limited from below and from above.
_MOST_LIMITS = 2 * QUANTITIES


class Waterway(Record):
    head_loss: float
    reference: float
    """R."""
    cubic: float
    """g·k."""
    turbined: float
    """The flow over which g is averaged."""
    on_route: Annotated[Floats, _MOST_ROUTES]
    """1 or 0."""
    # In the dispatch being worked on:
    flow: float
    """Q."""
    limit_slopes: Annotated[Floats, _MOST_LIMITS]
    """How each limit's left side changes with Q²."""


class Route(Record):
    """The penstocks that feed some unit. There may be none."""

    depth: int
    penstocks: Annotated[Ints, MAX_PENSTOCKS]
    # In the dispatch being worked on:
    row: int
    """Of the best step that is left to its units; past the last if there is none."""
    taken: float
    """Of that step's water."""
    charge: float
    """What comes off that step's rate, beyond μ."""


class FedUnit(Record):
    route: int
    loss: float
    marginal_loss: float
    """These two are at the reference."""
    power: float
    """On its table, in the dispatch being worked on."""


class Waterways(Record):
    """One record, as each array in a tuple would add to the time that every kernel takes to compile."""

    penstock_count: int
    route_count: int
    penstocks: Annotated[Records[Waterway], MAX_PENSTOCKS]
    routes: Annotated[Records[Route], _MOST_ROUTES]
    units: Annotated[Records[FedUnit], MAX_UNITS]
    # Of the dispatch being worked on:
    limit_sides: Annotated[Floats, _MOST_LIMITS]
    """Each limit's left side."""
    allocation: Annotated[Floats, 7]
    """The fields of its `Allocation`, since a call by address returns nothing."""


def waterways_of(plant: PlantArrays) -> Records[Waterways]:
    units = range(len(plant.units))
    feeds = [[feed_of(plant, unit, entry) for entry in range(feed_count(plant, unit))] for unit in units]
    head_losses = {place: head_loss for feed in feeds for place, head_loss, _ in feed}
    paths = [tuple(list(head_losses).index(place) for place, _, _ in feed) for feed in feeds]
    routes, laid_out = list(dict.fromkeys(paths)), Waterways.array(1)
    ways = laid_out[0]
    ways.penstock_count, ways.route_count = len(head_losses), len(routes)
    for place, head_loss in enumerate(head_losses.values()):
        ways.penstocks[place].head_loss = head_loss
        ways.penstocks[place].on_route[: len(routes)] = [place in path for path in routes]
    for place, path in enumerate(routes):
        ways.routes[place].depth, ways.routes[place].penstocks[: len(path)] = len(path), path
    for unit, path in enumerate(paths):
        ways.units[unit].route = routes.index(path)
    return laid_out


@inlined
def cost(penstock: Waterway, flow: float) -> float:
    """c(Q)."""
    return penstock.cubic * flow * (flow * flow - penstock.reference * penstock.reference)


@inlined
def marginal_cost(penstock: Waterway, flow: float) -> float:
    """c′(Q)."""
    return penstock.cubic * (3 * flow * flow - penstock.reference * penstock.reference)
