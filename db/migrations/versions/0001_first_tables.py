"""Saved items, jobs and the result cache."""

from alembic import op
from sqlalchemy import JSON, Column, Double, ForeignKey, Integer, String

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "items",
        Column("id", String, primary_key=True),
        Column("kind", String, nullable=False),
        Column("name", String, nullable=False),
        Column("note", String, nullable=False),
        Column("tags", JSON, nullable=False),
        Column("author", String, nullable=False),
        Column("summary", String, nullable=False),
        Column("words", String, nullable=False),
        Column("owner", String, nullable=False),
        Column("saved", Double, nullable=False),
        Column("deleted", Double),
    )
    op.create_index("items_by_age", "items", ["deleted", "saved", "id"])
    op.create_index("items_by_kind", "items", ["deleted", "kind", "saved", "id"])
    op.create_index("items_by_author", "items", ["deleted", "author", "saved", "id"])
    op.create_table(
        "documents",
        Column("item_id", String, ForeignKey("items.id"), primary_key=True),
        Column("body", String, nullable=False),
    )
    op.create_table(
        "tags",
        Column("item_id", String, ForeignKey("items.id"), primary_key=True),
        Column("tag", String, primary_key=True),
    )
    op.create_index("tags_by_tag", "tags", ["tag", "item_id"])
    op.create_table(
        "jobs",
        Column("id", String, primary_key=True),
        Column("kind", String, nullable=False),
        Column("label", JSON, nullable=False),
        Column("owner", String, nullable=False),
        Column("process", String, nullable=False),
        Column("state", String, nullable=False),
        Column("share", Double, nullable=False),
        Column("note", String, nullable=False),
        Column("begun", Double, nullable=False),
        Column("heartbeat", Double, nullable=False),
        Column("request", String, nullable=False),
    )
    op.create_index("jobs_by_age", "jobs", ["kind", "begun"])
    op.create_table(
        "cached_runs",
        Column("id", String, primary_key=True),
        Column("used", Double, nullable=False),
        Column("size", Integer, nullable=False),
        Column("outcome", String, nullable=False),
        Column("scenario", String, nullable=False),
    )
    op.create_index("cached_runs_by_use", "cached_runs", ["used", "size"])
