"""Turning saved items into rows, and back."""

import time
from datetime import UTC, datetime
from typing import Any

from sqlmodel import Session, col, delete

from core.model.base import Model
from db.items import Item, Label, one_line
from db.kinds import kind_of
from db.tables import DocumentRow, ItemRow, TagRow

_MAX_SUMMARY = 300


def may_change(visitor: str | None, owner: str) -> bool:
    return visitor is None or visitor == owner


def item_of(row: ItemRow, visitor: str | None) -> Item:
    saved = datetime.fromtimestamp(row.saved, UTC)
    changeable = may_change(visitor, row.owner)
    return Item(row.id, row.kind, label_of(row), row.summary, saved, row.deleted is not None, changeable)


def label_of(row: ItemRow) -> Label:
    return Label.model_construct(name=row.name, note=row.note, tags=tuple(row.tags), author=row.author)


def summary_of(document: Model) -> str:
    summary = one_line(kind_of(document).summarise(document))
    return summary if len(summary) <= _MAX_SUMMARY else f"{summary[: _MAX_SUMMARY - 1]}…"


def label_columns(label: Label, summary: str) -> dict[str, Any]:
    words = "\n".join((label.name, label.note, *label.tags, label.author, summary)).casefold()
    return label.model_dump(mode="json") | {"summary": summary, "words": words}


def insert_item(
    session: Session, item_id: str, document: Model, label: Label, owner: str, saved: float | None = None
) -> ItemRow:
    body = document.model_dump_json()
    columns = label_columns(label, summary_of(document))
    when = time.time() if saved is None else saved
    row = ItemRow(id=item_id, kind=kind_of(document).name, owner=owner, saved=when, **columns)
    session.add(row)
    session.flush()
    session.add_all([DocumentRow(item_id=item_id, body=body), *_tag_rows(row)])
    return row


def index_tags(session: Session, row: ItemRow) -> None:
    session.exec(delete(TagRow).where(col(TagRow.item_id) == row.id))
    session.add_all(_tag_rows(row))


def _tag_rows(row: ItemRow) -> list[TagRow]:
    return [TagRow(item_id=row.id, tag=tag) for tag in row.tags]
