"""Warnings that work will not be kept."""

import os

import streamlit as st

from dashboard.library.session import current_store
from dashboard.text import plain


def show_notices() -> None:
    store = current_store()
    if problem := store.problem:
        st.warning(f"**Saving does not work just now; solving does.** {plain(problem)}", icon=":material/save:")
    elif os.environ.get("DYNO") and store.database.backend.dialect == "sqlite":
        st.warning(
            "**Saved work will be lost when this server restarts**, because its host wipes the disk. "
            "Export what matters from the Runs page, or set `DATABASE_URL` to a PostgreSQL database.",
            icon=":material/warning:",
        )
