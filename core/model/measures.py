"""US and SI measures: their names, conversions and usual digits."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from core.model.base import Choice

METRES_PER_FOOT = 0.3048
CUBIC_FEET_PER_ACRE_FOOT = 43_560


class System(Choice):
    US = "us", "US (ft, cfs)"
    SI = "si", "SI (m, m³/s)"


POWER_CONSTANT = {System.US: 62.4 / 550 * 0.746 / 1000, System.SI: 9.81e-3}
"""MW from one unit of flow falling one unit of head."""

WATER_PER_FLOW_HOUR = {System.US: 3600 / CUBIC_FEET_PER_ACRE_FOOT, System.SI: 3.6}
"""Acre-ft, or thousands of m³, that one unit of flow passes in an hour."""


@dataclass(frozen=True)
class Measure:
    """How one quantity is shown: the plant's own value times `factor`, in `unit`."""

    unit: str
    digits: int
    factor: float = 1.0

    def shown(self, value: Any) -> Any:
        return value * self.factor

    def stored(self, value: Any) -> Any:
        return value / self.factor

    def number(self, value: float, digits: int | None = None) -> str:
        return f"{self.shown(value):z,.{self.digits if digits is None else digits}f}"

    def text(self, value: float, digits: int | None = None) -> str:
        return f"{self.number(value, digits)} {self.unit}"

    def quoted(self, value: float, most_digits: int = 12) -> str:
        """With the digits that it takes to type the same number back."""
        enough = (digits for digits in range(self.digits, most_digits) if round(value, digits) == value)
        return self.text(value, next(enough, most_digits))

    def echoed(self, value: float) -> str:
        """A user's own number, without the long tail that a change of units gives it."""
        return self.quoted(value, self.digits + 3)

    def title(self, quantity: str) -> str:
        return f"{quantity} ({self.unit})"


POWER = Measure("MW", 2)
PERCENT = Measure("%", 1)


class Measures(NamedTuple):
    flow: Measure
    length: Measure
    volume: Measure
    """Of a reservoir."""
    water: Measure
    """Of water used, which an SI plant counts in thousands of m³."""


_NATIVE = {
    System.US: Measures(Measure("cfs", 0), Measure("ft", 2), Measure("acre-ft", 0), Measure("acre-ft", 2)),
    System.SI: Measures(Measure("m³/s", 1), Measure("m", 2), Measure("hm³", 1), Measure("m³", 0, 1000)),
}
_ACRE_FOOT = CUBIC_FEET_PER_ACRE_FOOT * METRES_PER_FOOT**3
_US_TO_SI = (METRES_PER_FOOT**3, METRES_PER_FOOT, _ACRE_FOOT / 1e6, _ACRE_FOOT / 1e3)


def measures(stored: System, shown: System | None = None) -> Measures:
    """How to show, in the system `shown`, the figures of a plant kept in the system `stored`."""
    if shown is None or shown == stored:
        return _NATIVE[stored]
    factors = _US_TO_SI if stored == System.US else [1 / factor for factor in _US_TO_SI]
    return Measures(*(Measure(m.unit, m.digits, m.factor * f) for m, f in zip(_NATIVE[shown], factors, strict=True)))


def per_water(stored: System, shown: System | None = None) -> Measure:
    """For a plan's sums per acre-ft or per 1000 m³. Its unit is the amount of water."""
    factor = measures(stored, shown).water.factor
    if (shown or stored) is System.US:
        return Measure("acre-ft", 2, 1 / factor)
    return Measure("1000 m³", 2, 1000 / factor)


def round_above(size: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(size))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= size * (1 - 1e-9))
