"""Differential evolution (Storn and Price, 1997).

RandSF and Detvsf are from Das, Konar and Chakraborty (2005), Trigon from Fan and Lampinen (2003), and
SelfAdapt from Brest and others (2006).
"""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from core.evolution.driver import ITERATION, Method, Search, close_iteration, evaluate, goes_on, share_used
from core.evolution.members import MERIT, Flags, Scored, fittest, keep_no_worse, scored, take_winners
from core.evolution.random_numbers import Picks, fill_uniform, pick_distinct
from core.evolution.settings import SearchSettings
from core.jit.compiled import inlined, lean_kernel
from core.jit.vectors import vectorised
from core.model.algorithms import Algorithm
from core.model.answer import Floats
from core.model.base import Choice, Fraction, Range


class Strategy(Choice):
    RAND1 = "rand1", "Rand1"
    BEST1 = "best1", "Best1"
    RAND2 = "rand2", "Rand2"
    BEST2 = "best2", "Best2"
    RANDSF = "randsf", "RandSF"
    DETVSF = "detvsf", "Detvsf"
    TRIGON = "trigon", "Trigon"
    SELFADAPT = "selfadapt", "SelfAdapt"


_BEST1, _BEST2, _RANDSF = Strategy.BEST1.code, Strategy.BEST2.code, Strategy.RANDSF.code
_DETVSF, _TRIGON, _SELFADAPT = Strategy.DETVSF.code, Strategy.TRIGON.code, Strategy.SELFADAPT.code
_TRIGON_RATE, _REDRAW_RATE = 0.05, 0.1
DETVSF_START, DETVSF_FALL = 1.2, 0.8


class DESettings(SearchSettings):
    """Differential evolution: steps along the differences between members."""

    algorithm: Algorithm = Algorithm.DE
    strategy: Strategy = Field(Strategy.SELFADAPT, title="Strategy", description="How a donor is made from members.")
    f: Annotated[float, Range(0, 2, above=True)] = Field(
        0.8, title="Scale factor F", description="The share of a difference that is added; SelfAdapt starts here."
    )
    cr: Fraction = Field(
        0.3,
        title="Crossover rate CR",
        description="The chance that a gene comes from the donor; SelfAdapt starts here.",
    )

    @property
    def members_drawn(self) -> int:
        """How many random members go into a donor."""
        return {Strategy.BEST1: 2, Strategy.BEST2: 4, Strategy.RAND2: 5}.get(self.strategy, 3)

    def least_population(self) -> tuple[int, str]:
        return self.members_drawn + 1, f"DE with {self.strategy.label}"

    def unused_fields(self) -> set[str]:
        sets_its_own_f = self.strategy in (Strategy.RANDSF, Strategy.DETVSF)
        return super().unused_fields() | ({"f"} if sets_its_own_f else set())


# Rows of `controls`: the F and CR that a member carries, those of its trial, and 1 for a trigonometric donor.
_OWN_F, _OWN_CR, _F, _CR, _TRIGONOMETRIC = range(5)


class Evolution(NamedTuple):
    strategy: int
    f: float
    cr: float
    controls: Floats
    picks: Picks
    """Row 0 is the member itself, and the others its a, b, c and so on."""
    bases: Picks
    """The member that each donor starts from."""
    randoms: Floats
    """A row a gene, then one for the gene that always crosses, then one a pick, then up to two for the strategy."""
    donors: Floats
    crossed: Floats
    trials: Floats
    won: Floats


def new_state(settings: DESettings, search: Search) -> Evolution:
    genes, count = search.box.shape[1], settings.population
    controls = np.zeros((5, count))
    picks = np.arange(count, dtype=np.uint32)[None].repeat(settings.members_drawn + 1, 0)
    extra_rows = {Strategy.SELFADAPT: 2, Strategy.RANDSF: 1, Strategy.TRIGON: 1}.get(settings.strategy, 0)
    randoms, (donors, crossed) = np.empty((genes + len(picks) + extra_rows, count)), np.empty((2, genes, count))
    trials, won = np.empty_like(search.population), np.empty(count)
    constants = settings.strategy.code, settings.f, settings.cr
    return Evolution(*constants, controls, picks, picks[0].copy(), randoms, donors, crossed, trials, won)


@vectorised
def _set_controls(strategy: int, controls: Floats, randoms: Floats, used: float) -> None:
    count = controls.shape[1]
    if strategy == _SELFADAPT:
        for member in range(count):
            # A number that falls under the rate is uniform below it, and so gives the new value too.
            own_f, own_cr = controls[_OWN_F, member], controls[_OWN_CR, member]
            f_draw, cr_draw = randoms[-1, member] * (1 / _REDRAW_RATE), randoms[-2, member] * (1 / _REDRAW_RATE)
            controls[_F, member] = 0.1 + 0.9 * f_draw if f_draw < 1 else own_f
            controls[_CR, member] = cr_draw if cr_draw < 1 else own_cr
    elif strategy == _RANDSF:
        for member in range(count):
            controls[_F, member] = 0.5 * (1 + randoms[-1, member])
    elif strategy == _DETVSF:
        for member in range(count):
            controls[_F, member] = DETVSF_START - DETVSF_FALL * used
    elif strategy == _TRIGON:
        for member in range(count):
            controls[_TRIGONOMETRIC, member] = randoms[-1, member] < _TRIGON_RATE


@inlined
def _starts_from_best(strategy: int) -> bool:
    return (strategy == _BEST1) | (strategy == _BEST2)


@inlined
def _first_difference(strategy: int) -> int:
    """The row of `picks` at which the pairs begin: row 1 is the base, unless the best member is."""
    return 1 if _starts_from_best(strategy) else 2


@vectorised
def _mutate(population: Floats, de: Evolution) -> None:
    """A donor is its base, the best member or a, plus F times one or two differences."""
    picks, donors, count = de.picks, de.donors, population.shape[1]
    from_best = _starts_from_best(de.strategy)
    leader = fittest(population, count) if from_best | (de.strategy == _TRIGON) else 0
    for member in range(count):
        de.bases[member] = leader if from_best else picks[1, member]
    for pair in range(_first_difference(de.strategy), len(picks), 2):
        for gene in range(len(donors)):
            values, plus, minus = population[gene], picks[pair], picks[pair + 1]
            for member in range(count):
                start = values[de.bases[member]] if pair <= 2 else donors[gene, member]
                donors[gene, member] = start + de.controls[_F, member] * (values[plus[member]] - values[minus[member]])
    for member in range(count if de.strategy == _TRIGON else 0):
        if de.controls[_TRIGONOMETRIC, member]:
            # Fan and Lampinen weigh by cost, which here is how far a member is behind the best.
            a, b, c, top = picks[1, member], picks[2, member], picks[3, member], population[MERIT, leader]
            pa, pb, pc = top - population[MERIT, a], top - population[MERIT, b], top - population[MERIT, c]
            total = pa + pb + pc + 1e-300
            pa, pb, pc = pa / total, pb / total, pc / total
            for gene in range(len(donors)):
                xa, xb, xc = population[gene, a], population[gene, b], population[gene, c]
                step = (pb - pa) * (xa - xb) + (pc - pb) * (xb - xc) + (pa - pc) * (xc - xa)
                donors[gene, member] = (xa + xb + xc) / 3 + step


@vectorised
def _cross(population: Floats, donors: Floats, rates: Floats, randoms: Floats, crossed: Floats) -> None:
    """Binomial crossover, with one gene always from the donor."""
    genes = len(donors)
    for member in range(len(rates)):
        # This draw is below any rate.
        randoms[np.uint32(randoms[genes, member] * genes), member] = -1.0
    for gene in range(genes):
        for member in range(len(rates)):
            # A factor and not a branch, which the processor would mispredict.
            crosses = 1.0 if randoms[gene, member] < rates[member] else 0.0
            crossed[gene, member] = crosses * donors[gene, member] + (1 - crosses) * population[gene, member]


@lean_kernel
def evolve(search: Search, de: Evolution) -> None:
    population, controls, count = search.population, de.controls, len(de.won)
    for member in range(count if search.tracker.counts[ITERATION] == 0 else 0):
        controls[_OWN_F, member] = controls[_F, member] = de.f
        controls[_OWN_CR, member] = controls[_CR, member] = de.cr
    while goes_on(search.tracker):
        fill_uniform(search.stream, de.randoms)
        pick_distinct(de.randoms[len(de.donors) + 1 :], de.picks, 1, count)
        _set_controls(de.strategy, controls, de.randoms, share_used(search.tracker))
        _mutate(population, de)
        _cross(population, de.donors, controls[_CR], de.randoms, de.crossed)
        evaluate(search, de.crossed, de.trials, count, 0.0)
        keep_no_worse(population, de.trials, de.won)
        take_winners(controls[:_F], controls[_F:], de.won)
        close_iteration(search)


class DEMoves(NamedTuple):
    """One iteration, a row a member. Members are named by their row in the population before it."""

    base: Picks
    differences: Picks
    """One or two pairs (plus, minus): the donor is base + F × (plus − minus), summed over the pairs."""
    trigonometric: Flags
    """Where true, the donor is instead Fan and Lampinen's step from the centre of the base and the pair."""
    f: Floats
    cr: Floats
    donor: Floats
    crossed: Floats
    """After crossover and clamping, before repair."""
    trial: Scored
    won: Flags


def moves(search: Search, de: Evolution, before: Floats) -> DEMoves:
    controls, count = de.controls.copy(), len(de.won)
    pairs = de.picks[_first_difference(de.strategy) :].T.reshape(count, -1, 2).copy()
    trigonometric, donor, crossed = controls[_TRIGONOMETRIC] > 0, de.donors.T.copy(), de.crossed.T.copy()
    return DEMoves(
        de.bases.copy(),
        pairs,
        trigonometric,
        controls[_F],
        controls[_CR],
        donor,
        crossed,
        scored(de.trials),
        de.won > 0,
    )


METHOD = Method(new_state, evolve, moves)
