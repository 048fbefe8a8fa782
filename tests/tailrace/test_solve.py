import json
import subprocess
import sys
from pathlib import Path

import pytest

import tailrace

ROOT = Path(__file__).parents[2]
SCENARIO = {"plant": "problem-4", "elevation": 2008.19, "release": 10_000, "states": {"Unit 2": "condensing"}}
KEYS = (
    "status message release head outlet leakage net_mw units penstocks bound gap warnings stopped_by iterations "
    "evaluations seconds run_id cached"
)


@pytest.fixture
def solve(tmp_path, command):
    def run(content, *flags):
        path = tmp_path / "scenario.json"
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return command("solve", path, *flags)

    return run


def test_json_is_one_whole_result_a_line_in_order(solve):
    status, out, _ = solve([SCENARIO, SCENARIO | {"release": 1}, SCENARIO | {"states": {}}], "--json", "--no-save")
    results = [json.loads(line) for line in out.splitlines()]
    assert status == 1
    assert [result["net_mw"] for result in results] == [pytest.approx(162.14654), None, pytest.approx(171.30845)]
    assert all(list(result) == KEYS.split() and result["run_id"] is None for result in results)
    condenser = {"name": "Unit 2", "state": "condensing", "flow": 0, "power": pytest.approx(-7.67269338)}
    assert results[0]["units"][1] == condenser


def test_a_repeat_is_served_from_the_store_unless_told_not_to(solve, tmp_path):
    solve(SCENARIO, "--no-save")
    assert not (tmp_path / "store.db").exists()
    first, second, unsaved = (json.loads(solve(SCENARIO, "--json", *flags)[1]) for flags in ([], [], ["--no-save"]))
    assert (first["cached"], second["cached"], unsaved["cached"]) == (False, True, False)
    assert first["run_id"] == second["run_id"] is not None
    assert "solved earlier" in solve(SCENARIO)[1]


def test_the_table_shows_names_as_text(solve):
    unit = {"name": "[bold]x :smile:", "max_flow": 100, "efficiency": 1}
    plant = {"name": "[/red]", "system": "si", "elevation_range": [0, 100], "tailwater": 0, "units": [unit]}
    status, out, _ = solve({"plant": plant, "elevation": 100, "release": 50})
    assert status == 0
    assert all(text in out for text in ("[/red]", "[bold]x :smile:", "49.05", "Flow (m³/s)"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"plant": ', "not valid JSON"),
        (json.dumps(SCENARIO).replace("10000", "NaN"), "release: must be a number from 0"),
        ([SCENARIO, SCENARIO | {"elevation": 1}], "scenario 2: elevation: must be from 1,808.1856 to 2,008.19 ft"),
        ([], "no scenario"),
        (7, "must be an object"),
        pytest.param(" " * (20 * 2**20 + 1), "20 MB", id="too large"),
    ],
)
def test_bad_input_ends_with_status_2_and_no_output(solve, content, message):
    status, out, err = solve(content, "--json")
    assert (status, out) == (2, "")
    assert message in err


def test_a_missing_file_is_named(command, tmp_path):
    status, _, err = command("solve", tmp_path / "absent.json")
    assert status == 2
    assert "absent.json: No such file" in err


def test_help_loads_nothing_heavy():
    words = [sys.executable, "-X", "importtime", "-m", "tailrace", "--help"]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "streamlit", "numpy", "pandas", "sqlalchemy"}


def test_the_python_api_solves_and_gives_the_whole_history():
    scenario = SCENARIO | {"solver": {"algorithm": "pso", "stop": "iterations", "max_iterations": 700}}
    result, history = tailrace.solve(scenario), tailrace.history(scenario)
    assert isinstance(result, tailrace.Result)
    assert list(history.index) == list(range(701))
    assert history["best"].iloc[-1] == pytest.approx(result.net_mw, rel=1e-12)
    assert history["evaluations"].iloc[-1] == result.evaluations
    with pytest.raises(tailrace.InputError, match="history"):
        tailrace.history(SCENARIO)


def test_the_table_gives_each_penstock_s_flow_and_loss(command):
    status, out, _ = command("solve", ROOT / "examples" / "penstocks.json", "--no-save")
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0 and "Tunnel All 5 units 96.0 1.84" in rows
    assert "North branch Units 1–3 64.0 2.05" in rows and "South branch Units 4, 5 32.0 0.72" in rows
