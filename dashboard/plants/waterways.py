"""A schematic of which units hang on which penstock. It is HTML, so that it wraps to fit any number of units."""

import math
from html import escape
from typing import NamedTuple

from core.files.plants.cautions import full_penstock_flows
from core.model.measures import Measures
from core.model.penstocks import parents_of, penstock_loss
from core.model.plant import Plant

_BORES = (5, 16)
"""In pixels: of a pipe with no flow, and of the one with most."""
_NAME_WIDTHS = (7, 16)
"""In characters."""


class Waterway(NamedTuple):
    """With every unit at its maximum flow."""

    name: str
    flow: float
    loss: float
    units: list[str]
    """Those that hang on it directly."""
    branches: list["Waterway"]


def waterways(plant: Plant, head: float) -> Waterway:
    """The reservoir, whose branches are the outermost penstocks. They come in the order of their units."""
    flows, parents, places = full_penstock_flows(plant, head), parents_of(plant.penstocks), plant.penstock_units

    def below(place: int | None) -> tuple[list[str], list[Waterway]]:
        branches = sorted((at for at, parent in enumerate(parents) if parent == place), key=places.__getitem__)
        own = set(range(len(plant.units)) if place is None else places[place]).difference(
            *(places[b] for b in branches)
        )
        return [plant.unit_names[unit] for unit in sorted(own)], list(map(waterway, branches))

    def waterway(place: int) -> Waterway:
        penstock, flow = plant.penstocks[place], float(flows[place])
        return Waterway(penstock.name, flow, penstock_loss(penstock.head_loss, flow), *below(place))

    return Waterway("Reservoir", 0.0, 0.0, *below(None))


def waterways_html(plant: Plant, head: float, shown: Measures) -> str:
    """Nested lists, which `assets/waterways.css` draws as pipes. A pipe's bore goes with the root of its flow."""
    reservoir = waterways(plant, head)
    most = max((way.flow for way in reservoir.branches), default=0.0) or 1.0
    width = min(max(*map(len, plant.unit_names), _NAME_WIDTHS[0]), _NAME_WIDTHS[1])

    def pipe(way: Waterway, lost_above: float) -> str:
        bore = _BORES[0] + round((_BORES[1] - _BORES[0]) * math.sqrt(way.flow / most))
        name, loss = escape(way.name), f"<b>{shown.length.text(way.loss)}</b> at {shown.flow.text(way.flow)}"
        label = f'<div class="way"><strong title="{name}">{name}</strong><span>{loss}</span></div>'
        return f'<li style="--bore: {bore}px">{label}{ends(way, lost_above + way.loss, bore)}</li>'

    def ends(way: Waterway, lost: float, bore: int) -> str:
        items = [pipe(branch, lost) for branch in way.branches]
        if way.units:
            share = f", {100 * lost / head:.1f} % of the head" if head > 0 else ""
            remark = "No shared penstock" if way is reservoir else f"{shown.length.text(lost)} in all{share}"
            units = "".join(f'<span title="{name}"><i></i><b>{name}</b></span>' for name in map(escape, way.units))
            items.append(f'<li class="units"><small>{remark}</small><div>{units}</div></li>')
        return f'<ul style="--feed: {bore}px">{"".join(items)}</ul>'

    pool = f"<strong>{reservoir.name}</strong><span>{shown.length.text(plant.elevation_range[1], 0)}</span>"
    drawing = f'<div><div class="pool">{pool}</div>{ends(reservoir, 0.0, _BORES[1])}</div>'
    return f'<div class="waterways" role="group" aria-label="Waterways" style="--name: {width}ch">{drawing}</div>'
