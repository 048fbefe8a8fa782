import sys

import pytest

from db.items import Label
from db.store import open_store
from tailrace.cli import main
from tests.db.samples import run


@pytest.fixture
def tailrace(monkeypatch, capsys):
    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["tailrace", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, "".join(capsys.readouterr())

    return command


def test_work_travels_to_another_store_once(tailrace, tmp_path, monkeypatch):
    sent = open_store().saved.add(run(), Label(name="Sent", tags=("send",)))
    open_store().saved.add(run(1.0), Label(name="Kept back"))
    file = tmp_path / "work.json"
    assert tailrace("export", "--tag", "send", "-o", file) == (0, f"Exported 1 item to {file}.\n")
    assert tailrace("export", f"http://localhost:8501/runs?id={sent.id}") == (0, file.read_text())
    assert "Kept back" in tailrace("export")[1]

    monkeypatch.setenv("DATABASE_URL", f"sqlite:///{tmp_path / 'theirs.db'}")
    assert tailrace("import", file) == (0, f"Imported: 1 added.\n/runs?id={sent.id}  Sent\n")
    assert tailrace("import", file)[1].startswith("Imported: 0 added, 1 already here.")
    assert open_store().saved.document(sent.id) == run()


def test_refusals_give_the_reason_and_spoil_no_file(tailrace, tmp_path):
    file = tmp_path / "work.json"
    file.write_text('{"format": "tailrace-bundle", "version": 2}')
    for arguments, reason in [
        (["export", "abc", "-o", file], "Nothing is saved under the id 'abc'"),
        (["export", "-o", file], "nothing to export"),
        (["import", file], "newer Tailrace"),
        (["import", tmp_path / "absent.json"], "cannot read"),
    ]:
        status, output = tailrace(*arguments)
        assert status == 2 and reason in output
