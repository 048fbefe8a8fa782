"""Download buttons. A file is made only when it is asked for."""

from collections.abc import Callable, Mapping

import pandas as pd
import streamlit as st

from core.files.export import CSV_TYPE, WORKBOOK_TYPE, csv_bytes, file_name, workbook_bytes


def download(label: str, content: Callable[[], bytes | str], name: str, media_type: str, *, key: str) -> None:
    st.download_button(label, content, name, media_type, key=key, on_click="ignore", icon=":material/download:")


def table_downloads(sheets: Mapping[str, pd.DataFrame], title: str, *, key: str) -> None:
    """CSV of the first table, and a workbook of them all."""
    first = next(iter(sheets.values()))
    with st.container(horizontal=True):
        download("CSV", lambda: csv_bytes(first), file_name(title, "csv"), CSV_TYPE, key=f"{key}.csv")
        download("Excel", lambda: workbook_bytes(sheets), file_name(title, "xlsx"), WORKBOOK_TYPE, key=f"{key}.xlsx")
