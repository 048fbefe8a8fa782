"""Recognising a plant's tables and columns by the words that engineers use for them."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from core.files.plants.layout import (
    EFFICIENCY,
    FORMULAS,
    LIMITS,
    PENSTOCKS,
    PUMPS,
    SETTINGS,
    STORAGE,
    TAILWATER,
    UNITS,
    ZONES,
    Part,
)
from core.files.tables.table import Column
from core.files.tables.units import split_unit, symbol_of

_SYNONYMS = {
    "min": "minimum lowest least",
    "max": "maximum highest full capacity",
    "from": "low lower begin",
    "to": "high upper end",
    "flow": "q discharge release outflow abfluss durchfluss debit caudal vazao portata",
    "power": "p output mw generation load",
    "efficiency": "eff eta η wirkungsgrad rendement rendimiento rendimento eficiencia virkningsgrad",
    "generator": "gen",
    "zone": "zones rough rz forbidden prohibited cavitation vibration",
    "unit": "units turbine machine name id no number",
    "level": "elevation elev stage el wse wsel rl",
    "pool": "forebay fb reservoir headwater lake",
    "tailwater": "tw twl tailrace",
    "volume": "storage contents content vol",
    "rated": "nameplate rating nominal design",
    "start": "startup",
    "stop": "shutdown",
    "up": "uptime run",
    "down": "downtime",
    "coefficient": "coeff coef",
    "notes": "note description",
    "plant": "dam powerplant station",
    "outlet": "bypass",
    "pump": "pumps pumping pumped motor",
    "penstock": "penstocks tunnel tunnels waterway waterways conduit conduits pipeline headrace manifold",
    "loss": "losses headloss",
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
        "least_flow": "recorded min flow",
        "most_flow": "recorded max flow",
        "least_head": "recorded min head",
        "most_head": "recorded max head",
    },
    ZONES: _UNIT | {"head": "head", "zone": "zone"},
    EFFICIENCY: _UNIT | {"flow": "flow", "efficiency": "efficiency", "head": "head"},
    LIMITS: _UNIT | {"head": "head"} | _LIMIT_NAMES,
    PUMPS: {
        "name": "unit, generator, pump",
        "head": "head, pump head, lift, pump lift",
        "pump_flow": "pump flow, pump rated flow, pump max flow, flow, rated flow, max flow",
        "pump_power": "pump power, pump input power, pump rated power, pump max power, "
        "input power, power, rated power, max power",
        "pump_start_cost": "pump start cost, pump start up cost, start cost, start up cost",
    },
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
    words
    for part, fields in _WORD_SETS.items()
    for names in fields.values()
    for words in names
    if part != SETTINGS and (part != PUMPS or "pump" in words)
}
# A penstock's columns go by all their words and their unit, as Name and Units, or two kinds of Head loss, mean alike.
_LISTS_UNITS = re.compile(r"(penstock |connected |generating )?(units?|turbines?|generators?|machines?|feeds|serves)\b")
_PER_UNIT = re.compile(r"\b(units?|turbine|machine)\b")
_OF_A_LIST = {"unit", "penstock", "generator", "generators", "generating", "turbines", "machines", "connected", "names"}
_OF_A_LIST |= {"feeds", "fed", "serves", "served", "supplied", "numbers", "s"}
_OF_A_LOSS = {"penstock", "head", "loss", "friction", "coefficient", "factor", "constant", "k"}
_OF_ITS_FLOW = {"penstock", "flow", "at", "rated", "max", "reference", "ref"}
_SHEET_OF_PUMPS = re.compile(r"(?i)pump(s|ing)?( (curves?|data|mode))?")

# Words that make a title something other than the quantity that its other words, or its unit, suggest.
_RULED_OUT = {
    "efficiency": {"generator", "transformer", "relative", "pump"},
    "volume": {"incremental", "increment", "area"},
    "flow": {"spillway", "spill", "outlet", "gate", "inflow", "weir", "min", "max", "zone", "from", "to", "pump"},
    "head": {"loss"},
    "level": {"area", "length", "width", "diameter", "shift", "correction", "offset", "datum"},
}
_BESIDE_A_NAME = r"(?i)(overall )?(efficiency|\beff\b\.?)|hill ?chart|curves?\b|\[[A-Z]+\]$"
_LEVELS = {"level", "pool", "tailwater", "gauge", "gage", "height", "depth"}
CURVE_QUANTITIES = {
    EFFICIENCY: {"flow": "flow", "efficiency": "efficiency", "head": "head"},
    STORAGE: {"volume": "volume", "elevation": "level"},
    TAILWATER: {"release": "flow", "elevation": "level"},
}
"""What each field of a curve measures. The first two are needed."""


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
    is_of_penstocks = _penstock_field(column) in ("name", "loss", "coefficient") and column.words != "k"
    return meaning(column) in _KNOWN or is_of_penstocks or zone_edge(column) is not None


def is_title(column: Column) -> bool:
    """Whether this may head a column of a plant's table. A row of units, such as ft and cfs, has no titles."""
    is_words = column.words[:1].isalpha() and not symbol_of(column.title)
    return is_known(column) or (is_words and quantity_of(column) is not None)


@lru_cache(maxsize=4096)
def quantity_of(column: Column) -> str | None:
    """What a column of a curve measures, by its unit or by any of its words: `Live capacity (hm³)` is a volume."""
    words, kind = meaning(column), column.unit and column.unit.kind
    is_capacity = "capacity" in column.words and not words & {"flow", "power", "level"}
    tests = {
        "efficiency": "efficiency" in words,
        "flow": kind == "flow" or ("flow" in words and not kind and not words & _LEVELS),
        "volume": kind == "volume" or (not kind and "level" not in words and ("volume" in words or is_capacity)),
        "head": "head" in words and kind in (None, "length"),
        "level": kind == "length" or (not kind and bool(words & _LEVELS)),
    }
    quantity = next((quantity for quantity, passes in tests.items() if passes), None)
    if quantity != "efficiency" and re.search("%|percent", column.title):
        return None
    return None if quantity is None or words & _RULED_OUT[quantity] else quantity


def could_hold(part: Part, key: str, column: Column) -> bool:
    """Whether the column may be that field of a curve."""
    if quantity_of(column) != CURVE_QUANTITIES[part].get(key, ""):
        return False
    words = meaning(column)
    if key == "elevation" and part == TAILWATER:
        return "pool" not in words and (not words or bool(words & _LEVELS))
    return key != "elevation" or "tailwater" not in words


def curve_of(columns: Sequence[Column]) -> Part | None:
    """Which curve these columns may hold, under whatever names."""
    for part, fields in CURVE_QUANTITIES.items():
        if all(any(could_hold(part, key, column) for column in columns) for key in list(fields)[:2]):
            return part
    return None


def axis_named(label: str) -> str | None:
    """What runs along a side of a grid with this label: flow, head, unit, level or other. None if it does not say."""
    column = Column.titled(label.strip())
    words = meaning(column)
    if column.words in ("h", "hn"):
        return "head"
    if words == {"unit"}:
        return "unit"
    if (quantity := quantity_of(column)) in ("flow", "head", "level") and len(words) < 3:
        return quantity
    is_other = words & {"flow", "power", "gate", "opening", "speed"} and len(words) < 3
    return "other" if is_other and "efficiency" not in words else None


def unit_named(title: str) -> str:
    """The generating unit in a title such as `G1 efficiency (%)`."""
    return re.sub(_BESIDE_A_NAME, "", split_unit(title)[0]).strip(" _,-")


def is_overall(column: Column) -> bool:
    """Whether an efficiency includes the generator's."""
    return bool({"overall", "combined", "total", "plant"} & set(column.words.split()))


def setting_named(label: Column) -> str | None:
    words = meaning(label)
    if words in _WORD_SETS[TAILWATER]["elevation"][:2]:
        return "tailwater"
    if (words == {"unit"} and label.words != "name") or (words >= {"pool"} and "capacity" in label.words):
        return None
    return next((key for key, names in _WORD_SETS[SETTINGS].items() if words in names), None)


def match_columns(part: Part, columns: Sequence[Column]) -> dict[str, Column]:
    """The column for each field that has one. For a unit's name, Name comes before Unit or No."""
    if part == PENSTOCKS:
        return {key: own[0] for key, own in _penstock_candidates(columns).items()}
    matched: dict[str, Column] = {}
    ordered = sorted(columns, key=lambda column: "name" not in column.words)
    for with_group in (False, True):
        meanings = [(meaning(column, with_group=with_group), column) for column in ordered if not zone_edge(column)]
        for key, names in _WORD_SETS[part].items():
            free = [column for name in names for words, column in meanings if words == name]
            if column := next((column for column in free if column not in matched.values()), None):
                matched.setdefault(key, column)
    return matched


def pump_columns(columns: Sequence[Column]) -> dict[str, Column]:
    """Those that say that they are a pump's. Among a unit's columns, a bare Flow or Start cost is the turbine's."""
    own = [column for column in columns if "pump" in meaning(column, with_group=True)]
    return {key: column for key, column in match_columns(PUMPS, own).items() if key != "name"}


@lru_cache(maxsize=4096)
def _penstock_field(column: Column) -> str | None:
    words, kind = meaning(column), column.unit and column.unit.kind
    if _LISTS_UNITS.match(column.words) and words <= _OF_A_LIST:
        return "units"
    if words == {"penstock"} and not kind and not column.unknown_unit:
        return "name"
    if "loss" in words and words <= _OF_A_LOSS | _OF_ITS_FLOW and kind in ("length", "share"):
        return "loss"
    if words <= _OF_A_LOSS and (kind == "loss" or words & {"coefficient", "k"} or words >= {"loss", "factor"}):
        return "coefficient"
    if "loss" in words and words <= _OF_A_LOSS | _OF_ITS_FLOW:
        return "loss"
    return "flow" if "flow" in words and words <= _OF_ITS_FLOW and not _PER_UNIT.search(column.words) else None


def _penstock_candidates(columns: Sequence[Column]) -> dict[str, list[Column]]:
    """By field. With no unit of measure and no flow beside it, a Head loss is a coefficient, as it is for a unit."""
    found: dict[str, list[Column]] = {}
    for column in columns:
        if key := _penstock_field(column):
            found.setdefault(key, []).append(column)
    if "name" not in found and (names := [column for column in columns if column.words in ("name", "id")]):
        found["name"] = names[:1]
    if "loss" in found and not found.keys() & {"flow", "coefficient"} and not found["loss"][0].unit:
        found["coefficient"] = found.pop("loss")
    return found


def penstock_columns(columns: Sequence[Column]) -> dict[str, list[Column]]:
    """Those among a unit's columns that say that they are its penstock's, by field."""
    return _penstock_candidates([column for column in columns if "penstock" in meaning(column)])


def _holds_penstocks(columns: Sequence[Column], titles: Sequence[str], of_units: Collection[str]) -> bool:
    """`of_units` are the fields of a unit that the columns would give. A table of units may name penstocks too."""
    found = match_columns(PENSTOCKS, columns)
    is_titled = any("penstock" in meaning(Column.titled(title)) for title in titles)
    lists_units = "units" in found and bool(re.search(r"s\b", found["units"].words))
    has_loss = bool(found.keys() & {"loss", "coefficient"})
    has_zones = any(zone_edge(column) and not _PER_UNIT.search(column.words) for column in columns)
    if has_zones or set(of_units) - {"name", "head_loss", "max_flow"}:
        return False
    if "name" in found and "penstock" in meaning(found["name"]):
        if "max_flow" in of_units and "units" in found and not (lists_units or is_titled):
            # With a row a unit, the flow is the unit's, unless the penstock comes first and its loss is a length.
            return found["name"].index < found["units"].index and "loss" in found and bool(found["loss"].unit)
        return has_loss or "units" in found
    return has_loss and (("name" in found and (is_titled or lists_units)) or (is_titled and lists_units))


def candidates_of(part: Part, key: str, columns: Sequence[Column], matched: Column | None) -> list[Column]:
    """The columns that could be a field as well as the one `matched`, which comes first."""
    if part == PENSTOCKS:
        others = _penstock_candidates(columns).get(key, [])
    elif key in CURVE_QUANTITIES.get(part, ()):
        others = [column for column in columns if could_hold(part, key, column)]
    elif key == "efficiency" and matched and "generator_efficiency" not in match_columns(part, columns):
        others = [column for column in columns if meaning(column) in _WORD_SETS[part][key]]
    elif key != "name" and matched:
        whole = meaning(matched) not in _WORD_SETS[part][key]
        others = [c for c in columns if meaning(c, with_group=whole) == meaning(matched, with_group=whole)]
    else:
        others = []
    return list(dict.fromkeys(filter(None, [matched, *others])))


def zone_edge(column: Column, *, among_zones: bool = False) -> tuple[str, str | None, str] | None:
    """For a header such as `Rough zone 2 from (MW)`: its end, its kind if it says, and the zone's number if any."""
    words = meaning(column)
    if words <= {"from", "to", "min", "max", "flow", "power"} and "zone" in meaning(column, with_group=True):
        words = meaning(column, with_group=True)
    ends = words & {"from", "to", "min", "max", "start", "stop"}
    kinds, numbers = words & {"flow", "power"}, {word for word in words if word.isdigit()}
    if len(ends) != 1 or (column.unit and column.unit.kind == "volume") or words - ends - kinds - numbers - {"zone"}:
        return None
    if not (among_zones or "zone" in words or ends <= {"from", "to"}):
        return None
    return "from" if ends <= {"from", "min", "start"} else "to", min(kinds, default=None), min(numbers, default="")


def part_of(columns: Sequence[Column], sheet_name: str, title: str = "") -> Part | None:
    """Which of a plant's tables has these headers."""
    found = {part: match_columns(part, columns).keys() for part in _NAMES}
    named_zones = "zone" in meaning(Column.titled(sheet_name)) and "unit" not in sheet_name.casefold()
    has_limits = bool(found[UNITS] & _LIMIT_NAMES.keys()) and not named_zones
    has_efficiency = {"flow", "efficiency"} <= found[EFFICIENCY]
    of_pumps = ({} if has_limits or has_efficiency else pump_columns(columns)).keys()
    of_pumps = found[PUMPS] if _SHEET_OF_PUMPS.fullmatch(sheet_name.strip()) else of_pumps
    tests = {
        FORMULAS: {"curve", "coefficient"} <= found[FORMULAS],
        PUMPS: "pump_flow" in of_pumps or "pump_power" in of_pumps,
        PENSTOCKS: _holds_penstocks(columns, (sheet_name, title), found[UNITS]),
        LIMITS: has_limits and "head" in found[LIMITS] and "efficiency" not in found[UNITS],
        UNITS: has_limits,
        ZONES: any(zone_edge(column, among_zones=named_zones) for column in columns),
        EFFICIENCY: has_efficiency,
        STORAGE: len(found[STORAGE]) == 2,
        TAILWATER: len(found[TAILWATER]) == 2,
    }
    fallback = UNITS if "name" in found[UNITS] and len(found[UNITS]) > 1 else None
    return next((part for part, passes in tests.items() if passes), fallback)
