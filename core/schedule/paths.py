"""A schedule and a bound for the whole series from `viterbi`, which most often leave HiGHS nothing to do.

A candidate's score begins as its quick bound (`commitments.score_bounds`). Only those on a best path are evaluated by
the exact solver, and the path is then sought again (lazy shortest path: Dellin and Srinivasa, 2016).

- **Few units.** The candidates are all the commitments. The path without minimum times is the bound, and is itself the
  optimum once it is evaluated and lawful.
- **Many units.** The bound counts the units of each cluster of like size, as if the best of them could always be the
  ones to run. The schedule is improved within a neighbourhood: at every step, any two units may be switched.
"""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

import numpy as np

from core.model.answer import PROOF_TOLERANCE, Floats, Ints, gap_to
from core.schedule.commitments import clusters_of, enumerate_commitments, score_bounds, switchable, symmetry_classes
from core.schedule.periods import Periods
from core.schedule.switching import Commitment, Switching
from core.schedule.viterbi import Switches, Trellis, best_path

# The search ends at the first of these gaps, or at the second after so many rounds.
_FINE_GAP, _GAP, _ROUNDS_FOR_THE_FINE_GAP = 1e-7, PROOF_TOLERANCE / 2, 6
_UNITS_SWITCHED = 24
_ROUNDS_WITHOUT_GAIN = 3
_STEPS_PER_TIME_LIMIT = 192


class PathSearch:
    """`on` is the best lawful schedule that it has found, if any, and no schedule gains more than `bound`."""

    def __init__(self, periods: Periods, switching: Switching, report: Callable[[float, str], None]) -> None:
        self._periods, self._switching, self._report = periods, switching, report
        self._steps, self._units = periods.series.steps, len(switching.up)
        self.on: Commitment | None = None
        self.bound, self._gain = math.inf, -math.inf
        # Compiling must not count against the time limit.
        self._path(np.zeros((1, self._units), np.bool_), np.zeros((self._steps, 1)))
        seconds = periods.scenario.time_limit * max(self._steps / _STEPS_PER_TIME_LIMIT, 1)
        self._deadline = time.monotonic() + seconds

    @property
    def _must_end(self) -> bool:
        return self._periods.progress.cancelled or time.monotonic() > self._deadline

    @property
    def _gap(self) -> float:
        return math.inf if self.on is None else gap_to(self._gain, self.bound, load_mode=True)

    def _report_gap(self, rounds: int) -> None:
        within = f": within {100 * self._gap:.2f} % of the bound" if self._gap < 1 else ""
        self._report(1 - 0.5 * 0.8**rounds, f"Committing units{within}")

    def _quick_scores(self, commitments: Commitment, clusters: Sequence[Ints] = ()) -> Floats | None:
        """A row for each distinct step. None if it had to end."""
        distinct = self._periods.distinct
        scores = np.empty((len(distinct), len(commitments)))
        for row, step in enumerate(distinct.tolist()):
            if self._must_end:
                return None
            self._report(0.5 * row / len(distinct), "Comparing each step's commitments")
            scores[row] = score_bounds(self._periods, step, commitments, clusters)
        return scores

    def _path(
        self,
        changes: Commitment,
        scores: Floats,
        base: Commitment | None = None,
        *,
        lawful: bool = False,
        clusters: Sequence[Ints] = (),
    ) -> tuple[Ints, float]:
        """`scores` has a row a step. Minimum times are kept only if `lawful`, and those of the first states always."""
        switching, initial = self._switching, self._switching.initial
        base = np.zeros((self._steps, self._units), np.bool_) if base is None else base
        clustered = {unit for members in clusters for unit in members.tolist()}
        columns = [*clusters, *(np.array([unit]) for unit in range(self._units) if unit not in clustered)]

        def counted(on: Commitment) -> Ints:
            return np.stack([on[..., members].sum(axis=-1) for members in columns], axis=-1)

        def least(values: Floats | Ints) -> np.ndarray:
            return np.array([values[members].min() for members in columns])

        gains = np.multiply(self._periods.weights[:, None], scores, where=scores > -np.inf, out=scores.copy())
        base_counts, change_counts = counted(base).astype(np.int8), counted(changes).astype(np.int8)
        for step in range(int(initial.held.max())):
            counts, held = base_counts[step] ^ change_counts, initial.held > step
            limits = counted(held & (initial.running == 1)), counted(~held | (initial.running == 1))
            gains[step, ((counts < limits[0]) | (counts > limits[1])).any(axis=1)] = -np.inf
        switches = Switches(
            least(switching.start_cost),
            least(switching.stop_cost),
            counted(initial.running == 1),
            counted(initial.running != 0),
            least(switching.up) * lawful,
            least(switching.down) * lawful,
            counted(switching.out) > 0,
        )
        return best_path(Trellis(base_counts, change_counts, gains), switches, self._periods.progress.stop_flag)

    def _offer(self, on: Commitment) -> float:
        """Keep a lawful schedule if it is the best so far, and return its gain. Cancel may have left it unevaluated."""
        if self._periods.progress.cancelled:
            return -math.inf
        gain = self._periods.gain(0, on) - self._switching.cost(self._switching.initial, on)
        if gain > self._gain:
            self.on, self._gain = on, gain
        return gain

    # Few units

    def search_all(self, commitments: Commitment) -> None:
        periods, row_of = self._periods, self._periods.distinct_row
        if (scores := self._quick_scores(commitments)) is None:
            return
        evaluated, unmet = np.zeros((2, *scores.shape), np.bool_)
        classes = np.array([symmetry_classes(periods, service.rules, commitments) for service in periods.services])

        def evaluate(path: Ints) -> bool:
            """Each candidate stands for its whole symmetry class. Says whether any was new."""
            new = np.flatnonzero(~evaluated[row_of, path])
            for steps in periods.in_lots(new):
                for step, priced in zip(steps, periods.answers(steps, commitments[path[steps]]), strict=True):
                    row, kinds = row_of[step], classes[periods.service_of_step[step]]
                    alike = kinds == kinds[path[step]]
                    scores[row, alike] = min(scores[row, path[step]], priced.bound)
                    evaluated[row, alike], unmet[row, alike] = True, priced.dispatch is None
            return len(new) > 0

        rounds, learnt = 0, True
        while learnt and not self._must_end and self._gap > (_FINE_GAP if rounds < _ROUNDS_FOR_THE_FINE_GAP else _GAP):
            path, bound = self._path(commitments, scores[row_of])
            if not math.isfinite(bound):
                return
            self.bound, rounds = min(self.bound, bound), rounds + 1
            if self._gap <= _FINE_GAP:
                return
            learnt = evaluate(path)
            if self._switching.early_switches(commitments[path]) or (unmet[row_of, path].any() and not learnt):
                path, gain = self._path(commitments, np.where(unmet, -np.inf, scores)[row_of], lawful=True)
                if not math.isfinite(gain):
                    return
                learnt |= evaluate(path)
            self._offer(commitments[path])
            self._report_gap(rounds)

    # Many units

    def bound_by_counts(self) -> None:
        clusters = clusters_of(self._periods)
        commitments = enumerate_commitments(self._periods, clusters)
        if commitments is not None and (scores := self._quick_scores(commitments, clusters)) is not None:
            bound = self._path(commitments, scores[self._periods.distinct_row], clusters=clusters)[1]
            self.bound = min(self.bound, bound) if math.isfinite(bound) else self.bound

    def improve(self, on: Commitment) -> None:
        """From a lawful schedule, until some rounds bring no gain."""
        self._offer(on)
        units, rounds, fruitless = switchable(self._periods), 0, 0
        rng, neighbourhood = np.random.default_rng(0), None
        while self.on is not None and fruitless < _ROUNDS_WITHOUT_GAIN and self._gap > _GAP and not self._must_end:
            if neighbourhood is None or len(units) > _UNITS_SWITCHED:
                neighbourhood = _Neighbourhood(self._periods, sorted(rng.permutation(units)[:_UNITS_SWITCHED]))
            estimates = neighbourhood.around(self.on, lambda: self._must_end)
            path, gain = self._path(neighbourhood.changes, estimates, self.on, lawful=True)
            if not math.isfinite(gain):
                return
            trial, before = self.on ^ neighbourhood.changes[path], self._gain
            neighbourhood.evaluate(self.on, path)
            # A trial with no dispatch at some step has taught where, so it does not count.
            fruitless += self._offer(trial) > -math.inf
            rounds, fruitless = rounds + 1, 0 if self._gain > before + 1e-6 * abs(before) else fruitless
            self._report_gap(rounds)


class _Neighbourhood:
    """Estimates of the scores of commitments that differ from a schedule's in at most two of some units."""

    def __init__(self, periods: Periods, units: Iterable[int]) -> None:
        self._periods, units = periods, list(units)
        switched = [(), *combinations(units, 1), *combinations(units, 2)]
        self.changes = np.zeros((len(switched), len(periods.plant.units)), np.bool_)
        for row, some in enumerate(switched):
            self.changes[row, list(some)] = True
        self._known: dict[tuple[int, bytes], Floats] = {}

    def _row(self, step: int, on: Commitment) -> Floats:
        """Quick bounds, less what that of the commitment itself is too high by. Kept, and corrected in place."""
        key = (int(self._periods.distinct_row[step]), on.tobytes())
        if key not in self._known:
            bounds, score = score_bounds(self._periods, step, on ^ self.changes), self._periods.answer(step, on).score
            self._known[key] = bounds - max(bounds[0] - score, 0.0)
        return self._known[key]

    def around(self, on: Commitment, must_end: Callable[[], bool]) -> Floats:
        estimates = np.full((len(on), len(self.changes)), -np.inf)
        for step in range(len(on)):
            if not must_end():
                estimates[step] = self._row(step, on[step])
        return estimates

    def evaluate(self, on: Commitment, path: Ints) -> None:
        for steps in self._periods.in_lots(np.flatnonzero(path)):
            answers = self._periods.answers(steps, on[steps] ^ self.changes[path[steps]])
            for step, priced in zip(steps, answers, strict=True):
                self._row(step, on[step])[path[step]] = priced.score
