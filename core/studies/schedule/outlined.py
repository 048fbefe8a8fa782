"""For plants of many units: each step holds every unit's bands and the outline of its power curve.

The outline flatters. Each commitment found is priced on the true curves, and cut back or off where it falls short.
"""

from collections.abc import Callable

import numpy as np

from core.model.answer import PROOF_TOLERANCE, Floats, Ints
from core.physics.rules import AVAILABLE, MUST_RUN
from core.studies.schedule.outline import Outline
from core.studies.schedule.periods import Periods
from core.studies.schedule.program import Relaxed
from core.studies.schedule.spells import Commitment, Spells
from core.studies.schedule.window import Best, Wages, Window

# Up to this many unit-steps a proof is cheap. Beyond, nearly identical units make the last hundredths cost minutes.
_SMALL = 150
_NEAR_ENOUGH = 9e-4
_WHOLE = 1e-6


class OutlinedWindow(Window):
    def __init__(self, periods: Periods, spells: Spells, steps: range, report: Callable[[float], None]) -> None:
        super().__init__(periods, spells, steps, report)
        self.aim = PROOF_TOLERANCE * 0.9 if self.on.size <= _SMALL else _NEAR_ENOUGH
        program, states = self.program, periods.rules.states
        self._losses = program.columns((len(steps),), -self.weights, high=np.inf)
        """How far each step's score is below its ceiling."""
        self._running = program.columns(self.on.shape, 0, states == MUST_RUN, np.isin(states, (AVAILABLE, MUST_RUN)))
        pairs = zip(self._running.flat, self.on.flat, strict=True)
        self._links = np.reshape([program.row(0, 0, ([1, -1], pair)) for pair in pairs], self.on.shape)
        self._cut: set[tuple[int, bytes]] = set()
        for row in range(len(steps)):
            self._add_step(row)

    def _add_step(self, row: int) -> None:
        program, periods, rules, step = self.program, self.periods, self.periods.rules, self.steps[row]
        outline, running, loss = periods.outline(step), self._running[row], self._losses[row]
        bands, corners = program.columns(outline.unit.shape), program.columns(outline.band.shape)
        program.make_whole(bands)
        for unit, column in enumerate(running):
            program.row(0, 0, (1, bands[outline.unit == unit]), (-1, column))
        for band, column in enumerate(bands):
            program.row(0, 0, (1, corners[outline.band == band]), (-1, column))
        for earlier, later in zip(rules.order, rules.order[1:], strict=False):
            program.row(0, np.inf, ([1, -1], running[[earlier, later]]))

        target, sign, ceiling = periods.targets[step], periods.signs[step], self.ceilings[row]
        leaks = rules.leak_shares * outline.least_full_flow
        water = ((outline.flow, corners), (-leaks, running))
        if periods.load_mode:
            power = program.columns((1,), 0, target + periods.draw, target + periods.draw)
            program.row(-np.inf, -ceiling - leaks.sum(), *water, (-1, loss))
            leaks = rules.leak_shares * outline.most_full_flow
            if (least := rules.min_release - rules.outlet_max - leaks.sum()) > 0:
                program.row(least, np.inf, (outline.most_full_flow - leaks, running))
        else:
            power = program.columns((1,), high=np.inf)
            program.row(target - leaks.sum() - rules.outlet_max, target - leaks.sum(), *water)
            program.row(ceiling + sign * periods.draw, np.inf, (sign, power), (1, loss))
        program.row(0, np.inf, (outline.power, corners), (-sign, power))
        self._add_reserves(outline, running, bands, power)

    def _add_reserves(self, outline: Outline, running: Ints, bands: Ints, power: Ints) -> None:
        program, rules = self.program, self.periods.rules
        program.row(rules.regulation_up, np.inf, (outline.high_power, bands), (-1, power))
        program.row(rules.regulation_down, np.inf, (-outline.low_power, bands), (1, power))
        if rules.spinning:
            program.row(self.periods.headroom(outline), np.inf, (outline.capability, running), (-1, power))
        if rules.non_spinning:
            standby = outline.capability * (rules.states == AVAILABLE)
            program.row(-np.inf, standby.sum() - rules.non_spinning, (standby, running))

    def wages(self, hint: Commitment | None) -> Wages | None:
        if (relaxed := self.program.relax(self.seconds_left)) is None:
            return None
        values, wages = relaxed.values, relaxed.duals[self._links]
        # By duality each step's own part of the solution is its best answer to these wages.
        gains = self.weights * (self.ceilings - values[self._losses])
        return Wages(wages, gains - (wages * values[self._running]).sum(axis=1))

    def _improve(self, best: Best, aim: float) -> None:
        self._round_off(best, aim)
        # A window among others has no use for a closer bound of its own, which is most of what the search brings.
        if best.on is not None and len(self.steps) < self.periods.series.steps:
            return
        gap = aim * 0.8
        while not self.settled(best, aim):
            solution = self.search(best, gap)
            best.bound = min(best.bound, solution.bound)
            if solution.values is None:
                return
            if not self._cut_back(solution.values) and gap < aim / 10:
                return
            gap *= 0.5

    def _round_off(self, best: Best, aim: float) -> None:
        """Good commitments near the fractional one. Among nearly identical units HiGHS is slow to find its own."""
        if (root := self.program.relax(self.seconds_left)) is None:
            return
        best.bound = min(best.bound, root.objective)
        seen = [root.values[self.on]]
        for careful in (False, True):
            if not self.settled(best, aim / 2) and (dived := self._dive(root, careful)) is not None:
                seen.append(dived.values[self.on])
                self.offer(best, seen[-1] > 0.5)
            self.program.set_limits(self.on, *self.limits)
        if best.on is not None and not self.settled(best, aim):
            # Search only where they disagree.
            seen.append(best.on.astype(np.float64))
            limits = (np.min(seen, axis=0) > 1 - _WHOLE, np.max(seen, axis=0) > _WHOLE)
            self.search(best, aim / 3, limits, nodes=1)

    def _dive(self, relaxed: Relaxed, careful: bool) -> Relaxed | None:
        """Settle fractions one by one: the nearest to whole by rounding, or with care the weightiest both ways."""
        sizes = self.periods.outline(self.steps[0]).capability + _WHOLE
        while True:
            shares = relaxed.values[self.on]
            doubt = np.minimum(shares, 1 - shares)
            if doubt.max() < _WHOLE:
                return relaxed
            at = int(np.where(doubt < _WHOLE, -np.inf, doubt * sizes if careful else -doubt).argmax())
            column, nearest = self.on.ravel()[at : at + 1], round(shares.flat[at])
            trials: dict[int, Relaxed] = {}
            for value in (nearest, 1 - nearest):
                if careful or not trials:
                    self.program.set_limits(column, value, value)
                    trials |= {value: trial} if (trial := self.program.relax(self.seconds_left)) else {}
            if not trials:
                return None
            value, relaxed = max(trials.items(), key=lambda pair: pair[1].objective)
            self.program.set_limits(column, value, value)

    def _cut_back(self, values: Floats) -> bool:
        """Tell the programme the truth about the commitments that it chose. Says whether any of it was news."""
        known = len(self._cut)
        for row, on in enumerate(values[self.on] > 0.5):
            true_loss = self.ceilings[row] - self.periods.answer(self.steps[row], on.astype(np.int64)).bound
            news = true_loss > values[self._losses[row]] + 1e-7 * abs(self.ceilings[row])
            if news and (row, on.tobytes()) not in self._cut:
                self._cut.add((row, on.tobytes()))
                # With these factors, the sum plus the count of running units is how many units differ from `on`.
                differs, count = np.where(on, -1.0, 1.0), int(on.sum())
                if true_loss == np.inf:
                    self.program.row(1 - count, np.inf, (differs, self._running[row]))
                else:
                    terms = ((true_loss * differs, self._running[row]), (1, self._losses[row]))
                    self.program.row(true_loss * (1 - count), np.inf, *terms)
        return len(self._cut) > known
