"""Putting a file's penstocks into a draft: from a row each, a row a unit, or a column in the table of units."""

from collections.abc import Sequence

from core.files.plants.cells import CellReader
from core.files.plants.draft import Entry
from core.files.plants.layout import LOSS_FIELDS
from core.files.plants.unit_lists import folded, read_list, write_list
from core.model.errors import InputError, quote
from core.model.limits import MAX_PENSTOCKS, MAX_UNITS
from core.model.wording import listing

_FIGURES = {field.key for field in LOSS_FIELDS}
_LOSSES = _FIGURES - {"flow"}


def take_penstocks(draft: Entry, listed: Sequence[Entry], reader: CellReader) -> None:
    """`listed` are the rows of the file's table. If the file has penstocks, they replace the draft's."""
    names, rows = draft.unit_names, [row for row in listed if row.values]
    beside_units = [
        Entry(row.values | {"units": write_list([name], names)}, places=row.places)
        for unit in draft.parts["units"][: MAX_UNITS + 1]
        for row in unit.parts.pop("penstocks", [])
        if (name := unit.values.get("name"))
    ]
    if len(rows) > MAX_PENSTOCKS * MAX_UNITS:
        raise InputError(f"{rows[-1].places['']}: the table has far more penstocks than a plant may have")
    penstocks = _joined(rows, names, reader)
    for row in _joined(beside_units, names, reader):
        _add_from_units(penstocks, row, names, reader)
    before = {_key(row): row for row in draft.parts["penstocks"] if row.values}
    for row in penstocks:
        _complete(row, before.pop(_key(row), Entry()))
    # A sheet may say which pipe is each unit's own, which is nothing to model.
    penstocks = [row for row in penstocks if _gives_loss(row) or len(_units(row, names)) != 1]
    if not penstocks:
        return
    if lossless := [row for row in penstocks if not _gives_loss(row)]:
        reader.inquiry.note(f"No loss is given for {_titles(lossless)}, so none is taken.")
        for row in lossless:
            row.values["coefficient"] = 0.0
    if before:
        reader.inquiry.note(f"Deleted, as the file's penstocks replace the plant's: {_titles([*before.values()])}.")
    draft.parts["penstocks"] = penstocks


def _key(row: Entry) -> str:
    return folded(row.values.get("name", "")).rstrip(".")


def _units(row: Entry, names: Sequence[str]) -> list[str]:
    return read_list(row.values.get("units", ""), names)


def _titles(rows: Sequence[Entry]) -> str:
    return listing([quote(row.values.get("name", "")) for row in rows])


def _gives_loss(row: Entry) -> bool:
    """An empty cell counts, so that it is refused where it stands."""
    return bool(_LOSSES & (row.values.keys() | row.places.keys()))


def _agree(one: Entry, other: Entry) -> bool:
    return all(one.values[key] == other.values[key] for key in _FIGURES & one.values.keys() & other.values.keys())


def _take_figures(row: Entry, source: Entry) -> None:
    for key in _FIGURES - row.values.keys():
        row.set(key, source.values.get(key))
        if key in source.places and (key in source.values or key not in row.places):
            row.places[key] = source.places[key]


def _joined(rows: Sequence[Entry], names: Sequence[str], reader: CellReader) -> list[Entry]:
    """Rows of one unit each, under one name or under none, make one penstock. Other repeats stay, to be refused."""
    penstocks: list[Entry] = []
    named: dict[str, Entry] = {}
    lists: dict[int, list[str]] = {}
    above = None
    for row in rows:
        if "name" not in row.places:
            row.values["name"] = f"Penstock {len(penstocks) + 1}"
        first, own = named.get(_key(row)) if _key(row) else above, _units(row, names)
        is_new = not _key(row) and bool(_FIGURES & row.values.keys())
        if first is None or is_new or not _agree(first, row) or (len(own) > 1 and "units" in first.values):
            penstocks.append(above := row)
            named.setdefault(_key(row), row)
            continue
        if id(first) not in lists:
            lists[id(first)] = _units(first, names)
        above, so_far = first, lists[id(first)]
        if own and set(so_far) <= set(names):
            # A fault in the list is then shown at the row that brought it.
            first.places["units"] = row.places["units"]
        _take_figures(first, row)
        if so_far and _FIGURES & row.values.keys():
            reader.inquiry.note("A loss that stands on several rows of a penstock is for its units' total flow.")
        so_far += own
    for row in (row for row in penstocks if id(row) in lists):
        row.set("units", write_list(lists[id(row)], names))
    return penstocks


def _add_from_units(penstocks: list[Entry], row: Entry, names: Sequence[str], reader: CellReader) -> None:
    """The table of penstocks may give the loss alone. Where it lists units too, the two tables must agree."""
    same = next((other for other in penstocks if _key(other) == _key(row) and _agree(other, row)), None)
    if same is None:
        penstocks.append(row)
        return
    _take_figures(same, row)
    if "units" not in same.values:
        same.values["units"], same.places["units"] = row.values["units"], row.places["units"]
    elif left_out := [name for name in _units(row, names) if name not in _units(same, names)]:
        reader.faults.append(
            f"{same.places['units']}: lacks {listing(left_out)}, which the table of units puts on {_titles([same])}"
        )


def _complete(row: Entry, old: Entry) -> None:
    """A penstock that keeps its name keeps its units, or its loss, if the file has no column for them."""
    if "units" not in row.places:
        row.set("units", old.values.get("units"))
    if not _gives_loss(row):
        row.values |= {key: value for key, value in old.values.items() if key in _FIGURES}
