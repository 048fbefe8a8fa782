"""The import dialog: what was read, what is ambiguous, and what the file lacks."""

from functools import partial
from pathlib import PurePath

import streamlit as st

from core.files.export import WORKBOOK_TYPE
from core.files.plants.building import build
from core.files.plants.draft import Entry
from core.files.plants.export import draft_tables, template_workbook
from core.files.plants.faults import refusal
from core.files.plants.importing import PlantImport, import_plant
from core.model.errors import InputError
from core.model.limits import MAX_FILE_BYTES
from core.model.measures import System, measures
from dashboard.plants.drawings import show_cautions
from dashboard.plants.open_plants import open_plants
from dashboard.plants.tabs import number_input
from dashboard.text import plain
from dashboard.widgets.ambiguities import ask_ambiguities
from dashboard.widgets.downloads import download
from dashboard.widgets.errors import errors_shown, show_error
from dashboard.widgets.fields import bound

_TABLES_DESCRIBED = 8
_NOTES_SHOWN = 30
_OPTION_WIDTH = 265


@st.dialog("Import", width="large")
def import_dialog() -> None:
    with errors_shown():
        file = st.file_uploader(
            "A plant as Excel or JSON, your own sheet of units, or curves as CSV",
            max_upload_size=MAX_FILE_BYTES // 2**20,
            key="plant.file",
        )
        if file is None:
            _show_help()
            return
        if st.session_state.get("plant_import", ("",))[0] != file.file_id:
            st.session_state.plant_import = (file.file_id, {})
        choices: dict[str, str] = st.session_state.plant_import[1]
        name = PurePath(file.name).stem.replace("_", " ").strip() or "Imported plant"
        try:
            result = import_plant(file.getvalue(), choices, name=name, onto=open_plants().current.draft)
        except InputError as error:
            show_error(error)
            if choices:
                st.button("Undo my choices", on_click=choices.clear)
            return
        ask_ambiguities(result.inquiry.ambiguities, choices, key="plant.ambiguity")
        if result.draft is not None:
            _show_result(result, result.draft, choices)
        _show_layouts(result, choices)


def _show_help() -> None:
    st.markdown(
        "A row a unit is enough, under headers such as *Unit, Min flow (cfs), Max flow (cfs), Efficiency (%), "
        "Rough zone from, Rough zone to*. A file of curves alone, such as *Flow, Efficiency* or *Release, Tailwater*, "
        "or of penstocks, such as *Penstock, Units, Loss, At flow*, goes into the plant that is open."
    )
    with st.container(horizontal=True):
        for system in System:
            label, name = f"Template, {system.label}", f"plant-template-{system}.xlsx"
            download(label, partial(template_workbook, system), name, WORKBOOK_TYPE, key=f"template.{system}")


def _show_result(result: PlantImport, draft: Entry, choices: dict[str, str]) -> None:
    def supply(key: str, value: float | None) -> None:
        choices[key] = repr(value)
        if value is None:
            del choices[key]

    st.markdown(plain("\n".join(result.understood[:_TABLES_DESCRIBED])))
    with st.container():
        if result.lacking:
            st.markdown("**The file does not give these:**")
        with st.container(horizontal=True):
            for field in result.lacking:
                value = float(choices[field.key]) if field.key in choices else None
                number_input(field, value, partial(supply, field.key), draft.values["system"], None, key="lacking")
    unasked = tuple(f"{field.title}:" for field in result.lacking if field.key not in choices)
    plant, faults = build(draft)
    faults = result.unread or [fault for fault in faults if not fault.startswith(unasked)]
    with st.container():
        if faults:
            show_error(refusal(faults))
        if plant and not result.needs_datum:
            show_cautions(plant, measures(plant.system))
        messages = tuple(ambiguity.message for ambiguity in result.inquiry.ambiguities)
        if notes := [note for note in result.inquiry.notes if not note.startswith(messages)]:
            st.caption(plain("\n".join(notes[:_NOTES_SHOWN])))
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "Open in the editor" if result.is_new else "Apply to this plant"
        if st.button(label, type="primary", disabled=result.needs_datum):
            _accept(result, draft)
        if result.needs_datum:
            st.caption(
                "The levels are heights on a gauge. Give the elevation of its zero, or 0 if they are elevations."
            )
        elif result.unread:
            st.caption("What could not be read is left out. You can type it in the editor.")
        elif faults or unasked:
            st.caption("You can put the rest right in the editor.")
    _show_preview(draft, result)


def _show_preview(draft: Entry, result: PlantImport) -> None:
    tables = {title: table.dropna(axis=1, how="all") for title, table in draft_tables(draft).items() if len(table)}
    titles = [title for title in tables if not result.tables or title in result.tables]
    titles.sort(key=lambda title: title == "Plant")
    labels = [title if title == "Plant" else f"{title} ({len(tables[title]):,})" for title in titles]
    for tab, title in zip(st.tabs(labels) if labels else [], titles, strict=True):
        table = tables[title].fillna("").astype(str) if title == "Plant" else tables[title]
        config = {str(name): st.column_config.NumberColumn(format="%,.8g") for name in table.select_dtypes("number")}
        height = 35 * (min(len(table), 6) + 1) + 3
        tab.dataframe(
            table, hide_index=True, column_config=config, placeholder="", height=height, alt=f"{title} as read"
        )


def _show_layouts(result: PlantImport, choices: dict[str, str]) -> None:
    """Each guess about a table, as a list from which to set it otherwise."""
    layouts = {layout.number: layout for layout in result.found.layouts if layout.options}
    if not layouts:
        return
    with st.expander("How the file is read", key="plant.layout", on_change="rerun"):
        number = next(iter(layouts))
        if len(layouts) > 1:
            labels = {number: f"{number}: {layout.block.place}" for number, layout in layouts.items()}
            number = st.selectbox("Table", list(labels), format_func=labels.__getitem__, key="plant.layout.table")
        with st.container(horizontal=True):
            for option in layouts[number].options:
                ways = dict(option.ways)
                bound(
                    st.selectbox,
                    option.message,
                    option.chosen,
                    partial(_choose, choices, option.key),
                    key=f"plant.layout.{option.key}.{hash(option.ways)}",
                    options=list(ways),
                    format_func=ways.get,
                    width=_OPTION_WIDTH,
                )


def _choose(choices: dict[str, str], key: str, value: str) -> None:
    """What was chosen for a table's columns does not hold once it is taken for another table."""
    prefix, dot, name = key.rpartition(".")
    if name in ("table", "direction"):
        for old in [old for old in choices if old.startswith(prefix + dot) and old.endswith(("-column", "-unit"))]:
            del choices[old]
    choices[key] = value


def _accept(result: PlantImport, draft: Entry) -> None:
    if result.is_new:
        open_plants().start(draft.copy())
    else:
        open_plants().current.take(draft.copy())
    st.rerun()
