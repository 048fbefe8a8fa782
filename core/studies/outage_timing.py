"""When an outage costs least: each step's own optimum with and without the unit, summed over a moving window.

    loss[t] = gain[t] with the unit − gain[t] without it        cost[s] = loss[s] + ... + loss[s + k − 1]

A step's gain is the price of its net energy, or for a load minus its water's worth; the outage lasts k steps from s.
Start costs and minimum times play no part, so a full schedule should confirm the start that is chosen.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.model.answer import PROOF_TOLERANCE, Floats
from core.model.base import unknown
from core.model.conditions import State
from core.model.errors import InputError
from core.model.progress import Progress
from core.model.series import Series, duration_text
from core.schedule.failure import step_name
from core.schedule.outages import Outage
from core.schedule.periods import Periods, Priced
from core.schedule.scenario import ScheduleScenario

# Costs that differ by less than this share of the largest differ only by rounding.
_TIE = 1e-9


class StartCosts(NamedTuple):
    """For each step at which an outage of `steps` could start and still end within the series."""

    steps: int
    cost: Floats
    """NaN where it would leave some step without a dispatch."""
    doubt: Floats
    """How far from `cost` the solves' gaps leave the true figure."""

    @property
    def cheapest(self) -> int | None:
        """The earliest, of several that cost the same."""
        if np.isnan(self.cost).all():
            return None
        return int(np.argmax(self.cost <= np.nanmin(self.cost) + _TIE * np.nanmax(np.abs(self.cost))))


@dataclass(frozen=True)
class StepLosses:
    """What being without one unit costs at each step. It serves outages of any length."""

    unit: str
    series: Series
    loss: Floats
    """NaN where no dispatch was found without the unit."""
    doubt: Floats
    unproven: NDArray[np.bool_]
    """Where a solve ended without proving its optimum, or that there is no dispatch."""

    def by_start(self, hours: float) -> StartCosts:
        steps = steps_out(self.series, hours)

        def window_sums(values: NDArray) -> Floats:
            sums = np.append(0.0, np.cumsum(values))
            return sums[steps:] - sums[:-steps]

        def sums_or(values: Floats, otherwise: float) -> Floats:
            known = np.isfinite(values)
            return np.where(window_sums(~known) > 0, otherwise, window_sums(np.where(known, values, 0.0)))

        return StartCosts(steps, sums_or(self.loss, math.nan), sums_or(self.doubt, math.inf))

    def outage(self, start: int, steps: int) -> Outage:
        times, end = self.series.time, start + steps
        until = times[end] if end < len(times) else times[-1] + self.series.step
        outage = Outage(unit=self.unit, start=times[start], end=until)
        if until.tzinfo and until.replace(tzinfo=None) > outage.start.replace(tzinfo=None):
            # Without offsets it suits any series. They are needed only in an hour that the clock repeats.
            on_clock = outage.replace(start=outage.start.replace(tzinfo=None), end=until.replace(tzinfo=None))
            return on_clock if on_clock.steps(self.series) == range(start, end) else outage
        return outage


def steps_out(series: Series, hours: float) -> int:
    """A unit is out for every step that its outage overlaps."""
    if not hours > 0:
        raise InputError("An outage must last longer than 0 hours.")
    steps = max(math.ceil(hours / series.step_hours - 1e-9), 1)
    if steps > series.steps:
        span = duration_text(series.steps * series.step)
        raise InputError(f"An outage of {hours:,.10g} hours does not fit in this series of {span}.")
    return steps


def step_losses(
    scenario: ScheduleScenario, series: Series, unit: str, progress: Progress | None = None
) -> StepLosses | None:
    """On top of the scenario's own outages, states and adjustments. None if it is cancelled."""
    if unit not in scenario.plant.unit_names:
        raise InputError(unknown("unit", unit, scenario.plant.unit_names))
    if scenario.state_of(unit) is State.MAINTENANCE:
        raise InputError(f"{unit} is in maintenance throughout, so an outage would change nothing.")
    progress, index = progress or Progress(), scenario.plant.unit_names.index(unit)
    with_it = Periods(scenario, series, progress)
    without = Periods(scenario.replace(states=scenario.states | {unit: State.MAINTENANCE}), series, progress)
    already_out, idle_is_out = scenario.out_of_service(series)[:, index], _idle_is_as_out(scenario, unit)
    loss, doubt = np.zeros((2, series.steps))
    unproven = np.zeros(series.steps, np.bool_)
    # Solved together first, the steps are then only looked up.
    for steps in with_it.in_lots(np.arange(series.steps)):
        progress.report(steps[0] / series.steps)
        matters = [not (idle_is_out and best.dispatch and not best.on[index]) for best in with_it.bests(steps)]
        without.bests(steps[~already_out[steps] & matters])
    for step, weight in enumerate(with_it.weights.tolist()):
        if progress.cancelled:
            return None
        before = with_it.best(step)
        if before.dispatch is None:
            raise InputError(f"No start can be ranked: even with {unit}, {step_name(with_it, step)} has no dispatch.")
        if already_out[step] or (idle_is_out and not before.on[index] and _is_proven(before)):
            doubt[step] = 0.0 if already_out[step] else weight * _gap(before)
            continue
        after = without.best(step)
        unproven[step] = not (_is_proven(before) and _is_proven(after))
        if after.dispatch is None:
            loss[step] = math.nan
        elif weight:
            loss[step], doubt[step] = weight * (before.score - after.score), weight * (_gap(before) + _gap(after))
    return StepLosses(unit, series, loss, doubt, unproven)


def _idle_is_as_out(scenario: ScheduleScenario, unit: str) -> bool:
    """Whether the outage only takes choices away, so that an optimum which leaves the unit off stays one."""
    counts_while_off = scenario.idle_leakage or scenario.reserves.non_spinning > 0 or unit in scenario.order
    return scenario.state_of(unit) is State.AVAILABLE and not counts_while_off


def _gap(priced: Priced) -> float:
    return abs(priced.bound - priced.score)


def _is_proven(priced: Priced) -> bool:
    if priced.dispatch is None:
        return priced.bound == -math.inf
    return _gap(priced) <= PROOF_TOLERANCE * max(abs(priced.score), 1.0)
