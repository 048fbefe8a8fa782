"""How code is compiled and cached. No other package imports numba.

Two things here are unsafe, and nothing checks their use: calls by raw address (`linking`), and the promise that arrays
do not overlap (`vectors`). Each module states its hazard.
"""

# Whatever can compile is watched.
from core.jit import watch as watch
