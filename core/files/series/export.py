"""A series as a table that reads back in."""

from __future__ import annotations

from typing import TYPE_CHECKING

from core.model.measures import POWER, Measure, System, measures
from core.model.series import Series

if TYPE_CHECKING:
    import pandas as pd


def series_table(series: Series, system: System, shown: System | None = None) -> pd.DataFrame:
    """The series of a plant kept in `system`, with the units of `shown` in its headers."""
    import pandas as pd

    display = measures(system, shown)
    titles = {
        "release": ("Release", display.flow),
        "load": ("Load", POWER),
        "elevation": ("Pool elevation", display.length),
        "price": ("Price", Measure("per MWh", 2)),
    }
    # Offsets may differ from row to row, which no column of timestamps can hold.
    times = [time.isoformat(sep=" ") for time in series.time] if series.time[0].tzinfo else list(series.time)
    table = pd.DataFrame({"Time": times})
    for role, values in series.columns.items():
        title, measure = titles[role]
        table[measure.title(title)] = [measure.shown(value) for value in values]
    return table
