"""The plants that ship with Tailrace, one data file each."""

import json
from functools import cache
from pathlib import Path

from core.model.base import unknown
from core.model.errors import InputError
from core.model.plant import Plant

BUILTIN_PLANTS = (
    "problem-1",
    "problem-2",
    "problem-3",
    "problem-4",
    "glen-canyon-like",
    "san-luis-like",
    "hoover-like",
    "grand-coulee-like",
)


@cache
def builtin_plant(name: str) -> Plant:
    if name not in BUILTIN_PLANTS:
        raise InputError(unknown("built-in plant", name, BUILTIN_PLANTS))
    return Plant.parse(json.loads((Path(__file__).parent / "plants" / f"{name}.json").read_bytes()))


def builtin_name(plant: Plant) -> str | None:
    """The name under which this very plant is built in, if it is."""
    return next((name for name in BUILTIN_PLANTS if builtin_plant(name).digest == plant.digest), None)
