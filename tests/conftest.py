import os
import sys

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# The same examples every time; no deadline, since a first call may compile.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=500)
settings.load_profile("seeded")
# Hypothesis also draws on the constants of whichever modules happen to be loaded, which no seed fixes.
providers._get_local_constants = lambda: providers._local_constants
# Every page under test would start a compiler of its own.
os.environ["TAILRACE_NO_WARM"] = "1"


@pytest.fixture(autouse=True)
def private_store(tmp_path, monkeypatch):
    """No test touches the store of whoever runs it."""
    monkeypatch.setenv("DATABASE_URL", f"sqlite:///{tmp_path / 'store.db'}")


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """Streamlit leaves a page's script as `__main__`, which a later test's new processes would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture
def command(monkeypatch, capfd):
    """Runs the command line in this process, and returns its exit status, output and error output."""
    from tailrace.cli import main

    def run(*words):
        monkeypatch.setattr("sys.argv", ["tailrace", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capfd.readouterr()

    return run
