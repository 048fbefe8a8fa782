"""Warnings that work will not be kept."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.library.session import current_store
from dashboard.text import plain


@contextmanager
def notices_shown() -> Iterator[None]:
    """Above the block. They are looked at again after it, which may be the first to meet a fault."""
    place = st.empty()
    _show_notice(place)
    yield
    _show_notice(place)


def _show_notice(place: DeltaGenerator) -> None:
    store = current_store()
    if problem := store.problem:
        place.warning(f"**Saving does not work just now; solving does.** {plain(problem)}", icon=":material/save:")
    elif os.environ.get("DYNO") and store.database.backend.dialect == "sqlite":
        place.warning(
            "**Saved work will be lost when this server restarts**, because its host wipes the disk. "
            "Export what matters from the Runs page, or set `DATABASE_URL` to a PostgreSQL database.",
            icon=":material/warning:",
        )
    else:
        place.empty()
