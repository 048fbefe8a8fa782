"""Where versions of one plant differ, in plain text."""

import re
from collections.abc import Sequence
from typing import Any

from core.files.plants.unit_lists import write_list
from core.model.base import Model
from core.model.plant import Plant, Pump, Zone
from core.model.wording import counted

_MAX_ROWS = 12
_WORDS = {"min": "minimum", "max": "maximum", "up": "hours up", "down": "hours down"}


def plant_differences(plants: Sequence[Plant]) -> dict[str, list[str]]:
    """Plants with too little in common are told apart by name, or failing that by number."""
    if len({(plant.unit_names, plant.system) for plant in plants}) == 1:
        penstocks = list(dict.fromkeys(penstock.name for plant in plants for penstock in plant.penstocks))
        parts = [_parts(plant) | _penstock_parts(plant, penstocks) for plant in plants]
        rows = {label: [each[label] for each in parts] for label in parts[0]}
        varying = {label: _told_apart(values) for label, values in rows.items() if len(set(values)) > 1}
        if len(varying) <= _MAX_ROWS:
            return varying
    versions = list(dict.fromkeys(plants))
    if len({plant.name for plant in plants}) == len(versions):
        return {}
    return {"Plant data": [f"Version {versions.index(plant) + 1}" for plant in plants]}


def _parts(plant: Plant) -> dict[str, Any]:
    def spelt(name: str) -> str:
        return " ".join(_WORDS.get(word, word) for word in name.split("_"))

    names = [name for name in Plant.model_fields if name not in ("name", "notes", "units", "penstocks")]
    parts = {f"Plant {spelt(name)}": getattr(plant, name) for name in names}
    return parts | {f"{unit.name} {spelt(name)}": value for unit in plant.units for name, value in unit}


def _penstock_parts(plant: Plant, names: Sequence[str]) -> dict[str, Any]:
    """For each of those names, whether or not this plant has it."""
    parts: dict[str, Any] = {}
    own = {each.name: (each, places) for each, places in zip(plant.penstocks, plant.penstock_units, strict=True)}
    for name in names:
        penstock, places = own.get(name, (None, ()))
        label = name if re.search("(?i)penstock|tunnel", name) else f"Penstock {name}"
        parts[f"{label} units"] = write_list([plant.unit_names[at] for at in places], plant.unit_names) or None
        parts[f"{label} loss coefficient"] = penstock and penstock.head_loss
    return parts


def _told_apart(values: list[Any]) -> list[str]:
    """Numbers as they are, in the plant's own units. Curves that would read alike are numbered."""
    texts, distinct = [_text(value) for value in values], list(dict.fromkeys(values))
    if len(set(texts)) == len(distinct):
        return texts
    return [f"{text}, version {distinct.index(value) + 1}" for text, value in zip(texts, values, strict=True)]


def _text(value: Any) -> str:
    match value:
        case None | ():
            return "None"
        case str():
            return value
        case (Zone(), *_):
            fixed = all(isinstance(edge, float) for zone in value for edge in zone.edges)
            zones = [_text(zone.edges) + (" MW" if zone.power else "") for zone in value]
            return "; ".join(zones) if fixed else counted(len(value), "zone")
        case tuple():
            return " to ".join(map(_text, value))
        case Pump():
            return "A pump"
        case Model():
            return "A curve"
    return f"{value:,.10g}"
