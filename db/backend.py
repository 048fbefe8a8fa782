"""Which database a URL names, and what the store needs from it."""

import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from db.errors import StoreUnavailable


class Backend(ABC):
    """All that differs between SQLite and PostgreSQL."""

    dialect: str
    """SQLAlchemy's name for it."""
    placeholder: str
    """What stands for a value in the driver's SQL."""
    take_lock: str
    """SQL that makes other migrations and imports wait until this transaction ends."""
    find_version_table: str
    place: str
    """Where the store is, in words, without a password."""
    errors: tuple[type[Exception], ...]

    @abstractmethod
    def connect(self, patience: float, *, durable: bool) -> Any:
        """A connection that waits `patience` seconds for a lock.

        A durable one works in transactions that outlast a power cut. The other commits each statement, quickly.
        """

    @abstractmethod
    def explain(self, error: BaseException) -> str:
        """One of `errors` as a sentence."""

    def inspect(self, connection: Any) -> None:  # noqa: B027
        """Look for damage before anything is written."""

    def prepare(self, connection: Any) -> None:  # noqa: B027
        """Set up a database that is known to be ours to write."""


def database_url() -> str:
    """`DATABASE_URL`, or else a SQLite file in the user's data folder."""
    default = user_data_path("tailrace", appauthor=False) / "tailrace.db"
    return os.environ.get("DATABASE_URL", "").strip() or f"sqlite:///{default}"


def backend_for(url: str) -> Backend:
    scheme, separator, rest = url.partition("://")
    family = scheme.partition("+")[0].lower() if separator else ""
    if family == "sqlite" and rest.startswith("/") and rest[1:] not in ("", ":memory:"):
        from db.sqlite import SQLite

        return SQLite(Path(os.path.expanduser(rest[1:])).absolute())  # noqa: PTH111 - Path's raises on an unknown user
    if family in ("postgres", "postgresql"):
        from db.postgres import PostgreSQL

        return PostgreSQL(rest)
    raise StoreUnavailable("DATABASE_URL must be sqlite:///path/to/file.db or postgres://user:password@host/database.")
