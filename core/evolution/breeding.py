"""The genetic algorithm's crossovers and mutations.

Arithmetic, Heuristic, Uniform and Nonuniform are from Michalewicz (1996), Linear from Wright (1991), and Laplace
from Deep and Thakur (2007). `parents` has two rows, and a column a pair. Pair p has the children p and p + pairs.
"""

import math

from core.evolution.members import MERIT
from core.evolution.random_numbers import Picks, Stream, exponential, uniform
from core.jit.compiled import inlined
from core.jit.vectors import vectorised
from core.model.answer import Floats
from core.model.base import Choice

HEURISTIC_DRAWS = 3


class Crossover(Choice):
    ARITHMETIC = "arithmetic", "Arithmetic"
    LAPLACE = "laplace", "Laplace"
    LINEAR = "linear", "Linear"
    HEURISTIC = "heuristic", "Heuristic"


class Mutation(Choice):
    GAUSSIAN = "gaussian", "Gaussian"
    UNIFORM = "uniform", "Uniform"
    NONUNIFORM = "nonuniform", "Nonuniform"


_GAUSSIAN, _UNIFORM = Mutation.GAUSSIAN.code, Mutation.UNIFORM.code


@vectorised
def cross_arithmetic(randoms: Floats, population: Floats, parents: Picks, children: Floats) -> None:
    """Two blends, with weights u and 1 − u."""
    pairs = parents.shape[1]
    for gene in range(len(children)):
        for pair in range(pairs):
            first, second = population[gene, parents[0, pair]], population[gene, parents[1, pair]]
            children[gene, pair] = second + randoms[0, pair] * (first - second)
            children[gene, pair + pairs] = first + randoms[0, pair] * (second - first)


@vectorised
def cross_laplace(randoms: Floats, population: Floats, parents: Picks, children: Floats, scale: float) -> None:
    """Each parent plus β times the gap between them, with a Laplace-distributed β for each gene.

    The uniform numbers become the βs first, in one long loop, so that many logarithms are under way at once.
    """
    pairs, cells = parents.shape[1], randoms.flat
    for cell in range(len(children) * pairs):
        signed = 2 * cells[cell] - 1
        cells[cell] = math.copysign(scale * exponential(abs(signed) + 2.0**-33), signed)
    for gene in range(len(children)):
        values, elder, younger = population[gene], children[gene], children[gene, pairs:]
        for pair in range(pairs):
            first, second = values[parents[0, pair]], values[parents[1, pair]]
            step = randoms[gene, pair] * abs(first - second)
            elder[pair], younger[pair] = first + step, second + step


@vectorised
def cross_linear(population: Floats, parents: Picks, children: Floats) -> None:
    """Three children a pair: half their gap beyond each parent, and midway."""
    pairs = parents.shape[1]
    for gene in range(len(children)):
        for pair in range(pairs):
            first, second = population[gene, parents[0, pair]], population[gene, parents[1, pair]]
            children[gene, pair] = 1.5 * first - 0.5 * second
            children[gene, pair + pairs] = 1.5 * second - 0.5 * first
            children[gene, pair + 2 * pairs] = 0.5 * (first + second)


@vectorised
def cross_heuristic(stream: Stream, population: Floats, parents: Picks, children: Floats, box: Floats) -> None:
    """better + u(better − worse), drawn again while it leaves the box. The last draw stands, to be clamped."""
    pairs = parents.shape[1]
    for pair in range(pairs):
        better, worse = parents[0, pair], parents[1, pair]
        if population[MERIT, worse] > population[MERIT, better]:
            better, worse = worse, better
        for child in range(pair, 2 * pairs, pairs):
            for _ in range(HEURISTIC_DRAWS):
                reach, inside = uniform(stream), True
                for gene in range(len(children)):
                    value = population[gene, better] + reach * (population[gene, better] - population[gene, worse])
                    children[gene, child] = value
                    inside &= (box[0, gene] <= value) & (value <= box[1, gene])
                if inside:
                    break


@inlined
def mutated(stream: Stream, mutation: int, value: float, low: float, high: float, strength: float) -> float:
    """`strength` is Gaussian's standard deviation as a share of the range, or Nonuniform's (1 − t/T)^b."""
    first, second = uniform(stream), uniform(stream)
    if mutation == _UNIFORM:
        return low + first * (high - low)
    if mutation == _GAUSSIAN:
        normal = math.sqrt(-2 * math.log(1 - first)) * math.cos(2 * math.pi * second)
        return value + strength * (high - low) * normal
    return value + ((high if first < 0.5 else low) - value) * (1 - second**strength)
