import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.files.json_input import read_json
from core.model.errors import InputError
from core.model.limits import MAX_FILE_BYTES


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(
            ("Génissiat", name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le", "cp1252")
        ),
        ("Красноярская", "cp1251"),
        ("三峡水电站", "gbk"),
        ("소양강댐", "cp949"),
        ("黒部ダムはつでんしょ", "cp932"),
    ],
)
def test_encodings(name, encoding):
    assert read_json(f'{{"name": "{name}"}}'.encode(encoding)) == {"name": name}


def test_a_stray_windows_byte_and_a_code_fence():
    assert read_json('["éé", "'.encode() + b'\xeb"]') == ["éé", "ë"]
    assert read_json(b"```json\n[1]\n```\n") == [1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" ", "empty"),
        (b'{"a": 1,\n}', "line 2, column 1.*comma"),
        (b"// note\n{}", "no comments"),
        (b"{'a': 1}", "double quotes"),
        (b'{"a": 1}\n{"a": 2}', "in a list"),
        (b'{"a": 1, "a": 2}', "'a' is given twice"),
        (b'["\\ud800"]', "half of a character"),
        pytest.param(b"[" * 100 + b"]" * 100, "nested too deeply", id="deep"),
        pytest.param(b"[" * 100_000, "nested too deeply", id="endless"),
        pytest.param(b"9" * 5000, "thousands of digits", id="long"),
        (b"PK\x03\x04", "workbook"),
        (b"\xff\xfe{", "UTF-16"),
    ],
)
def test_errors_name_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read_json(content)


def test_a_whole_number_may_have_a_point():
    assert repr(read_json(b"[50.0, 5e1, 0.0, 0.5, -0.0, 1e300]")) == "[50, 50, 0, 0.5, -0.0, 1e+300]"


def test_the_size_limit():
    with pytest.raises(InputError, match="20 MB"):
        read_json(b" " * (MAX_FILE_BYTES + 1))


@settings(max_examples=200)
@given(st.binary() | st.text('[]{}",:0e-.\\ud8 \n\rtrue`').map(str.encode))
def test_any_bytes_give_a_value_or_an_input_error(content):
    with suppress(InputError):
        json.dumps(read_json(content), ensure_ascii=False).encode()
