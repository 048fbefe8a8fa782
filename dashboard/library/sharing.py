"""Exporting and importing bundles in the browser."""

from collections.abc import Callable, Iterable

import streamlit as st

from core.files.export import JSON_TYPE, file_name
from core.model.limits import MAX_FILE_BYTES
from dashboard.library.kinds import comparable
from dashboard.library.links import compare_link
from dashboard.library.session import current_store
from dashboard.navigation import page
from dashboard.text import plain
from dashboard.widgets.errors import errors_shown
from db.bundles import export_bundle, import_bundle

_LINKS_SHOWN = 8


def bundle_download(item_ids: Iterable[str], title: str) -> None:
    """The bundle is made at once, so that a refusal can be shown. Put this behind a click."""
    with errors_shown():
        content = export_bundle(current_store(), item_ids)
        name = file_name(title, "tailrace.json")
        st.download_button("Download bundle", content, name, JSON_TYPE, icon=":material/download:", on_click="ignore")
        st.caption("A bundle is a file to send to a colleague elsewhere, who opens it with Import on their Runs page.")


def export_button(label: str, item_ids: Callable[[], Iterable[str]], *, key: str) -> None:
    menu = st.popover(label, icon=":material/download:", key=key, on_change="rerun")
    if menu.open:
        with menu:
            bundle_download(item_ids(), "saved work")


@st.dialog("Import a bundle", on_dismiss="rerun")
def import_dialog() -> None:
    about = f"A file made by Export, of up to {MAX_FILE_BYTES // 2**20} MB. What is already here is not added again."
    upload = st.file_uploader("Bundle", type="json", help=about)
    if upload is None:
        return
    with errors_shown():
        if st.session_state.get("imported", (None,))[0] != upload.file_id:
            st.session_state.imported = (upload.file_id, import_bundle(current_store(), upload.getvalue()))
        imported = st.session_state.imported[1]
        st.success(imported.sentence, icon=":material/check:")
        items = [item for group in imported for item in group]
        if comparable(items):
            compare_link("Compare them", items)
        for item in items[:_LINKS_SHOWN]:
            st.page_link(page("runs"), label=plain(item.name), icon=":material/link:", query_params={"id": item.id})
