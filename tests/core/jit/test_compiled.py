"""The kernel cache, on a small stand-in package and in fresh processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
INNER = "from core.jit.compiled import inner\n\n@inner\ndef step():\n    return {}\n"
OUTER = (
    "from core.jit.compiled import kernel\nfrom core.steps import step\n\n@kernel\ndef answer():\n    return step()\n"
)
CALL = "from core.answers import answer; print(answer(), sum(answer.stats.cache_misses.values()))"


@pytest.fixture
def package(tmp_path):
    core = tmp_path / "core"
    shutil.copytree(ROOT / "core" / "jit", core / "jit", ignore=shutil.ignore_patterns("__pycache__"))
    (core / "__init__.py").touch()
    (core / "steps.py").write_text(INNER.format(1))
    (core / "answers.py").write_text(OUTER)
    return tmp_path


def run(package, code):
    homes = dict.fromkeys(["XDG_CACHE_HOME", "HOME"], str(package / "cache"))
    env = os.environ | homes | {"NUMBA_CACHE_DIR": "", "NUMBA_DISABLE_JIT": "0", "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run(
        [sys.executable, "-c", code], cwd=package, env=env, capture_output=True, text=True, check=True
    )


def answer_and_compiles(package, code=CALL):
    return tuple(map(int, run(package, code).stdout.split()))


def test_a_kernel_compiles_once_and_again_when_its_sources_or_its_cache_change(package):
    # A file where the folder would go makes it unwritable even for root.
    (package / "core" / "jit" / "__pycache__").touch()
    assert answer_and_compiles(package) == (1, 1)
    assert answer_and_compiles(package) == (1, 0)
    (package / "core" / "steps.py").write_text(INNER.format(2))
    assert answer_and_compiles(package) == (2, 1)
    for cached in (package / "cache").rglob("*.nb?"):
        cached.write_bytes(b"damaged")
    assert answer_and_compiles(package) == (2, 1)


def test_a_kernel_runs_when_no_folder_can_be_written(package):
    (package / "core" / "jit" / "__pycache__").touch()
    (package / "cache").touch()
    assert answer_and_compiles(package) == (1, 1)


def test_a_folder_that_cannot_be_written_is_read_if_it_was_warmed_from_this_source(package):
    mark = "from core.jit.cache import cache_folder, mark_warm; mark_warm(cache_folder())"
    # No permission stops root, so the probe itself is made to fail.
    read_only = f"import tempfile; tempfile.TemporaryFile = lambda dir: open(dir); {CALL}"
    assert answer_and_compiles(package) == (1, 1)
    assert answer_and_compiles(package, read_only) == (1, 1)
    assert answer_and_compiles(package, f"{mark}; {CALL}") == (1, 0)
    assert answer_and_compiles(package, read_only) == (1, 0)
    (package / "core" / "another.py").write_text("# An upgrade.")
    assert answer_and_compiles(package, read_only) == (1, 1)


def test_a_compile_is_announced_once_and_only_to_a_terminal(package):
    (package / "core" / "more.py").write_text(OUTER)
    terminal = "import sys; sys.stderr.isatty = lambda: True"
    both = f"{terminal}; from core.more import answer; answer(); {CALL}"
    compiling, loading = run(package, both), run(package, both)
    assert (compiling.stdout, compiling.stderr.count("Compiling")) == ("1 1\n", 1)
    assert (loading.stdout, loading.stderr) == ("1 0\n", "")
    (package / "core" / "steps.py").write_text(INNER.format(2))
    piped = run(package, CALL)
    assert (piped.stdout, piped.stderr) == ("2 1\n", "")
    assert not run(package, f"{terminal}; import core.jit, numba; numba.njit(lambda: 1)()").stderr
