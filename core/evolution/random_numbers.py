"""Random numbers: SplitMix64 (Steele, Lea and Flood, 2014).

The n-th number is a hash of the seed and n, so a block of them is drawn in one vectorised loop.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.jit.compiled import inlined
from core.jit.vectors import vectorised
from core.model.answer import Floats

Stream = NDArray[np.uint64]
"""One number: how far the stream has come."""
Picks = NDArray[np.uint32]
"""Members by their position. Unsigned, so that compiled code does not check for counting from the end."""

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX, _SECOND_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_11, _20, _27, _30, _31, _32 = map(np.uint64, (11, 20, 27, 30, 31, 32))
_LOW_HALF, _BITS_OF_ONE = np.uint64(2**32 - 1), np.uint64(1023 << 52)
_ROOT_TWO, _LOG_TWO = math.sqrt(2), math.log(2)


@inlined
def _scrambled(bits: Any) -> Any:
    bits = (bits ^ (bits >> _30)) * _FIRST_MIX
    bits = (bits ^ (bits >> _27)) * _SECOND_MIX
    return bits ^ (bits >> _31)


@inlined
def reseed(stream: Stream, seed: int) -> None:
    stream[0] = _scrambled(np.uint64(seed) + _STEP)


@inlined
def uniform(stream: Stream) -> float:
    """A number from 0 up to, but never, 1."""
    stream[0] += _STEP
    return (_scrambled(stream[0]) >> _11) * 2.0**-53


@inlined
def exponential(u: float) -> float:
    """−log(u) to nine places. The library's logarithm would keep a loop from vectorising."""
    bits = np.float64(u).view(np.int64)
    exponent, mantissa = (bits >> 52) - 1023, np.int64(bits & (2**52 - 1) | 1023 << 52).view(np.float64)
    s = (mantissa - _ROOT_TWO) / (mantissa + _ROOT_TWO)
    t = s * s
    atanh = s * (1 + t * (1 / 3 + t * (1 / 5 + t * (1 / 7 + t * (1 / 9)))))
    return -(exponent + 0.5) * _LOG_TWO - 2 * atanh


@inlined
def _fraction(bits: Any) -> float:
    """32 bits / 2³², by making them the mantissa of 1. AVX2 would convert such integers one at a time."""
    return np.uint64(bits << _20 | _BITS_OF_ONE).view(np.float64) - 1.0


@vectorised
def fill_uniform(stream: Stream, randoms: Floats) -> None:
    """Fill a table with uniform numbers of 32 bits: two from each hash."""
    position, cells, half = stream[0], randoms.flat, randoms.size >> 1
    for cell in range(half):
        position += _STEP
        bits = _scrambled(position)
        cells[cell], cells[half + cell] = _fraction(bits >> _32), _fraction(bits & _LOW_HALF)
    stream[0] = position
    if randoms.size & 1:
        cells[2 * half] = uniform(stream)


@vectorised
def _step_over(places: Picks, taken: Picks) -> None:
    for column in range(len(places)):
        places[column] += places[column] >= taken[column]


@vectorised
def pick_distinct(randoms: Floats, picks: Picks, given: int, population: int) -> None:
    """Fill each column with different members, all equally likely. `given` is 1 to keep the first row, else 0.

    Each row turns a row of uniform numbers into a place among the members that the rows above leave, then steps
    over theirs.
    """
    for row in range(given, len(picks)):
        for column in range(picks.shape[1]):
            picks[row, column] = np.int32(randoms[row - given, column] * (population - row))
    for row in range(len(picks) - 1, 0, -1):
        for above in range(row - 1, -1, -1):
            _step_over(picks[row], picks[above])
