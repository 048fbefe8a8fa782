"""A plant in words and charts."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.dispatch.first_start import finish_compiling_ahead
from core.dispatch.peak import peak_text
from core.files.plants.cautions import cautions
from core.model.curves import read
from core.model.measures import Measures
from core.model.plant import Plant, Unit
from core.model.progress import Progress
from core.model.wording import counted, listing
from dashboard.jobs import job_for
from dashboard.plants.charts import hill_chart, performance_charts, pump_charts, storage_chart, tailwater_chart
from dashboard.plants.unit_sampling import UnitCurves, head_range, sample, total_flow
from dashboard.plants.waterways import waterways_html
from dashboard.text import plain
from dashboard.widgets.drawing import draw
from dashboard.widgets.layout import assumed_badge

_POINTS = 120
_POLL_SECONDS = 0.25
_CANNOT_RUN = "Nothing to draw: no flow is within the limits. Is the pool above the tailwater?"
_WATERWAYS_STYLE = Path(__file__).parents[1] / "assets" / "waterways.css"
_SHAPE = {
    "min_flow",
    "max_flow",
    "min_power",
    "max_power",
    "efficiency",
    "generator_efficiency",
    "head_loss",
    "rough_zones",
}


def _usual_head(plant: Plant) -> float:
    """A full pool, with half of the units' flow in the river."""
    top = head_range(plant)[1]
    head = plant.elevation_range[1] - float(read(plant.tailwater, total_flow(plant, top) / 2))
    return head if head > 0 else top


def show_summary(plant: Plant, shown: Measures) -> None:
    """Call it last: at a first start the power waits for the solver to compile, and editing must not."""

    def work(_: Progress) -> str:
        finish_compiling_ahead()
        return peak_text(plant)

    lowest, highest = plant.elevation_range
    units = f"**{counted(len(plant.units), 'unit')}**"
    pool = f"The pool runs from {shown.length.number(lowest)} to {shown.length.text(highest)}. {assumed_badge(plant)}"
    if plant.penstocks:
        units += f", with {counted(len(plant.penstocks), 'penstock')},"
    if pumps := sum(unit.pump is not None for unit in plant.units):
        pool = f"{'All' if pumps == len(plant.units) > 1 else counted(pumps, 'unit')} can pump. {pool}"
    job, sentence = job_for("plant.peak", plant, work), None
    # An empty place would let the tables below it jump, so the first sentence makes it.
    while not job.finishes_within(_POLL_SECONDS):
        sentence = (sentence or st).markdown(f"{units.rstrip(',')}. {pool}")
    (sentence or st).markdown(f"{units} for **{job.future.result()}** at a full pool. {pool}")


def show_notes(plant: Plant) -> None:
    if plant.notes:
        st.caption(plain(plant.notes))


def show_cautions(plant: Plant, shown: Measures) -> None:
    if found := cautions(plant, shown):
        st.warning(plain("\n".join(found)), icon=":material/warning:")


def show_all_units(plant: Plant, shown: Measures) -> None:
    """Identical units share a line."""
    alike: dict[str, list[Unit]] = defaultdict(list)
    for unit in plant.units:
        alike[unit.model_dump_json(include=_SHAPE)].append(unit)
    head = _usual_head(plant)
    samples = {listing([u.name for u in units]): sample(plant, units[0], head, _POINTS) for units in alike.values()}
    about = f"Each unit at a gross head of {shown.length.text(head, 0)}."
    _show_performance(samples, shown, st.columns(2), about + _losses_drawn(plant, plant.units))


def show_one_unit(plant: Plant, unit: Unit, shown: Measures) -> None:
    low, high = head_range(plant)
    heads = (high, (low + high) / 2, low)
    hill, *others = st.columns([4, 3, 3])
    with hill:
        if chart := hill_chart(plant, unit, shown):
            draw(chart, alt="Hill chart: efficiency by flow and gross head, with rough zones", key="plant.hill")
    samples = {shown.length.text(head, 0 if high > 30 else 1): sample(plant, unit, head, _POINTS) for head in heads}
    about = "The hill chart shades efficiency wherever the unit may run; the lines are at three gross heads."
    _show_performance(samples, shown, others, about + _losses_drawn(plant, [unit]))


def _losses_drawn(plant: Plant, units: Sequence[Unit]) -> str:
    names = {unit.name for unit in units}
    shared = [penstock.name for penstock in plant.penstocks if penstock.head_loss and names & set(penstock.units)]
    if not shared:
        return ""
    return (
        f" The curves include a unit's own head loss, but not the loss in {plain(listing(shared))}, "
        "which depends on what the other units pass."
    )


def _show_performance(
    samples: dict[str, UnitCurves], shown: Measures, places: Sequence[DeltaGenerator], about: str
) -> None:
    charts = performance_charts(samples, shown.flow)
    if charts is None:
        st.warning(_CANNOT_RUN, icon=":material/warning:")
        return
    for place, chart, quantity in zip(places, charts, ("Power", "Efficiency"), strict=True):
        with place:
            draw(chart, alt=f"{quantity} against flow, with rough zones in amber")
    remarks = ["Amber marks rough zones."] if any(curve.rough.any() for curve in samples.values()) else []
    if idle := [name for name, curve in samples.items() if not len(curve.flow)]:
        remarks.append(f"No flow is within the limits for {plain(listing(idle))}.")
    st.caption(" ".join([about, *remarks]))


def show_pump(plant: Plant, unit: Unit, shown: Measures) -> None:
    if unit.pump is None:
        return
    charts = pump_charts(plant, unit.pump, shown)
    for place, chart, quantity in zip(st.columns(2), charts, ("flow", "power"), strict=True):
        with place:
            draw(chart, alt=f"Pump {quantity} against gross head")


def show_penstocks(plant: Plant, shown: Measures) -> None:
    if not plant.penstocks:
        return
    head = head_range(plant)[1]
    st.html(f"<style>{_WATERWAYS_STYLE.read_text()}</style>{waterways_html(plant, head, shown)}")
    st.caption(
        f"With every unit at its maximum flow and a gross head of {shown.length.text(head, 0)}. "
        "At half the flow, a penstock loses a quarter as much. A unit's own head loss comes on top."
    )


def show_tailwater(plant: Plant, shown: Measures) -> None:
    draw(tailwater_chart(plant, shown), alt="Tailwater elevation against release")


def show_storage(plant: Plant, shown: Measures) -> None:
    if chart := storage_chart(plant, shown):
        draw(chart, alt="Pool elevation against volume")
