"""A window for plants of many units, by outer approximation.

Each step holds a polyhedral relaxation of its dispatch problem. With x for a unit running, b for one of its bands
and w for the weight of a corner (q, p) of the polygon around that band's power curve:

    sum of b over a unit's bands = x          sum of w over a band's corners = b
    flow = sum of w q                         power <= sum of w p, less tangents of penstocks' losses

The water balance, the load and the rules' limits are linear in these. The relaxation overestimates, so each commitment
found is solved on the true curves. Where it falls short by d, an integer optimality cut (Laporte and Louveaux) says
`shortfall >= d (1 - units that differ from it)`; where it has no dispatch, a no-good cut says `units that differ >= 1`.
"""

import math
from itertools import pairwise

import numpy as np

from core.dispatch.scenario import changed_fields
from core.model.answer import PROOF_TOLERANCE, Floats, Ints
from core.model.plant import Plant
from core.physics.rules import MUST_RUN, Rules, may_run
from core.schedule.losses import loss_corners
from core.schedule.outline import Outline, linear_limits
from core.schedule.program import Relaxed
from core.schedule.switching import Commitment
from core.schedule.window import Incumbent, Multipliers, Window

# Up to this many unit-steps a proof is cheap. Beyond, nearly identical units make the last hundredths cost minutes.
_SMALL = 150
_NEAR_ENOUGH = 9e-4
# An enclosure of penstocks overrates commitments by a few hundredths of a percent, which no branching removes.
_NEAR_ENOUGH_WITH_PENSTOCKS = 1.5e-3
_INTEGRAL = 1e-6


def target_gap(plant: Plant, unit_steps: float) -> float:
    if unit_steps <= _SMALL:
        return PROOF_TOLERANCE * 0.9
    return _NEAR_ENOUGH_WITH_PENSTOCKS if plant.shares_head else _NEAR_ENOUGH


class OuterWindow(Window):
    def _add_steps(self) -> None:
        periods, steps = self.periods, self.steps
        self.target_gap = target_gap(periods.scenario.plant, self.on.size)
        if "time_limit" not in changed_fields(periods.scenario):
            self.near_enough = target_gap(periods.scenario.plant, math.inf)
        program, states = self.program, np.array([periods.service(step).rules.states for step in steps])
        self._shortfalls = program.columns((len(steps),), -self.weights, high=np.inf)
        """How far each step's score is below its own bound."""
        self._running = program.columns(self.on.shape, 0, states == MUST_RUN, may_run(states))
        pairs = zip(self._running.flat, self.on.flat, strict=True)
        self._links = np.reshape([program.row(0, 0, ([1, -1], pair)) for pair in pairs], self.on.shape)
        self._cut: set[tuple[int, bytes]] = set()
        for row in range(len(steps)):
            self._add_step(row)

    def _add_step(self, row: int) -> None:
        program, periods, step = self.program, self.periods, self.steps[row]
        rules, draw = periods.service(step).rules, periods.service(step).draw
        outline, running, shortfall = periods.cached_outline(step), self._running[row], self._shortfalls[row]
        bands, corners = program.columns(outline.unit.shape), program.columns(outline.band.shape)
        program.make_integer(bands)
        for unit, column in enumerate(running):
            program.row(0, 0, (1, bands[outline.unit == unit]), (-1, column))
        for band, column in enumerate(bands):
            program.row(0, 0, (1, corners[outline.band == band]), (-1, column))
        for earlier, later in pairwise(rules.order):
            program.row(0, np.inf, ([1, -1], running[[earlier, later]]))

        target, sign, step_bound = periods.targets[step], periods.signs[step], self.step_bounds[row]
        slack = periods.tolerance(step)
        leaks = rules.leak_shares * outline.least_full_flow
        water = ((outline.flow, corners), (-leaks, running))
        if periods.load_mode:
            power = program.columns((1,), 0, target + draw - slack, target + draw + slack)
            program.row(-np.inf, -step_bound - leaks.sum(), *water, (-1, shortfall))
            leaks = rules.leak_shares * outline.most_full_flow
            if (least := rules.min_release - rules.outlet_max - leaks.sum()) > 0:
                program.row(least - slack, np.inf, (outline.most_full_flow - leaks, running))
        else:
            power = program.columns((1,), high=np.inf)
            program.row(target - leaks.sum() - rules.outlet_max - slack, target - leaks.sum() + slack, *water)
            self._cap_flows(outline, corners, running, target + slack)
            program.row(step_bound + sign * draw, np.inf, (sign, power), (1, shortfall))
        program.row(0, np.inf, (outline.power, corners), (-sign, power), *self._add_losses(outline, corners))
        self._add_limits(rules, outline, running, bands, power, slack)

    def _add_losses(self, outline: Outline, corners: Ints) -> list[tuple[Floats, Ints]]:
        """A term for each penstock: minus its loss, at a flow that is at least its units'."""
        terms, owner = [], outline.unit[outline.band]
        for members, cubic, most in zip(*outline.losses, strict=True) if outline.losses else ():
            flows, losses = loss_corners(cubic, most)
            weights, fed = self.program.columns(flows.shape), members[owner] > 0
            self.program.row(0, 1, (1, weights))
            self.program.row(0, np.inf, (flows, weights), (-outline.flow[fed], corners[fed]))
            terms.append((-losses, weights))
        return terms

    def _cap_flows(self, outline: Outline, corners: Ints, running: Ints, release: float) -> None:
        """`flow <= release x`. Otherwise a fraction of a large unit could pass it all, for a fraction of a start."""
        owner = outline.unit[outline.band]
        for unit in np.unique(owner[outline.flow > release]):
            own = owner == unit
            self.program.row(-np.inf, 0, (outline.flow[own], corners[own]), (-release, running[unit]))

    def _add_limits(
        self, rules: Rules, outline: Outline, running: Ints, bands: Ints, power: Ints, slack: float
    ) -> None:
        """Power is within that of the units' bands, and the rules' limits are met."""
        self.program.row(-slack, np.inf, (outline.high_power, bands), (-1, power))
        self.program.row(-slack, np.inf, (-outline.low_power, bands), (1, power))
        for limit in linear_limits(rules, outline):
            terms = ((-limit.when_off, running), (limit.in_band, bands), (limit.per_mw, power))
            self.program.row(limit.required - limit.when_off.sum() - slack, np.inf, *terms)

    def multipliers(self, hint: Commitment | None) -> Multipliers | None:
        if (relaxed := self.program.relax(self.seconds_left)) is None:
            return None
        values, prices = relaxed.values, relaxed.duals[self._links]
        # By duality each step's own part of the solution is its best answer to these multipliers.
        gains = self.weights * (self.step_bounds - values[self._shortfalls])
        return Multipliers(prices, gains - (prices * values[self._running]).sum(axis=1))

    def _improve(self, best: Incumbent, target_gap: float) -> None:
        self._round_off(best, target_gap)
        # A window among others has no use for a closer bound of its own, which is most of what branching brings.
        if best.on is not None and len(self.steps) < self.periods.series.steps:
            return
        gap = target_gap * 0.8
        while not self.settled(best, target_gap):
            solution = self.branch(best, gap)
            best.tighten(solution.bound)
            if solution.values is None:
                return
            if not self._add_cuts(solution.values) and gap < target_gap / 10:
                return
            gap *= 0.5

    def _round_off(self, best: Incumbent, target_gap: float) -> None:
        """Diving, then a neighbourhood search. Among nearly identical units HiGHS is slow to find its own."""
        if (root := self.program.relax(self.seconds_left)) is None:
            return
        best.tighten(root.objective)
        seen = [root.values[self.on]]
        for careful in (False, True):
            if not self.settled(best, target_gap / 2) and (dived := self._dive(root, careful)) is not None:
                seen.append(dived.values[self.on])
                self.offer(best, seen[-1] > 0.5)
            self.program.set_bounds(self.on, 0, 1)
        if best.on is not None and not self.settled(best, target_gap):
            # Search only where they disagree.
            seen.append(best.on.astype(np.float64))
            limits = (np.min(seen, axis=0) > 1 - _INTEGRAL, np.max(seen, axis=0) > _INTEGRAL)
            self.branch(best, target_gap / 3, limits, nodes=1)

    def _dive(self, relaxed: Relaxed, careful: bool) -> Relaxed | None:
        """Fix fractions one by one: round the nearest to whole, or if `careful` try the most MW both ways."""
        sizes = self.periods.cached_outline(self.steps[0]).capability + _INTEGRAL
        while True:
            shares = relaxed.values[self.on]
            fraction = np.minimum(shares, 1 - shares)
            if fraction.max() < _INTEGRAL:
                return relaxed
            at = int(np.where(fraction < _INTEGRAL, -np.inf, fraction * sizes if careful else -fraction).argmax())
            column, nearest = self.on.ravel()[at : at + 1], round(shares.flat[at])
            trials: dict[int, Relaxed] = {}
            for value in (nearest, 1 - nearest):
                if careful or not trials:
                    self.program.set_bounds(column, value, value)
                    trials |= {value: trial} if (trial := self.program.relax(self.seconds_left)) else {}
            if not trials:
                return None
            value, relaxed = max(trials.items(), key=lambda pair: pair[1].objective)
            self.program.set_bounds(column, value, value)

    def _add_cuts(self, values: Floats) -> bool:
        """Cut each commitment of a solution back to its true score. Says whether any cut was new."""
        known = len(self._cut)
        for row, on in enumerate(values[self.on] > 0.5):
            true_shortfall = self.step_bounds[row] - self.periods.answer(self.steps[row], on.astype(np.int64)).bound
            overrated = true_shortfall > values[self._shortfalls[row]] + 1e-7 * abs(self.step_bounds[row])
            if overrated and (row, on.tobytes()) not in self._cut:
                self._cut.add((row, on.tobytes()))
                # With these factors, the sum plus the count of running units is how many units differ from `on`.
                differs, count = np.where(on, -1.0, 1.0), int(on.sum())
                if true_shortfall == np.inf:
                    self.program.row(1 - count, np.inf, (differs, self._running[row]))
                else:
                    terms = ((true_shortfall * differs, self._running[row]), (1, self._shortfalls[row]))
                    self.program.row(true_shortfall * (1 - count), np.inf, *terms)
        return len(self._cut) > known
