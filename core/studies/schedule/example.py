"""Made-up series in the shape of a summer's days, to suit any plant."""

from datetime import datetime, timedelta

import numpy as np

from core.model.series import Series

FIRST_DAY = datetime(2026, 7, 6)
# Hour by hour: a low night, a morning ramp, a midday dip while the sun shines, and an evening peak.
_DEMAND = (30, 26, 24, 24, 28, 42, 62, 78, 72, 55, 44, 38, 47, 40, 52, 63, 80, 94, 100, 96, 82, 64, 48, 36)
_PRICES = (34, 31, 29, 29, 32, 39, 52, 61, 54, 41, 33, 28, 30, 29, 36, 47, 66, 89, 104, 97, 76, 58, 46, 38)


def example_series(peak: float, *, load_mode: bool = False, days: int = 1) -> Series:
    """Hourly releases with prices, or loads, that reach about `peak`. No two days are alike."""
    wobble = np.random.default_rng(1).uniform(0.93, 1.0, 24 * days) if days > 1 else 1.0
    values = tuple(float(f"{value:.3g}") for value in np.tile(_DEMAND, days) * wobble * peak / 100)
    times = tuple(FIRST_DAY + timedelta(hours=hour) for hour in range(24 * days))
    return Series(time=times, load=values) if load_mode else Series(time=times, release=values, price=_PRICES * days)
