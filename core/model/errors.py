"""Errors that a user can act on."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

_FAULTS_SHOWN = 5
_SHAPES = {
    "model_type": "must be an object with keys",
    "dict_type": "must be an object with keys",
    "tuple_type": "must be a list",
    "string_type": "must be text",
    "string_unicode": "must be valid text",
    "bool_type": "must be true or false",
}


class InputError(ValueError):
    """Input that cannot be used. The message names the key, unit or row, and what is allowed."""


def quote(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(str(value) if isinstance(value, str) else value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def branch(name: str) -> str:
    """The tag of a union's branch, marked so that messages can leave it out."""
    return f"<{name}>"


@contextmanager
def explained(data: Any) -> Iterator[None]:
    """Turn pydantic's report on `data` into an `InputError` in plain words."""
    try:
        yield
    except ValidationError as error:
        details = error.errors(include_url=False)
        # A list that lost its only item to a fault is also reported as too short.
        causes = [fault for fault in details if fault["type"] != "too_short"] or details
        faults = [_sentence(fault, data) for fault in causes[:_FAULTS_SHOWN]]
        if len(causes) > _FAULTS_SHOWN:
            faults.append(f"and {len(causes) - _FAULTS_SHOWN} more")
        raise InputError("\n".join(faults)) from None


def _sentence(fault: ErrorDetails, data: Any) -> str:
    place = _place(fault["loc"], data)
    return f"{place}: {_complaint(fault)}" if place else _complaint(fault)


def _complaint(fault: ErrorDetails) -> str:
    context = fault.get("ctx", {})
    match fault["type"]:
        case "value_error":
            return str(context["error"])
        case "missing":
            return "is required"
        case "too_long":
            return f"has more than the limit of {context['max_length']:,} entries"
        case "too_short":
            return f"needs at least {context['min_length']} {'entry' if context['min_length'] == 1 else 'entries'}"
    complaint = _SHAPES.get(fault["type"], fault["msg"][:1].lower() + fault["msg"][1:])
    return f"{complaint}, not {quote(fault['input'])}"


def _place(location: tuple[int | str, ...], data: Any) -> str:
    """A path such as `plant.units['Unit 2'].max_flow`: list items go by name where they have one."""
    path = ""
    for step in location:
        known = isinstance(data, dict) and step in data
        if isinstance(step, str) and step.startswith("<") and not known:
            continue
        if isinstance(step, int):
            data = data[step] if isinstance(data, list | tuple) and step < len(data) else None
            name = data.get("name") if isinstance(data, dict) else None
            path += f"[{quote(name) if name else step}]"
        else:
            data = data[step] if known else None
            path += f".{step}" if step.isidentifier() else f"[{quote(step)}]"
    return path.removeprefix(".")
