import base64
import json
import zlib
from pathlib import Path

import numpy as np
import pytest

from core.model.errors import InputError
from core.studies.sweep.stored import StoredSweep
from db.bundles import export_bundle, import_bundle
from db.items import Label
from db.store import open_store
from tests.core.studies.sweep.samples import LOW, most_power, swept

FORMAT_1 = Path(__file__).with_name("format-1.json")


def packed(*values):
    return base64.b64encode(zlib.compress(np.array(values, "<f8").tobytes())).decode()


def test_a_sweep_travels_in_a_bundle_bit_for_bit(tmp_path):
    sweep, here = swept({"release": [0, 7600, 15_000], "elevation": [LOW, 2000]}), open_store()
    item = here.saved.add(StoredSweep.of(sweep), Label(name="Low pool"))
    assert item.summary == "Release and pool elevation · 6 points · Test problem 4 · Exact"
    there = open_store(f"sqlite:///{tmp_path / 'other.db'}")
    for _ in range(2):
        import_bundle(there, export_bundle(here, [item.id]))
    assert there.saved.count() == 1
    opened = there.saved.document(item.id).sweep
    assert (opened.design, opened.causes) == (sweep.design, sweep.causes) and opened.causes
    assert [column.tobytes() for column in opened.points] == [column.tobytes() for column in sweep.points]


def test_the_first_format_still_opens():
    sweep = StoredSweep.parse(json.loads(FORMAT_1.read_bytes())).sweep
    assert sweep.design.across.values == (2000, 7600, 50_000)
    assert sweep.points.net_mw[0] == pytest.approx(most_power(2000))
    assert sweep.points.flows[1] == pytest.approx([2600, 5000])
    assert (sweep.zone_bound.tolist(), sweep.solved.tolist()) == ([False, True, False], [True, True, False])
    assert "no head" in sweep.causes[2]


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("head", "not base64!"),
        ("head", "é"),
        ("head", packed(1, 2, 3)[:-8]),
        ("head", packed(1, 2)),
        ("head", packed(*[0] * 100_000)),
        ("head", packed(1, np.inf, 3)),
        ("net_mw", packed(1, np.nan, 3)),
        ("status", packed(0, 0, 7)),
        ("edges", packed(9, 0, 0, 0, 0, 0)),
        ("extra", packed(1, 2, 3)),
    ],
    ids=lambda value: value[:12],
)
def test_a_damaged_column_is_refused(column, text):
    data = json.loads(FORMAT_1.read_bytes())
    data["columns"][column] = text
    with pytest.raises(InputError, match="columns"):
        StoredSweep.parse(data)


@pytest.mark.parametrize("change", [{"format": 2}, {"causes": [{"point": 3, "message": ""}]}])
def test_a_newer_or_inconsistent_sweep_is_refused(change):
    with pytest.raises(InputError, match=next(iter(change))):
        StoredSweep.parse(json.loads(FORMAT_1.read_bytes()) | change)
