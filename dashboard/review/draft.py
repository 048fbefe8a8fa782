"""What a visitor adds to the sidebar's scenario to make a review. It outlives hidden tabs and page changes."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from core.files.records import Records
from core.model.conditions import Operation, operation_keys
from core.model.plant import Plant
from core.studies.review.results import Source
from core.studies.review.scenario import ReviewScenario
from dashboard.widgets.outages import OutageRows, check_ends


@dataclass
class ReviewDraft:
    settings: dict[str, Any] = field(default_factory=dict)
    """The price and the currency."""
    outages: dict[tuple[str, ...], OutageRows] = field(default_factory=dict)
    """By the names of the plant's units, so they follow it through a refit. A schedule's lie ahead, and are apart."""
    wanted: Source | None = None
    """The records of a saved review that is being copied, until they are in hand."""

    def outages_of(self, plant: Plant) -> OutageRows:
        return self.outages.setdefault(plant.unit_names, [])

    def scenario(self, operation: Operation, records: Records) -> ReviewScenario:
        keys = operation_keys(operation) | self.settings
        check_ends(outages := self.outages_of(operation.plant))
        # An input that plays no part should not set off another review when it changes.
        keys |= {"elevation": None, "volume": None} if "elevation" in records.totals else {}
        if "price" in records.totals:
            keys.pop("price", None)
        return ReviewScenario.parse(keys | {"outages": outages})


def review_draft() -> ReviewDraft:
    return st.session_state.setdefault("review.draft", ReviewDraft())
