"""A plant as JSON, and as a workbook that reads back without loss. Both are in the plant's own system."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from core.files.export import workbook_bytes
from core.files.plants.draft import Entry, draft_of, starter, units_part
from core.files.plants.layout import (
    FORMULAS,
    PENSTOCKS,
    SETTINGS,
    STORAGE,
    TAILWATER,
    UNIT_PARTS,
    UNITS,
    Field,
    Part,
    shifted,
)
from core.model.measures import System
from core.model.plant import Plant

if TYPE_CHECKING:
    import pandas as pd

HELP_SHEET = "Help"
_AFTER_UNITS = (PENSTOCKS, *UNIT_PARTS[:-1], TAILWATER, STORAGE, FORMULAS)
SMALLEST_PERCENTAGE = 2
"""An efficiency written as less than this is a fraction, whatever its header says."""


def plant_json(plant: Plant) -> str:
    """Without defaults, and with a unit a line."""
    data = {"name": plant.name, "system": plant.system.value} | plant.model_dump(mode="json", exclude_defaults=True)
    units = ",\n".join(f"    {json.dumps(unit, ensure_ascii=False)}" for unit in data.pop("units"))
    lines = "".join(f'  "{key}": {json.dumps(value, ensure_ascii=False)},\n' for key, value in data.items())
    return f'{{\n{lines}  "units": [\n{units}\n  ]\n}}\n'


def plant_workbook(plant: Plant) -> bytes:
    return workbook_bytes(draft_tables(draft_of(plant)) | {HELP_SHEET: _help()})


def template_workbook(system: System) -> bytes:
    return plant_workbook(starter(system).replace(notes="All figures are examples: write over them."))


def draft_tables(draft: Entry) -> dict[str, pd.DataFrame]:
    """Every table by its title. The rows of all units share a table, and name their unit."""
    import pandas as pd

    system = draft.values["system"]
    settings = draft.values | {"system": system.value.upper()}
    rows = [(field.header(system), settings.get(field.key)) for field in SETTINGS.fields]
    tables = {SETTINGS.title: pd.DataFrame(rows, columns=["Setting", "Value"], dtype=object)}
    tables[UNITS.title] = _table(units_part(draft), [unit.values for unit in draft.parts["units"]], system)
    for part in _AFTER_UNITS:
        values = [entry.values for entry in draft.parts[part.key]]
        values += [
            entry.values | {"name": unit.values.get("name")}
            for unit in draft.parts["units"]
            for entry in unit.parts[part.key]
        ]
        named = part._replace(fields=(UNITS.field("name"), *part.fields)) if part in UNIT_PARTS else part
        tables[part.title] = _table(named, values, system)
    return tables


def _table(part: Part, rows: list[dict[str, Any]], system: System) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(dict(_column(field, [row.get(field.key) for row in rows], system) for field in part.fields))


def _column(field: Field, values: list[Any], system: System) -> tuple[str, list[Any]]:
    if field.kind != "fraction":
        return field.header(system), values
    percentages = [value and shifted(value, 2) for value in values]
    pairs = [(value, shown) for value, shown in zip(values, percentages, strict=True) if value]
    if all(shown > SMALLEST_PERCENTAGE and shifted(shown, -2) == value for value, shown in pairs):
        return field.header(system), percentages
    return f"{field.title} (fraction)", values


def _help() -> pd.DataFrame:
    import pandas as pd

    rows: list[tuple[str | None, str | None, str]] = [
        (None, None, "Change a unit of measure by changing it in the header. Sheets that you do not need may be empty.")
    ]
    for part in (SETTINGS, UNITS, *_AFTER_UNITS):
        rows += [(part.title, None, part.help), *((None, field.title, field.help) for field in part.fields)]
    return pd.DataFrame(rows, columns=["Sheet", "Column", "Meaning"])
