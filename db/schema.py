"""Bringing a database to this version's schema. Alembic is loaded only when there is work for it."""

import threading
from pathlib import Path
from typing import TYPE_CHECKING, Any

from db.backend import Backend
from db.errors import StoreUnavailable

if TYPE_CHECKING:
    from sqlalchemy import Engine

MIGRATIONS = Path(__file__).parent / "migrations"
REVISIONS = sorted(path.name.partition("_")[0] for path in MIGRATIONS.glob("versions/[0-9]*.py"))
"""Oldest first. Each migration's file name starts with its revision."""

# Alembic keeps the running migration in a global.
_alembic_in_use = threading.Lock()


def is_behind(backend: Backend, connection: Any) -> bool:
    """Whether the schema needs migrating. One that this version does not know is refused."""
    if not connection.execute(backend.find_version_table).fetchall():
        return True
    found = [revision for (revision,) in connection.execute("SELECT version_num FROM alembic_version").fetchall()]
    if not set(found) <= set(REVISIONS):
        raise StoreUnavailable(
            f"The store {backend.place} was made by a newer version of Tailrace, and has been left as it is. "
            "Upgrade Tailrace to use it."
        )
    return found != REVISIONS[-1:]


def upgrade(backend: Backend, engine: "Engine") -> None:
    """All or nothing, under a lock: of two processes that start together, the second finds the work done."""
    from alembic import command
    from alembic.config import Config
    from sqlalchemy.exc import DBAPIError

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    try:
        with _alembic_in_use, engine.begin() as connection:
            connection.exec_driver_sql(backend.take_lock)
            if is_behind(backend, connection.connection.driver_connection):
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
    except DBAPIError as error:
        raise error.orig or error from None
