"""The series as it stands, and the questions that must be answered before there is one."""

from collections.abc import Iterable

import streamlit as st

from core.files.export import csv_bytes
from core.files.series import MatchedFile, Reading, read_series, series_table
from core.files.series.purpose import file_text
from core.model.errors import InputError
from core.model.measures import System
from core.model.series import PLAN_COLUMNS, Series
from core.schedule.example import example_prices
from dashboard.schedule.draft import ScheduleDraft, Source
from dashboard.schedule.series.example import example_of
from dashboard.sidebar.draft import draft
from dashboard.text import plain
from dashboard.widgets.ambiguities import ask_ambiguities

Read = Reading | InputError


@st.cache_resource(max_entries=8, ttl=3600, show_spinner=False)
def _read(
    content: bytes, system: System, choices: dict[str, str], matched: dict[str, tuple[bytes, dict]], planning: bool
) -> Read:
    flows = {role: MatchedFile(*file) for role, file in matched.items() if role != "price"}
    try:
        return read_series(content, system, choices, *matched.get("price", (None, {})), planning=planning, flows=flows)
    except InputError as error:
        return error


def _without(choices: dict[str, str], unread: Iterable[str]) -> dict[str, str]:
    """What was set for another goal, or for a column whose place a file has taken, waits until it is of use again."""
    return {key: value for key, value in choices.items() if not any(word in (key, *key.split("-")) for word in unread)}


def current_series(now: ScheduleDraft) -> tuple[Series | None, Read | None]:
    """The series if there is one to be had, and how its files were read."""
    system, source, files = draft().plant.system, now.whole_source, now.matched_sources
    if source is None:
        example = example_prices(now.example.plan_days).replace(currency="$") if now.plans else example_of(now.example)
        if not files:
            return example.replace(invented=True), None
        example = example.replace(price=None, currency=None) if "price" in files else example
        source = Source("", csv_bytes(series_table(example, system)), invented=True)
    unread = [*files, "uncovered", "clock-zone", *(("load", "elevation", "mode") if now.plans else PLAN_COLUMNS)]
    of_whole = ("release", *PLAN_COLUMNS, "gaps", "uneven")
    matched = {
        role: (file.content, _without(file.choices, of_whole * (role == "price"))) for role, file in files.items()
    }
    reading = _read(source.content, system, _without(source.choices, unread), matched, now.plans)
    series = None if isinstance(reading, InputError) else reading.series
    if series is not None and source.currency and not series.currency and "price" not in files:
        series = series.replace(currency=source.currency)
    if series is not None and source.invented:
        series = series.replace(invented=True)
    return series, reading


def ask_open_questions(now: ScheduleDraft, reading: Read | None) -> None:
    """Each under its file's name, and with its answers."""
    files = [(now.whole_source, reading, "series")]
    for role, file in now.matched_sources.items():
        if isinstance(reading, Reading):
            files.append((file, reading.matched.get(role), role))
        elif str(reading).startswith(prefix := f"the {file_text(role)}: "):
            files = [(file, InputError(str(reading).removeprefix(prefix)), role)]
    for source, read, key in files:
        open_ones = [each for each in read.ambiguities if each.chosen is None] if isinstance(read, Reading) else []
        if not open_ones and not isinstance(read, InputError):
            continue
        with st.container(border=True, gap="xsmall"):
            name = plain(source.name if source else "The example")
            st.markdown(f"**{name} cannot be read yet.**")
            if isinstance(read, InputError):
                fault = str(read).removesuffix(".")
                st.error(plain(f"{fault[:1].upper()}{fault[1:]}."), icon=":material/error:")
            ask_ambiguities(open_ones, source.choices if source else {}, key=f"{key}.{now.revision}.open")
