"""A saved plant, as its link shows it."""

import streamlit as st

from core.files.plants.draft import draft_of
from core.model.plant import Plant
from dashboard.navigation import go_to
from dashboard.plants.drawings import show_all_units, show_cautions, show_notes, show_penstocks, show_summary
from dashboard.plants.open_plants import open_plants
from dashboard.sidebar.draft import shown_measures, use_plant


def show(plant: Plant) -> None:
    shown, summary = shown_measures(plant), st.container()
    show_notes(plant)
    show_cautions(plant, shown)
    show_all_units(plant, shown)
    show_penstocks(plant, shown)
    with st.container(horizontal=True):
        if st.button("Use in Dispatch", icon=":material/water_drop:"):
            use_plant(plant)
            go_to("dispatch")
        if st.button("Open in Plants", icon=":material/factory:"):
            open_plants().open(plant)
            go_to("plants")
    with summary:
        show_summary(plant, shown)


def edit(plant: Plant) -> None:
    open_plants().start_copy(draft_of(plant))
    go_to("plants")
