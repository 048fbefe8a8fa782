"""The inputs of saved work, as a table."""

import pandas as pd
import streamlit as st

from dashboard.text import plain

_MOST_INPUT_COLUMNS = 7


def show_inputs(inputs: dict[str, str]) -> None:
    rows = {plain(label): plain(text) for label, text in inputs.items()}
    st.table(rows, border="horizontal", width="content", alt="The inputs")


def show_differing(differing: pd.DataFrame, noun: str) -> None:
    """`differing` has a row an input, and a column for each piece of work, which is a `noun`."""
    if differing.empty:
        st.markdown("Their inputs are the same.")
        return
    # Several names would not fit across a phone.
    turned = len(differing.columns) > 2 and len(differing) <= _MOST_INPUT_COLUMNS
    table = (differing.T if turned else differing).map(plain).rename(index=plain, columns=plain)
    # Bold, so that no name is the same as this heading.
    table = table.reset_index(names=f"**{noun if turned else 'What differs'}**")
    st.table(table, hide_index=True, border="horizontal", width="content", alt="The inputs that differ")
