import json

from typer.testing import CliRunner

from core.model.builtin import builtin_plant
from core.model.plant import Plant
from tailrace.cli import app


def plant(*words):
    return CliRunner().invoke(app, ["plant", *map(str, words)])


def test_to_a_workbook_and_back(tmp_path):
    assert plant("problem-4", "--excel", tmp_path / "p.xlsx").exit_code == 0
    assert Plant.parse(json.loads(plant(tmp_path / "p.xlsx").stdout)) == builtin_plant("problem-4")


def test_options_supply_what_a_sheet_lacks(tmp_path):
    (file := tmp_path / "Cedar.csv").write_text("Unit,Max flow (cfs)\nA,100\n")
    assert "--settle lowest=NUMBER" in str(plant(file).exception)
    options = [f"--settle={choice}" for choice in ("lowest=10", "highest=20", "tailwater=1", "efficiency=90")]
    assert json.loads(plant(file, *options).stdout) == {
        "name": "Cedar",
        "system": "us",
        "elevation_range": [10, 20],
        "tailwater": 1,
        "units": [{"name": "A", "max_flow": 100, "efficiency": 0.9}],
    }
