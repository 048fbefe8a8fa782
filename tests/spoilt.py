"""Sound JSON documents with one thing wrong."""

import math
import random

JUNK = [
    *(None, True, 0, -1, 1.5, 1e12, 1e308, 5e-324, 10**400, math.nan, math.inf),
    *("", "x", "\0", "0001-01-01T00:00:00+23:00", [], [[]], [None], {}, {"algorithm": []}),
    *({"polynomial": [1e12] * 13}, {"polynomial": [1, 5e-324]}),
]


def spoilt(document, count):
    """The same ones on every run."""
    pick = random.Random(1)
    return [_with_one_fault(document, pick) for _ in range(count)]


def _with_one_fault(value, pick):
    if not value or not isinstance(value, dict | list) or pick.random() < 0.08:
        return pick.choice(JUNK)
    changed = value.copy()
    key = pick.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if pick.random() < 0.08:
        del changed[key]
    else:
        changed[key] = _with_one_fault(value[key], pick)
    return changed
