"""The marginal value of water, or the incremental water rate, by a forward finite difference.

    slope = (f(x + h) − f(x)) / h

x is the release and f the most power that it gives, or x is the load and f the least release that meets it.
The step h is `_STEP` × max(x, 1).
"""

import math

import numpy as np

from core.exact.solver import ExactSolver, Optima
from core.model.answer import Floats

_STEP = 2e-4
"""As a share of the release or load: small beside a band, and large beside the solver's rounding."""
_MOST_STEPS = 3
_SAME_SLOPE = 0.05
# Between two optima this alike, in multiples of the change in release, no unit has started or crossed a zone.
_SAME_LOADING = 20.0


def marginals(solver: ExactSolver, pools: Floats, targets: Floats, optima: Optima, *, load_mode: bool) -> Floats:
    """The optimum's slope just above each target; NaN where it has none.

    The optimum can jump, as when a unit starts. The height of a jump is no slope, so a step over which the
    loading changes counts only if the next step agrees with it.
    """
    steps, (slopes, last_slopes) = _STEP * np.maximum(targets, 1.0), np.full((2, len(targets)), math.nan)
    rows, before, goes_on = np.arange(len(targets)), optima, optima.are("optimal")
    for count in range(1, _MOST_STEPS + 1):
        rows = rows[goes_on]
        after = solver.solve_many(pools[rows], targets[rows] + count * steps[rows])
        slope = (after.objective(load_mode=load_mode) - before.objective(load_mode=load_mode)[goes_on]) / steps[rows]
        moved = np.abs(after.flows - before.flows[goes_on]).sum(axis=1)
        same_loading = moved <= _SAME_LOADING * _STEP * np.maximum(before.release[goes_on], 1.0)
        settled = after.are("optimal") & (same_loading | (abs(slope - last_slopes[rows]) <= _SAME_SLOPE * abs(slope)))
        slopes[rows[settled]], last_slopes[rows] = slope[settled], slope
        before, goes_on = after, after.are("optimal") & ~settled
    return slopes
