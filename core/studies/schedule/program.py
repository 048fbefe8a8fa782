"""A mixed-integer linear programme in HiGHS: built from arrays, silent, and stopped by Cancel."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from core.model.answer import Floats, Ints

_Status = highspy.HighsModelStatus
_CUT_SHORT = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)

Watch = Callable[[float, float], bool]
"""Is told the best objective and the bound as they move, and answers whether to stop."""


class Solution(NamedTuple):
    values: Floats | None
    bound: float
    """What the objective cannot pass: minus infinity if there is no solution, and infinity if nothing is known."""


class Relaxed(NamedTuple):
    objective: float
    values: Floats
    duals: Floats
    """Of the rows."""


def _spread(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(np.asarray(values, np.float64), shape).ravel()


class Program:
    """Maximises. Rows and columns may be added between solves, and the next solve starts from the last basis."""

    def __init__(self, offset: float) -> None:
        self._highs = highspy.Highs()
        self._set(output_flag=False, threads=1, mip_pool_soft_limit=100)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._highs.changeObjectiveOffset(offset)
        self._rows: list[tuple[float, float, Ints, Floats]] = []

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def columns(self, shape: tuple[int, ...], gain: ArrayLike = 0, low: ArrayLike = 0, high: ArrayLike = 1) -> Ints:
        first, count = self._highs.getNumCol(), math.prod(shape)
        self._highs.addVars(count, _spread(low, shape), _spread(high, shape))
        columns = np.arange(first, first + count).reshape(shape)
        self.set_gains(columns, gain)
        return columns

    def columns_in(self, rows: list[Ints], gains: ArrayLike, entry: float = 1.0) -> Ints:
        """New columns from 0 up, each with the same entry in some rows that are there already."""
        self._flush()
        first, count, indices = self._highs.getNumCol(), len(rows), np.concatenate(rows)
        starts = np.cumsum([0, *map(len, rows[:-1])])
        limits = (np.zeros(count), np.full(count, np.inf))
        entries = np.full(len(indices), entry)
        self._highs.addCols(count, _spread(gains, (count,)), *limits, len(indices), starts, indices, entries)
        return np.arange(first, first + count)

    def row(self, low: float, high: float, *terms: tuple[ArrayLike, ArrayLike]) -> int:
        """Each term is a factor, or one a column, and its columns."""
        columns = [np.ravel(part) for _, part in terms]
        factors = [np.full(len(part), factor, np.float64) for (factor, _), part in zip(terms, columns, strict=True)]
        self._rows.append((low, high, np.concatenate(columns), np.concatenate(factors)))
        return int(self._highs.getNumRow()) + len(self._rows) - 1

    def _flush(self) -> None:
        if self._rows:
            lows, highs, columns, factors = zip(*self._rows, strict=True)
            starts, indices = np.cumsum([0, *map(len, columns[:-1])]), np.concatenate(columns)
            limits = (np.array(lows, np.float64), np.array(highs, np.float64))
            self._highs.addRows(len(lows), *limits, len(indices), starts, indices, np.concatenate(factors))
            self._rows = []

    def set_gains(self, columns: Ints, gains: ArrayLike) -> None:
        self._highs.changeColsCost(columns.size, columns.ravel(), _spread(gains, columns.shape))

    def set_limits(self, columns: Ints, low: ArrayLike, high: ArrayLike) -> None:
        limits = (_spread(low, columns.shape), _spread(high, columns.shape))
        self._highs.changeColsBounds(columns.size, columns.ravel(), *limits)

    def make_whole(self, columns: Ints) -> None:
        kinds = np.full(columns.size, highspy.HighsVarType.kInteger.value, np.uint8)
        self._highs.changeColsIntegrality(columns.size, columns.ravel(), kinds)

    def relax(self, seconds: float) -> Relaxed | None:
        """The optimum with fractions allowed. None if there is none in that time."""
        if seconds <= 0:
            return None
        self._flush()
        # HiGHS counts a linear programme's time from its first solve.
        self._set(solve_relaxation=True, time_limit=self._highs.getRunTime() + seconds)
        self._highs.run()
        if self._highs.getModelStatus() != _Status.kOptimal:
            return None
        solution = self._highs.getSolution()
        return Relaxed(self._highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual))

    def solve(self, gap: float, seconds: float, nodes: int, hint: Floats | None, watch: Watch) -> Solution:
        """Branch and bound. A hint is a known solution."""
        self._flush()
        self._highs.clearSolver()
        self._set(solve_relaxation=False, mip_rel_gap=gap, mip_max_nodes=nodes, time_limit=max(seconds, 0.0))
        if hint is not None:
            self._highs.setSolution(len(hint), np.arange(len(hint)), hint)

        def check(event: Any) -> None:
            event.interrupt(watch(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound))

        self._highs.cbMipInterrupt.subscribe(check)
        try:
            self._highs.run()
        finally:
            self._highs.cbMipInterrupt.unsubscribe(check)
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return Solution(None, -math.inf)
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(self._highs.getSolution().col_value) if found else None
        searched = status == _Status.kOptimal or (status in _CUT_SHORT and info.simplex_iteration_count > 0)
        return Solution(values, info.mip_dual_bound if searched and math.isfinite(info.mip_dual_bound) else math.inf)
