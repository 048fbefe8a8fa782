"""A time series of releases or loads, in the plant's own system."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field

from core.model.base import Model, NonNegative, Number, Range
from core.model.limits import MAX_STEPS

SHORTEST_STEP = timedelta(minutes=5)
LONGEST_STEP = timedelta(days=1)
HOUR = timedelta(hours=1)
VALUE_COLUMNS = ("release", "load", "elevation", "price")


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
    clock_changes: tuple[Annotated[int, Range(1, MAX_STEPS)], ...] = ()
    """For times without offsets: the steps at whose start the clock has just gone forward or back an hour."""
    single_step_minutes: Annotated[float, Range(5, 1440)] = 60.0
    """The length of the step when there is only one."""

    def model_post_init(self, context: Any) -> None:
        if (self.release is None) == (self.load is None):
            raise ValueError("a series needs release or load, and not both")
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
        return {name: values for name in VALUE_COLUMNS if (values := getattr(self, name)) is not None}
