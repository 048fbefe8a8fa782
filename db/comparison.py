"""Several documents of one kind, side by side. It holds copies, so it stays whole whatever becomes of them."""

from typing import Annotated, Any

from pydantic import Field, SerializeAsAny, ValidationInfo, field_validator

from core.model.base import Model, Name, Range
from db.kinds import KINDS, kind_named, kind_of

MAX_COMPARED = 8


class Member(Model):
    name: Name
    kind: str
    document: SerializeAsAny[Model]

    @field_validator("document", mode="plain")
    @classmethod
    def _of_its_kind(cls, document: Any, info: ValidationInfo) -> Model:
        if info.data.get("kind") == "comparison":
            raise ValueError("a comparison cannot hold another")
        return kind_named(info.data.get("kind")).parse(document)

    @classmethod
    def of(cls, name: str, document: Model) -> "Member":
        return cls.parse({"name": name, "kind": kind_of(document).name, "document": document})


class Comparison(Model):
    members: tuple[Member, ...] = Field(min_length=2, max_length=MAX_COMPARED)
    baseline: Annotated[int, Range(0, MAX_COMPARED - 1)] = 0
    """The position of the member that the others are measured against."""

    def model_post_init(self, context: Any) -> None:
        if len({member.kind for member in self.members}) > 1:
            raise ValueError("only work of one kind can be compared")
        if self.baseline >= len(self.members):
            raise ValueError("the baseline must be one of the members")

    @property
    def kind(self) -> str:
        return self.members[0].kind

    @property
    def documents(self) -> dict[str, Any]:
        """By name, in order. Members that share a name are numbered."""
        named: dict[str, Any] = {}
        for member in self.members:
            numbered = (f"{member.name} ({number})" for number in range(2, 2 * MAX_COMPARED))
            named[next(name for name in (member.name, *numbered) if name not in named)] = member.document
        return named

    @property
    def baseline_name(self) -> str:
        return list(self.documents)[self.baseline]


def comparison_summary(comparison: Comparison) -> str:
    return f"{len(comparison.members)} {KINDS[comparison.kind].label.lower()}s: {', '.join(comparison.documents)}"
