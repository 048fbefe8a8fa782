"""The plan as a mixed-integer linear programme, linearised round a trajectory.

In each step, with n the count of a group's units in a segment of their curve and w the weight of a corner (q, p):

    Σ w over a segment's corners = n          Q = Σ w·q + leakage + outlet          P = Σ w·p + ∂P/∂H · ΔH

The head's change from the trajectory's is ΔH = ∂pool/∂s · Δs − (tailwater(Q) − tailwater(Q₀)). Power is close to flow
times head, so the product of their changes, −P/(Q·H) · (Q − Q₀) · (tailwater(Q) − tailwater(Q₀)), is kept too: it is
what makes a rising tailwater flatten the releases. Both terms in Q are drawn through a few nodes.

A penstock's loss k·F² acts as head does, through ΔL = 2·k·F₀·(F − F₀), where F is its flow. It costs about g·k·F³ of
power, and what that adds to its tangent, g·k·(F − F₀)²·(F + 2·F₀), is drawn through nodes too: it spreads the water.

There are two forms. `Choosing` leaves the counts free. `Polishing` holds them, within a trust region.
"""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.model.answer import Floats, Ints
from core.model.measures import POWER_CONSTANT
from core.physics.rules import MUST_RUN, may_run
from core.schedule.holds import holding
from core.schedule.outline import Outline, linear_limits
from core.schedule.program import Program
from core.schedule.releases.linearised import Linearised, Response
from core.schedule.releases.problem import Problem
from core.schedule.releases.trajectory import Loads, Prices, Trajectory
from core.schedule.switching import EITHER, Switching, UnitStates

_USUAL_EFFICIENCY = 0.85
# A spill must leave some head: this share of the first.
_LEAST_HEAD = 1e-4
# Missing the end costs this many times the most that the water could earn.
_MISSING_THE_END = 1e3
_NODES = np.array([-1, -1 / 2, -1 / 4, -1 / 8, -1 / 16, -1 / 32, 0, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1])
_SHIFTS = np.array([-1, -1 / 2, -1 / 4, 0, 1 / 4, 1 / 2, 1])
_WHOLE = 1e-6
_NO_COLUMNS = np.zeros(0, np.int64)


class NoLinearisation(Exception):
    """A unit of the trajectory cannot run at its head."""


class Region(NamedTuple):
    margin: float
    radius: float


class _Step(NamedTuple):
    outline: Outline
    counts: Ints
    weights: Ints
    flow_row: int


class Programme(ABC):
    """For some steps. The releases outside them are the trajectory's, and so is the water stored at their ends."""

    margin = 0.0
    """The share by which reserves and bands' ends are kept clear, so that the last linearisation breaks none."""

    def __init__(self, problem: Problem, curves: Linearised, around: Trajectory, steps: range, limits: Floats) -> None:
        """`limits` has the least and the most release of these steps, as its two rows."""
        self.problem, self.curves, self.around, self.steps, self._limits = problem, curves, around, steps, limits
        draws = sum(problem.worth[step] * problem.service(step).draw for step in steps)
        self.program = program = Program(-draws, lambda: problem.progress.cancelled)
        self.release = program.columns((len(steps),), 0, *limits)
        self.stored = program.columns((len(steps) + 1,), 0, *problem.stored_range)
        self.running, self.pumping = program.columns((2, len(steps), len(problem.groups)), high=0)
        self._missed = program.columns((2,), high=0)
        self._pin_ends()
        self._river_rows = self._add_river()
        middles = (around.stored[:-1] + around.stored[1:])[steps.start : steps.stop] / 2
        change = 1e-4 * problem.capacity
        self._pools = problem.pool(middles)
        self._pool_slopes = (problem.pool(middles + change) - problem.pool(middles - change)) / (2 * change)
        self._least_head = _LEAST_HEAD * max(problem.pool(0.0) - problem.tailwater(0.0), 0.0)
        self._water_rows: list[int] = []
        self._steps = [self._add_step(row, step) for row, step in enumerate(steps)]

    @abstractmethod
    def _outline(self, step: int, head: float) -> tuple[Outline, float]:
        """And the head at which it is drawn."""

    @abstractmethod
    def _count_limits(self, step: int) -> tuple[Floats, ...]:
        """The least and most units of each group that run, and then that pump."""

    @abstractmethod
    def _head_columns(self, step: int, response: Response, pumped: Floats, gain: Floats) -> tuple[Ints, Ints]:
        """The columns of ΔH and each ΔL, and those through which they move flows and limits: the same, or none."""

    @abstractmethod
    def _node_span(self) -> float:
        """How far from the trajectory's release the nodes are spread."""

    def _pin_ends(self) -> None:
        problem, stored, steps = self.problem, self.around.stored, self.steps
        start = stored[steps.start] if steps.start else 0.0
        self.program.set_bounds(self.stored[:1], start, start)
        if steps.stop < problem.steps:
            self.program.set_bounds(self.stored[-1:], stored[steps.stop], stored[steps.stop])
        else:
            self.program.row(*problem.end_range, (1, self.stored[-1]), ([1, -1], self._missed))
            self.program.set_gains(self.stored[-1:], problem.end_worth)

    def loosen_the_end(self) -> None:
        """Let the series end off its mark at a high cost, since flows that move with head may yet make that up."""
        problem = self.problem
        most = np.abs(problem.worth).max() * POWER_CONSTANT[problem.plant.system] * np.abs(self._pools).max()
        self.program.set_bounds(self._missed, 0, np.inf)
        self.program.set_gains(self._missed, -_MISSING_THE_END * (most + 1))

    def _add_river(self) -> Ints:
        """The rules act on a copy of the releases. Returns the rows that tie it to them, whose duals are μ."""
        program, river, steps = self.program, self.problem.river, self.steps
        first, last = max(steps.start - river.reach, 0), min(steps.stop + river.reach, self.problem.steps)
        copies = program.columns((last - first,), 0, self.around.release[first:last], self.around.release[first:last])
        own = copies[steps.start - first : steps.stop - first]
        program.set_bounds(own, -np.inf, np.inf)
        river.constrain(program, copies, first)
        return np.array([program.row(0, 0, ([1, -1], pair)) for pair in zip(self.release, own, strict=True)])

    def _add_step(self, row: int, step: int) -> _Step:
        problem, program, around, leaders = self.problem, self.program, self.around, self.problem.leaders
        rules, worth, running, pumping = (
            problem.service(step).rules,
            problem.worth[step],
            self.running[row],
            self.pumping[row],
        )
        head = self._pools[row] - problem.tailwater(around.release[step])
        outline, drawn_at = self._outline(step, head)
        idle = problem.sizes - around.running[step] - around.pumping[step]
        response = self.curves.response(rules, head, around.loads[step], idle)
        pump_flows, pump_powers, pumped_slope, drawn_slope = self._pumps(row, step, head)
        changes, moves = self._head_columns(step, response, pumped_slope, worth * (response.power - drawn_slope))
        self._add_head(row, step, changes[:1], head - drawn_at)
        program.set_bounds(changes[:1], self._least_head - drawn_at, np.inf)

        def moved(slopes: Floats) -> tuple[Floats, Ints]:
            return slopes[: len(moves)], moves

        least, most, least_pumping, most_pumping = self._count_limits(step)
        program.set_bounds(running, least, most)
        if most_pumping.any():
            program.set_bounds(pumping, least_pumping, most_pumping * (np.minimum(pump_flows, pump_powers) > 0))
            program.set_gains(pumping, -worth * pump_powers)
        counts = program.columns(outline.unit.shape, high=problem.sizes.max())
        weights = program.columns(outline.band.shape, worth * outline.power, high=np.inf)
        for unit, column in zip(leaders, running, strict=True):
            program.row(0, 0, (1, counts[outline.unit == unit]), (-1, column))
        for segment, column in enumerate(counts):
            program.row(0, 0, (1, weights[outline.band == segment]), (-1, column))
        for pair in pairwise(np.searchsorted(leaders, rules.order)):
            program.row(0, np.inf, ([1, -1], running[list(pair)]))
        for penstock, feeds in enumerate(problem.feeds):
            fed = feeds[outline.unit[outline.band]] > 0
            flow = ((outline.flow[fed], weights[fed]), moved(response.penstock_flows[penstock]))
            self._add_loss(step, penstock, changes[1 + penstock], flow)

        def while_idle(amounts: Floats) -> tuple[float, tuple[Floats, Ints], tuple[Floats, Ints]]:
            """The sum over idle units, as a constant and two terms."""
            return amounts[leaders] @ problem.sizes, (-amounts[leaders], running), (-amounts[leaders], pumping)

        leakage, *less = while_idle(rules.leak_shares * outline.least_full_flow)
        through_units: tuple[tuple[ArrayLike, ArrayLike], ...] = (
            (outline.flow, weights),
            *less,
            moved(response.flow),
            (-1, self.release[row]),
        )
        flow_row = program.row(-leakage - rules.outlet_max, -leakage, *through_units)
        balance = (([-1, 1, 1], [*self.stored[row : row + 2], self.release[row]]), (-pump_flows, pumping))
        self._water_rows.append(program.row(*[problem.inflow[step]] * 2, *balance, moved(-pumped_slope)))
        for limit, slope in zip(linear_limits(rules, outline), response.limits, strict=True):
            held, *less = while_idle(limit.when_off)
            power = ((limit.per_mw * outline.power, weights), moved(slope + limit.per_mw * response.power))
            required = limit.required + abs(limit.per_mw * limit.required) * self.margin
            program.row(required - held, np.inf, *less, (limit.in_band, counts), *power)
        return _Step(outline, counts, weights, flow_row)

    def _pumps(self, row: int, step: int, head: float) -> tuple[Floats, Floats, Floats, Floats]:
        """Each group's flow and MW a pump, and the response of the trajectory's totals, which is to head alone."""
        problem, pumping = self.problem, self.around.pumping[step]
        if not pumping.any():
            head = self._pools[row] - problem.tailwater(self._limits[0, row])
        change, figures = 1e-6 * max(head, 1.0), np.zeros((len(pumping), 2, 2))
        for group in np.flatnonzero(problem.has_pump[problem.leaders]):
            figures[group] = problem.pump_at(problem.leaders[group], [head, head + change])
        slopes = np.zeros((2, 1 + len(problem.feeds)))
        slopes[:, 0] = pumping @ (figures[:, :, 1] - figures[:, :, 0]) / change
        return figures[:, 0, 0], figures[:, 1, 0], slopes[0], slopes[1]

    def _worth_of_head(self, step: int) -> float:
        """g in money: about what a unit of head earns on a unit of flow. 0 where more power is no gain."""
        problem = self.problem
        return float(max(problem.worth[step], 0.0) * POWER_CONSTANT[problem.plant.system] * _USUAL_EFFICIENCY)

    def _add_loss(self, step: int, penstock: int, change: Ints, flow: tuple[tuple[Floats, Ints], ...]) -> None:
        """Tie a penstock's ΔL to the terms of its flow."""
        problem, program, head_loss = self.problem, self.program, self.problem.head_losses[penstock]
        before = self.around.loads[step].penstock_flows(problem)[penstock]
        span = self._node_span() * problem.feeds[penstock].mean()
        flows = np.unique([0.0, *np.clip(before + span * _NODES, 0, problem.capacity), problem.capacity])
        beyond_tangent = head_loss * (flows - before) ** 2 * (flows + 2 * before)
        rise = program.columns((1,), 0, -np.inf, np.inf)
        nodes = program.columns(flows.shape, -self._worth_of_head(step) * beyond_tangent)
        program.row(before, before, *flow, (-1, rise))
        program.row(0, 0, (2 * head_loss * before, rise), (-1, change))
        program.row(1, 1, (1, nodes))
        program.row(0, 0, (flows - before, nodes), (-1, rise))

    def _add_head(self, row: int, step: int, change: Ints, offset: float) -> None:
        problem, program, release = self.problem, self.program, self.around.release[step]
        slope, nodes = self._pool_slopes[row] / 2, _NO_COLUMNS
        releases = np.unique(
            [*np.clip(release + self._node_span() * _NODES, *self._limits[:, row]), *self._limits[:, row]]
        )
        rises = problem.tailwater(releases) - problem.tailwater(release)
        if rises.any():
            nodes = program.columns(
                releases.shape, -self._worth_of_head(step) * np.maximum((releases - release) * rises, 0)
            )
            program.row(1, 1, (1, nodes))
            program.row(release, release, (release - releases, nodes), (1, self.release[row]))
        offset -= slope * self.around.stored[step : step + 2].sum()
        program.row(offset, offset, (1, change), (-slope, self.stored[row : row + 2]), (rises[: len(nodes)], nodes))

    def trajectory(self, values: Floats, whole_steps: int = 0) -> Trajectory:
        """The first so many steps have whole counts."""
        loads = []
        for row, step in enumerate(self._steps):
            units, outline = values[step.counts], step.outline
            totals = np.bincount(outline.band, values[step.weights] * outline.flow, len(units))
            used = units > (0.5 if row < whole_steps else 1e-7)
            groups, flows = np.searchsorted(self.problem.leaders, outline.unit[used]), totals[used] / units[used]
            loads.append(Loads(groups, units[used].round() if row < whole_steps else units[used], flows))
        running, pumping = values[self.running], values[self.pumping]
        for counts in (running, pumping):
            counts[:whole_steps] = counts[:whole_steps].round()
        return self.around.with_part(
            self.steps.start, Trajectory(values[self.release], values[self.stored], loads, running, pumping)
        )


class Choosing(Programme):
    """A change of head or loss moves no flow here, as the units that it was worked out for may stop. It is priced."""

    def __init__(
        self,
        problem: Problem,
        curves: Linearised,
        around: Trajectory,
        steps: range,
        limits: Floats,
        prices: Prices | None,
        before: UnitStates,
    ) -> None:
        self._prices = prices
        super().__init__(problem, curves, around, steps, limits)
        self._modes = self._add_modes()
        pumps = problem.pump_switching
        pumped_before = pumps.after(pumps.initial, problem.pumps_of(around.pumping[: steps.start]))
        self._running_rows = self._add_switching(problem.switching, before, self.running)
        self._pumping_rows = self._add_switching(pumps, pumped_before, self.pumping)

    def _outline(self, step: int, head: float) -> tuple[Outline, float]:
        return self.curves.whole(head, self.around.loads[step], -1.0 if self.problem.worth[step] < 0 else 1.0)

    def _count_limits(self, step: int) -> tuple[Floats, ...]:
        problem = self.problem
        states, sizes = problem.service(step).rules.states[problem.leaders], problem.sizes
        may_pump = problem.may_pump(step)[problem.leaders]
        return sizes * (states == MUST_RUN), sizes * may_run(states), 0.0 * sizes, sizes * may_pump

    def _head_columns(self, step: int, response: Response, pumped: Floats, gain: Floats) -> tuple[Ints, Ints]:
        if self._prices is not None:
            gain += self._prices.water[step] * pumped - self._prices.flow[step] * response.flow
        return self.program.columns(gain.shape, gain, -np.inf, np.inf), _NO_COLUMNS

    def _node_span(self) -> float:
        return self.problem.capacity

    def _add_modes(self) -> Ints:
        """1 for a step in which units pump, and none generates."""
        program, sizes = self.program, self.problem.sizes
        modes = program.columns((len(self.steps) if self.problem.has_pump.any() else 0,))
        for row, mode in enumerate(modes):
            for size, running, pumping in zip(sizes, self.running[row], self.pumping[row], strict=True):
                program.row(-np.inf, size, ([1, size], [running, mode]))
                program.row(-np.inf, 0, ([1, -size], [pumping, mode]))
        return modes

    def _add_switching(self, switching: Switching, before: UnitStates, counts: Ints) -> Ints:
        """The rows of `core.schedule.window`, for counts. Returns those whose duals are λ, or -1 where it is 0."""
        program, links = self.program, np.full(counts.shape, -1)
        for group, members in enumerate(self.problem.groups):
            unit, size = members[0], len(members)
            up, down, costs = switching.up[unit], switching.down[unit], (switching.start_cost, switching.stop_cost)
            if up == down == 1 and not any(cost[unit] for cost in costs) and not before.held[members].any():
                continue
            on = program.columns(counts[:, group].shape, 0, -np.inf, np.inf)
            links[:, group] = [program.row(0, 0, ([1, -1], pair)) for pair in zip(counts[:, group], on, strict=True)]
            was_off, was_on = (
                self._first_states(before, members, state, length) for state, length in enumerate((down, up))
            )
            program.row(size, size, (1, was_off), (1, was_on))
            starts, stops = (program.columns(on.shape, -cost[unit], high=size) for cost in costs)
            for row, now in enumerate(on):
                program.row(0, 0, ([1, -1, 1], [now, starts[row], stops[row]]), (-1, on[row - 1] if row else was_on))
            out = switching.out[self.steps.start : self.steps.stop, unit]
            holds = (holding(program, starts, was_on, out, size), holding(program, stops, was_off, out & False, size))
            for now, held_on, held_off in zip(on, *holds, strict=True):
                program.row(-np.inf, 0, (1, held_on), (-1, now))
                program.row(-np.inf, size, (1, held_off), (1, now))
        return links

    def _first_states(self, before: UnitStates, members: Ints, running: int, length: int) -> Ints:
        """How many units begin in a state, by the steps for which they are still held in it."""
        known = np.bincount(before.held[members][before.running[members] == running], minlength=length + 1)
        either = np.eye(1, length + 1)[0] * (before.running[members] == EITHER).sum()
        return self.program.columns(known.shape, 0, known, known + either)

    def counts(self, rows: int) -> Ints:
        """The columns that are whole numbers in the first so many steps."""
        counts = [step.counts for step in self._steps[:rows]]
        whole = (*counts, self.running[:rows].ravel(), self.pumping[:rows].ravel(), self._modes[:rows])
        return np.concatenate(whole)

    def segments_in_doubt(self, rows: int, values: Floats) -> Ints:
        """The counts in each segment, of the groups that run a fraction of a unit in this relaxation."""
        running, leaders = values[self.running[:rows]], self.problem.leaders
        fractional = np.abs(running - running.round()) > _WHOLE
        pairs = zip(self._steps, fractional, strict=False)
        return np.concatenate([step.counts[np.isin(step.outline.unit, leaders[some])] for step, some in pairs])

    def prices(self, duals: Floats) -> Prices:
        duals = np.append(duals, 0.0)
        flow_rows = [step.flow_row for step in self._steps]
        rows = (self._water_rows, self._river_rows, flow_rows, self._running_rows, self._pumping_rows)
        return Prices(*(duals[some] for some in rows))


class Polishing(Programme):
    """Successive linear programming: each unit moves by at most `radius` of its band, and the release as little."""

    def __init__(
        self, problem: Problem, curves: Linearised, around: Trajectory, steps: range, limits: Floats, region: Region
    ) -> None:
        self.margin, self._radius = region
        near = [around.release[steps] + side * region.radius * problem.capacity for side in (-1, 1)]
        super().__init__(problem, curves, around, steps, np.clip(near, *limits))
        counts = np.concatenate([step.counts for step in self._steps])
        units = np.concatenate([around.loads[step].units for step in steps])
        self.program.set_bounds(counts, units, units)

    def _outline(self, step: int, head: float) -> tuple[Outline, float]:
        if (outline := self.curves.near(head, self.around.loads[step], self._radius * _SHIFTS, self.margin)) is None:
            raise NoLinearisation
        return outline, head

    def _count_limits(self, step: int) -> tuple[Floats, ...]:
        running, pumping = self.around.running[step], self.around.pumping[step]
        return running, running, pumping, pumping

    def _head_columns(self, step: int, response: Response, pumped: Floats, gain: Floats) -> tuple[Ints, Ints]:
        changes = self.program.columns(gain.shape, gain, -np.inf, np.inf)
        return changes, changes

    def _node_span(self) -> float:
        return self._radius * self.problem.capacity
