"""A plan's water and rules in words. All of it is plain text."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from core.dispatch.scenario import changed_fields
from core.model.algorithms import Algorithm
from core.model.measures import Measure, System, measures, per_water
from core.model.plant import Plant
from core.model.settings import SolverSettings
from core.schedule.plan_inputs import Water, hours_text
from core.schedule.scenario import ScheduleScenario
from dashboard.inputs.entries import Entry, quantity, title
from dashboard.schedule.money import exact_money
from dashboard.schedule.river.rules import Rules, water_of

_WATER = {
    "total_release": "{} to release",
    "end_elevation": "an end pool of at least {}",
    "end_volume": "at least {} left at the end",
    "value": "stored water worth {}",
}
_FLOWS = {"ramp_up": " an hour", "ramp_down": " an hour", "initial_release": "", "daily_range": ""}
_SIDES = {"min": "at least", "max": "at most"}
_NAMES = {
    **{f"water.{key}": f"the {title(Water, key).lower()}" for key in Water.model_fields},
    "`water`": "the water target",
    "pool_range": "the pool range",
    "the series' min_release": "the series' minimum release",
    "the series' max_release": "the series' maximum release",
    "min_release": "the minimum release",
    "plant.storage": "the storage curve",
    "give total_release or value": "give a total release or a value",
}
_FIGURE = re.compile(r"(?<![\d,.])(-?\d[\d,]*(?:\.\d+)?) (cfs|ft|acre-ft|m³/s|hm³|m)(?![\w³])")


def water_measure(key: str, stored: System, shown: System | None) -> Measure:
    if key == "value":
        return per_water(stored, shown)
    return measures(stored, shown).length if key == "end_elevation" else measures(stored, shown).volume


def limit_text(limit: Mapping[str, Any], flow: Measure) -> str:
    sides = [f"{words} {quantity(limit[side], flow)}" for side, words in _SIDES.items() if side in limit]
    return " and ".join(sides) + hours_text(limit.get("hours"))


def river_entries(rules: Rules, plant: Plant, system: System | None, currency: str | None) -> Iterator[Entry]:
    """Those that are in force are `assumed`."""
    flow, length, _, _ = measures(plant.system, system)
    if "water" in rules:
        key, amount = water_of(rules)
        measure = water_measure(key, plant.system, system)
        text = quantity(amount, measure)
        if key == "value":
            text = f"{exact_money(float(f'{measure.shown(amount):.6g}'), currency)} per {measure.unit}"
        phrase = "no net release" if (key, amount) == ("total_release", 0) else _WATER[key].format(text)
        yield Entry(("river", "water"), "Water", phrase, phrase, True)
    limits = [limit_text(limit, flow) for limit in rules["release_limits"]]
    yield _entry("release_limits", "; ".join(limits), "releases of {}")
    for key, rate in _FLOWS.items():
        text = "" if rules[key] is None else quantity(rules[key], flow) + rate
        article = "an" if key == "initial_release" else "a"
        yield _entry(key, text, f"{article} {title(ScheduleScenario, key).lower()} of {{}}")
    yield _entry(
        "pool_range", " to ".join(quantity(end, length) for end in rules["pool_range"] or ()), "the pool from {}"
    )
    solver = rules["solver"].algorithm if rules["solver"] else Algorithm.EXACT
    own = "".join(f", {words}" for words in _setting_phrases(rules["solver"])) if rules["solver"] else ""
    phrase = f"solving with {solver.full_name}{own}"
    yield Entry(("river", "solver"), "Solver", solver.label + own, phrase, solver is not Algorithm.EXACT)


def _setting_phrases(solver: SolverSettings) -> Iterator[str]:
    """Those that are not defaults, such as "population 20"."""
    for key, value in changed_fields(solver).items():
        label = title(type(solver), key)
        yield f"{label[0].lower()}{label[1:]} {getattr(getattr(solver, key), 'label', value)}"


def _entry(key: str, text: str, phrase: str) -> Entry:
    label = title(ScheduleScenario, key)
    phrase = phrase.format(text) if text else f"doing without the {label.lower()}"
    return Entry(("river", key), label, text or "None", phrase, bool(text))


def in_shown_system(text: str, stored: System, shown: System | None) -> str:
    """The solver's words, whose figures are in the plant's own system."""
    if shown in (None, stored):
        return text
    by_unit = {own.unit: other for own, other in zip(measures(stored)[:3], measures(stored, shown)[:3], strict=True)}

    def converted(found: re.Match[str]) -> str:
        return quantity(float(found[1].replace(",", "")), by_unit[found[2]]) if found[2] in by_unit else found[0]

    return _FIGURE.sub(converted, text)


def in_page_words(text: str, stored: System, shown: System | None) -> str:
    """A message about a plan, with the page's names for the scenario's keys."""

    def row(found: re.Match[str]) -> str:
        side = {".min": "the least release in ", ".max": "the most release in "}.get(found[2], "")
        return f"{side}row {int(found[1]) + 1} of the release limits"

    text = re.sub(r"release_limits\[(\d+)\](\.min|\.max)?", row, text)
    for key, name in _NAMES.items():
        text = text.replace(key, name)
    text = in_shown_system(text, stored, shown)
    return f"{text[:1].upper()}{text[1:]}{'.' * (not text.endswith('.'))}"
