import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from core.warming import background, running, worker
from core.warming.cases import CASES, SHARES

ROOT = Path(__file__).parents[3]
SMALL, LARGE = 2**30, 8 * 2**30


def test_warming_reaches_every_kernel_and_other_work_needs_no_other_signature():
    done = subprocess.run([sys.executable, "-m", "tests.core.warming.signatures"], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    found = json.loads(done.stdout.splitlines()[-1])
    assert {"core.exact.tree.explore", "core.evolution.load.score_load"} <= set(found["warmed"])
    missed = [name for name, count in found["warmed"].items() if not count]
    assert not missed, f"Add a case to core/warming/cases.py that reaches {missed}"
    assert not found["added"], f"These were given other types than warming gave them: {found['added']}"


@pytest.fixture
def workers(monkeypatch, tmp_path):
    """Stand-ins that say each case's name, or whatever a test has them say. The cache is an empty folder."""

    class Workers(list):
        most_at_once = 0
        # One write a line, as in the real worker. Unbuffered, `print` makes several, and two processes' would mix.
        script = "[os.write(1, f'{s}\\n'.encode()) for s in ('', 'compiling', 'chatter from a library', *sys.argv[1:])]"

    def start(_, *names, **options):
        started.append(
            subprocess.Popen([sys.executable, "-c", f"import os, sys, time; {started.script}", *names], **options)
        )
        started.most_at_once = max(started.most_at_once, sum(each.returncode is None for each in started))
        return started[-1]

    started = Workers()
    monkeypatch.setattr(running, "start_module", start)
    monkeypatch.setattr(running, "core_count", lambda: 8)
    monkeypatch.setattr(background, "compile_ahead", list)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for module in (running, background):
        monkeypatch.setattr(module, "cache_folder", lambda: tmp_path)
        monkeypatch.setattr(module, "memory_limit", lambda: LARGE)
    return started


@pytest.mark.parametrize(("memory", "together"), [(SMALL, 1), (LARGE, 2)])
def test_the_command_counts_its_cases_in_plain_lines(memory, together, workers, command, monkeypatch, tmp_path):
    monkeypatch.setattr(running, "memory_limit", lambda: memory)
    status, printed, progress = command("warm")
    assert (status, printed) == (0, f"Every solver is compiled, and kept in {tmp_path}\n")
    assert workers.most_at_once == together
    counts = [line.split()[0] for line in progress.splitlines()[1:]]
    assert counts == [f"{count}/{len(CASES)}" for count in range(1, len(CASES) + 1)]
    assert background.is_warm(tmp_path)


@pytest.mark.parametrize(
    ("script", "words"),
    [("os._exit(9)", "want of memory"), ("print('failed: disk full', flush=True); time.sleep(600)", "disk full")],
)
def test_a_compiler_that_fails_is_reported_and_none_is_left(script, words, workers, command, tmp_path):
    workers.script = script
    status, printed, complaint = command("warm")
    assert (status, printed) == (2, "")
    assert words in complaint
    assert all(each.returncode is not None for each in workers)
    assert not background.is_warm(tmp_path)


def test_the_command_says_when_a_folder_cannot_be_written(workers, command, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "locked"))
    assert f"NUMBA_CACHE_DIR cannot be written, so {tmp_path} is used" in command("warm")[2]
    monkeypatch.setattr(running, "cache_folder", lambda: None)
    status, _, complaint = command("warm")
    assert status == 2
    assert "Set NUMBA_CACHE_DIR" in complaint


def test_a_worker_ends_when_its_parent_has_gone(tmp_path):
    endless = (
        "from core.warming import worker as w; w.CASES['a'] = __import__('threading').Event().wait; w._work(['a'])"
    )
    with subprocess.Popen([sys.executable, "-c", endless], cwd=ROOT, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.wait(60) == 1


def test_a_worker_fails_if_its_code_was_not_kept(monkeypatch):
    said = []
    monkeypatch.setattr(worker, "_say", said.append)
    monkeypatch.setattr(worker, "_beat", lambda: None)
    monkeypatch.setattr(worker, "failed_saves", [])
    monkeypatch.setattr(worker, "CASES", {"a": list, "b": lambda: worker.failed_saves.append(OSError("disk full"))})
    assert worker._work(["a", "b"]) == 1
    assert said == ["a", "failed: machine code could not be kept: disk full"]


@pytest.fixture
def serve(workers, monkeypatch):
    """Starts a server anew, draws three pages, and waits for whatever that began."""

    def pages(no_warm=""):
        monkeypatch.setenv("TAILRACE_NO_WARM", no_warm)
        monkeypatch.setattr(background, "_started", threading.Lock())
        for _ in range(3):
            background.warm_in_background()
        for thread in threading.enumerate():
            if thread.name == "tailrace-warming":
                thread.join()

    return pages


def test_a_server_warms_once_one_process_at_a_time_and_not_at_its_next_start(serve, workers):
    serve()
    serve()
    assert [each.args[3:] for each in workers] == list(map(list, SHARES))
    assert workers.most_at_once == 1


def test_a_server_does_not_warm_when_told_not_to_or_short_of_memory(serve, workers, monkeypatch):
    serve(no_warm="1")
    monkeypatch.setattr(background, "memory_limit", lambda: SMALL)
    serve()
    assert not workers


@pytest.mark.skipif(not hasattr(os, "nice"), reason="Windows has classes of priority")
def test_a_server_warms_at_the_lowest_priority_and_logs_a_failure(serve, workers, caplog):
    workers.script = "[time.sleep(0.01) for _ in range(500) if os.nice(0) < 19]; print('failed: niceness', os.nice(0))"
    serve()
    assert "niceness 19" in caplog.text


def test_the_app_asks_for_warming_once_its_page_is_drawn(monkeypatch):
    drawn = []
    monkeypatch.setattr("dashboard.dispatch.page.show", lambda: drawn.append("page"))
    monkeypatch.setattr(background, "warm_in_background", lambda: drawn.append("warming"))
    monkeypatch.setattr("dashboard.access.admit", lambda: None)
    assert not AppTest.from_file(ROOT / "dashboard" / "app.py").run(timeout=60).exception
    assert drawn == ["page", "warming"]
