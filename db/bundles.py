"""Saved work as a file, for a colleague on another machine."""

import hashlib
import json
import time
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, NamedTuple, Self

from pydantic import AwareDatetime, StringConstraints
from sqlalchemy import text
from sqlmodel import Session

from core.files.json_input import read_json
from core.model.base import Model
from core.model.errors import InputError, quote
from core.model.limits import MAX_FILE_BYTES
from db.ids import ITEM_ID_LENGTH, ITEM_ID_PATTERN, derived_id
from db.items import Item, Label
from db.kinds import kind_named
from db.rows import insert_item, item_of, may_change
from db.saved import document_of
from db.store import Store
from db.tables import ItemRow

FORMAT, VERSION = "tailrace-bundle", 1
_OPENING, _CLOSING = f'{{"format":"{FORMAT}","version":{VERSION},"items":[\n'.encode(), b"\n]}\n"


class _Entry(Model):
    id: Annotated[str, StringConstraints(pattern=ITEM_ID_PATTERN)]
    kind: str
    label: Label
    saved: AwareDatetime
    document: Any

    def opened(self) -> Self:
        """With the document as its kind's model. That can be a thousand times larger, so hold one at a time."""
        return self.replace(document=kind_named(self.kind).parse(self.document))


class Imported(NamedTuple):
    added: list[Item]
    restored: list[Item]
    """They were here, but deleted."""
    present: list[Item]

    @property
    def sentence(self) -> str:
        counts = [
            f"{len(items):,} {what}"
            for items, what in zip(self, ("added", "restored", "already here"), strict=True)
            if items or what == "added"
        ]
        return f"Imported: {', '.join(counts)}."


def export_bundle(store: Store, item_ids: Iterable[str]) -> bytes:
    """One item a line. What could not be imported again is refused."""
    lines: list[bytes] = []
    size = len(_OPENING + _CLOSING)
    for item_id in dict.fromkeys(item_ids):
        item = store.saved.get(item_id)
        lines.append(_line(item.id, item.kind, item.label, item.saved, store.saved.document(item_id)))
        size += len(lines[-1]) + len(b",\n")
        if size > MAX_FILE_BYTES:
            limit = f"the limit of {MAX_FILE_BYTES // 2**20} MB a file"
            if len(_OPENING + lines[-1] + _CLOSING) > MAX_FILE_BYTES or len(lines) == 1:
                raise InputError(f"{quote(item.name)} alone is larger than {limit}, so it cannot be exported.")
            raise InputError(f"The bundle would pass {limit} after {len(lines) - 1:,} of these. Export fewer at once.")
    if not lines:
        raise InputError("There is nothing to export.")
    return _OPENING + b",\n".join(lines) + _CLOSING


def import_bundle(store: Store, content: bytes) -> Imported:
    """All or nothing. Items keep their ids, so a link needs only the new server's address."""
    entries = _entries(content)
    imported = Imported([], [], [])
    with store.database.session(write=True) as session:
        session.connection().execute(text(store.database.backend.take_lock))
        for entry in entries:
            _admit(session, entry.opened(), store.visitor, imported)
    return imported


def _line(item_id: str, kind: str, label: Label, saved: datetime, document: Model) -> bytes:
    entry = {"id": item_id, "kind": kind, "label": label.model_dump(mode="json"), "saved": saved.isoformat()}
    entry["document"] = json.loads(document.model_dump_json())
    return json.dumps(entry | {"checksum": checksum(entry)}, separators=(",", ":")).encode()


def checksum(entry: dict[str, Any]) -> str:
    """Of the values alone: it holds through a change of encoding, spacing or key order, and 1 for 1.0."""
    values = json.loads(json.dumps(entry), parse_int=float)
    return hashlib.sha256(json.dumps(values, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _entries(content: bytes) -> list[_Entry]:
    try:
        bundle = read_json(content)
        if not isinstance(bundle, dict) or bundle.get("format") != FORMAT:
            raise InputError("this is not a Tailrace bundle. Make one with Export on the Runs page")
        version, items = bundle.get("version"), bundle.get("items")
        if isinstance(version, int | float) and version > VERSION:
            raise InputError(f"the bundle is version {quote(version)}, from a newer Tailrace. Upgrade to import it")
        if version != VERSION or not isinstance(items, list):
            raise InputError("the bundle is damaged: it needs a version and a list of items")
        entries = [_entry(data, number) for number, data in enumerate(items, start=1)]
        for item_id, count in Counter(entry.id for entry in entries).items():
            if count > 1:
                raise InputError(f"the bundle is damaged: {count:,} items have the id {quote(item_id)}")
        return entries
    except InputError as error:
        raise InputError(f"Nothing was imported: {str(error).rstrip('.')}.") from None


def _entry(data: Any, number: int) -> _Entry:
    if not isinstance(data, dict) or data.pop("checksum", None) != checksum(data):
        raise InputError(f"the bundle is damaged: item {number:,} has changed since it was exported")
    try:
        entry = _Entry.parse(data)
        entry.opened()
    except InputError as error:
        raise InputError(f"item {number:,} is not valid, or comes from a newer Tailrace: {error}") from None
    try:
        # Parts that are kept as they were written, such as a design's scenario, meet no other check of their numbers.
        json.dumps(data, allow_nan=False)
    except ValueError:
        raise InputError(f"the bundle is damaged: item {number:,} holds a number that is not finite") from None
    return entry


def _admit(session: Session, entry: _Entry, visitor: str | None, imported: Imported) -> None:
    """Other work under the same id, such as a plant since edited, stays. The copy's id follows from the original's."""
    item_id = entry.id
    while row := session.get(ItemRow, item_id):
        if row.kind == entry.kind and _holds(session, row, entry.document):
            if row.deleted is None:
                return imported.present.append(item_of(row, visitor))
            if may_change(visitor, row.owner):
                row.deleted = None
                return imported.restored.append(item_of(row, visitor))
        item_id = derived_id(item_id, ITEM_ID_LENGTH)
    saved = min(max(entry.saved.timestamp(), 0.0), time.time())
    row = insert_item(session, item_id, entry.document, entry.label, visitor or "", saved)
    return imported.added.append(item_of(row, visitor))


def _holds(session: Session, row: ItemRow, document: Model) -> bool:
    try:
        return document_of(session, row).model_dump() == document.model_dump()
    except InputError:
        return False
