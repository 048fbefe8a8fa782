"""What every input type shares: strict keys, ranges declared once, and choices with labels."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, StrictBool, StringConstraints, model_validator
from pydantic_core import CoreSchema, core_schema

from core.model.errors import explained, quote
from core.model.limits import MAX_MAGNITUDE, MAX_UNITS


def unknown(what: str, given: object, known: Iterable[str]) -> str:
    """Say that a name is not known, and which one was probably meant."""
    names = {name.casefold(): name for name in known}
    nearest = get_close_matches(str(given)[:80].casefold(), names, n=1, cutoff=0)
    hint = f"; did you mean {quote(names[nearest[0]])}?" if nearest else "."
    listing = f" Known: {', '.join(names.values())}." if 0 < len(names) <= 24 else ""
    return f"unknown {what} {quote(given)}{hint}{listing}"


@dataclass(frozen=True)
class Range:
    """A number's allowed range. Validation, its message, JSON Schema and widgets all read it."""

    low: float = -MAX_MAGNITUDE
    high: float = MAX_MAGNITUDE
    above: bool = False
    """Whether `low` itself is refused."""

    def wording(self, noun: str = "number") -> str:
        low, high = (f"{end:,}" if isinstance(end, int) else f"{end:,.12g}" for end in (self.low, self.high))
        if self.above:
            return f"a {noun} above {low}, up to {high}"
        return f"a {noun} from {low} to {high}"

    def __get_pydantic_core_schema__(self, source: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        schema: CoreSchema
        if source is int:
            schema = core_schema.int_schema(ge=int(self.low), le=int(self.high), strict=True)
        else:
            lower: dict[str, Any] = {"gt" if self.above else "ge": self.low}
            schema = core_schema.float_schema(le=self.high, strict=True, allow_inf_nan=False, **lower)
        wording = self.wording("whole number" if source is int else "number")
        return core_schema.custom_error_schema(schema, "range", custom_error_message=f"must be {wording}")


Number = Annotated[float, Range()]
NonNegative = Annotated[float, Range(0)]
Percent = Annotated[float, Range(0, 100)]
Fraction = Annotated[float, Range(0, 1)]
Switch = StrictBool
Name = Annotated[str, StringConstraints(min_length=1, max_length=200)]


class Choice(StrEnum):
    """A named option, declared as `KEY = "json_value", "Label on screen"`."""

    label: str
    code: int
    """Its position, which stands for it in compiled code."""

    def __new__(cls, value: str, label: str = "", *details: object) -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.label = label
        member.code = len(cls.__members__)
        return member

    @classmethod
    def named(cls, given: object) -> Self:
        """The option of that name, in any letter case and with or without separators."""
        wanted = "".join(filter(str.isalnum, str(given))).casefold()
        for member in cls:
            if member.value.replace("_", "") == wanted:
                return member
        raise ValueError(unknown(cls.__name__.lower(), given, cls))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(cls.named, handler(source))


def _stop_at_first_fault(schema: Any) -> None:
    """Every fault costs memory, and a long list can hold millions. Short lists, such as units, still name each."""
    if isinstance(schema, dict):
        is_open = schema.get("type") == "dict" or "variadic_item_index" in schema
        if is_open and schema.get("max_length", math.inf) > MAX_UNITS:
            schema["fail_fast"] = True
        schema = [value for key, value in schema.items() if key not in ("default", "metadata")]
    for part in schema if isinstance(schema, list) else ():
        _stop_at_first_fault(part)


def _one_past_limit(entries: list[Any], rules: list[Any]) -> list[Any]:
    """Enough to be refused as too long. pydantic counts only sound entries, and would go through all the rest."""
    limit = next((rule.max_length for rule in rules if getattr(rule, "max_length", None)), len(entries))
    return entries[: limit + 1]


class Model(BaseModel):
    """An immutable value that refuses unknown keys. Checks across fields go in `model_post_init`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type[BaseModel], handler: GetCoreSchemaHandler) -> CoreSchema:
        schema = handler(source)
        _stop_at_first_fault(handler.resolve_ref_schema(schema))
        return schema

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            known = cls.__pydantic_fields__
            for key, value in data.items():
                if key not in known:
                    raise ValueError(unknown("key", key, known))
                if isinstance(value, list) and len(value) > MAX_UNITS:
                    data = data | {key: _one_past_limit(value, known[key].metadata)}
        return data

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate data from outside, or raise an `InputError` that names each fault."""
        with explained(data):
            return cls.model_validate(data)

    def replace(self, **changes: Any) -> Self:
        """A checked copy. Use it in place of `model_copy`, which skips checks and keeps cached values."""
        return self.parse({name: getattr(self, name) for name in type(self).model_fields} | changes)
