"""A window for plants of few units, by column generation over each step's enumerated commitments (Dantzig-Wolfe).

A *window* is a run of steps that are committed together. `window.py` writes the part of its programme that couples the
steps: the binaries on_tu, for unit u running in step t, with their start costs and minimum up and down times. This adds
a column z_tk >= 0 to that master problem for step t and commitment x_k, a row of 0s and 1s:

    sum over k of z_tk = 1                  convexity row, with dual μ_t
    sum over k of z_tk x_ku = on_tu         linking row, with dual λ_tu

The column's objective coefficient g_tk, its *gain*, is the step's money with those units less that with its best units.
Money is a step's weight times its *score*: net MW, or minus the release (`periods.py`). Both scores are taken at the
exact solver's bounds, so that the master's bound holds. A gain is never above 0.

A column's reduced gain is `r_tk = g_tk - λ_t · x_k - μ_t`. Finding g_tk takes a run of the exact solver, so it
begins as a quick upper bound. A column enters *on trial* at that bound, and is evaluated only if it is used.

1. Column generation solves the linear relaxation. At any round, `objective + sum over t of max_k r_tk` is a bound.
2. If that leaves a gap, branch and bound runs on the columns so far. A schedule that uses the column (t, k) is below
   the bound from stage 1 by at least its *regret*, `max_j r_tj - r_tk`. So columns are added in order of regret,
   until none that is left out could beat the incumbent (reduced-cost fixing).
"""

from typing import NamedTuple

import numpy as np

from core.model.answer import PROOF_TOLERANCE, Floats
from core.schedule.commitments import enumerate_commitments, score_bounds, symmetry_classes
from core.schedule.switching import Commitment
from core.schedule.window import Incumbent, Multipliers, Window

NEAR_ENOUGH = 4e-4
"""The gap at which branching stops, unless the plant has few commitments or the window few unit-steps."""
FEW_COMMITMENTS = 16
_FEW_UNIT_STEPS = 400
_COLUMNS_PER_ROUND = 2

Column = tuple[int, int]
"""(t, k): a step of the window, and a row of the enumerated commitments."""


class Relaxation(NamedTuple):
    """The master's linear relaxation after a round of column generation."""

    objective: float
    on: Floats
    prices: Floats
    """λ"""
    convexity_duals: Floats
    """μ"""
    uses_slack: bool


def branching_gap(unit_steps: int, commitments: int) -> float:
    return NEAR_ENOUGH if unit_steps > _FEW_UNIT_STEPS and commitments > FEW_COMMITMENTS else 0.0


class EnumeratedWindow(Window):
    target_gap = PROOF_TOLERANCE / 2

    def _add_steps(self) -> None:
        periods, program = self.periods, self.program
        commitments = enumerate_commitments(periods)
        assert commitments is not None
        services = periods.service_of_step[self.steps.start : self.steps.stop].tolist()
        classes = {at: symmetry_classes(periods, periods.services[at].rules, commitments) for at in set(services)}
        self._commitments, self._classes = commitments, [classes[at] for at in services]
        self._index_of = {on.tobytes(): k for k, on in enumerate(commitments)}

        # Each of these four has a row a step and a column a commitment.
        bounds = [score_bounds(periods, step, commitments) for step in self.steps]
        self._gains = np.array([self._gain_of(t, scores) for t, scores in enumerate(bounds)])
        self._evaluated, self._has_dispatch, self._in_master = np.zeros((3, *self._gains.shape), np.bool_)

        self._on_trial: dict[Column, int] = {}
        """Each one's place in the programme."""

        # A row is its two limits, then terms of (coefficient, column). The z join later, so one term is a dummy.
        self._linking_rows = np.array([[program.row(0, 0, (-1, on)) for on in units] for units in self.on])
        self._convexity_rows = np.array([program.row(1, 1, (0, units[0])) for units in self.on])
        # Penalised slacks on the linking rows keep the master feasible while it lacks columns.
        each_link = list(self._linking_rows.reshape(-1, 1))
        self._slacks = np.concatenate([program.columns_in(each_link, 0, entry) for entry in (1, -1)])
        self._scale = float(np.abs(self.weights * self.step_bounds).max()) + 1
        """About the most money in one step."""
        self._add_schedule(np.array([periods.best(step).on for step in self.steps]))

    # Columns

    def _gain_of(self, t: int, scores: Floats) -> Floats:
        """g: the scores' shortfall from the step's own bound, in money. Minus infinity stays, whatever the price."""
        shortfall = np.where(np.isfinite(scores), np.minimum(scores - self.step_bounds[t], 0.0), 0.0)
        return np.where(scores == -np.inf, -np.inf, self.weights[t] * shortfall)

    def _evaluate(self, t: int, k: int) -> None:
        """Replace the quick bound on g by the exact solver's, for the commitment's whole symmetry class."""
        if not self._evaluated[t, k]:
            bound, has_dispatch = self.periods.exact_bound(self.steps[t], self._commitments[k])
            alike = self._classes[t] == self._classes[t][k]
            self._gains[t, alike] = min(self._gains[t, k], float(self._gain_of(t, np.array(bound))))
            self._evaluated[t, alike], self._has_dispatch[t, alike] = True, has_dispatch

    def _add_columns(self, columns: list[Column]) -> int:
        """Add those that are new and have a dispatch, and count them."""
        for column in columns:
            self._evaluate(*column)
        new = [column for column in columns if self._has_dispatch[column] and not self._in_master[column]]
        return len(self._write_columns(new))

    def _write_columns(self, new: list[Column]) -> list[int]:
        """Returns their places in the programme."""
        if not new:
            return []
        rows = [np.append(self._linking_rows[t, self._commitments[k]], self._convexity_rows[t]) for t, k in new]
        self._in_master[tuple(np.transpose(new))] = True
        return list(self.program.columns_in(rows, [self._gains[column] for column in new]))

    def _enter(self, columns: list[Column]) -> bool:
        """Add columns from the pricing problem, on trial if they are not evaluated. Says whether there were any."""
        places = zip(columns, self._write_columns(columns), strict=True)
        self._on_trial |= {column: place for column, place in places if not self._evaluated[column]}
        return bool(columns)

    def _evaluate_used(self, values: Floats) -> bool:
        """End the trial of the columns that a solution uses. Says whether there were any."""
        used = [column for column, place in self._on_trial.items() if values[place] > 1e-9]
        for column in used:
            if self.seconds_left > 0:
                self._evaluate(*column)
        self._end_trials([column for column in self._on_trial if self._evaluated[column]])
        return bool(used)

    def _end_trials(self, columns: list[Column]) -> None:
        """Those that are known to have a dispatch stay, at their true gain. The others leave the master."""
        for column in columns:
            place = np.array([self._on_trial.pop(column)])
            if self._has_dispatch[column]:
                self.program.set_gains(place, self._gains[column])
            else:
                self.program.set_bounds(place, 0, 0)
                self._in_master[column] = False

    def _add_in_time(self, columns: list[Column]) -> None:
        """The same, for as many as there is time to evaluate."""
        for column in columns:
            if self.seconds_left > 0:
                self._evaluate(*column)
        self._add_columns([column for column in columns if self._evaluated[column]])

    def _add_schedule(self, on: Commitment) -> None:
        self._add_columns([(t, self._index_of[units.tobytes()]) for t, units in enumerate(on)])

    # 1. The linear relaxation

    def _column_costs(self, relaxation: Relaxation) -> Floats:
        """`λ_t · x_k + μ_t`, so that r is g less this."""
        return relaxation.prices @ self._commitments.T + relaxation.convexity_duals[:, None]

    def _entering_columns(self, t: int, costs: Floats) -> list[Column]:
        """The pricing problem: a step's few columns of largest positive reduced gain that the master lacks."""
        entering: list[Column] = []
        candidates = ~self._in_master[t]
        while len(entering) < _COLUMNS_PER_ROUND and self.seconds_left > 0:
            reduced_gains = np.where(candidates, self._gains[t] - costs, -np.inf)
            k = int(reduced_gains.argmax())
            if reduced_gains[k] <= 1e-7 * self._scale:
                break
            candidates[k] = False
            if self._has_dispatch[t, k] or not self._evaluated[t, k]:
                entering.append((t, k))
        return entering

    def _generate_columns(self, hint: Commitment | None) -> Relaxation | None:
        """The last round that there was time for. None if there was none."""
        if hint is not None:
            self._add_schedule(hint)
        # The penalty caps |λ|. It starts low (box-step stabilisation), or wild first duals would have many useless
        # columns evaluated. It ends above all that a unit's state in one step could be worth to the window.
        penalty, relaxation = self._scale / 500, None
        highest_penalty = self._scale * len(self.steps) + (self.switching.start_cost + self.switching.stop_cost).sum()
        self.program.set_bounds(self._slacks, 0, np.inf)
        self.program.set_gains(self._slacks, -penalty)
        while solved := self.program.relax(self.seconds_left):
            relaxation = Relaxation(
                objective=solved.objective,
                on=solved.values[self.on],
                prices=solved.duals[self._linking_rows],
                convexity_duals=solved.duals[self._convexity_rows],
                uses_slack=solved.values[self._slacks].max() > 1e-7,
            )
            costs = self._column_costs(relaxation)
            entering = [column for t, row in enumerate(costs) for column in self._entering_columns(t, row)]
            if self._enter(entering):
                continue
            if self._evaluate_used(solved.values):
                continue
            if not relaxation.uses_slack or penalty >= highest_penalty:
                break
            penalty *= 4
            self.program.set_gains(self._slacks, -penalty)
        self._end_trials(list(self._on_trial))
        return relaxation

    def multipliers(self, hint: Commitment | None) -> Multipliers | None:
        """λ and each step's best gain net of it, from which `lagrangian.py` bounds a series of many windows."""
        if (relaxation := self._generate_columns(hint)) is None:
            return None
        best_net_gains = (self._gains - relaxation.prices @ self._commitments.T).max(axis=1)
        return Multipliers(relaxation.prices, self.weights * self.step_bounds + best_net_gains)

    # 2. Whole commitments

    def _improve(self, best: Incumbent, target_gap: float) -> None:
        if (relaxation := self._generate_columns(best.on)) is None:
            return
        if not relaxation.uses_slack and np.abs(relaxation.on - relaxation.on.round()).max() < 1e-6:
            self.offer(best, relaxation.on > 0.5)
        costs = self._column_costs(relaxation)
        largest_reduced_gains = (self._gains - costs).max(axis=1, keepdims=True)
        relaxed_bound = relaxation.objective + float(largest_reduced_gains.sum())
        best.tighten(relaxed_bound)

        def regrets_outside_master() -> Floats:
            return np.where(self._in_master, np.inf, largest_reduced_gains - (self._gains - costs))

        target_gap = max(target_gap, branching_gap(self.on.size, len(self._commitments)))
        self.program.set_bounds(self._slacks, 0, 0)
        batch = 4 * len(self.steps)
        while not self.settled(best, target_gap):
            columns = self._least_regretted(regrets_outside_master(), relaxed_bound - best.gain, batch)
            self._add_in_time(columns)
            bound_within_master = self.branch(best, target_gap / 2).bound
            # This counts columns for which no dispatch was found, since one may exist all the same.
            bound_outside_master = relaxed_bound - regrets_outside_master().min()
            best.tighten(max(bound_within_master, bound_outside_master))
            if len(columns) < batch:
                return
            batch *= 4

    def _least_regretted(self, regrets: Floats, below: float, most: int) -> list[Column]:
        """At most so many columns whose regret is below a limit, and which may have a dispatch."""
        regrets = np.where(self._evaluated & ~self._has_dispatch, np.inf, regrets).ravel()
        least = np.argsort(regrets, kind="stable")[:most]
        return [divmod(int(at), len(self._commitments)) for at in least[regrets[least] < below]]
