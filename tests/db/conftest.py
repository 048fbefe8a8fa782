"""`url` and `store` run a test on both databases."""

import os
import secrets

import psycopg
import pytest

from db.database import Database
from db.store import Store
from tests.db.postgres import cluster


@pytest.fixture(scope="session")
def postgres_server():
    if given := os.environ.get("TAILRACE_TEST_POSTGRES"):
        yield given
    else:
        with cluster() as url:
            yield url


@pytest.fixture
def postgres_url(postgres_server):
    """An empty schema, dropped afterwards."""
    schema = f"test_{secrets.token_hex(6)}"
    with psycopg.connect(postgres_server, autocommit=True) as admin:
        admin.execute(f"CREATE SCHEMA {schema}")
        yield f"{postgres_server}{'&' if '?' in postgres_server else '?'}options=-csearch_path%3D{schema}"
        admin.execute(f"DROP SCHEMA {schema} CASCADE")


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.postgres)])
def url(request, tmp_path):
    return (
        f"sqlite:///{tmp_path / 'a b#c.db'}" if request.param == "sqlite" else request.getfixturevalue("postgres_url")
    )


@pytest.fixture
def fresh():
    """Opens a store as a newly started process would."""
    opened = []

    def open_afresh(url):
        opened.append(Store(Database(url)))
        return opened[-1]

    yield open_afresh
    for store in opened:
        store.database.close()


@pytest.fixture
def store(url, fresh):
    return fresh(url)


@pytest.fixture
def elsewhere(tmp_path, fresh):
    """A colleague's store."""
    return fresh(f"sqlite:///{tmp_path / 'elsewhere.db'}")
