"""Random numbers: SplitMix64 (Steele, Lea and Flood, 2014).

The n-th number is a hash of the seed and n, so a block of them is drawn in one vectorised loop.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.compiled import inlined, inner
from core.model.answer import Floats

Stream = NDArray[np.uint64]
"""One number: how far the stream has come."""
Picks = NDArray[np.uint32]
"""Members by their position. Unsigned, so that compiled code does not check for counting from the end."""

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX, _SECOND_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_11, _27, _30, _31 = map(np.uint64, (11, 27, 30, 31))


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


@inner
def roll(stream: Stream, dice: Floats) -> None:
    """Fill a table with uniform numbers."""
    position, cells = stream[0], dice.flat
    for cell in range(dice.size):
        position += _STEP
        cells[cell] = (_scrambled(position) >> _11) * 2.0**-53
    stream[0] = position


@inner
def pick_distinct(stream: Stream, picks: Picks, given: int, population: int) -> None:
    """Fill each column with different members, all equally likely. `given` is 1 to keep the first row, else 0.

    Row r draws a place among the members that the rows above leave, and then steps over theirs.
    """
    position = stream[0]
    for row in range(given, len(picks)):
        for column in range(picks.shape[1]):
            position += _STEP
            picks[row, column] = (_scrambled(position) >> _11) * 2.0**-53 * (population - row)
    stream[0] = position
    for row in range(len(picks) - 1, 0, -1):
        for above in range(row - 1, -1, -1):
            for column in range(picks.shape[1]):
                picks[row, column] += picks[row, column] >= picks[above, column]
