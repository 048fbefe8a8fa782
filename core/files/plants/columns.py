"""Which column of a table gives each field, and in what unit."""

import re
import unicodedata
from dataclasses import replace

from core.files.ambiguities import Ambiguity, Way
from core.files.plants.guessing import HILL_CHART, TableLayout
from core.files.plants.headers import CURVE_QUANTITIES, candidates_of, match_columns, meaning, zone_edge
from core.files.plants.layout import (
    COVERAGE_FIELDS,
    EDGE_FIELDS,
    EFFICIENCY,
    PENSTOCKS,
    UNIT_PARTS,
    UNITS,
    ZONES,
    Field,
)
from core.files.tables.numbers import is_number, written
from core.files.tables.sheet import cell_text, column_letter
from core.files.tables.table import Column
from core.files.tables.units import SYMBOLS, Symbol, split_unit, symbol_of
from core.model.errors import InputError, quote
from core.model.measures import System

_NONE, _OWN = "none", "plant"
_SCALE = re.compile(r"\b(thousands?|millions?|billions?|hundreds?|mill?|mio|10+|0{3})\b")
_RELATIVE = re.compile(r"(?i)(%|per ?cent|fraction|share) of\b|\b([qp]) ?/ ?\2|\brelative\b")
_ROUNDING = 1e-3
"""As a share of a column's range: how far the same figures, rounded in two units of measure, may differ."""


def fields_of(layout: TableLayout) -> list[Field]:
    part = layout.part
    fields = (UNITS.field("name"), *part.fields) if part in UNIT_PARTS else part.fields
    is_fitted = any("recorded" in column.words for column in layout.table.columns)
    return [field for field in fields if field not in EDGE_FIELDS and (is_fitted or field not in COVERAGE_FIELDS)]


def settle_columns(layout: TableLayout) -> None:
    """Fill in `layout.columns`."""
    if len(layout.table.columns) < 2:
        raise InputError(f"{layout.block.place} has no table that can be read that way")
    if layout.is_grid:
        layout.columns["flow"] = _with_unit(layout, EFFICIENCY.field("flow"), layout.table.columns[0])
        if layout.reading.holds == HILL_CHART:
            heads = Column.titled(layout.reading.top_label.strip() or "Head")
            layout.columns["head"] = _with_unit(layout, EFFICIENCY.field("head"), heads)
        return
    matched = match_columns(layout.part, layout.table.columns)
    if layout.part == UNITS and "name" not in matched:
        first = next((column for column in layout.table.columns if _cells(layout, column)), None)
        matched |= {"name": first} if first and first not in matched.values() and not zone_edge(first) else {}
    fields = fields_of(layout)
    given = {field.key: _named(layout, layout.given(_key(field, "column"))) for field in fields}
    for field in fields:
        taken = {column.index for key, column in (given | layout.columns).items() if column and key != field.key}
        candidates = candidates_of(layout.part, field.key, layout.table.columns, matched.get(field.key))
        if column := _column(layout, field, [column for column in candidates if column.index not in taken]):
            layout.columns[field.key] = _with_unit(layout, field, column)
    if layout.part in (UNITS, ZONES):
        for end in ("from", "to"):
            _settle_zone_edge(layout, end)


def _key(field: Field, aspect: str) -> str:
    return f"{field.key.replace('_', '-')}-{aspect}"


def _cells(layout: TableLayout, column: Column) -> list[str]:
    return [cell_text(cell) for row in layout.table.rows[:200] if (cell := row.at(column.index)) is not None]


def _way(layout: TableLayout, column: Column) -> Way:
    """A column goes by its letter, or by its row's number in a table that runs across."""
    value = str(column.index + 1) if layout.table.sheet.turned else column_letter(column.index)
    title = column.title.removesuffix(f" [{column_letter(column.index)}]")
    return Way(value, f"{value}: {column.group}, {title}" if column.group else f"{value}: {title}")


def _named(layout: TableLayout, given: str | None) -> Column | None:
    """The column with that letter, or the only one with that title or heading."""
    wanted, columns = (given or "\0").casefold(), layout.table.columns
    lettered = [column for column in columns if _way(layout, column).value.casefold() == wanted]
    titled = [
        c for c in columns if wanted in (c.title.casefold(), split_unit(c.title)[0].casefold(), c.group.casefold())
    ]
    return next(iter(lettered or titled[: len(titled) == 1]), None)


def _column(layout: TableLayout, field: Field, candidates: list[Column]) -> Column | None:
    if field.kind != "text":
        candidates = [column for column in candidates if any(map(is_number, _cells(layout, column)))] or candidates[:1]
    candidates = candidates[:1] + [column for column in candidates[1:] if not _agree(layout, candidates[0], column)]
    is_needed = field.key in list(CURVE_QUANTITIES.get(layout.part, ()))[:2]
    question = None
    if len(candidates) > 1:
        question = (
            f"In {layout.block.place}, {len(candidates)} columns could be the {field.title.lower()}. Which is meant?"
        )
    elif not candidates and (is_needed or _may_hide_a_loss(layout, field)):
        question = f"In {layout.block.place}, which column is the {field.title.lower()}?"
    return _choose(layout, _key(field, "column"), field.title, candidates, question, is_needed=is_needed)


def _may_hide_a_loss(layout: TableLayout, field: Field) -> bool:
    """A penstock without a loss loses nothing, so a title such as `k (× 1e-8)` must not be passed over."""
    if layout.part != PENSTOCKS or field.key not in ("loss", "coefficient"):
        return False
    columns = layout.table.columns
    if match_columns(PENSTOCKS, columns).keys() & {"loss", "coefficient"}:
        return False
    return any(meaning(column) & {field.key, "k" if field.key == "coefficient" else ""} for column in columns)


def _choose(
    layout: TableLayout, name: str, label: str, likely: list[Column], question: str | None, *, is_needed: bool = False
) -> Column | None:
    columns, given = layout.table.columns, _named(layout, layout.given(name))
    offered = sorted(likely, key=lambda column: column.index) if question and given in (None, *likely) else []
    ways = [_way(layout, column) for column in offered or columns] + [Way(_NONE, "none")] * (not is_needed)
    if given:
        record = Ambiguity(layout.prefix + name, question or label, tuple(ways), chosen=_way(layout, given).value)
        (layout.inquiry.ambiguities if question else layout.options).append(record)
        return given
    if question:
        return _named(layout, layout.ask(name, question, ways))
    return _named(layout, layout.settle(name, label, ways, _way(layout, likely[0]).value if likely else _NONE))


def _agree(layout: TableLayout, first: Column, second: Column) -> bool:
    """Whether two columns hold the same figures, perhaps in different units."""

    def values(column: Column) -> list[float | None]:
        factor = column.unit.factor(System.SI) if column.unit else 1
        return [
            number and number.value() * factor for number in (written(r.at(column.index)) for r in layout.table.rows)
        ]

    ours, theirs = values(first), values(second)
    known = [value for value in ours if value is not None] or [0]
    tolerance = _ROUNDING * (max(known) - min(known) or abs(known[0])) if first.unit != second.unit else 0
    return all(
        one == other if one is None or other is None else abs(one - other) <= tolerance
        for one, other in zip(ours, theirs, strict=True)
    )


def _with_unit(layout: TableLayout, field: Field, column: Column) -> Column:
    if field.kind not in ("flow", "length", "volume", "power") and (layout.part, field.kind) != (PENSTOCKS, "loss"):
        return column
    name = _key(field, "unit")
    if _RELATIVE.search(column.title) and not layout.given(name):
        raise InputError(
            f"{quote(column.title)} in {layout.block.place} is a share of another figure: "
            f"write the {field.kind} itself in that column"
        )
    ways = [Way(_typed(symbol), label) for label, symbol in SYMBOLS.items() if symbol.kind == field.kind]
    stated = column.unit or _unit_above(layout, field)
    if (column.unknown_unit and not column.unit) or _SCALE.search(column.words):
        chosen = layout.ask(name, f"In {layout.block.place}, the unit of {quote(column.title)} is not clear.", ways)
    else:
        as_it_is = Way(_OWN, stated.label if stated else "the plant's own")
        is_offered = stated is not None and stated.kind == field.kind
        guess = _typed(stated) if stated and is_offered else _OWN
        chosen = layout.settle(name, f"{field.title} is in", ways + [as_it_is] * (not is_offered), guess)
    unit = next((symbol for symbol in SYMBOLS.values() if _typed(symbol) == chosen), column.unit)
    if layout.given(name) and column in layout.table.columns:
        in_cells = {number.unit for number in map(written, _cells(layout, column)) if number and number.unit}
        if other := next(iter(in_cells - {unit}), None):
            raise InputError(
                f"{layout.prefix}{name} cannot be {chosen}: cells of {quote(column.title)} say {other.label}"
            )
    return replace(column, unit=unit, unknown_unit=None)


def _typed(symbol: Symbol) -> str:
    return unicodedata.normalize("NFKC", symbol.label).replace(" ", "")


def _unit_above(layout: TableLayout, field: Field) -> Symbol | None:
    """From a line such as `Storage in thousand acre-feet`. In `Crest at 3,715 ft` the unit is that figure's alone."""
    found = [
        split_unit(f"({piece})" if symbol_of(piece) else piece)
        for line in layout.block.lines_above
        for piece in re.split(r"[,;.] | and ", line)
        if re.search(r"(?i)\bin\b|\bunits?\b", piece) or re.match(r"(?i)\W*units? ?[:=]", line)
    ]
    units = {unit for rest, unit, _ in found if unit and unit.kind == field.kind and not rest.strip()[-1:].isdigit()}
    return units.pop() if len(units) == 1 else None


def _settle_zone_edge(layout: TableLayout, end: str) -> None:
    """Zones are read by their columns' words, so a column that is chosen takes those words."""
    edges = [(column, zone_edge(column, among_zones=layout.part == ZONES)) for column in layout.table.columns]
    guessed = [column for column, edge in edges if edge and edge[0] == end]
    chosen = _choose(layout, f"zone-{end}-column", f"Rough zone {end}", guessed[:1], None)
    if chosen != next(iter(guessed), None):
        for column in guessed:
            layout.replace_column(replace(column, words="unread", group=""))
        if chosen:
            layout.replace_column(replace(chosen, words=f"zone {end}"))
