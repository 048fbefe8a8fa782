"""A time series of releases, loads or prices, in the plant's own system."""

from bisect import bisect_left, bisect_right
from datetime import datetime, timedelta
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Annotated, Any

from pydantic import Field

from core.model.base import Model, NonNegative, Number, Range
from core.model.limits import MAX_MAGNITUDE, MAX_STEPS
from core.model.money import Currency

SHORTEST_STEP = timedelta(minutes=5)
LONGEST_STEP = timedelta(days=1)
HOUR = timedelta(hours=1)
VALUE_COLUMNS = ("release", "load", "elevation", "price")
PLAN_COLUMNS = ("inflow", "min_release", "max_release")
"""Flows that only a plan reads."""
NO_LIMIT = MAX_MAGNITUDE
"""In `max_release`, at a step that has none."""


def between(earlier: datetime, later: datetime) -> timedelta:
    """The time that passes. Plain subtraction would ignore a change of offset within one named zone."""
    clock = later.replace(tzinfo=None) - earlier.replace(tzinfo=None)
    return clock - (later.utcoffset() or timedelta()) + (earlier.utcoffset() or timedelta())


def time_text(time: datetime) -> str:
    """Such as `2024-07-06 13:00` or `2024-07-06 13:00-06:00`."""
    return time.isoformat(sep=" ", timespec="seconds" if time.second else "minutes")


def duration_text(span: timedelta) -> str:
    """Such as `15 minutes` or `1 day`."""
    seconds = span.total_seconds()
    size, unit = next(
        ((size, unit) for size, unit in ((86_400, "day"), (3600, "hour"), (60, "minute")) if seconds % size == 0),
        (1, "second"),
    )
    return f"{seconds / size:,.10g} {unit}{'' if seconds == size else 's'}"


class Series(Model):
    """Steps of equal length, each named by its start."""

    time: tuple[datetime, ...] = Field(min_length=1, max_length=MAX_STEPS)
    """As the operator's clock shows it: all with a UTC offset, or all without."""
    release: tuple[NonNegative, ...] | None = None
    load: tuple[NonNegative, ...] | None = None
    elevation: tuple[Number, ...] | None = None
    price: tuple[Number, ...] | None = None
    inflow: tuple[Number, ...] | None = Field(None, exclude_if=lambda flows: flows is None)
    """Net of evaporation and the like, so it may be negative."""
    min_release: tuple[NonNegative, ...] | None = Field(None, exclude_if=lambda flows: flows is None)
    max_release: tuple[NonNegative, ...] | None = Field(None, exclude_if=lambda flows: flows is None)
    clock_changes: tuple[Annotated[int, Range(1, MAX_STEPS)], ...] = ()
    """For times without offsets: the steps at whose start the clock has just gone forward or back an hour."""
    single_step_minutes: Annotated[float, Range(5, 1440)] = 60.0
    """The length of the step when there is only one."""
    currency: Currency | None = Field(None, exclude_if=lambda currency: currency is None)
    """The one that the prices' file or column names."""
    invented: bool = Field(False, exclude_if=lambda invented: not invented)
    """Whether it is the dashboard's example, in whole or in part."""

    def model_post_init(self, context: Any) -> None:
        if self.release is not None and self.load is not None:
            raise ValueError("a series needs release or load, and not both")
        if self.release is None and self.load is None and self.price is None:
            raise ValueError("a series needs release or load; or, for a plan, price")
        for name, values in self.columns.items():
            if len(values) != self.steps:
                raise ValueError(f"{name}: has {len(values):,} values for {self.steps:,} times")
        if len({time.tzinfo is None for time in self.time}) > 1:
            raise ValueError("time: some times have a UTC offset and some have none")
        step, changes = self.step, set(self.clock_changes)
        if not SHORTEST_STEP <= step <= LONGEST_STEP:
            raise ValueError(f"time: steps must be from 5 minutes to a day, not {duration_text(step)}")
        for index, (earlier, later) in enumerate(pairwise(self.time), start=1):
            if abs(between(earlier, later) - step) != (HOUR if index in changes else timedelta()):
                raise ValueError(f"time: {time_text(later)} is not {duration_text(step)} after {time_text(earlier)}")

    @property
    def steps(self) -> int:
        return len(self.time)

    @property
    def step(self) -> timedelta:
        for index, (earlier, later) in enumerate(pairwise(self.time), start=1):
            if index not in self.clock_changes:
                return between(earlier, later)
        return timedelta(minutes=self.single_step_minutes)

    @property
    def step_hours(self) -> float:
        return self.step / HOUR

    @property
    def load_mode(self) -> bool:
        return self.load is not None

    @property
    def columns(self) -> dict[str, tuple[float, ...]]:
        """The value columns that this series has, by role."""
        return {name: values for name in VALUE_COLUMNS + PLAN_COLUMNS if (values := getattr(self, name)) is not None}

    def overlapping(self, start: datetime, end: datetime) -> range:
        """The steps that overlap a span. Times without a UTC offset are read on the series' own clock.

        In an hour that the clock repeats, such a span starts at the first pass and ends at the second.
        """
        if start.tzinfo:
            after_start, before_end = (between(self.time[0], time) for time in (start, end))
            elapsed = self._elapsed
            return range(
                max(bisect_right(elapsed, after_start) - 1, 0), min(bisect_left(elapsed, before_end), self.steps)
            )
        starts, ends = self._clock
        return range(bisect_right(ends, start), bisect_left(starts, end))

    @cached_property
    def _elapsed(self) -> tuple[timedelta, ...]:
        """To the start of each step, and to the end of the last."""
        starts = [between(self.time[0], time) for time in self.time]
        return (*starts, starts[-1] + self.step)

    @cached_property
    def _clock(self) -> tuple[tuple[datetime, ...], tuple[datetime, ...]]:
        """Each step's start and end by the clock, evened out where it goes back, so that both only rise."""
        starts, step = [time.replace(tzinfo=None) for time in self.time], self.step
        # The clock changes between short steps, and within a long one.
        ends = [start + step for start in starts] if step <= HOUR else [*starts[1:], starts[-1] + step]
        return tuple(accumulate(reversed(starts), min))[::-1], tuple(accumulate(ends, max))
