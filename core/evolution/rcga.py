"""Real-coded genetic algorithm. Its operators are in `breeding`."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from core.evolution.breeding import (
    Crossover,
    Mutation,
    cross_arithmetic,
    cross_heuristic,
    cross_laplace,
    cross_linear,
    mutated,
)
from core.evolution.driver import ITERATION, Method, Search, close_iteration, evaluate, goes_on, share_used
from core.evolution.members import (
    MERIT,
    Flags,
    Scored,
    copy_member,
    empty_members,
    fittest,
    hold_tournaments,
    keep_best,
    scored,
)
from core.evolution.random_numbers import Picks, Stream, fill_uniform, pick_distinct, uniform
from core.evolution.settings import SearchSettings
from core.jit.compiled import lean_kernel
from core.jit.vectors import vectorised
from core.model.algorithms import Algorithm
from core.model.answer import Floats, Ints
from core.model.base import Choice, Fraction, Range


class Selection(Choice):
    RANDOM2 = "random2", "Random2"
    TOURNAMENT2 = "tournament2", "Tournament2"
    TOURNAMENT4 = "tournament4", "Tournament4"


class Survival(Choice):
    TRADITIONAL = "traditional", "Children only"
    ELITE_1 = "elite_1", "Keep the best parent"
    ELITE_NP = "elite_np", "Best of parents and children"


class RCGASettings(SearchSettings):
    """Real-coded genetic algorithm: parents breed, children mutate, and the fit survive."""

    algorithm: Algorithm = Algorithm.RCGA
    selection: Selection = Field(Selection.RANDOM2, title="Selection", description="How parents are chosen.")
    crossover: Crossover = Field(Crossover.LAPLACE, title="Crossover", description="How two parents make children.")
    mutation: Mutation = Field(Mutation.UNIFORM, title="Mutation", description="How a child's gene is disturbed.")
    survival: Survival = Field(Survival.ELITE_NP, title="Survival", description="Who makes up the next generation.")
    crossover_rate: Fraction = Field(
        0.9, title="Crossover rate", description="The chance that parents cross. Otherwise the children are copies."
    )
    mutation_rate: Fraction = Field(0.02, title="Mutation rate", description="The chance that a gene mutates.")
    laplace_scale: Annotated[float, Range(0, 10, above=True)] = Field(
        1.0, title="Laplace scale", description="A child's mean step, as a share of the gap between its parents."
    )
    gaussian_scale: Annotated[float, Range(0, 1, above=True)] = Field(
        0.1, title="Gaussian scale", description="A mutation's standard deviation, as a share of the gene's range."
    )
    nonuniform_decay: Annotated[float, Range(0, 20)] = Field(
        5.0, title="Nonuniform decay b", description="How fast mutations shrink as the iteration limit nears."
    )

    @property
    def pairs(self) -> int:
        return (self.population + 1) // 2

    @property
    def batch_size(self) -> int:
        return self.pairs * (3 if self.crossover is Crossover.LINEAR else 2)

    def least_population(self) -> tuple[int, str]:
        return (4 if self.selection is Selection.TOURNAMENT4 else 2), f"RCGA with {self.selection.label}"

    def unused_fields(self) -> set[str]:
        used = {
            "laplace_scale": self.crossover is Crossover.LAPLACE,
            "gaussian_scale": self.mutation is Mutation.GAUSSIAN,
            "nonuniform_decay": self.mutation is Mutation.NONUNIFORM,
        }
        return super().unused_fields() | {name for name in used if not used[name]}


_RANDOM2, _NONUNIFORM = Selection.RANDOM2.code, Mutation.NONUNIFORM.code
_ARITHMETIC, _LAPLACE, _LINEAR = Crossover.ARITHMETIC.code, Crossover.LAPLACE.code, Crossover.LINEAR.code
_ELITE_1, _ELITE_NP = Survival.ELITE_1.code, Survival.ELITE_NP.code


class Breeding(NamedTuple):
    selection: int
    crossover: int
    mutation: int
    survival: int
    crossover_rate: float
    mutation_rate: float
    laplace_scale: float
    mutation_scale: float
    """Gaussian's scale, or Nonuniform's decay."""
    randoms: Floats
    """A column a pair: a row a gene, then rows for selection, and a last one for whether the pair crosses."""
    entrants: Picks
    parents: Picks
    crosses: Flags
    born: Floats
    """The children's genes, which mutate in place."""
    unmutated: Floats
    mutated_in: Floats
    """For `moves`: what each gene was before it last mutated, and in which generation that was."""
    children: Floats
    places: Ints


def new_state(settings: RCGASettings, search: Search) -> Breeding:
    genes, pairs, width = search.box.shape[1], settings.pairs, settings.batch_size
    born, unmutated, mutated_in = np.zeros((3, genes, width))
    entrants = 4 if settings.selection is Selection.TOURNAMENT4 else 2
    selection_rows = 1 if settings.selection is Selection.RANDOM2 else 2 * entrants
    return Breeding(
        selection=settings.selection.code,
        crossover=settings.crossover.code,
        mutation=settings.mutation.code,
        survival=settings.survival.code,
        crossover_rate=settings.crossover_rate,
        mutation_rate=settings.mutation_rate,
        laplace_scale=settings.laplace_scale,
        mutation_scale=settings.gaussian_scale if settings.mutation is Mutation.GAUSSIAN else settings.nonuniform_decay,
        randoms=np.empty((genes + selection_rows + 1, pairs)),
        entrants=np.empty((entrants, pairs), np.uint32),
        parents=np.empty((2, pairs), np.uint32),
        crosses=np.empty(pairs, np.bool_),
        born=born,
        unmutated=unmutated,
        mutated_in=mutated_in,
        children=empty_members(genes, width),
        places=np.empty(settings.population, np.int64),
    )


@vectorised
def _select(population: Floats, ga: Breeding, iteration: int) -> None:
    """Random2 takes the members in turn, going on from where the last generation stopped."""
    genes, count, pairs = len(ga.born), population.shape[1], len(ga.crosses)
    if ga.selection == _RANDOM2:
        first = iteration * pairs % count
        for pair in range(pairs):
            ga.parents[0, pair] = first + pair - count * (first + pair >= count)
        pick_distinct(ga.randoms[genes:], ga.parents, 1, count)
    else:
        for side in range(2):
            hold_tournaments(ga.randoms[genes + side * len(ga.entrants) :], population, ga.entrants, ga.parents[side])


@vectorised
def _keep_best_two(children: Floats, born: Floats, pairs: int) -> None:
    """Wright's third child takes the place of the worse of the other two, unless it is worse still."""
    for pair in range(pairs):
        worse = pair if children[MERIT, pair] < children[MERIT, pair + pairs] else pair + pairs
        if children[MERIT, pair + 2 * pairs] >= children[MERIT, worse]:
            copy_member(born, pair + 2 * pairs, born, worse)


@vectorised
def _copy_uncrossed(population: Floats, ga: Breeding) -> None:
    """Pairs that do not cross have copies of themselves as children."""
    pairs = len(ga.crosses)
    for pair in range(pairs):
        ga.crosses[pair] = ga.randoms[-1, pair] < ga.crossover_rate
        if not ga.crosses[pair]:
            for gene in range(len(ga.born)):
                ga.born[gene, pair] = population[gene, ga.parents[0, pair]]
                ga.born[gene, pair + pairs] = population[gene, ga.parents[1, pair]]


@vectorised
def _mutate(stream: Stream, box: Floats, ga: Breeding, generation: int, used: float) -> None:
    """The gaps between mutated genes are geometric, so one draw finds the next and the rest need none."""
    genes, count = len(ga.born), len(ga.places)
    strength = (1 - used) ** ga.mutation_scale if ga.mutation == _NONUNIFORM else ga.mutation_scale
    decay, position = math.log1p(-ga.mutation_rate) if ga.mutation_rate < 1 else -math.inf, -1.0
    while decay < 0:
        position += 1 + np.floor(math.log(1 - uniform(stream)) / decay)
        if position >= genes * count:
            break
        gene, child = divmod(np.uint32(position), np.uint32(count))
        ga.unmutated[gene, child] = value = ga.born[gene, child]
        ga.mutated_in[gene, child] = generation
        ga.born[gene, child] = mutated(stream, ga.mutation, value, box[0, gene], box[1, gene], strength)


@vectorised
def _survive(survival: int, population: Floats, children: Floats, places: Ints, spare: Floats) -> None:
    if survival == _ELITE_NP:
        keep_best(population, children, places, spare)
        return
    elder, weakest = fittest(population, len(places)), 0
    for child in range(len(places)):
        places[child] = child
        weakest = child if children[MERIT, child] < children[MERIT, weakest] else weakest
    if (survival == _ELITE_1) & (population[MERIT, elder] > children[MERIT, weakest]):
        # The best parent keeps its place, and the child that would have had it takes the weakest one's.
        places[elder], places[weakest] = weakest, -1
    for child in range(len(places)):
        if places[child] >= 0:
            copy_member(children, child, population, places[child])


@lean_kernel
def evolve(search: Search, ga: Breeding) -> None:
    population, stream, tracker, pairs = search.population, search.stream, search.tracker, len(ga.crosses)
    while goes_on(tracker):
        fill_uniform(stream, ga.randoms)
        _select(population, ga, tracker.counts[ITERATION])
        if ga.crossover == _ARITHMETIC:
            cross_arithmetic(ga.randoms, population, ga.parents, ga.born)
        elif ga.crossover == _LAPLACE:
            cross_laplace(ga.randoms, population, ga.parents, ga.born, ga.laplace_scale)
        elif ga.crossover == _LINEAR:
            cross_linear(population, ga.parents, ga.born)
            evaluate(search, ga.born, ga.children, 3 * pairs, 0.0)
            _keep_best_two(ga.children, ga.born, pairs)
        else:
            cross_heuristic(stream, population, ga.parents, ga.born, search.box)
        _copy_uncrossed(population, ga)
        _mutate(stream, search.box, ga, tracker.counts[ITERATION] + 1, share_used(tracker))
        evaluate(search, ga.born, ga.children, len(ga.places), 0.0)
        _survive(ga.survival, population, ga.children, ga.places, tracker.spare)
        close_iteration(search)


class RCGAMoves(NamedTuple):
    """One generation, a row a child. Parents are named by their row in the population before it."""

    parents: Picks
    """Two a child. One that was not crossed is a copy of the first."""
    crossed: Flags
    born: Floats
    """Before mutation, clamped."""
    mutant: Floats
    """After mutation, clamped but not yet repaired."""
    child: Scored
    place: Ints
    """Its row in the next population, or -1 if it did not survive. Rows that no child takes keep their member."""


def moves(search: Search, ga: Breeding, before: Floats) -> RCGAMoves:
    count = len(ga.places)
    parents, crossed = np.hstack([ga.parents, ga.parents[::-1]]).T[:count], np.tile(ga.crosses, 2)[:count]
    unmutated = np.where(ga.mutated_in == search.tracker.counts[ITERATION], ga.unmutated, ga.born)
    born, mutant = unmutated.T[:count].clip(*search.box), ga.born.T[:count].copy()
    return RCGAMoves(parents, crossed, born, mutant, scored(ga.children[:, :count]), ga.places.copy())


METHOD = Method(new_state, evolve, moves)
