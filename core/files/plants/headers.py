"""Recognising a plant's tables and columns by the words that engineers use for them."""

import re
from collections.abc import Sequence
from functools import lru_cache

from core.files.plants.layout import EFFICIENCY, FORMULAS, LIMITS, SETTINGS, STORAGE, TAILWATER, UNITS, ZONES, Part
from core.files.tables.table import Column

_SYNONYMS = {
    "min": "minimum lowest least",
    "max": "maximum highest full capacity",
    "from": "low lower begin",
    "to": "high upper end",
    "flow": "q discharge release outflow",
    "power": "p output mw generation load",
    "efficiency": "eff eta η",
    "generator": "gen",
    "zone": "zones rough rz forbidden prohibited cavitation vibration",
    "unit": "units turbine machine name id no number",
    "level": "elevation elev stage",
    "pool": "forebay reservoir headwater lake",
    "tailwater": "tw twl tailrace",
    "volume": "storage contents content",
    "rated": "nameplate rating nominal design",
    "start": "startup",
    "stop": "shutdown",
    "up": "uptime run",
    "down": "downtime",
    "coefficient": "coeff coef",
    "notes": "note description",
    "plant": "dam powerplant station",
    "outlet": "bypass",
    "": "of the in per total gross net time limit edge range operating water",
}
_MEANINGS = {word: meaning for meaning, words in _SYNONYMS.items() for word in words.split()}

# For each field, the sets of words that name it, best first.
_LIMIT_NAMES = {
    "min_flow": "min flow",
    "max_flow": "max flow, rated flow",
    "min_power": "min power",
    "max_power": "max power",
}
_UNIT = {"name": "unit, generator"}
_NAMES = {
    SETTINGS: {
        "name": "unit, plant",
        "notes": "notes",
        "system": "system",
        "lowest": "min pool, min level, min pool level, from pool, min power pool",
        "highest": "max pool, max level, max pool level, to pool",
        "outlet_max": "outlet max, outlet max flow, outlet flow",
    },
    UNITS: _UNIT
    | _LIMIT_NAMES
    | {
        "efficiency": "efficiency, max efficiency, peak efficiency, overall efficiency, average efficiency",
        "generator_efficiency": "generator efficiency",
        "head_loss": "head loss, head loss coefficient, loss coefficient",
        "rated_power": "rated power",
        "leakage_percent": "leakage, leakage percent",
        "start_cost": "start cost, start up cost",
        "stop_cost": "stop cost, shut down cost",
        "min_up": "min up",
        "min_down": "min down",
    },
    ZONES: _UNIT | {"head": "head", "zone": "zone"},
    EFFICIENCY: _UNIT | {"flow": "flow", "efficiency": "efficiency", "head": "head"},
    LIMITS: _UNIT | {"head": "head"} | _LIMIT_NAMES,
    TAILWATER: {"release": "flow", "elevation": "tailwater, tailwater level, level, tail level"},
    STORAGE: {"volume": "volume, volume pool, max", "elevation": "pool level, level, pool"},
    FORMULAS: _UNIT
    | {"curve": "curve", "coefficient": "coefficient", "exponent": "exponent", "head_exponent": "head exponent"},
}
_WORD_SETS = {
    part: {key: [frozenset(name.split()) for name in names.split(", ")] for key, names in fields.items()}
    for part, fields in _NAMES.items()
}
_KNOWN = {
    words for part, fields in _WORD_SETS.items() if part != SETTINGS for names in fields.values() for words in names
}


@lru_cache(maxsize=4096)
def meaning(column: Column, *, with_group: bool = False) -> frozenset[str]:
    """A header as a set of standard words: `Q max`, `Maximum discharge` and `Max (cfs)` all give max and flow."""
    source = Column.titled(f"{column.group} {column.title}") if with_group else column
    spaced = re.sub(r"\b([qp])(min|max)\b", r"\1 \2", source.words)
    words = {_MEANINGS.get(word, word) for word in spaced.split()} - {""}
    if source.unit and source.unit.kind in ("flow", "power") and not words & {"flow", "power"}:
        words.add(source.unit.kind)
    return frozenset(words - {"unit"} or words)


def is_known(column: Column) -> bool:
    return meaning(column) in _KNOWN or zone_edge(column) is not None


def setting_named(label: Column) -> str | None:
    words = meaning(label)
    if words in _WORD_SETS[TAILWATER]["elevation"][:2]:
        return "tailwater"
    if words == {"unit"} and label.words != "name":
        return None
    return next((key for key, names in _WORD_SETS[SETTINGS].items() if words in names), None)


def match_columns(part: Part, columns: Sequence[Column]) -> dict[str, Column]:
    """The column for each field that has one. For a unit's name, Name comes before Unit or No."""
    matched: dict[str, Column] = {}
    ordered = sorted(columns, key=lambda column: "name" not in column.words)
    for with_group in (False, True):
        meanings = [(meaning(column, with_group=with_group), column) for column in ordered if not zone_edge(column)]
        for key, names in _WORD_SETS[part].items():
            free = [column for name in names for words, column in meanings if words == name]
            if column := next((column for column in free if column not in matched.values()), None):
                matched.setdefault(key, column)
    return matched


def zone_edge(column: Column, *, among_zones: bool = False) -> tuple[str, str | None, str] | None:
    """For a header such as `Rough zone 2 from (MW)`: its end, its kind if it says, and the zone's number if any."""
    words = meaning(column)
    if words <= {"from", "to", "min", "max", "flow", "power"} and "zone" in meaning(column, with_group=True):
        words = meaning(column, with_group=True)
    ends = words & {"from", "to", "min", "max", "start", "stop"}
    kinds, numbers = words & {"flow", "power"}, {word for word in words if word.isdigit()}
    if len(ends) != 1 or words - ends - kinds - numbers - {"zone"}:
        return None
    if not (among_zones or "zone" in words or ends <= {"from", "to"}):
        return None
    return "from" if ends <= {"from", "min", "start"} else "to", min(kinds, default=None), min(numbers, default="")


def part_of(columns: Sequence[Column], sheet_name: str) -> Part | None:
    """Which of a plant's tables has these headers."""
    found = {part: match_columns(part, columns).keys() for part in _NAMES}
    named_zones = "zone" in meaning(Column.titled(sheet_name)) and "unit" not in sheet_name.casefold()
    has_limits = bool(found[UNITS] & _LIMIT_NAMES.keys()) and not named_zones
    tests = {
        FORMULAS: {"curve", "coefficient"} <= found[FORMULAS],
        LIMITS: has_limits and "head" in found[LIMITS] and "efficiency" not in found[UNITS],
        UNITS: has_limits,
        ZONES: any(zone_edge(column, among_zones=named_zones) for column in columns),
        EFFICIENCY: {"flow", "efficiency"} <= found[EFFICIENCY],
        STORAGE: len(found[STORAGE]) == 2,
        TAILWATER: len(found[TAILWATER]) == 2,
    }
    fallback = UNITS if "name" in found[UNITS] and len(found[UNITS]) > 1 else None
    return next((part for part, passes in tests.items() if passes), fallback)
