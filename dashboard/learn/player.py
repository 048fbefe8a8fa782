"""The player: a component that draws recorded frames in the browser, and asks for more only when told to explain."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from core.evolution.recording import Firing, stopping_points
from core.evolution.settings import Stop
from core.model.builtin import builtin_plant
from core.model.measures import Measure
from core.studies.learn.film import Film, Shot, film_of
from core.studies.learn.setup import Setup
from core.studies.learn.terrain import PLANT, terrain_of
from dashboard.learn import gauges
from dashboard.learn.payload import Json, lane_data, terrain_data
from dashboard.sidebar.draft import shown_measures
from dashboard.widgets.errors import errors_shown

_WEB = Path(__file__).parent / "web"
_KEY = "learn.player"
_IMPORT = re.compile(r'^import .* from "\./(.+)";\n', re.MULTILINE)


@dataclass(frozen=True)
class Showing:
    """All that is recorded for one set-up."""

    setup: Setup
    lesson: str | None
    films: tuple[Film, ...]
    firings: Mapping[Stop, Firing]
    """Of the first side, in the lesson on stopping."""


def showing_of(setup: Setup, lesson: str | None) -> Showing:
    terrain = terrain_of(setup.ground)
    firings = stopping_points(terrain.problem, setup.sides[0]) if lesson == "stopping" else {}
    return Showing(setup, lesson, tuple(film_of(terrain, side) for side in setup.sides), firings)


def player_data(showing: Showing, flow: Measure, focus: Mapping[str, Any] | None = None) -> Json:
    """`focus` is the browser's last request: for each side, the member to explain and an iteration to fill in."""
    films, terrain, colours = showing.films, showing.films[0].terrain, gauges.lane_colours(showing.films)
    identity = f"{showing.lesson} {flow.unit} {urlencode(showing.setup.as_query())}"
    if not focus or focus["id"] != identity:
        focus = {"members": [0, 0], "around": [None, None]}
    measures = {rule.value: firing.measures for rule, firing in showing.firings.items()}
    lanes = [
        {"name": name, "colour": colour} | lane_data(film, _shots(film, around), member, measures)
        for film, name, colour, member, around in zip(
            films, showing.setup.names, colours, focus["members"], focus["around"], strict=False
        )
    ]
    charts, flags = gauges.progress_charts(films), []
    if showing.firings:
        flags = gauges.rule_flags(films[0], showing.firings)
        charts.append(gauges.rules_chart(films[0], flags))
    elif showing.lesson == "penalty" and terrain.conditions is not None:
        charts.append(gauges.penalty_chart(terrain, flow, colours[0]))
    stops = max(([shot.frame.evaluations for shot in film.shots] for film in films), key=lambda times: times[-1])
    landscape = terrain_data(terrain, flow)
    return {"id": identity, "terrain": landscape, "lanes": lanes, "stops": stops, "charts": charts, "flags": flags}


@lru_cache(maxsize=8)
def _shots(film: Film, around: int | None) -> list[Shot]:
    filled = [] if around is None else film.around(around)
    return sorted([*film.shots, *filled], key=lambda shot: shot.frame.iteration)


@cache
def player_sources() -> dict[str, str]:
    """Streamlit takes one script, so the modules are joined, each after those that it imports."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        source = (_WEB / name).read_text("utf-8")
        for needed in _IMPORT.findall(source):
            if needed not in modules:
                add(needed)
        modules[name] = _IMPORT.sub("", source)

    add("main.js")
    styles = [path.read_text("utf-8") for path in sorted(_WEB.glob("*.css"))]
    return {"js": "\n".join(modules.values()), "css": "\n".join(styles)}


@st.fragment
def show_player(showing: Showing) -> None:
    with errors_shown():
        sources, focus = player_sources(), st.session_state.get(_KEY, {}).get("focus")
        component = st.components.v2.component("tailrace_player", js=sources["js"], css=sources["css"])
        data = player_data(showing, shown_measures(builtin_plant(PLANT)).flow, focus)
        component(key=_KEY, data=data, on_focus_change=lambda: None)
