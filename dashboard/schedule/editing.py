"""A table editor for values that live elsewhere."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st


def table_editor(table: pd.DataFrame, on_edit: Callable[[pd.DataFrame], None], *, key: str, **options: Any) -> None:
    """An editor fed its own output drops edits, so it keeps the table that it began with for as long as it shows."""
    if key not in st.session_state:
        st.session_state["schedule.editing"] = table
    first: pd.DataFrame = st.session_state["schedule.editing"]

    def edited() -> None:
        edits, rows = st.session_state[key], first.to_dict("records")
        for row, cells in edits["edited_rows"].items():
            rows[int(row)] |= cells
        kept = [row for index, row in enumerate(rows) if index not in edits["deleted_rows"]]
        on_edit(pd.DataFrame([*kept, *edits["added_rows"]], columns=first.columns))

    st.data_editor(first, key=key, on_change=edited, hide_index=True, placeholder="", **options)
