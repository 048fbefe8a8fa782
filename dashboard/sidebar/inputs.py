"""The sidebar: everyday inputs in view, the rest folded away."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from core.dispatch.scenario import SETTINGS, Scenario
from core.model.base import Model
from core.model.conditions import RESERVE_KINDS, Conditions, Operation, Reserves, State
from core.model.curves import invert, read
from core.model.limits import MAX_MAGNITUDE
from core.model.measures import PERCENT, POWER, Measure, Measures, System
from core.model.plant import Plant
from dashboard.sidebar.adjustments import adjustment_count, adjustment_inputs
from dashboard.sidebar.draft import LOSSES, Draft, draft, shown_measures, shown_system
from dashboard.sidebar.plants import plant_picker
from dashboard.text import plain
from dashboard.widgets.fields import bound, choice_input, field_input, quantity_input
from dashboard.widgets.solver_settings import SOLVERS, settings_inputs


def scenario_sidebar(
    *,
    target: bool = True,
    solver: bool = True,
    load_mode: bool | None = None,
    own_goal: Callable[[], None] = lambda: None,
    own_solver: Callable[[], None] = lambda: None,
) -> Scenario:
    """Draw the sidebar and return its scenario, or raise an `InputError`, which the page then shows.

    A page with no use for the release or load, or for the solver, hides those inputs. One whose goal is set by
    something else gives `load_mode`, which leaves the visitor's own goal as it is, and draws its inputs in `own_goal`.
    One with solvers of its own offers them in `own_solver`.
    """
    now = draft()
    load_mode = now.load_mode if load_mode is None else load_mode
    shown = shown_measures(now.plant)
    with st.sidebar:
        plant_picker(now)
        if target:
            _target_inputs(now, shown)
        own_goal()
        _pool_inputs(now, shown)
        if solver:
            choice_input("Solver", now.algorithm, partial(setattr, now, "algorithm"), key="algorithm", help=SOLVERS)
        own_solver()
        with st.container(gap="xsmall"):
            _folds(now, shown, solver=solver, load_mode=load_mode)
        system_switch(now.plant)
    return now.scenario(load_mode)


def _folds(now: Draft, shown: Measures, *, solver: bool, load_mode: bool) -> None:
    rules = _edited(Operation, now.rules) - (set() if load_mode else {"min_release"})
    losses, held = rules & set(LOSSES), [state for state in now.states.values() if state is not State.AVAILABLE]
    _folded("Unit states", "toggle_on", len(held), partial(_state_inputs, now))
    _folded("Adjust the plant", "build", adjustment_count(now), partial(adjustment_inputs, now, shown))
    _folded("Leakage and condensing", "humidity_low", len(losses), partial(_loss_inputs, now))
    count = len(rules - losses) + len(_edited(Reserves, now.reserves))
    _folded("Reserves and rules", "rule", count, partial(_rule_inputs, now, shown, load_mode))
    if solver:
        count = len(_edited(SETTINGS[now.algorithm], now.settings))
        _folded("Solver settings", "tune", count, partial(settings_inputs, now.algorithm, now.settings, key="solver"))


def _edited(model: type[Model], values: dict[str, Any]) -> set[str]:
    """The fields that are not at their defaults."""
    return {name for name, field in model.model_fields.items() if values.get(name, field.default) != field.default}


def system_switch(plant: Plant) -> None:
    choice_input(
        "Show figures in",
        shown_system() or plant.system,
        partial(st.session_state.__setitem__, "shown_system"),
        widget=st.segmented_control,
        key="system",
        options=list(System),
        required=True,
        width="stretch",
        help="Changes the display only, never the answer.",
    )


def _folded(label: str, icon: str, edited: int, inputs: Callable[[], None]) -> None:
    """Inputs that are drawn only while their fold is open, which keeps every click quick."""
    if edited:
        # A fold whose label changed would close under the visitor's hands, so its count is added by a style.
        st.html(f"<style>.st-key-fold-{icon} {{ --edited: '{edited} set'; }}</style>")
    fold = st.expander(label, icon=f":material/{icon}:", key=f"fold-{icon}", on_change="rerun")
    if fold.open:
        with fold:
            inputs()


def round_step(size: float) -> float:
    """A step of one to ten per cent."""
    return 10.0 ** math.floor(math.log10(max(size, 1) / 10.01))


def _target_inputs(now: Draft, shown: Measures) -> None:
    bound(
        st.segmented_control,
        "Goal",
        now.load_mode,
        partial(setattr, now, "load_mode"),
        key="goal",
        options=[False, True],
        format_func=lambda load_mode: "Meet a load" if load_mode else "Pass a release",
        required=True,
        width="stretch",
        help="The most power from a given release, or the least water for a given load.",
    )
    name, measure = ("load", POWER) if now.load_mode else ("release", shown.flow)
    value = getattr(now, name)
    step = round_step(measure.shown(value))
    field_input(Conditions, name, value, partial(setattr, now, name), key=name, measure=measure, step=step)


def _pool_inputs(now: Draft, shown: Measures) -> None:
    """Elevation and volume, each following the other."""
    storage, (lowest, highest) = now.plant.storage, now.plant.elevation_range
    elevation = Operation(plant=now.plant, **now.pool).pool

    def pool_input(name: str, label: str, value: float, measure: Measure, ends: tuple[float, float]) -> None:
        allowed = f"{measure.number(ends[0])} to {measure.text(ends[1])}"

        # A widget with limits would only turn red, and leave the last answer looking current.
        def edit(typed: float) -> None:
            nearest = min(max(typed, ends[0]), ends[1])
            if measure.number(nearest) == measure.number(typed):
                now.pool = {name: nearest}
            else:
                refusal = f"{label} must be from {allowed}, not {measure.number(typed)}."
                st.toast(f"{refusal} It stays at {measure.text(value)}.", icon=":material/error:", duration="long")

        quantity_input(
            label,
            value,
            edit,
            key=name,
            measure=measure,
            within=(-MAX_MAGNITUDE, MAX_MAGNITUDE),
            step=round_step(measure.shown(ends[1] - ends[0])),
            format=f"%.{measure.digits}f",
            help=f"{Operation.model_fields[name].description} From {allowed}.",
        )

    pool_input("elevation", "Pool elevation", elevation, shown.length, (lowest, highest))
    if storage is not None and (volume := now.pool.get("volume", invert(storage, elevation))) is not None:
        ends = [end for level in (lowest, highest) if (end := invert(storage, level)) is not None]
        if len(ends) == 2 and lowest - 1e-6 <= read(storage, sum(ends) / 2) <= highest + 1e-6:
            pool_input("volume", "Reservoir volume", volume, shown.volume, (min(ends), max(ends)))
        else:
            st.caption(f"Reservoir volume: {shown.volume.text(volume)}")


def _state_inputs(now: Draft) -> None:
    st.caption("A condensing unit spins dry to support voltage: it draws power and leaks.")
    for index, name in enumerate(now.plant.unit_names):
        state = now.states.get(name, State.AVAILABLE)
        choice_input(plain(name), state, partial(now.states.__setitem__, name), key=f"state.{index}")


def _edited_field(model: type[Operation | Reserves], values: dict[str, Any], name: str, **options: Any) -> None:
    value = values.get(name, model.model_fields[name].default)
    field_input(model, name, value, partial(values.__setitem__, name), key=name, **options)


def _loss_inputs(now: Draft) -> None:
    _edited_field(Operation, now.rules, "leakage_percent", measure=PERCENT, step=0.5)
    _edited_field(Operation, now.rules, "condensing_percent", measure=PERCENT, step=0.5)
    _edited_field(Operation, now.rules, "idle_leakage")


def _rule_inputs(now: Draft, shown: Measures, load_mode: bool) -> None:
    for kind in RESERVE_KINDS:
        _edited_field(Reserves, now.reserves, kind, measure=POWER, step=5.0)
    _edited_field(Reserves, now.reserves, "count_condensers")
    if load_mode:
        about = "The least water the river must get while a load is met, and at every step of a plan."
        _edited_field(Operation, now.rules, "min_release", measure=shown.flow, step=100.0, help=about)
    order = Operation.model_fields["order"]
    bound(
        st.multiselect,
        str(order.title),
        list(now.rules.get("order", ())),
        lambda names: now.rules.update(order=tuple(names)),
        key="order",
        options=now.plant.unit_names,
        placeholder="Any order",
        help=order.description,
    )
    _units_running_input(now)


def _units_running_input(now: Draft) -> None:
    field, any_count = Operation.model_fields["units_running"], (0, len(now.plant.units))
    counts = tuple(now.rules.get("units_running") or any_count)
    bound(
        st.slider,
        str(field.title),
        counts,
        lambda chosen: now.rules.update(units_running=None if tuple(chosen) == any_count else tuple(chosen)),
        key="units_running",
        min_value=0,
        # A scenario from a file may ask for more units than the plant has.
        max_value=max(*counts, *any_count),
        help=field.description,
    )
