"""Commitments made one step at a time: a lawful schedule to start from, and the step-by-step one to compare with."""

import numpy as np

from core.model.answer import Ints
from core.physics.rules import AVAILABLE, MUST_RUN
from core.schedule.periods import Periods, Priced
from core.schedule.switching import EITHER, Commitment, Switching, UnitStates

# A switch is made if its gain would repay it within about this long.
_PAYBACK_HOURS = 3.0
_TIE = 1e-7


def _staying(periods: Periods, step: int, running: Ints) -> Ints:
    """The units as they are, but for those whose state at this step leaves no choice."""
    states = periods.service(step).rules.states
    return np.where(states == AVAILABLE, running, states == MUST_RUN)


def step_by_step(periods: Periods, steps: int, before: UnitStates) -> list[Priced]:
    """Each step's own optimum. Units stay as they are when that is as good, so that no start is a mere accident."""
    chosen, running = [], before.running
    # Nearly every question below is that of the last step's own units, so those are asked together.
    own = np.array([best.on for best in periods.bests(np.arange(steps))])
    for changes in periods.in_lots(np.flatnonzero(np.diff(own, axis=0).any(axis=-1)) if steps else np.arange(0)):
        periods.answers(changes + 1, own[changes])
    for step in range(steps):
        best, running = periods.best(step), _staying(periods, step, running)
        if ((running != EITHER) & (running != best.on)).any() and not periods.progress.cancelled:
            same = periods.answer(step, running)
            best = same if same.score >= best.score - _TIE * abs(best.score) else best
        chosen.append(best)
        running = best.on.astype(np.int64)
    return chosen


def greedy(periods: Periods, switching: Switching, steps: range, before: UnitStates, guide: Commitment) -> Commitment:
    """A lawful commitment for as many of these steps as it can find one without looking ahead.

    It follows `guide`, which begins at the series' first step, wherever that reaches and minimum times allow.
    """
    on = np.zeros((len(steps), len(switching.up)), np.bool_)
    for row, step in enumerate(steps):
        before = switching.entering(step, before)
        if step < len(guide) and not ((before.held > 0) & (before.running != guide[step])).any():
            on[row] = guide[step]
        elif (choice := _next_step(periods, switching, step, before)) is not None:
            on[row] = choice
        else:
            return on[:row]
        before = switching.after(before, on[row : row + 1])
    return on


def _next_step(periods: Periods, switching: Switching, step: int, before: UnitStates) -> Commitment | None:
    """The best of changing nothing, only starting units, only stopping units, and changing whatever may change."""
    forced = before.forced
    running = np.where(forced == EITHER, _staying(periods, step, before.running), forced)
    weight = periods.weights[step] * max(_PAYBACK_HOURS / periods.series.step_hours, 1)
    choice, most = None, -np.inf
    for option in (running, np.where(running == 1, 1, forced), np.where(running == 0, 0, forced), forced):
        priced = periods.answer(step, option)
        if priced.dispatch is None:
            continue
        gain = weight * priced.score - switching.cost(before, priced.on[None])
        if gain > most:
            choice, most = priced.on, gain
        no_switch_repays = (
            most >= weight * periods.best(step).score - (switching.start_cost + switching.stop_cost).min()
        )
        if no_switch_repays:
            break
    return choice
