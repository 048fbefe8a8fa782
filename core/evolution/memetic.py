"""A memetic search (Moscato, 1989): a genetic algorithm on the units' levels, with local search.

A unit's level is 0 for off, or 1 and up for a range of flow on which its power curve is all but concave: see
`merit_order`. So, unlike the other searches, it reads the curves. In each generation every member makes one child:

1. It picks a mate by a tournament of two. One child in ten is a copy of the mate, and goes straight to step 5.
2. Uniform crossover and mutation give the child its levels.
3. `incremental_rate` finds the best flows for those levels. Each such allocation counts as an evaluation.
4. A share of the children go on to `local_search`.
5. The child is repaired and scored like any other point, and replaces the member unless it is worse.

With penstocks, steps 2 to 4 work at the best member's losses (`waterways`), and `refinement` follows them.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from core.evolution.candidates import Candidate, Goal
from core.evolution.driver import EVALUATIONS, ITERATION, Method, Search, close_iteration, evaluate, goes_on
from core.evolution.local_search import LocalSearch, improve, obey_order, random_below, random_level
from core.evolution.members import FITNESS, MERIT, keep_no_worse
from core.evolution.merit_order import MeritOrder, empty_merit_order, level_at, level_count, rank_steps
from core.evolution.penstock_rate import allocate_behind
from core.evolution.random_numbers import Stream, uniform
from core.evolution.reference import rank_behind
from core.evolution.refinement import refine
from core.evolution.repair import water_left
from core.evolution.screening import empty_screen, tabulate_terms
from core.evolution.settings import SearchSettings, Zones
from core.evolution.waterways import waterways_of
from core.jit.compiled import inlined, inner, lean_kernel
from core.jit.linking import call, fixed_address
from core.model.algorithms import Algorithm
from core.model.answer import Floats, Ints
from core.model.base import Fraction, Range
from core.model.errors import InputError
from core.physics.equations import gross_head
from core.physics.rules import QUANTITIES

FIRST_SWITCHING_RATE = 0.1
# Most plants are solved in the first generations, which are kept cheap. The effort grows for those that are not.
_SWITCHING_GROWTH, _LAST_SWITCHING_RATE = 0.1, 0.6
_LEAST_PATIENCE = 10
# Like units make many dispatches equal, and their crosses worse. Without copies such a population is slow to agree.
_CROSSOVER_RATE = 0.9
_MUTATION_RATE = 0.5
_SPREADING_RATE = 0.3
# In load mode the merit order follows the best member's head once that has moved by this share.
_HEAD_DRIFT = 1e-9


class MemeticSettings(SearchSettings):
    """Evolution that picks which units run, and gives those equal incremental rates."""

    algorithm: Algorithm = Algorithm.MEMETIC
    zones: Zones = Field(Zones.EDGE, title="Rough zones", description="What happens to a flow inside a zone.")
    patience: Annotated[int, Range(0, 1_000)] | None = Field(
        None,
        title="Patience",
        description="A child stops switching units after so many failures in a row. Left empty: 10, and 1 a unit.",
    )
    switching_rate: Fraction | None = Field(
        None,
        title="Switching rate",
        description="The share of children that go on to switch units. Left empty: 0.1 at first, rising to 0.6.",
        exclude_if=lambda rate: rate is None,
    )


class MemeticState(NamedTuple):
    patience: int
    first_switching_rate: float
    last_switching_rate: float
    local: LocalSearch
    children: Floats
    """By gene and member, before repair."""
    trials: Floats
    """The children, repaired and scored."""
    won: Floats
    """By member: 1 if its child took its place."""
    values: Floats
    """By member: what its child's allocation gave; NaN for a copy."""
    refiner: int
    """Where `refine` is; 0 unless units share head."""


def new_state(settings: MemeticSettings, search: Search) -> MemeticState:
    instance, units, genes = search.scoring.instance, len(search.scoring.instance.rules.states), search.box.shape[1]
    if not units:
        raise InputError("The memetic search works on plants only: it chooses which units run, and in which band.")
    # In release mode the outlet is a gene too.
    rules, load_mode, rate = instance.rules, genes == units, settings.switching_rate
    goal = Goal(rules, load_mode, float(instance.target + (rules.draws.sum() if load_mode else 0.0)))
    order, (levels, stepping, best_levels) = empty_merit_order(instance.plant), np.zeros((3, units), np.int64)
    candidate = Candidate(levels, np.zeros(units), stepping, np.zeros(QUANTITIES), np.zeros(1, np.int64))
    children, values, refiner = np.zeros((genes, settings.population)), np.zeros(settings.population), 0
    if len(instance.most_losses):
        plant, flows = instance.plant, candidate.flows
        order = order._replace(
            waterways=waterways_of(plant),
            ranker=fixed_address(rank_behind, plant, rules, 0.0, 0.0, order, flows, True),
            allocator=fixed_address(allocate_behind, order, goal, candidate, 0, 0.0, 0.0),
        )
        refiner = fixed_address(refine, plant, goal, order, candidate, children, values, (0.0, 0.0, True))
    return MemeticState(
        patience=_LEAST_PATIENCE + units if settings.patience is None else settings.patience,
        first_switching_rate=FIRST_SWITCHING_RATE if rate is None else rate,
        last_switching_rate=_LAST_SWITCHING_RATE if rate is None else rate,
        local=LocalSearch(goal, order, empty_screen(order, rules), candidate, best_levels, np.zeros(units)),
        children=children,
        trials=np.empty_like(search.population),
        won=np.empty(settings.population),
        values=values,
        refiner=refiner,
    )


@inner
def cross(stream: Stream, order: MeritOrder, population: Floats, parents: tuple[int, int], levels: Ints) -> None:
    """Uniform crossover: each unit's level comes from either parent, with equal chances."""
    for unit in range(len(levels)):
        levels[unit] = level_at(order, unit, population[unit, parents[random_below(stream, 2)]])


@inner
def _mutate(stream: Stream, order: MeritOrder, levels: Ints) -> None:
    """Give one unit a random level. At times, spread it to some or all of the units that have as many levels.

    Like units often gain only by moving together, which a few switches at a time would not find.
    """
    unit = random_below(stream, len(levels))
    levels[unit] = random_level(stream, order, unit, levels[unit])
    if uniform(stream) < _SPREADING_RATE:
        share = 1.5 * uniform(stream)
        for other in range(len(levels)):
            if (uniform(stream) < share) & (level_count(order, other) == level_count(order, unit)):
                levels[other] = levels[unit]


@inlined
def _make_child(search: Search, local: LocalSearch, member: int, patience: int) -> float:
    """Steps 1 to 4. The child's flows are left in `local.best_flows`, and their value is returned."""
    population, stream, levels = search.population, search.stream, local.candidate.levels
    one, other = random_below(stream, population.shape[1]), random_below(stream, population.shape[1])
    mate = one if population[MERIT, one] > population[MERIT, other] else other
    if uniform(stream) >= _CROSSOVER_RATE:
        for unit in range(len(levels)):
            local.best_flows[unit] = population[unit, mate]
        return math.nan
    cross(stream, local.order, population, (member, mate), levels)
    if uniform(stream) < _MUTATION_RATE:
        _mutate(stream, local.order, levels)
    obey_order(stream, local.order, local.goal.rules.order, levels)
    return improve(stream, local, patience)


@lean_kernel
def evolve(search: Search, state: MemeticState) -> None:
    instance, scratch, tracker = search.scoring.instance, search.scoring.scratch, search.tracker
    local, children, count = state.local, state.children, search.population.shape[1]
    order, flows = local.order, local.best_flows
    while goes_on(tracker):
        # In load mode, fitness is minus the release.
        release = -tracker.best[FITNESS, 0] if local.goal.load_mode else instance.target
        head, generation = gross_head(instance.plant, instance.pool, release), tracker.counts[ITERATION]
        if state.refiner or (generation == 0) | (abs(head - order.head[0]) > _HEAD_DRIFT * abs(head)):
            if state.refiner:
                for unit in range(len(flows)):
                    flows[unit] = tracker.best[unit, 0]
                call(order.ranker, (instance.plant, instance.rules, head, release, order, flows, scratch.to_edge))
            else:
                rank_steps(instance.plant, instance.rules, head, release, order)
            tabulate_terms(local.screen, order, local.goal)
        rate = min(state.first_switching_rate + _SWITCHING_GROWTH * generation, state.last_switching_rate)
        local.candidate.evaluations[0] = 0
        for member in range(count):
            # Children take turns at local search. Counting one extra a generation moves the turn to other members.
            turn = (generation * (count + 1) + member) * rate
            state.values[member] = _make_child(search, local, member, state.patience if turn % 1 < rate else 0)
            for unit in range(len(flows)):
                children[unit, member] = flows[unit]
        if state.refiner:
            setting = (instance.pool, tracker.best[MERIT, 0], scratch.to_edge)
            call(state.refiner, (instance.plant, local.goal, order, local.candidate, children, state.values, setting))
        for member in range(0 if local.goal.load_mode else count):
            # With this gene for the outlet, repair spills what the units leave and does not move them.
            left = water_left(release, scratch, children, member)
            children[-1, member] = left if scratch.scales else search.box[1, -1]
        tracker.counts[EVALUATIONS] += local.candidate.evaluations[0]
        evaluate(search, children, state.trials, count, slack=0.0)
        keep_no_worse(search.population, state.trials, state.won)
        close_iteration(search)


# `moves` is for the Learn page, which does not show this search.
METHOD = Method(new_state, evolve, moves=lambda *_: None)
