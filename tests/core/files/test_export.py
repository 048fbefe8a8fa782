import io
from datetime import UTC, datetime

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from openpyxl import load_workbook

from core.files.export import csv_bytes, csv_text, file_name, workbook_bytes
from core.files.tables.table import read_sheets

FORMULAS = ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", " =1"]


def test_csv_guards_text_but_not_numbers():
    table = pd.DataFrame({"=name": ["=1+1", "plain", None], "mw": [-1.5, 0.1 + 0.2, None]})
    assert csv_text(table) == "'=name,mw\n'=1+1,-1.5\nplain,0.30000000000000004\n,\n"


def test_a_byte_order_mark_comes_only_when_excel_needs_it():
    assert csv_bytes(pd.DataFrame({"cfs": [1]})) == b"cfs\n1\n"
    assert csv_bytes(pd.DataFrame({"m³/s": [1]})) == b"\xef\xbb\xbfm\xc2\xb3/s\n1\n"


def test_a_workbook_holds_no_formula():
    book = load_workbook(io.BytesIO(workbook_bytes({"S": pd.DataFrame({"=A1": [*FORMULAS, "#N/A"]})})))
    assert [(cell.value, cell.data_type) for cell in book.active["A"]] == [(t, "s") for t in ["=A1", *FORMULAS, "#N/A"]]


def test_a_workbook_keeps_digits_and_offsets():
    table = pd.DataFrame({"x": [0.1 + 0.2], "time": [datetime(2024, 1, 2, tzinfo=UTC)], "n": [2], "on": [True]})
    rows = list(load_workbook(io.BytesIO(workbook_bytes({"S": table}))).active.values)
    assert rows[1] == (0.30000000000000004, "2024-01-02T00:00:00+00:00", 2, True)


def test_sheet_names_are_lawful_and_distinct():
    titles = ["a/b", "A:B", "", "'x\x07'", "History", "y" * 40, "y" * 41]
    book = load_workbook(io.BytesIO(workbook_bytes(dict.fromkeys(titles, pd.DataFrame({"a": []})))))
    assert book.sheetnames == ["a b", "A B 2", "Sheet", "x", "History 2", "y" * 31, "y" * 29 + " 2"]


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1).filter(str.strip))
@example("=1+1")
@example("'=1+1")
@example("a\r_x0041_\x07")
@example('# 1, "x"')
def test_text_reads_back(text):
    # A file that is mostly control characters is rightly taken for no table.
    table = pd.DataFrame({"name": [text], "value": ["plain words " * 2 * len(text)]})
    for content in (csv_bytes(table), workbook_bytes({"S": table})):
        assert next(read_sheets(content)).rows[1].cells[0] == text


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Glen Canyon / July", "glen-canyon-july.csv"),
        ("../..", "tailrace.csv"),
        ("NUL", "nul-file.csv"),
        ("São", "são.csv"),
    ],
)
def test_file_names(title, name):
    assert file_name(title, "csv") == name
