"""The editor's tabs. Each draws its tables at once, and leaves room for what needs them checked first."""

from collections.abc import Callable
from functools import partial
from itertools import count
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.files.plants.draft import Entry, units_part
from core.files.plants.layout import (
    EDGE_FIELDS,
    EFFICIENCY,
    FORMULAS,
    LIMIT_FIELDS,
    LIMITS,
    PENSTOCKS,
    PLANT_CURVES,
    PUMPS,
    SETTINGS,
    STORAGE,
    TAILWATER,
    UNIT_CURVES,
    UNIT_PARTS,
    UNITS,
    ZONES,
    Field,
    Part,
    zone_curve,
)
from core.model.limits import MAX_ZONES
from core.model.measures import Measures, System
from core.model.plant import Plant
from core.model.wording import counted, listing
from dashboard.plants.drawings import (
    show_all_units,
    show_notes,
    show_one_unit,
    show_penstocks,
    show_pump,
    show_storage,
    show_tailwater,
)
from dashboard.plants.editor import edit_table, refresh_tables
from dashboard.plants.open_plants import Editing
from dashboard.sidebar.draft import shown_system
from dashboard.text import plain
from dashboard.widgets.actions import action_button
from dashboard.widgets.fields import bound


class Tab(NamedTuple):
    draw_charts: Callable[[Plant, Measures], None]
    fault_place: DeltaGenerator
    """Below the tables, so that they stay still. A style keeps it in view."""


_DAM_FORMULAS = FORMULAS._replace(fields=FORMULAS.fields[:-1])
_UNIT_FORMULAS = (*UNIT_CURVES, *(zone_curve(zone + 1, edge) for zone in range(MAX_ZONES) for edge in EDGE_FIELDS))


def dam_tab(editing: Editing) -> Tab:
    """All that a plant cannot do without."""
    draft = editing.draft
    with st.grid(4, min_column_width=150):
        _text_setting(st.text_input, editing, SETTINGS.field("name"), max_chars=200)
        for key in ("lowest", "highest", "outlet_max"):
            on_edit = partial(_set, editing, key)
            number_input(SETTINGS.field(key), draft.values.get(key), on_edit, editing.system, shown_system())
    _heading(UNITS, "Click the last row to add a unit; tick rows to delete them.")
    after_edit = partial(_units_edited, editing)
    edit_table(
        draft, units_part(draft), editing.system, slot="units", remark=("Curves", _curves_of), after_edit=after_edit
    )
    tailwater = _dam_curve(editing, TAILWATER)
    faults, charts = _fault_place(), st.container()

    def drawing(plant: Plant, shown: Measures) -> None:
        with tailwater:
            show_tailwater(plant, shown)
        with charts:
            show_all_units(plant, shown)
            show_notes(plant)

    return Tab(drawing, faults)


def curves_tab(editing: Editing) -> Tab:
    units = [unit for unit in editing.draft.parts["units"] if unit.values]
    if not units:
        st.info("Add a unit under Dam and units first.", icon=":material/info:")
        return Tab(lambda plant, shown: None, st.container())
    editing.unit = min(editing.unit, len(units) - 1)
    unit = units[editing.unit]
    _unit_picker(editing, units)

    def after_edit() -> None:
        _yield_to_curves(unit)
        editing.check()

    def table(part: Part, options: dict[str, tuple[str, ...]] | None = None) -> None:
        edit_table(unit, part, editing.system, slot=part.key, after_edit=after_edit, options=options)

    for place, part in zip((st.container(), *st.columns([2, 3])), (ZONES, EFFICIENCY, LIMITS), strict=True):
        with place:
            _heading(part)
            table(part)
    with st.expander("Pump", expanded=any(each.has_pump for each in units), icon=":material/water_pump:"):
        st.caption(plain(PUMPS.help))
        table(PUMPS)
        pump_charts = st.container()
    with _formulas_fold(expanded=bool(unit.parts["formulas"])):
        table(FORMULAS, options={"curve": _UNIT_FORMULAS})
    faults, charts = _fault_place(), st.container()

    def drawing(plant: Plant, shown: Measures) -> None:
        for drawn in (drawn for drawn in plant.units if drawn.name == unit.values.get("name")):
            with pump_charts:
                show_pump(plant, drawn, shown)
            with charts:
                show_one_unit(plant, drawn, shown)

    return Tab(drawing, faults)


def penstocks_tab(editing: Editing) -> Tab:
    st.caption(f"{plain(PENSTOCKS.help)} Click the last row to add one.")
    edit_table(editing.draft, PENSTOCKS, editing.system, slot=PENSTOCKS.key, after_edit=editing.check)
    faults, schematic = _fault_place(), st.container()

    def drawing(plant: Plant, shown: Measures) -> None:
        with schematic:
            show_penstocks(plant, shown)

    return Tab(drawing, faults)


def storage_tab(editing: Editing) -> Tab:
    _text_setting(partial(st.text_area, height=80), editing, SETTINGS.field("notes"), max_chars=10_000)
    chart = _dam_curve(editing, STORAGE)

    def drawing(plant: Plant, shown: Measures) -> None:
        with chart:
            show_storage(plant, shown)

    return Tab(drawing, _fault_place())


def _dam_curve(editing: Editing, part: Part) -> DeltaGenerator:
    """Its table, with the dam's formulas. Returns the place for its chart."""
    table = partial(edit_table, editing.draft, system=editing.system, after_edit=editing.check)
    _heading(part)
    tables, chart = st.columns(2)
    with tables:
        table(part, slot=part.key)
        if any(term.values.get("curve") == part.title for term in editing.draft.parts["formulas"]):
            st.caption("A formula gives this curve: see Formulas, below.")
        with _formulas_fold(expanded=False):
            table(_DAM_FORMULAS, slot="dam-formulas", options={"curve": PLANT_CURVES})
    return chart


def _fault_place() -> DeltaGenerator:
    return st.container(key="plant-faults")


def number_input(
    field: Field,
    value: float | None,
    on_edit: Callable[[float | None], None],
    system: System,
    shown: System | None,
    *,
    key: str = "plant",
) -> None:
    """A number that may be left empty."""
    measure = field.measure(system, shown)
    bound(
        partial(st.number_input, value=None, step=1.0, format="%.8g"),
        field.header(system, shown),
        value and float(f"{measure.shown(value):.8g}"),
        lambda typed: on_edit(typed and measure.stored(typed)),
        key=f"{key}.{field.key}:{measure.unit}",
        help=field.help,
    )


def _set(editing: Editing, key: str, value: object) -> None:
    """Checked at once, since the click that ends an edit may be one on another page's link."""
    editing.draft.set(key, value)
    editing.check()


def _text_setting(widget: Callable[..., object], editing: Editing, field: Field, max_chars: int) -> None:
    bound(
        widget,
        field.title,
        editing.draft.values.get(field.key, ""),
        lambda text: _set(editing, field.key, text.strip()),
        key=f"plant.{field.key}",
        help=field.help,
        max_chars=max_chars,
    )


def _heading(part: Part, more: str = "") -> None:
    st.markdown(f"**{part.title}** &ensp;:gray[:small[{plain(part.help)} {more}]]")


def _formulas_fold(*, expanded: bool) -> DeltaGenerator:
    fold = st.expander(FORMULAS.title, expanded=expanded, icon=":material/function:")
    fold.caption(plain(FORMULAS.help))
    return fold


def _curves_of(unit: Entry) -> str:
    curves = [field.title.lower() for field in (*LIMIT_FIELDS, UNITS.field("efficiency")) if unit.has_curve(field.key)]
    rows = [row.values for row in unit.parts["zones"] if row.values]
    zones = {row.get("zone", "by head" if "head" in row else id(row)) for row in rows}
    return ", ".join(curves + [counted(len(zones), "zone")] * bool(zones) + ["pump"] * unit.has_pump).capitalize()


def _yield_to_curves(unit: Entry) -> None:
    if titles := unit.drop_overridden():
        st.toast(f"{listing(titles)}: the curve now replaces the single number.", icon=":material/timeline:")


def _units_edited(editing: Editing) -> None:
    if sentences := editing.follow_units():
        st.toast(plain(" ".join(sentences)), icon=":material/valve:", duration="long")
    editing.check()


def _unit_picker(editing: Editing, units: list[Entry]) -> None:
    names = [unit.values.get("name", "") for unit in units]
    labels = [name if name and names.count(name) == 1 else f"{name} (row {row})" for row, name in enumerate(names, 1)]
    unit = units[editing.unit]
    with st.container(horizontal=True, vertical_alignment="center"):
        bound(
            st.selectbox,
            "Unit",
            labels[editing.unit],
            lambda label: setattr(editing, "unit", labels.index(label)),
            key="plant.unit",
            options=labels,
            label_visibility="collapsed",
            width=240,
        )
        about = "Add a unit just like this one" + (
            ", on the same penstocks." if editing.draft.parts["penstocks"] else "."
        )
        action_button(
            "Duplicate", lambda: _duplicate(editing, units[editing.unit]), icon=":material/library_add:", help=about
        )
        with st.popover("Copy to other units", icon=":material/move_group:", disabled=len(units) < 2):
            _copy_form(unit, {label: other for label, other in zip(labels, units, strict=True) if other is not unit})


def _copy_form(unit: Entry, others: dict[str, Entry]) -> None:
    def copy() -> None:
        targets = [others[label] for label in st.session_state["plant.copy.to"] or others]
        _copy_parts(unit, st.session_state["plant.copy.parts"], targets)

    parts = st.pills(
        "Tables", UNIT_PARTS, format_func=lambda part: part.title, selection_mode="multi", key="plant.copy.parts"
    )
    st.multiselect("To", others, placeholder="All other units", key="plant.copy.to")
    action_button("Replace their tables", copy, disabled=not parts)


def _duplicate(editing: Editing, unit: Entry) -> None:
    units = editing.draft.parts["units"] = [other for other in editing.draft.parts["units"] if other.values]
    taken = {other.values.get("name") for other in units}
    units.append(unit.copy())
    units[-1].values["name"] = next(name for number in count(len(units)) if (name := f"Unit {number}") not in taken)
    editing.unit = len(units) - 1
    editing.follow_units(duplicated=(unit, units[-1]))
    refresh_tables()


def _copy_parts(unit: Entry, parts: list[Part], targets: list[Entry]) -> None:
    for target in targets:
        target.parts |= {part.key: [row.copy() for row in unit.parts[part.key]] for part in parts}
        target.drop_overridden()
        # Where this unit has a number in place of a curve, the number goes with the empty table.
        for key in (key for key in ("efficiency", "max_flow") if key in unit.values and not target.has_curve(key)):
            target.values.setdefault(key, unit.values[key])
    st.toast(f"Copied to {counted(len(targets), 'unit')}.", icon=":material/check:")
