"""Widgets made from a model's fields, showing a value that lives elsewhere.

The caller owns the value and is told of each edit. So it outlives hidden widgets and page changes, and code
can set it at any time.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, get_args

import streamlit as st

from core.model.base import Choice, Model, Range
from core.model.limits import MAX_MAGNITUDE
from core.model.measures import Measure
from core.model.money import MAX_CURRENCY
from dashboard.navigation import has_been_drawn

OnEdit = Callable[[Any], None]
_AS_IT_IS = Measure("", 0)


def bound(widget: Callable[..., Any], label: str, value: Any, on_edit: OnEdit, /, *, key: str, **options: Any) -> None:
    """Draw any input widget with `value` in it.

    Until the page has been drawn to its end, the browser may put the widget in place anew, and must be told again.
    """
    if key not in st.session_state or st.session_state[key] != value or not has_been_drawn():
        st.session_state[key] = value
    widget(label, key=key, on_change=lambda: on_edit(st.session_state[key]), **options)


def quantity_input(
    label: str,
    value: float | None,
    on_edit: OnEdit,
    /,
    *,
    key: str,
    measure: Measure,
    within: tuple[float, float] = (0, MAX_MAGNITUDE),
    **options: Any,
) -> None:
    """A number shown in `measure`. The value, its range and each edit are in the plant's own units."""

    def shown(number: float) -> float:
        return float(f"{measure.shown(number):.13g}")

    def clamped(number: float) -> float:
        return min(max(number, within[0]), within[1])

    def edited(number: float | None) -> None:
        on_edit(None if number is None else clamped(measure.stored(number)))

    options.setdefault("format", "%.10g" if measure.factor == 1 else f"%.{measure.digits}f")
    bound(
        st.number_input,
        measure.title(label) if measure.unit else label,
        None if value is None else shown(clamped(value)),
        edited,
        key=f"{key}:{measure.unit}",
        min_value=shown(within[0]),
        max_value=shown(within[1]) if within[1] < MAX_MAGNITUDE else None,
        **options,
    )


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for part in get_args(annotation):
        yield from _parts(part)


@cache
def _declared(model: type[Model], name: str) -> tuple[Any, ...]:
    """All that a field's annotation mentions: its type, its range, and None if it may be left empty."""
    field = model.model_fields[name]
    return (*_parts(field.annotation), *field.metadata)


def field_input(
    model: type[Model],
    name: str,
    value: Any,
    on_edit: OnEdit,
    *,
    key: str,
    measure: Measure = _AS_IT_IS,
    **options: Any,
) -> None:
    """The widget that suits a field, with its title, help and range."""
    field, declared = model.model_fields[name], _declared(model, name)
    label = field.title or name.replace("_", " ").capitalize()
    options = {"key": key, "help": field.description} | options
    choice = next((part for part in declared if isinstance(part, type) and issubclass(part, Choice)), None)
    if choice is not None:
        choice_input(label, choice(value), on_edit, **options)
        return
    if bool in declared:
        bound(st.toggle, label, value, on_edit, **options)
        return
    limits = next(part for part in declared if isinstance(part, Range))
    if value is None or (type(None) in declared and measure is _AS_IT_IS):
        # Only a widget that starts empty can be emptied.
        options = {"placeholder": "Automatic", "value": None} | options
    if int in declared:
        bound(st.number_input, label, value, on_edit, min_value=int(limits.low), max_value=int(limits.high), **options)
    else:
        options.setdefault("step", _step(field.examples[0] if field.examples else field.default, limits))
        quantity_input(label, value, on_edit, measure=measure, within=(limits.low, limits.high), **options)


def _step(default: Any, limits: Range) -> float:
    if isinstance(default, float) and 0 < default < 0.05:
        return default / 2
    return 0.05 if limits.high <= 2 else 0.1 if limits.high <= 10 else 1.0


def choice_input(
    label: str, value: Choice, on_edit: OnEdit, *, widget: Callable[..., Any] | None = None, **options: Any
) -> None:
    options.setdefault("options", list(type(value)))
    bound(widget or st.selectbox, label, value, on_edit, format_func=lambda option: option.label, **options)


def currency_input(settings: dict[str, Any], named: str | None, *, key: str) -> None:
    """Edits `settings["currency"]`. `named` is the one that the prices name."""
    bound(
        st.text_input,
        "Currency",
        settings.get("currency") or "",
        lambda typed: settings.update(currency=typed.strip() or None),
        key=key,
        max_chars=MAX_CURRENCY,
        placeholder=named or "$, €, NOK",
        width=130,
        help="A label for every price and cost. Nothing is converted. Empty: the one that the prices name.",
    )
