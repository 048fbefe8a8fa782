"""Which steps of some records are unfit to review or to fit curves to, as far as the records alone can tell."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from core.files.records.records import Mask, Reason, Records
from core.model.answer import Floats, Ints
from core.model.errors import InputError
from core.model.wording import counted

KEPT = len(Reason)
_AT_REST = 0.005
"""A reading within this share of the unit's highest is that of a unit at rest."""
_LEAKING = 0.05
"""The same for the flow of a unit that makes no power."""
_LEAST_STUCK_STEPS = 6
_MOST_REPEATING = 0.2
_LEAST_MOVES = 20
_LEAST_SHORTFALL = 0.05
_USUAL_FROM = 0.05
_NORMAL_SPREAD = 1.4826


@dataclass(frozen=True)
class Screening:
    records: Records
    running: Mask
    """A row a step, and a column a unit."""
    known: Mask
    """Whether the records tell if it ran."""
    switching: Mask
    """Whether it ran, and was off in the step before or the one after."""
    reasons: Ints
    """The code of each step's `Reason`, or KEPT."""

    @property
    def kept(self) -> Mask:
        return self.reasons == KEPT

    def set_aside(self, steps: Mask | Ints, reason: Reason) -> None:
        """A mask may have a column a unit, any of which sets its step aside."""
        steps = np.asarray(steps.any(axis=1)) if steps.ndim > 1 else steps
        self.reasons[steps] = np.minimum(self.reasons[steps], reason.code)

    def counts(self) -> dict[Reason, int]:
        found = Counter(dict(zip(Reason, np.bincount(self.reasons, minlength=KEPT).tolist(), strict=False)))
        return {reason: count for reason in Reason if (count := found[reason] + self.records.dropped[reason])}

    def starts(self, unit: int) -> int:
        """In steps that are set aside too, as a start often is the reason."""
        return int((np.diff(self.running[self.known[:, unit], unit].astype(np.int8)) > 0).sum())

    def require_steps(self, least: int = 1) -> None:
        if (kept := int(self.kept.sum())) < least:
            opening = (
                f"Only {counted(kept, 'step')} can be used, and {least} are needed" if kept else "No step is usable"
            )
            counts = self.counts()
            raise InputError(f"{opening}. Set aside: {set_aside_text(counts)}." if counts else f"{opening}.")


def set_aside_text(counts: Mapping[Reason, int]) -> str:
    return "; ".join(f"{reason.label[0].lower()}{reason.label[1:]}, {count:,}" for reason, count in counts.items())


def robust_spread(values: Floats) -> float:
    """The standard deviation that the median absolute deviation implies."""
    return _NORMAL_SPREAD * float(np.median(np.abs(values - np.median(values))))


def screened(records: Records, totals: Iterable[str], condensers: Mask | None = None) -> Screening:
    """`totals` are the plant's columns that the caller needs. `condensers` are the units expected to draw power."""
    power, flow, has_power, has_flow = records.power, records.flow, records.has_power, records.has_flow
    top_power, top_flow = highest(power), highest(flow)
    makes_power, passes_water = power > _AT_REST * top_power, flow > _AT_REST * top_flow
    running, level = np.where(has_power, makes_power, passes_water), np.where(has_power, power, flow)
    known = ~np.isnan(level)
    starts, stops = _switches(records, running, known)
    switching = starts | stops
    screening = Screening(records, running, known, switching, np.full(records.steps, KEPT))

    draws = power < -_AT_REST * top_power
    missing = (np.isnan(power) & has_power) | (np.isnan(flow) & has_flow) | ((flow < -_LEAKING * top_flow) & ~draws)
    screening.set_aside(missing, Reason.MISSING_VALUE)
    screening.set_aside(draws if condensers is None else draws & ~condensers, Reason.CONDENSING)
    for role in totals:
        values = records.totals[role]
        top = max(highest(values[:, None])[0], top_flow.max(initial=0.0))
        lowest = -np.inf if role in ("elevation", "tailwater", "power") else -_LEAKING * top
        screening.set_aside(~(values >= lowest), Reason.MISSING_VALUE)
        screening.set_aside(_stuck(values) & (role != "outlet"), Reason.STUCK_SENSOR)
    for unit in range(len(records.names)):
        screening.set_aside((_stuck(power[:, unit]) | _stuck(flow[:, unit])) & running[:, unit], Reason.STUCK_SENSOR)
    screening.set_aside(_part_steps(records, level, running, starts, stops), Reason.PART_STEP)
    one_sided = np.where(makes_power, ~passes_water, flow > _LEAKING * top_flow) & has_power & has_flow
    screening.set_aside(one_sided, Reason.METERS_DISAGREE)
    return screening


def highest(readings: Floats) -> Floats:
    """Of each column, spikes aside. A unit that never ran takes that of the largest."""
    above_zero = (column[column > 0] for column in readings.T)
    tops = np.array([np.quantile(values, 0.99, method="lower") if len(values) else 0.0 for values in above_zero])
    largest = tops.max(initial=0.0)
    return np.where(tops > _AT_REST * largest, tops, largest)


def _switches(records: Records, running: Mask, known: Mask) -> tuple[Mask, Mask]:
    """The first step of each unit's spells of running, and the last."""
    off, follows = known & ~running, records.follows[:, None]
    starts, stops = np.zeros_like(running), np.zeros_like(running)
    starts[1:], stops[:-1] = running[1:] & off[:-1] & follows, running[:-1] & off[1:] & follows
    return starts, stops


def _stuck(values: Floats) -> Mask:
    """The repeats in a run of equal readings that is too long for chance, in a column that seldom repeats itself.

    A value that is held in several runs is a setpoint, and the column's highest is a limit.
    """
    firsts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths, held = np.diff(firsts, append=len(values)), values[firsts]
    live, stuck = (held != 0) & ~np.isnan(held), np.zeros(len(values), np.bool_)
    if live.sum() < _LEAST_MOVES or (repeating := (lengths[live] > 1).mean()) > _MOST_REPEATING or not repeating:
        return stuck
    # A run of n has a chance of repeating^(n − 1). One that long is to come by chance in one file of a hundred.
    longest = max(_LEAST_STUCK_STEPS, 1 + math.log(0.01 / live.sum()) / math.log(repeating))
    runs_of, top = Counter(held[live & (lengths > 2)].tolist()), held[live].max()
    for run in np.flatnonzero(live & (lengths >= longest)):
        if runs_of[held[run]] == 1 and held[run] != top:
            stuck[firsts[run] + 1 : firsts[run] + lengths[run]] = True
    return stuck


def _part_steps(records: Records, level: Floats, running: Mask, starts: Mask, stops: Mask) -> Mask:
    """A spell's first or last step, where the unit is further below the step beside it than units ordinarily move.

    What the other units moved too does not count. Averaging over a step only lowers a reading, so the file has
    part-steps only if far more such steps are below than above. A spell of one step has none beside it, and is held
    against the unit's usual readings.
    """
    logs = np.log(np.where(running, level, np.nan))
    rises = np.where(records.follows[:, None], np.diff(logs, axis=0), np.nan)
    moves = np.abs(rises[(running[1:] == running[:-1]).all(axis=1)])
    moves = moves[~np.isnan(moves)]
    if len(moves) < _LEAST_MOVES:
        return np.zeros(records.steps, np.bool_)
    ordinary = max(float(np.quantile(moves, 0.98)), _LEAST_SHORTFALL)
    others = ~starts[:-1] & ~stops[1:] & ~np.isnan(rises)
    common = (np.where(others, rises, 0.0).sum(axis=1) / np.maximum(others.sum(axis=1), 1))[:, None]
    rises -= np.clip(common, np.minimum(rises, 0), np.maximum(rises, 0))
    low, high = np.zeros_like(running), np.zeros_like(running)
    for marks, sign in ((low, 1), (high, -1)):
        marks[:-1] |= starts[:-1] & (sign * rises > ordinary)
        marks[1:] |= stops[1:] & (-sign * rises > ordinary)
    below, above = low.sum(), high.sum()
    if below - 2 * above <= 2 * np.sqrt(below + above):
        return np.zeros(records.steps, np.bool_)
    steady = zip(level.T, (running & ~starts & ~stops).T, strict=True)
    usual = np.array([np.quantile(values[rows], _USUAL_FROM) if rows.any() else 0.0 for values, rows in steady])
    return low | (starts & stops & (level < (1 - _LEAST_SHORTFALL) * usual))
