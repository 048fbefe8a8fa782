"""Importing a plant, or some of its tables, from JSON, Excel or CSV."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from core.files.ambiguities import Inquiry, Unsettled, Way, open_ambiguities_text
from core.files.json_input import read_json
from core.files.plants.building import build
from core.files.plants.cells import CellReader, place_of
from core.files.plants.draft import Entry, draft_of
from core.files.plants.entries import read_entries
from core.files.plants.faults import refusal
from core.files.plants.finding import Found, find_parts
from core.files.plants.layout import PENSTOCKS, SETTINGS, TAILWATER, UNITS, Field
from core.files.plants.merging import take_settings, take_tables
from core.files.plants.summary import penstocks_summary, summary
from core.files.plants.supplied import DATUMS, add_datum, supply
from core.files.tables.numbers import Written, marks_shown, written
from core.files.tables.sheet import cell_text, words_of
from core.files.tables.table import Table
from core.files.text import decode
from core.model.base import unknown
from core.model.builtin import builtin_plant
from core.model.errors import InputError, quote
from core.model.measures import System
from core.model.plant import Plant
from core.model.wording import listing

_KEYS = (
    "into",
    "system",
    "decimal",
    "extra-cells",
    "zones",
    "curves-for",
    "lowest",
    "highest",
    "tailwater",
    "efficiency",
)


@dataclass
class PlantImport:
    """What was made of a file. To settle an ambiguity or supply what is lacking, import it again with more choices."""

    inquiry: Inquiry
    draft: Entry | None = None
    """None while an ambiguity is open."""
    is_new: bool = True
    """False if the file's tables went into the plant in hand."""
    tables: set[str] = field(default_factory=set)
    """The titles of the tables that went into the plant in hand."""
    lacking: list[Field] = field(default_factory=list)
    """What the file does not give. Each is supplied as a choice under its key, in the plant's own units."""
    unread: list[str] = field(default_factory=list)
    """Faults in cells and rows that are left out of the draft."""
    found: Found = field(default_factory=Found)
    understood: list[str] = field(default_factory=list)
    """A sentence for each table that was read."""

    @property
    def needs_datum(self) -> bool:
        """Whether the draft still holds gauge heights in place of elevations."""
        return any(asked in DATUMS.values() and asked.key not in self.inquiry.choices for asked in self.lacking)

    def require(self) -> Plant:
        if self.draft is None:
            raise InputError("\n".join(open_ambiguities_text(self.inquiry.ambiguities)))
        self._refuse_unused(self.draft)
        if lacking := [asked for asked in self.lacking if asked.key not in self.inquiry.choices]:
            raise refusal(self.unread + [_wanted(asked, self.draft.values["system"]) for asked in lacking])
        plant, faults = build(self.draft)
        if self.unread or plant is None:
            raise refusal(self.unread or faults)
        return plant

    def _refuse_unused(self, draft: Entry) -> None:
        options = [option for layout in self.found.layouts for option in layout.options]
        used = [each.key for each in self.inquiry.ambiguities + options] + [asked.key for asked in self.lacking]
        for key, value in self.inquiry.choices.items():
            if key in used or value.strip().lower() in self._already_so(key, draft):
                continue
            if key in _KEYS or key in (datum.key for datum in DATUMS.values()):
                raise InputError(f"{quote(f'{key}={value}')} does not apply to this file: leave it out")
            raise InputError(unknown("ambiguity", key, [*used, *_KEYS]))

    def _already_so(self, key: str, draft: Entry) -> set[str]:
        """The answers that agree with how the file was read, though it did not raise that question."""
        if key == "decimal":
            numbers = [number for table in _tables(self.found) for number in _numbers(table, None)]
            shown = marks_shown(numbers) or {"point" for number in numbers if number.ambiguous}
            return {mark for mark in ("point", "comma") if shown <= {mark}}
        if key == "zones":
            edges = {edge for unit in draft.parts["units"] for zone in unit.parts["zones"] for edge in zone.values}
            return {kind for kind, other in (("flow", "power"), ("power", "flow")) if f"from_{other}" not in edges}
        return {
            "into": {"new" if self.is_new else "current"},
            "system": {draft.values["system"].value},
            "extra-cells": {"ignore"},
            "curves-for": {"all"},
        }.get(key, set())


def _wanted(asked: Field, system: System) -> str:
    text = f"{asked.header(system)} is not in the file: give --settle {asked.key}=NUMBER"
    return f"{text}. {asked.help}" if asked in DATUMS.values() else text


def import_plant(
    content: bytes, choices: Mapping[str, str] | None = None, *, name: str = "Plant", onto: Entry | None = None
) -> PlantImport:
    """`name` is for a plant whose file gives none. `onto`, which is left as it is, may take the file's tables."""
    result = PlantImport(Inquiry(choices or {}))
    with suppress(Unsettled):
        if _is_json(content):
            draft = draft_of(_plant_in(read_json(content)))
        else:
            names = [str(unit.values.get("name")) for unit in onto.parts["units"]] if onto else []
            find_parts(content, result.inquiry, result.found, names)
            draft = _apply_layouts(result, name, onto)
        result.inquiry.stop_if_open()
        result.lacking += supply(draft, result.inquiry)
        result.draft = draft
    return result


def _apply_layouts(result: PlantImport, name: str, onto: Entry | None) -> Entry:
    found, inquiry, stated = result.found, result.inquiry, _stated_system(result.found)
    result.is_new = onto is None or not _goes_into(onto, found, stated, inquiry)
    draft = onto.copy() if onto and not result.is_new else Entry({"name": name[:200]})
    system = draft.values["system"] = draft.values.get("system") or stated or _likely_system(found, inquiry)
    if not result.is_new:
        parts = [layout.part for layout in found.tables] + [SETTINGS, TAILWATER] * len(found.settings)
        result.tables = {part.title for part in parts}
    reader = CellReader(system, inquiry, result.unread)
    take_settings(draft, found, reader)
    read = [(layout, read_entries(layout, reader)) for layout in found.tables]
    for layout, entries in read:
        if (datum := add_datum(layout, entries, system)) and datum not in result.lacking:
            result.lacking.append(datum)
    if not any(table.rows for table in _tables(found)):
        inquiry.note("The file has headers, but no rows under them.")
    taken = take_tables(draft, read, reader)
    penstocks = [row for row in draft.parts["penstocks"] if row.places]
    if penstocks and not result.is_new:
        result.tables.add(PENSTOCKS.title)
    result.understood = [summary(layout, rows, system).strip() for layout, rows in read if layout.number in taken]
    if penstocks:
        result.understood.append(penstocks_summary(penstocks, draft.unit_names, system))
    _end_flows_with_their_curves(draft, inquiry)
    return draft


def _tables(found: Found) -> list[Table]:
    return [*found.settings.values(), *(layout.table for layout in found.tables)]


def _numbers(table: Table, rows: int | None) -> list[Written]:
    return [number for row in table.rows[:rows] for number in map(written, row.cells) if number]


def _is_json(content: bytes) -> bool:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return False
    return bool(re.match(r"\s*(\{|\[\s*[{\]]|```json|//|/\*)", decode(content)[0]))


def _plant_in(data: object) -> Plant:
    """A plant, or the plant of a scenario."""
    data = data[0] if isinstance(data, list) and len(data) == 1 else data
    data = data["plant"] if isinstance(data, dict) and "plant" in data else data
    return builtin_plant(data) if isinstance(data, str) else Plant.parse(data)


def _stated_system(found: Found) -> System | None:
    if not (table := found.settings.get("system")):
        return None
    text = cell_text(table.rows[0].at(table.columns[0].index))
    if not text:
        return None
    words = set(words_of(text.replace(".", "")).split())
    if words & {"si", "metric"} or words & {"us", "imperial", "english"}:
        return System.SI if words & {"si", "metric"} else System.US
    raise InputError(f"{place_of(table, table.rows[0], table.columns[0])}: must be US or SI, not {quote(text)}")


def _likely_system(found: Found, inquiry: Inquiry) -> System:
    columns = [column for table in found.settings.values() for column in table.columns]
    for layout in found.tables:
        settled = {column.index for column in layout.columns.values()}
        columns += [*layout.columns.values(), *(c for c in layout.table.columns if c.index not in settled)]
    units = [column.unit for column in columns]
    units += [number.unit for table in _tables(found) for number in _numbers(table, 5)]
    systems = Counter(unit.system for unit in units if unit and unit.system)
    if len(systems) == 1 and "system" not in inquiry.choices:
        return next(iter(systems))
    message = "The file has both US and SI units: which is the plant kept in?"
    message = message if systems else "No header names a unit of flow or length: which does the file use?"
    likely = systems.most_common(1)[0][0].value if systems else None
    return System.named(inquiry.ask_or_stop("system", message, [Way(s.value, s.label) for s in System], likely=likely))


def _goes_into(onto: Entry, found: Found, stated: System | None, inquiry: Inquiry) -> bool:
    given = inquiry.choices.get("into", "").strip().lower()
    if not any(layout.part == UNITS for layout in found.tables):
        return given != "new"
    if stated or {"lowest", "highest"} <= found.settings.keys():
        return given == "current"
    ways = [Way("new", "a new plant"), Way("current", f"the units of {onto.values.get('name', 'the plant in hand')}")]
    return (
        inquiry.ask_or_stop("into", "The file has units, but not a whole plant. What are they for?", ways, likely="new")
        == "current"
    )


def _end_flows_with_their_curves(draft: Entry, inquiry: Inquiry) -> None:
    """Many sheets limit only power. The efficiency table then says how far the flow goes."""
    ended = []
    for unit in draft.parts["units"]:
        flows = [row.values["flow"] for row in unit.parts["efficiency"] if "flow" in row.values]
        if flows and "max_flow" not in unit.values | unit.places and not unit.has_curve("max_flow"):
            unit.values["max_flow"] = max(flows)
            ended.append(str(unit.values.get("name")))
    if ended:
        inquiry.note(f"No max flow is given for {listing(ended)}, so the efficiency table's last flow is taken.")
