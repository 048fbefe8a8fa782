"""The tabs in which a review's own inputs are given."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.files.export import CSV_TYPE
from core.files.records import Records, RecordsReading
from core.model.conditions import Operation
from core.model.measures import Measure
from core.model.money import price_unit
from core.model.plant import Plant
from core.studies.review.scenario import ReviewScenario
from dashboard.navigation import page
from dashboard.records.preview import show_reading
from dashboard.records.upload import Upload, example_file
from dashboard.review.draft import ReviewDraft
from dashboard.text import plain
from dashboard.widgets.downloads import download
from dashboard.widgets.fields import currency_input, field_input
from dashboard.widgets.outages import outage_editor


def fit_link() -> None:
    label = "**:primary[Fit a plant to these records]**"
    st.page_link(page("plants"), label=label, icon=":material/timeline:", query_params={"view": "records"}, help="")


def show_records_input(
    now: ReviewDraft, upload: Upload | None, reading: RecordsReading | None, operation: Operation
) -> DeltaGenerator:
    """Returns the row of inputs, which has room for a link."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        if reading and reading.records:
            _worth_inputs(now, reading.records)
        if upload is None:
            content = partial(example_file, operation.plant, tuple(operation.states.items()))
            download("The example's file", content, "invented-records.csv", CSV_TYPE, key="review.example")
    if upload is None:
        st.caption(
            "A row a step: a time, and each unit's power, flow or both. If you have them, add the pool, the tailwater, "
            "the spill and a price."
        )
    elif reading:
        show_reading(reading, upload, operation.plant)
    return row


def _worth_inputs(now: ReviewDraft, records: Records) -> None:
    typed = now.settings.get("currency")
    if "price" not in records.totals:
        price = now.settings.get("price", ReviewScenario.model_fields["price"].default)
        per, on_edit = Measure(plain(price_unit(typed)), 2), partial(now.settings.__setitem__, "price")
        field_input(ReviewScenario, "price", price, on_edit, key="review.price", measure=per, width=220)
    currency_input(now.settings, records.currency, key="review.currency")


def show_outages_input(now: ReviewDraft, plant: Plant, records: Records) -> None:
    st.caption("The records do not say why a unit stood idle. While it is out, the optimum may not use it either.")
    outage_editor(
        plant.unit_names,
        (records.time(0), records.time(-1) + records.step),
        partial(now.outages_of, plant),
        partial(now.outages.__setitem__, plant.unit_names),
        key=f"review.outages.{plant.digest}",
    )
