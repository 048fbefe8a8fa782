"""The tables that make up a plant. The editor, the workbook and the importer all follow this one layout."""

import re
from decimal import Decimal
from typing import Literal, NamedTuple

from core.model.measures import POWER, Measure, System, measures

Kind = Literal[
    "text", "number", "whole", "flow", "length", "volume", "power", "fraction", "percent", "duration", "money", "loss"
]


class Field(NamedTuple):
    key: str
    title: str
    kind: Kind
    help: str
    signed: bool = False

    def measure(self, system: System, shown: System | None = None) -> Measure:
        display = measures(system, shown)
        loss_unit = "s²/ft⁵" if (shown or system) == System.US else "s²/m⁵"
        return {
            "flow": display.flow,
            "length": display.length,
            "volume": display.volume,
            "power": POWER,
            "fraction": Measure("%", 2, 100),
            "percent": Measure("%", 2),
            "duration": Measure("h", 1),
            "loss": Measure(loss_unit, 12, display.length.factor / display.flow.factor**2),
        }.get(self.kind, Measure("", 0))

    def header(self, system: System, shown: System | None = None) -> str:
        measure = self.measure(system, shown)
        return measure.title(self.title) if measure.unit else self.title


class Part(NamedTuple):
    key: str
    title: str
    help: str
    fields: tuple[Field, ...]

    def field(self, key: str) -> Field:
        return next(field for field in self.fields if field.key == key)

    def without(self, fields: tuple[Field, ...]) -> "Part":
        return self._replace(fields=tuple(field for field in self.fields if field not in fields))


def shifted(value: float, places: int) -> float:
    """Move the decimal point, so that 0.5916 becomes 59.16 and not 59.160000000000004."""
    return float(Decimal(repr(value)).scaleb(places))


SETTINGS = Part(
    "settings",
    "Plant",
    "The plant's name and pool.",
    (
        Field("name", "Name", "text", "What the plant is called in lists and on saved runs."),
        Field("notes", "Notes", "text", "Where the figures come from, and which of them are assumed."),
        Field("system", "System", "text", "US or SI: the units in which the plant is stored and exported."),
        Field("lowest", "Lowest pool", "length", "The lowest pool elevation at which the units may run.", True),
        Field("highest", "Highest pool", "length", "The elevation of a full pool.", True),
        Field("outlet_max", "Outlet capacity", "flow", "The most that can pass without generating. Empty: no limit."),
    ),
)
LIMIT_FIELDS = (
    Field("min_flow", "Min flow", "flow", "The least flow of a running unit. Empty: 1 % of its maximum."),
    Field("max_flow", "Max flow", "flow", "The most that the turbine can pass."),
    Field("min_power", "Min power", "power", "The least output of a running unit. Empty: no limit."),
    Field("max_power", "Max power", "power", "The generator's limit. Empty: no limit."),
)
_EFFICIENCY = Field("efficiency", "Efficiency", "fraction", "The turbine's efficiency.")
COVERAGE_FIELDS = (
    Field("least_flow", "Recorded min flow", "flow", "The least in the records to which the unit was fitted."),
    Field("most_flow", "Recorded max flow", "flow", "The most in those records. A study beyond them is warned."),
    Field("least_head", "Recorded min head", "length", "The least gross head in those records."),
    Field("most_head", "Recorded max head", "length", "The most gross head in those records."),
)
"""Shown and exported only for a plant that has them."""
UNITS = Part(
    "units",
    "Units",
    "A row a unit. Leave a limit or the efficiency empty where a curve gives it.",
    (
        Field("name", "Unit", "text", "Each unit needs a name of its own."),
        *LIMIT_FIELDS,
        _EFFICIENCY,
        Field("generator_efficiency", "Generator efficiency", "fraction", "Empty: 100 %."),
        Field(
            "head_loss", "Head loss", "loss", "The unit alone loses this times its flow squared. See also Penstocks."
        ),
        Field("rated_power", "Rated power", "power", "Sets what condensing draws. Empty: the unit's top power."),
        Field("leakage_percent", "Leakage", "percent", "Of max flow, when closed. Empty: as the scenario says."),
        Field(
            "start_cost", "Start cost", "money", "What each start costs in a schedule, in the currency of its prices."
        ),
        Field("stop_cost", "Stop cost", "money", "What each stop costs in a schedule, in the currency of its prices."),
        Field("min_up", "Min up time", "duration", "How long a started unit must run, in schedules."),
        Field("min_down", "Min down time", "duration", "How long a stopped unit must rest, in schedules."),
        *COVERAGE_FIELDS,
    ),
)
LOSS_FIELDS = (
    Field("loss", "Loss", "length", "The head lost at the flow beside it. Or give the coefficient."),
    Field("flow", "At flow", "flow", "The flow at which that loss occurs, through all the penstock's units together."),
    Field("coefficient", "Coefficient", "loss", "The loss is this times that total flow squared. Such as 4e-8."),
)
PENSTOCKS = Part(
    "penstocks",
    "Penstocks",
    "Optional. A row for each waterway that units share, with its loss at some flow or its coefficient. "
    "A tunnel that branches lists the units of all its branches.",
    (
        Field("name", "Penstock", "text", "Each penstock or tunnel needs a name of its own."),
        Field("units", "Units", "text", "The units that it feeds, such as Unit 1, Unit 2 or Units 1-4 or All."),
        *LOSS_FIELDS,
    ),
)
_GROSS_HEAD = Field("head", "Gross head", "length", "Pool elevation less tailwater.", True)
EDGE_FIELDS = (
    Field("from_flow", "From flow", "flow", "The low edge of a zone given as flow."),
    Field("to_flow", "To flow", "flow", "The high edge of a zone given as flow."),
    Field("from_power", "From power", "power", "The low edge of a zone given as power."),
    Field("to_power", "To power", "power", "The high edge of a zone given as power."),
)
ZONES = Part(
    "zones",
    "Rough zones",
    "A row a zone, as flow or as power. A zone that moves with head takes a row a head, under one zone number.",
    (*EDGE_FIELDS, _GROSS_HEAD, Field("zone", "Zone", "whole", "Rows with the same number make one zone.")),
)
EFFICIENCY = Part(
    "efficiency",
    "Efficiency",
    "Points against flow; with heads, a hill chart.",
    (
        Field("flow", "Flow", "flow", "Through this unit.", True),
        _EFFICIENCY,
        Field("head", "Net head", "length", "Gross head less all losses. Empty: the curve holds at any head."),
    ),
)
LIMITS = Part("limits", "Limits by head", "Limits that change with head: a row a head.", (_GROSS_HEAD, *LIMIT_FIELDS))
PUMP_CURVES = (
    Field("pump_flow", "Pump flow", "flow", "What the unit lifts into the pool at that head."),
    Field("pump_power", "Pump power", "power", "What it draws from the grid at that head."),
)
PUMPS = Part(
    "pumps",
    "Pumps",
    "For a unit that can pump, at fixed speed: a row a head, or one row without a head. Only plans pump.",
    (
        _GROSS_HEAD,
        *PUMP_CURVES,
        Field("pump_start_cost", "Pump start cost", "money", "What each start of the pump costs. Give it on one row."),
    ),
)
TAILWATER = Part(
    "tailwater",
    "Tailwater",
    "The river's level below the dam. For a fixed level, give one row and leave its release empty.",
    (
        Field("release", "Release", "flow", "All water leaving the dam.", True),
        Field("elevation", "Tailwater", "length", "Its elevation at that release.", True),
    ),
)
FIXED_TAILWATER = Field("tailwater", "Tailwater", "length", "The river's elevation below the dam.", True)
STORAGE = Part(
    "storage",
    "Storage",
    "Optional. With it a plan's pool moves, and a scenario may give the volume in place of the elevation.",
    (
        Field("volume", "Volume", "volume", "Water stored behind the dam.", True),
        Field("elevation", "Pool elevation", "length", "The pool's elevation at that volume.", True),
    ),
)
FORMULAS = Part(
    "formulas",
    "Formulas",
    "A curve as a sum of terms, a row each: coefficient × x^exponent, in the plant's own units. x is flow for "
    "efficiency (as a fraction), gross head for limits, zones and pumps, release for tailwater and volume for storage.",
    (
        Field("curve", "Curve", "text", "Such as Tailwater, Storage, Efficiency, Max flow or Zone 1 from flow."),
        Field("coefficient", "Coefficient", "number", "What the term is multiplied by.", True),
        Field("exponent", "Exponent", "whole", "The power to which x is raised."),
        Field("head_exponent", "Head exponent", "whole", "For efficiency only: also multiplies by net head to this."),
    ),
)

UNIT_PARTS = (ZONES, EFFICIENCY, LIMITS, PUMPS, FORMULAS)
PLANT_CURVES = ("Tailwater", "Storage")
UNIT_CURVES = ("Efficiency", *(field.title for field in (*LIMIT_FIELDS, *PUMP_CURVES)))
ZONE_CURVE = re.compile(r"zone (\d{1,3}) (from|to) (flow|power)")


def zone_curve(zone: int, edge: Field) -> str:
    return f"Zone {zone} {edge.title.lower()}"
