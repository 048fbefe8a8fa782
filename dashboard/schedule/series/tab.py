"""The Series tab: files to upload, how they were read, the series as a table, and what its figures are worth."""

from functools import partial

import pandas as pd
import streamlit as st

from core.files.series import Reading, series_table
from core.files.series.summary import ends_text
from core.model.measures import Measure, System, measures
from core.model.money import price_unit
from core.model.series import Series, time_text
from core.schedule.result import span_text
from core.schedule.scenario import ScheduleScenario
from dashboard.schedule.draft import ScheduleDraft, Source
from dashboard.schedule.series.preview import show_reading
from dashboard.schedule.series.reading import Read, ask_open_questions
from dashboard.schedule.wording import FLOW_NAMES
from dashboard.sidebar.draft import draft, shown_measures, shown_system
from dashboard.text import plain
from dashboard.widgets.editing import table_editor
from dashboard.widgets.fields import bound, currency_input, field_input

_PLAN_TITLES = ("Inflow", "Min release", "Max release", "Release")
_KINDS = "CSV, TSV, Excel or USGS RDB, as downloaded, or a schedule's export."
_BY_TIME = "They are matched to the steps by time."


def currency_of(now: ScheduleDraft, series: Series | None) -> str | None:
    return now.settings.get("currency") or (series.currency if series else None)


def example_length_input(now: ScheduleDraft) -> None:
    lengths, on_edit = {1: "Day", 7: "Week"}, partial(setattr, now.example, "plan_days" if now.plans else "days")
    options = {"options": list(lengths), "format_func": lengths.get, "required": True, "label_visibility": "collapsed"}
    bound(st.segmented_control, "Length of the example", now.example_days, on_edit, key="schedule.days", **options)


def ends_read(series: Series) -> str:
    """The first and last step, for a check against the files."""
    return plain(" ".join(ends_text(series, draft().plant.system, shown_system())))


def editable(series: Series, system: System, *, plans: bool) -> pd.DataFrame:
    """With an empty column for each thing that could be added."""
    table = series_table(series, system, shown_system()).assign(Time=list(map(time_text, series.time)))
    flow, length, _, _ = measures(system, shown_system())
    optional = [flow.title(name) for name in _PLAN_TITLES] if plans else [length.title("Pool elevation")]
    optional += ["Price (per MWh)"] if series.price is None else []
    return table.reindex(columns=list(dict.fromkeys([*table.columns, *optional])))


def show_series_input(now: ScheduleDraft, series: Series | None, reading: Read | None) -> None:
    if now.plans:
        _plan_uploads(now)
    else:
        _schedule_uploads(now)
    with st.container():
        # Beside the upload boxes, since the top of the page may be out of sight.
        if series is None:
            ask_open_questions(now, reading)
        if isinstance(reading, Reading):
            st.markdown("" if series is None else ends_read(series))
            if (whole := now.whole_source) is not None:
                roles = tuple(role for role in reading.purpose.roles if role not in reading.matched)
                show_reading(reading, whole, roles, f"series.{now.revision}")
            for role, file in now.matched_sources.items():
                show_reading(reading.matched[role], file, (role,), f"{role}.{now.revision}")
    with st.container():
        _show_table(now, series)


def _schedule_uploads(now: ScheduleDraft) -> None:
    if now.source is None:
        st.caption("A row a step: a date and time, a release or a load, and if you have them a pool and a price.")
    with st.grid(2, min_column_width=300):
        _upload(now, "source", "Releases or loads", _KINDS, "Back to the example")
        _upload(now, "prices", "Prices, if in a file of their own", _BY_TIME, "Remove the prices")


def _plan_uploads(now: ScheduleDraft) -> None:
    if now.whole_source is None:
        st.caption("A row a step: a date and time, a price, and if you have them an inflow and release limits.")
    with st.grid(2, min_column_width=300):
        about = "CSV, TSV or Excel, as downloaded. On their own, they are a whole series."
        _upload(now, "prices", "Prices", about, "Remove the prices")
        about = "The plan's gain is measured against these releases. The file may have prices and the rest too."
        _upload(
            now,
            "source",
            "Releases to compare with, if any",
            about,
            "Remove it" if now.prices else "Back to the example",
        )
    label = "Inflow and release limits, if in files of their own"
    with st.expander(label, expanded=bool(now.flows), key="schedule.flows"), st.grid(3, min_column_width=260):
        for role, name in FLOW_NAMES.items():
            _upload(now, role, name, _BY_TIME, f"Remove the {name.lower()}")


def _replace(now: ScheduleDraft, slot: str, source: Source | None) -> None:
    if slot not in FLOW_NAMES:
        setattr(now, slot, source)
    elif source is None:
        now.flows.pop(slot, None)
    else:
        now.flows[slot] = source
    now.revision += 1


def _upload(now: ScheduleDraft, slot: str, label: str, about: str, undo: str) -> None:
    key, source = (
        f"schedule.upload.{slot}.{now.revision}",
        now.flows.get(slot) if slot in FLOW_NAMES else getattr(now, slot),
    )

    def uploaded() -> None:
        if file := st.session_state[key]:
            _replace(now, slot, Source(file.name, file.getvalue()))

    with st.container(gap="xsmall"):
        st.file_uploader(label, key=key, help=about, on_change=uploaded)
        if source is not None:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption(f"Using {plain(source.name)}")
                st.button(undo, type="tertiary", icon=":material/undo:", on_click=_replace, args=(now, slot, None))


def _show_table(now: ScheduleDraft, series: Series | None) -> None:
    sidebar = draft()
    kept = None if now.source is None else now.source.table
    table = kept if series is None else editable(series, sidebar.plant.system, plans=now.plans)
    if table is None:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if series is not None:
            _worth_input(now, series)
            currency_input(now.settings, series.currency, key="schedule.currency")
            st.caption(f"{span_text(series)}. Edit any cell, or paste rows from a spreadsheet.")

    def edited(table: pd.DataFrame) -> None:
        answers = now.source.choices if now.source is not None and now.source.table is not None else {}
        currency = series.currency if series else now.source.currency if now.source else None
        now.source, now.prices = Source.of_table("your edited table", table, answers, currency), None
        now.flows = {} if now.plans else now.flows

    # Until it is edited, the series follows the sidebar and the answers above, and the editor must follow it.
    if now.source is None or now.source.table is None:
        st.session_state["schedule.began_with"] = hash((series, shown_system()))
    formats = {name: st.column_config.NumberColumn(format="localized") for name in table.columns[1:]}
    key = f"schedule.series.{now.revision}.{st.session_state.get('schedule.began_with')}"
    table_editor(table, edited, key=key, num_rows="dynamic", column_config=formats, alt="The series")


def _worth_input(now: ScheduleDraft, series: Series) -> None:
    if not series.load_mode and series.price is not None:
        return
    name, water = "water_value" if series.load_mode else "price", shown_measures(draft().plant).water
    unit = price_unit(currency_of(now, series), water.unit if series.load_mode else "MWh")
    per = Measure(plain(unit), 4 - water.digits, 1 / water.factor) if series.load_mode else Measure(plain(unit), 2)
    value = now.settings.get(name, ScheduleScenario.model_fields[name].default)
    on_edit = partial(now.settings.__setitem__, name)
    field_input(ScheduleScenario, name, value, on_edit, key=f"schedule.{name}", measure=per, width=220)
