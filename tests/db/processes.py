"""Other processes on the same store. Each function here is run by `started`, and talks over its pipes."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from db import database
from db.items import Label
from db.store import open_store
from tests.db.samples import run, scenario

WRITES = 25


@contextmanager
def started(function, *arguments):
    """The process is killed on leaving the block."""
    command = [sys.executable, "-u", "-m", "tests.db.processes", function, *arguments]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def begin_a_job(url):
    print(open_store(url).jobs.begin("run", scenario(), Label(name="Theirs")).id)
    input()


def write_on_the_word(url, name):
    # All is loaded first, so that the writers reach the empty database together.
    import alembic.command  # noqa: F401

    # However slow the machine, the cache waits its turn here.
    database.BRIEF_WAIT = database.LONG_WAIT = 120
    store = open_store(url)
    saved = store.saved
    print("ready")
    input()
    assert store.problem is None, store.problem
    for number in range(WRITES):
        saved.add(run(float(number)), Label(name=f"{name} {number}", tags=(name,)))
        store.cache.put(name * 18 + chr(97 + number) * 2, run(float(number)))


def stall_mid_write(url):
    from db.rows import insert_item

    store = open_store(url)
    store.saved.add(run(), Label(name="Before"))
    with store.database.session(write=True) as session:
        # More than SQLite holds in memory, so that some of it reaches the disk.
        for number in range(200):
            insert_item(session, f"half{number}", run(), Label(name="Half", note="x" * 10_000), "")
        session.flush()
        print("writing")
        input()


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
