"""The marginal value of water, or the incremental water rate, by a forward finite difference.

    slope = (f(x + h) − f(x)) / h

x is the release and f the most power that it gives, or x is the load and f the least release that meets it.
The step h is `_STEP` × max(x, 1).
"""

import math

import numpy as np

from core.exact.solver import ExactSolver, Optimum
from core.model.answer import Floats

_STEP = 2e-4
"""As a share of the release or load: small beside a band, and large beside the solver's rounding."""
_MOST_STEPS = 3
_SAME_SLOPE = 0.05
# Between two optima this alike, in multiples of the change in release, no unit has started or crossed a zone.
_SAME_LOADING = 20.0


def objective_of(optimum: Optimum, *, load_mode: bool) -> float:
    """NaN without a dispatch."""
    if optimum.dispatch is None or optimum.net_mw is None:
        return math.nan
    return optimum.dispatch.release if load_mode else optimum.net_mw


def marginals(solver: ExactSolver, pools: Floats, targets: Floats, optima: list[Optimum], *, load_mode: bool) -> Floats:
    """The optimum's slope just above each target; NaN where it has none.

    The optimum can jump, as when a unit starts. The height of a jump is no slope, so a step over which the
    loading changes counts only if the next step agrees with it.
    """
    steps, (slopes, last_slopes) = _STEP * np.maximum(targets, 1.0), np.full((2, len(targets)), math.nan)
    unsettled = dict(enumerate(optima))
    for count in range(1, _MOST_STEPS + 1):
        rows = list(unsettled)
        for row, after in zip(rows, solver.solve_many(pools[rows], targets[rows] + count * steps[rows]), strict=True):
            before = unsettled.pop(row)
            if before.dispatch is None or after.dispatch is None or not before.status == after.status == "optimal":
                continue
            slope = (objective_of(after, load_mode=load_mode) - objective_of(before, load_mode=load_mode)) / steps[row]
            moved = np.abs(after.dispatch.flows - before.dispatch.flows).sum()
            release_step = _STEP * max(before.dispatch.release, 1.0)
            if moved <= _SAME_LOADING * release_step or abs(slope - last_slopes[row]) <= _SAME_SLOPE * abs(slope):
                slopes[row] = slope
            else:
                unsettled[row], last_slopes[row] = after, slope
    return slopes
