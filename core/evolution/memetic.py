"""A memetic search (Moscato, 1989): evolution chooses which units run in which band, and local steps do the rest.

Each child takes its choices from a member and a fit mate, and a few at random. Its water is levelled. Some children
then switch units while that pays, levelling after each switch. Every levelling counts as an evaluation.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from core.compiled import inlined, inner
from core.evolution.chance import Stream, uniform
from core.evolution.driver import EVALUATIONS, ITERATION, Method, Search, close_iteration, evaluate, goes_on
from core.evolution.levelling import Bench, Goal, level
from core.evolution.linking import lean_kernel
from core.evolution.members import FITNESS, MERIT, keep_no_worse
from core.evolution.merit_order import (
    PROFIT,
    MeritOrder,
    choice_count,
    empty_merit_order,
    option_of,
    price_options,
    rank_steps,
)
from core.evolution.settings import SearchSettings, Zones
from core.model.answer import Floats, Ints
from core.model.base import Fraction, Range
from core.model.errors import InputError
from core.model.settings import Algorithm
from core.physics.equations import gross_head
from core.physics.tables import HIGH_FLOW, LOW_FLOW

_MOST_SWITCHED = 3
_PATIENCE_A_UNIT = 3
# A switch that cannot pay at the present worth of water is dropped unseen; this many are drawn for each one tried.
_DRAWS_A_TRY = 12
# In load mode the merit order follows the best member's head once that has moved by this share.
_HEAD_DRIFT = 1e-9


class MemeticSettings(SearchSettings):
    """Evolution that picks which units run, with local steps that level their marginal power."""

    algorithm: Algorithm = Algorithm.MEMETIC
    zones: Zones = Field(Zones.EDGE, title="Rough zones", description="What happens to a flow inside a zone.")
    patience: Annotated[int, Range(0, 1_000)] | None = Field(
        None,
        title="Patience",
        description="A child stops switching units after so many failures in a row. Left empty: 3 for each unit.",
    )
    switching_rate: Fraction = Field(
        0.1, title="Switching rate", description="The share of children, taken in turn, that go on to switch units."
    )


class Memes(NamedTuple):
    patience: int
    switching_rate: float
    goal: Goal
    order: MeritOrder
    bench: Bench
    kept: Ints
    """The choices of the best switch so far."""
    children: Floats
    trials: Floats
    won: Floats


def equip(settings: MemeticSettings, search: Search) -> Memes:
    site, units = search.judge.site, len(search.judge.site.rules.states)
    if not units:
        raise InputError("The memetic search works on plants only: its local steps move water between units.")
    load_mode = len(search.box[0]) == units
    goal = Goal(site.rules, load_mode, float(site.target + (site.rules.draws.sum() if load_mode else 0.0)))
    choices, taking, kept = np.zeros((3, units), np.int64)
    bench = Bench(choices, np.zeros(units), taking, np.zeros(1, np.int64))
    children, won = np.zeros((search.box.shape[1], settings.population)), np.empty(settings.population)
    order = empty_merit_order(site.plant)
    patience = _PATIENCE_A_UNIT * units if settings.patience is None else settings.patience
    return Memes(
        patience,
        settings.switching_rate,
        goal,
        order,
        bench,
        kept,
        children,
        np.empty_like(search.population),
        won,
    )


@inlined
def _below(stream: Stream, count: int) -> int:
    return int(uniform(stream) * count)


@inner
def _choice_at(order: MeritOrder, unit: int, flow: float) -> int:
    """Off, or the band that is nearest to a flow."""
    bands, first = order.tables.bands, order.tables.first_band[unit]
    choice = int((flow > 0) & (choice_count(order.tables, unit) > 1))
    for band in range(first + 1, order.tables.first_band[unit + 1]):
        choice += 2 * flow > bands[band - 1, HIGH_FLOW] + bands[band, LOW_FLOW]
    return choice


@inner
def _breed(search: Search, memes: Memes, member: int) -> None:
    """Uniform crossover with the fitter of two random members; half of the children then get a random choice."""
    population, stream, choices = search.population, search.stream, memes.bench.choices
    one, other = _below(stream, len(memes.won)), _below(stream, len(memes.won))
    mate = one if population[MERIT, one] > population[MERIT, other] else other
    from_mate = uniform(stream) + 0.5
    for unit in range(len(choices)):
        parent = mate if uniform(stream) < from_mate else member
        choices[unit] = _choice_at(memes.order, unit, population[unit, parent])
    if uniform(stream) < 0.5:
        unit = _below(stream, len(choices))
        choices[unit] = _below(stream, choice_count(memes.order.tables, unit))


@inner
def _switch(stream: Stream, order: MeritOrder, choices: Ints) -> float:
    """Give one to three units another choice. Returns the change in their profit."""
    change = 0.0
    for _ in range(1 + _below(stream, _MOST_SWITCHED)):
        unit = _below(stream, len(choices))
        count = choice_count(order.tables, unit)
        change -= order.options[option_of(order.tables, unit, choices[unit]), PROFIT]
        choices[unit] = (choices[unit] + 1 + _below(stream, count - 1)) % count
        change += order.options[option_of(order.tables, unit, choices[unit]), PROFIT]
    return change


@inner
def _improve(stream: Stream, memes: Memes, member: int, patience: int) -> None:
    """Level the bench's choices, switch units while that pays, and leave the best flows as the member's child."""
    order, bench, kept, units = memes.order, memes.bench, memes.kept, len(memes.kept)
    value, lead, tries, draws = -math.inf, math.inf, 0, 0
    while (tries <= patience) & (draws <= _DRAWS_A_TRY * patience):
        draws += 1
        if value == -math.inf or lead + _switch(stream, order, bench.choices) > 1e-9 * abs(value):
            tries += 1
            levelled = level(order, memes.goal, bench, value)
            if levelled.value > value + 1e-12 * abs(levelled.value):
                value, lead, tries, draws = levelled.value, -levelled.slack, 1, 1
                price_options(order, levelled.worth)
                for unit in range(units):
                    kept[unit], memes.children[unit, member] = bench.choices[unit], bench.flows[unit]
                    lead += order.options[option_of(order.tables, unit, kept[unit]), PROFIT]
        for unit in range(units):
            bench.choices[unit] = kept[unit]


@lean_kernel
def evolve(search: Search, memes: Memes) -> None:
    site, course, children, count = search.judge.site, search.course, memes.children, len(memes.won)
    while goes_on(course):
        release = -course.best[FITNESS, 0] if memes.goal.load_mode else site.target
        head = gross_head(site.plant, site.pool, release)
        if (course.counts[ITERATION] == 0) | (abs(head - memes.order.head[0]) > _HEAD_DRIFT * abs(head)):
            rank_steps(site.plant, site.rules, head, memes.order)
        memes.bench.tally[0] = 0
        for member in range(count):
            _breed(search, memes, member)
            # One more than the count, so that the turn falls on other members each time.
            turn = (course.counts[ITERATION] * (count + 1) + member) * memes.switching_rate
            _improve(search.stream, memes, member, memes.patience * (turn % 1 < memes.switching_rate))
            # Repair then lets the outlet take all that the units leave.
            for outlet in range(len(memes.kept), len(children)):
                children[outlet, member] = search.box[1, outlet]
        course.counts[EVALUATIONS] += memes.bench.tally[0]
        evaluate(search, children, memes.trials, count, 0.0)
        keep_no_worse(search.population, memes.trials, memes.won)
        close_iteration(search)


METHOD = Method(equip, evolve, moves=lambda *_: None)
