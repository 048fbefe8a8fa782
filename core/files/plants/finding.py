"""Finding a plant's tables in a file, and settling how each is laid out."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from core.files.ambiguities import Ambiguity, Inquiry, Unsettled, rows_text
from core.files.plants.blocks import Block, aligned_as_tabs, blocks_of, count_numbers
from core.files.plants.columns import settle_columns
from core.files.plants.export import HELP_SHEET
from core.files.plants.guessing import NOTHING, TableLayout, choose_tables, guess, settle_reading
from core.files.plants.headers import is_title, match_columns
from core.files.plants.layout import PENSTOCKS, STORAGE, TAILWATER, UNITS
from core.files.plants.rows import settle_rows
from core.files.plants.settings import choose_setting, extract_settings, settings_columns
from core.files.tables.sheet import Sheet, cell_text, words_of
from core.files.tables.table import Column, Table, is_summary, read_sheets
from core.files.text import decode
from core.model.errors import InputError, quote
from core.model.limits import MAX_UNITS

MAX_PLANT_CELLS = 300_000
_MAX_SHEETS = MAX_UNITS + 20
_MAX_TABLES = 4 * _MAX_SHEETS
_GROUP_OF_UNITS = re.compile(r"(more )?units?( \d+)*|(francis|kaplan|pelton)( units| turbines)?")
_NO_TABLE = (
    "No table of a plant was found. Units need headers such as Unit, Min flow, Max flow and Efficiency; "
    "curves, such as Flow and Efficiency, Release and Tailwater, or Volume and Elevation"
)


@dataclass
class Found:
    settings: dict[str, Table] = field(default_factory=dict)
    """Each as a table of one cell, under its label."""
    layouts: list[TableLayout] = field(default_factory=list)
    """Of every table in the file."""
    tables: list[TableLayout] = field(default_factory=list)
    """Of those that are read."""


def find_parts(content: bytes, inquiry: Inquiry, found: Found, unit_names: Collection[str] = ()) -> None:
    """Fill in `found`, as far as no ambiguity stops it. `unit_names` are those of the plant in hand."""
    sheets = _sheets(content, inquiry)
    own = next((sheet for sheet in sheets if settings_columns(sheet)), None)
    settings: dict[str, list[Table]] = defaultdict(list)
    blocks: list[Block] = []
    for sheet in sheets:
        rest = extract_settings(sheet, settings) if own is None or sheet is own else sheet
        if sheet is not own:
            blocks += blocks_of(rest)
        elif unread := [row.number for row in rest.rows if len(row.filled) > 1]:
            inquiry.note(f"Not read: {rows_text(unread)} of sheet {quote(sheet.name)}.")
    if len(blocks) > _MAX_TABLES:
        raise InputError(f"a plant's file may hold {_MAX_TABLES} tables, and this one has more")
    _guess_layouts(blocks, inquiry, found, unit_names, must_hold=not settings)
    if not (settings or found.tables):
        for sheet in sheets:
            sheet.check_saved()
        advice = f". Or say what a table holds, as with {found.layouts[0].prefix}table=storage" if found.layouts else ""
        inquiry.ambiguities.append(Ambiguity("table", f"{_NO_TABLE}{advice}."))
        raise Unsettled
    rejected = _choose_among_candidates(found, settings)
    for layout in found.tables:
        settle_columns(layout)
        settle_rows(layout, laid_out=own is not None)
    for key, tables in settings.items():
        if tables := [table for table in tables if table.sheet.name not in rejected]:
            found.settings[key] = choose_setting(key, tables, inquiry)
    _note_unread([sheet for sheet in sheets if sheet is not own and sheet.name not in rejected], found, inquiry)


def _note_unread(sheets: list[Sheet], found: Found, inquiry: Inquiry) -> None:
    read = {layout.block.sheet.name for layout in found.tables} | {t.sheet.name for t in found.settings.values()}
    for sheet in (sheet for sheet in sheets if sheet.name and sheet.name not in read):
        # A table whose axis is made of formulas cannot be recognised until they have values.
        if sheet.unsaved and any(is_title(Column.titled(cell_text(row.filled[0]))) for row in sheet.rows[:3]):
            sheet.check_saved()
        inquiry.note(f"Not read: sheet {quote(sheet.name)}, which has no table of a plant.")
    for layout in found.layouts:
        if layout.reading.holds == NOTHING and layout.block.sheet.name in read:
            inquiry.note(f"Not read: {layout.block.place}.")


def _sheets(content: bytes, inquiry: Inquiry) -> list[Sheet]:
    sheets = [sheet for sheet in read_sheets(content) if sheet.rows and sheet.name != HELP_SHEET]
    if sum(len(row.cells) for sheet in sheets for row in sheet.rows) > MAX_PLANT_CELLS or len(sheets) > _MAX_SHEETS:
        raise InputError(f"a plant's file may have at most {MAX_PLANT_CELLS:,} cells in {_MAX_SHEETS} sheets")
    if sheets and sheets[0].code_page:
        inquiry.note(f"The file is not in Unicode. Its text is read as {sheets[0].code_page}: check the names.")
    if sheets and sheets[0].separator and (tabbed := aligned_as_tabs(decode(content)[0])):
        printed = next(read_sheets(tabbed.encode()))
        if any(guess(block).holds != NOTHING for block in blocks_of(printed)):
            return [printed]
    return sheets


def _guess_layouts(
    blocks: list[Block], inquiry: Inquiry, found: Found, unit_names: Collection[str], *, must_hold: bool
) -> None:
    readings, names = [guess(block, unit_names) for block in blocks], [*unit_names]
    for table in (reading.table for reading in readings if reading.holds == UNITS.key):
        if column := match_columns(UNITS, table.columns).get("name"):
            names += [cell_text(row.at(column.index)) for row in table.rows[:MAX_UNITS]]
    tables = [
        (block, guess(block, names) if reading.holds == "efficiency" else reading)
        for block, reading in zip(blocks, readings, strict=True)
        if reading.holds != NOTHING or sum(count_numbers(row) > 0 for row in block.sheet.rows[:200]) > 1
    ]
    for number, (block, reading) in enumerate(tables, start=1):
        found.layouts.append(TableLayout(block, number, f"{number}." * (len(tables) > 1), inquiry, reading))
    must_ask = must_hold and len(tables) == 1 and not tables[0][0].sheet.unsaved
    for layout in found.layouts:
        settle_reading(layout, names, f"{_NO_TABLE}. What does this one hold?" if must_ask else None)
    found.tables = [layout for layout in found.layouts if layout.reading.holds != NOTHING]


def _choose_among_candidates(found: Found, settings: dict[str, list[Table]]) -> set[str | None]:
    """A plant has one table each of units, penstocks, tailwater and storage. Returns the sheets that this rules out."""
    before = {layout.block.sheet.name for layout in found.tables}
    for part in (UNITS, PENSTOCKS, TAILWATER, STORAGE):
        candidates = [layout for layout in found.tables if layout.part == part and layout.table.rows]
        if len(candidates) > 1:
            likely = "all" if part == UNITS and _are_of_one_plant(candidates, settings) else None
            chosen = choose_tables(candidates, f"{part.key}-table", f"the {part.title.lower()}", likely)
            dropped = {layout.number for layout in candidates} - {layout.number for layout in chosen}
            found.tables = [layout for layout in found.tables if layout.number not in dropped]
    return before - {layout.block.sheet.name for layout in found.tables}


def _are_of_one_plant(tables_of_units: list[TableLayout], settings: dict[str, list[Table]]) -> bool:
    """Whether no unit comes twice, and each sheet is named for its units or one other sheet has the pool of all."""
    names: list[str] = []
    sheets = [layout.block.sheet.name or "" for layout in tables_of_units]
    are_named_for_units = True
    for sheet, table in zip(sheets, (layout.table for layout in tables_of_units), strict=True):
        if not (column := match_columns(UNITS, table.columns).get("name")):
            return False
        own = [cell_text(row.at(column.index)) for row in table.rows if not is_summary(row)]
        names += filter(None, own)
        are_named_for_units &= sheet in own or bool(_GROUP_OF_UNITS.fullmatch(words_of(sheet)))
    pools = [table.sheet.name or "" for table in settings.get("lowest", [])]
    share_a_pool = len(pools) == 1 and pools[0] not in sheets
    return len(set(names)) == len(names) and len(pools) < 2 and (are_named_for_units or share_a_pool)
