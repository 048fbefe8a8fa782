"""The first population: uniform, or a low-discrepancy sequence shifted by the seed."""

from functools import lru_cache
from itertools import count, islice
from math import isqrt

import numpy as np

from core.evolution.random_numbers import Stream, fill_uniform
from core.evolution.settings import Init
from core.jit.compiled import spliced
from core.model.answer import Floats, Ints


@spliced
def scatter(stream: Stream, sequence: Floats, box: Floats, points: Floats) -> None:
    """Spread points over the box: a sequence with a random shift for each gene, or uniformly if it is empty."""
    fill_uniform(stream, points)
    for gene in range(len(points)):
        shift, low, high = points[gene, 0], box[0, gene], box[1, gene]
        for member in range(points.shape[1]):
            share = sequence[gene, member] + shift if len(sequence) else points[gene, member]
            points[gene, member] = low + (high - low) * (share - (share >= 1))


@lru_cache(maxsize=32)
def sequence_of(init: Init, genes: int, population: int) -> Floats:
    """A sequence's points 1 to `population`, unshifted and a column each. Opposition-based learning starts uniform."""
    index: Floats = np.arange(1.0, population + 1)
    primes = _primes(genes)[:, None]
    match init:
        case Init.NIEDERREITER:
            return index * 2 ** (np.arange(1, genes + 1)[:, None] / (genes + 1)) % 1
        case Init.WEYL:
            return index * np.sqrt(primes) % 1
        case Init.HABER:
            return index * (index + 1) // 2 * np.sqrt(primes) % 1
        case Init.HALTON:
            return _radical_inverse(index, primes)
    return np.empty((0, population))


def _radical_inverse(index: Floats, bases: Ints) -> Floats:
    """Halton's sequence: the digits of each index in each base, mirrored about the point."""
    points, weights = np.zeros((len(bases), len(index))), 1 / bases
    while index.any():
        index, digits = np.divmod(index, bases)
        points, weights = points + digits * weights, weights / bases
    return points


def _primes(how_many: int) -> Ints:
    primes = (number for number in count(2) if all(number % factor for factor in range(2, isqrt(number) + 1)))
    return np.array(list(islice(primes, how_many)))
