"""What the two sides of a study share: the series, and what energy and water are worth. It outlives page changes."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from core.files.export import csv_bytes
from core.model.conditions import Operation

SETTINGS = ("price", "water_value", "currency", "time_limit")


@dataclass
class Source:
    """A file, or a table that is read like one, with the visitor's corrections and answers."""

    name: str
    content: bytes
    choices: dict[str, str] = field(default_factory=dict)
    table: pd.DataFrame | None = None
    currency: str | None = None
    """That of the series from which the table was made."""
    invented: bool = False

    @classmethod
    def of_table(
        cls, name: str, table: pd.DataFrame, choices: dict[str, str], currency: str | None, *, invented: bool = False
    ) -> "Source":
        return cls(name, csv_bytes(table.dropna(axis=1, how="all")), choices, table, currency, invented)


class Sizing(NamedTuple):
    """What an example series is made to suit."""

    operation: Operation
    load_mode: bool


@dataclass
class Example:
    days: int = 1
    plan_days: int = 7
    pools_set: set[str] = field(default_factory=set)
    """The plants, by digest, that have been shown a plan."""
    load_mode: bool | None = None
    """None follows the sidebar's goal."""
    sizing: Sizing | None = None
    baseline: Sizing | None = None
    """The baseline's, when the example was last made."""


@dataclass
class OutageSearch:
    """What is None has not been chosen, and follows the plant or the series."""

    unit: str | None = None
    length: float | None = None
    in_days: bool | None = None
    asked: bool = False
    start: tuple[object, int] | None = None
    """A step that was clicked, after the question that was then on show."""


@dataclass
class ScheduleDraft:
    source: Source | None = None
    """None stands for the example."""
    prices: Source | None = None
    flows: dict[str, Source] = field(default_factory=dict)
    """A plan's inflow and limits that have files of their own, by role."""
    plans: bool = False
    """Whether the goal is to choose the releases."""
    settings: dict[str, Any] = field(default_factory=dict)
    example: Example = field(default_factory=Example)
    search: OutageSearch = field(default_factory=OutageSearch)
    revision: int = 0
    """In the keys of editors and upload boxes, which can be reset only by being replaced."""

    @property
    def whole_source(self) -> Source | None:
        """The file that gives the steps. For a plan, prices alone will do."""
        return self.source or (self.prices if self.plans else None)

    @property
    def matched_sources(self) -> dict[str, Source]:
        """By role, the files that are matched to those steps."""
        prices = {"price": self.prices} if self.prices and self.prices is not self.whole_source else {}
        return prices | (self.flows if self.plans else {})

    @property
    def example_days(self) -> int:
        return self.example.plan_days if self.plans else self.example.days


def schedule_draft() -> ScheduleDraft:
    return st.session_state.setdefault("schedule.draft", ScheduleDraft())
