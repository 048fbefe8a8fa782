"""Reading JSON as people save it."""

import json
import re
from typing import Any

from core.files.text import decode
from core.model.errors import InputError, quote

_DEEPEST = 50
_HALF_CHARACTER = re.compile(r"[\ud800-\udfff]")
_HINTS = (
    (r"//|/\*|#", "JSON has no comments"),
    (r"['‘’“”]", 'JSON needs straight double quotes (")'),
    (r"[}\]]", "remove the comma before it, or add the missing value"),
    (r"True|False|None", "write true, false and null in small letters"),
    (r"\Z", "the file ends too early"),
)


def read_json(content: bytes) -> Any:
    """The value in a file of any usual encoding, or an `InputError` that says where it goes wrong."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive, not JSON")
    text, _ = decode(content)
    if text.lstrip().startswith("```"):
        text = re.sub(r"(?m)^```\w*", "", text)
    if not text.strip():
        raise InputError("the file is empty")
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(_complaint(error)) from None
    except RecursionError:
        raise InputError("not valid JSON: it is nested too deeply") from None
    except ValueError:
        raise InputError("not valid JSON: a number has thousands of digits") from None
    _check_values(data)
    return data


def _number(text: str) -> float:
    """JSON has one kind of number, and programs write a count as 50.0 or 5e1 too."""
    value = float(text)
    is_negative_zero = not value and text.startswith("-")
    return int(value) if value.is_integer() and abs(value) <= 2**53 and not is_negative_zero else value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"the key {quote(key)} is given twice in one object")
        data[key] = value
    return data


def _complaint(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 30]
    hint = next((f"; {hint}" for start, hint in _HINTS if re.match(start, rest)), "")
    if error.msg == "Extra data" and rest.startswith("{"):
        hint = "; put several objects in a list, as [{...}, {...}]"
    near = f", near {quote(rest.splitlines()[0])}" if rest.strip() else ""
    cause = error.msg.removesuffix(" at")
    return f"not valid JSON: {cause[0].lower()}{cause[1:]} at line {error.lineno}, column {error.colno}{near}{hint}"


def _check_values(data: Any) -> None:
    """Refuse what parses but could not be printed or stored later."""
    level = [data]
    for _ in range(_DEEPEST):
        inner: list[Any] = []
        for value in level:
            if isinstance(value, dict):
                inner += [*value, *value.values()]
            elif isinstance(value, list):
                inner += value
            elif isinstance(value, str) and _HALF_CHARACTER.search(value):
                raise InputError(f"not valid JSON: the text {quote(value)} holds half of a character")
        level = inner
    if level:
        raise InputError("not valid JSON: it is nested too deeply")
