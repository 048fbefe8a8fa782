"""A draft's rows as penstocks. Every fault names its row and column."""

import math
import re

from core.files.plants.draft import Entry
from core.files.plants.faults import Faults, Line
from core.files.plants.layout import PENSTOCKS
from core.files.plants.unit_lists import read_list
from core.model.base import unknown
from core.model.errors import InputError, quote
from core.model.limits import MAX_MAGNITUDE, MAX_PENSTOCKS
from core.model.penstocks import Penstock, check_layout, penstock_loss

_ROUNDING = 0.01
"""As a share: how far a loss may be from what the coefficient beside it gives."""
_DATE = re.compile(r"(?i)\d{4}-\d\d-\d\d.*|\d\d?-[a-z]{3}|[a-z]{3}-\d\d|\d+\.\d+")


def build_penstocks(draft: Entry, faults: Faults) -> list[tuple[Line, Penstock]]:
    """Those without a fault, each with its row."""
    # Until each unit has a name of its own, no list can be judged.
    lines, names = faults.lines(draft, PENSTOCKS), draft.unit_names if draft.has_distinct_units else []
    if len(lines) > MAX_PENSTOCKS:
        faults.add(lines[MAX_PENSTOCKS], "", f"a plant may have {MAX_PENSTOCKS} penstocks, not {len(lines):,}")
        return []
    named = faults.distinct(lines)
    built: list[tuple[Line, Penstock]] = []
    for line in lines:
        units, coefficient = _units(line, names, named, faults), _coefficient(line, faults)
        if not units or coefficient is None or named.get(line.entry.values.get("name", "")) is not line:
            continue
        try:
            penstock = Penstock.parse({"name": line.get("name"), "units": units, "head_loss": coefficient})
        except InputError as error:
            faults.add(line, "", str(error))
            continue
        try:
            for other in (other for _, other in built if not set(units).isdisjoint(other.units)):
                check_layout((other, penstock), names)
        except ValueError as error:
            faults.add(line, "units", str(error))
        built.append((line, penstock))
    return built


def add_where_due(complaint: str, penstocks: list[tuple[Line, Penstock]], faults: Faults) -> bool:
    """Only the whole plant shows that a loss leaves no head. Returns whether a penstock's row took the complaint."""
    for line, penstock in penstocks:
        if complaint.startswith(start := f"penstock {quote(penstock.name)} "):
            key = "coefficient" if "coefficient" in line.entry.values else "loss"
            # The plant's own figures would not be in the system of the cell's.
            same_system = faults.shown in (None, faults.system)
            said = complaint.removeprefix(start) if same_system else "leaves no head at its units' full flow"
            faults.add(line, key, f"{faults.figure(line, key)} {said}")
            return True
    return False


def _units(line: Line, names: list[str], penstocks: dict[str, Line], faults: Faults) -> list[str] | None:
    if not faults.require(line, "units") or not names:
        return None
    listed = read_list(line.entry.values["units"], names)
    stranger = next((name for name in listed if name not in names), None)
    if not listed:
        complaint = "names no unit"
    elif stranger in penstocks:
        complaint = f"{quote(stranger)} is a penstock: list its units here, and it becomes a branch of this one"
    elif stranger is not None and _DATE.fullmatch(stranger):
        complaint = f"unknown unit {quote(stranger)}. A spreadsheet makes 1-4 a date and 1,2 a number: write Units 1-4"
    elif stranger is not None:
        complaint = unknown("unit", stranger, names)
    elif len(set(listed)) < len(listed):
        complaint = f"lists {quote(max(listed, key=listed.count))} more than once"
    else:
        return listed
    faults.add(line, "units", complaint)
    return None


def _coefficient(line: Line, faults: Faults) -> float | None:
    """As given, or k = loss / flow². Where both are given they must agree."""
    given, loss, flow = map(line.get, ("coefficient", "loss", "flow"))
    if not all(0 <= value <= MAX_MAGNITUDE for value in (given or 0, loss or 0)):
        return None
    if loss is None:
        if given is None:
            key = "coefficient" if "coefficient" in line.entry.places and "loss" not in line.entry.places else "loss"
            faults.add(line, key, "is empty: give a loss and the flow at which it occurs, or a coefficient")
        return given
    if flow is None:
        if loss or given:
            faults.add(line, "flow", f"is empty, and needs the flow at which {faults.figure(line, 'loss')} is lost")
        return None if loss or given else 0.0
    if flow <= 0 or loss > penstock_loss(MAX_MAGNITUDE, flow):
        if flow >= 0:
            faults.add(line, "flow", "is far too small" if flow else "must be above 0")
        return None
    if given is None:
        return loss / flow / flow
    if not math.isclose(implied := penstock_loss(given, flow), loss, rel_tol=_ROUNDING):
        length = PENSTOCKS.field("loss").measure(faults.system, faults.shown)
        stated = f"{faults.figure(line, 'coefficient')} loses {length.shown(implied):,.4g} {length.unit}"
        faults.add(
            line,
            "coefficient",
            f"{stated} at {faults.figure(line, 'flow')}, but the loss beside it is {faults.figure(line, 'loss')}: "
            "empty one of the two",
        )
    return given
