"""Choosing a plant: built in, saved, or the copy that came with a run."""

from contextlib import suppress

import streamlit as st

from core.model.builtin import BUILTIN_PLANTS, builtin_name, builtin_plant
from core.model.errors import InputError
from core.model.plant import Plant
from core.wording import counted
from dashboard.library.session import current_store
from dashboard.sidebar.draft import Draft, use_plant
from dashboard.text import plain
from dashboard.widgets.fields import bound
from db.items import Item, Query

_LOOSE_COPY = "copy"
_SAVED_PLANTS_LISTED = 500


def _saved_plants() -> list[Item]:
    with suppress(InputError):
        return current_store().saved.search(Query(kinds=("plant",)), limit=_SAVED_PLANTS_LISTED)
    return []


def _stored(item_id: str) -> Plant | None:
    with suppress(InputError):
        return current_store().saved.document(item_id)
    return None


def _choice_of(plant: Plant, saved: list[Item]) -> str:
    namesakes = (item.id for item in saved if item.name == plant.name and _stored(item.id) == plant)
    return builtin_name(plant) or next(namesakes, _LOOSE_COPY)


def _pick(choice: str) -> None:
    if plant := builtin_plant(choice) if choice in BUILTIN_PLANTS else _stored(choice):
        use_plant(plant)


def plant_picker(now: Draft) -> None:
    saved = _saved_plants()
    names = {name: builtin_plant(name).name for name in BUILTIN_PLANTS}
    for item in saved:
        # The list finds an option by its words, so namesakes need telling apart.
        repeated = item.name in names.values()
        names[item.id] = f"{item.name} ({item.saved:%d %b %Y %H:%M:%S})" if repeated else item.name
    chosen = _choice_of(now.plant, saved)
    if chosen == _LOOSE_COPY:
        names[chosen] = f"{now.plant.name} (copy)"
    about = f"{counted(len(now.plant.units), 'unit')}. {plain(now.plant.notes)}"
    bound(st.selectbox, "Plant", chosen, _pick, key="plant", options=list(names), format_func=names.get, help=about)
