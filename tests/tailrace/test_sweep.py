import csv
import json

import pytest

from db.store import open_store


@pytest.fixture
def scenario(tmp_path):
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps({"plant": "problem-4", "elevation": 2008.19, "release": 10_000}))
    return path


def test_a_sweep_prints_its_loading_table_and_is_saved(command, scenario):
    status, output, errors = command("sweep", scenario, "--vary", "release=8000:10000:1000", "--csv")
    rows = list(csv.DictReader(output.splitlines()))
    assert (status, len(rows), rows[-1]["Net generation (MW)"]) == (0, 3, "171.31")
    assert open_store().saved.document(errors.split("id=")[1].strip()).design.size == 3


def test_a_point_without_a_dispatch_gives_its_cause_and_status_one(command, scenario):
    status, output, errors = command("sweep", scenario, "--vary", "release=40000:44000:4000", "--no-save")
    assert (status, errors) == (1, "") and "leaves no head" in output


def test_outages_need_no_range(command, scenario):
    status, output, _ = command("sweep", scenario, "--unit-out", "--no-save")
    assert status == 0 and "Unit 2: condensing 2,008.19 162.15 9.16 Optimum" in " ".join(output.split())


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ([], "give --vary"),
        (["--vary", "relese=0:1:1"], "did you mean 'release'"),
        (["--vary", "release=0:nan:1"], "three numbers"),
        (["--vary", "release=0:9000:1"], "limit of 2,000"),
        (["--vary", "release=0:9:1"] * 2, "chosen twice"),
    ],
)
def test_bad_input_is_named(command, scenario, flags, complaint):
    status, output, errors = command("sweep", scenario, *flags)
    assert (status, output) == (2, "") and complaint in errors
