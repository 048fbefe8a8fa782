"""A saved plant."""

import streamlit as st

from core.model.plant import Plant
from dashboard.navigation import go_to
from dashboard.sidebar.draft import use_plant
from dashboard.text import plain
from db.summaries import plant_summary


def show(plant: Plant) -> None:
    st.markdown(f"**{plain(plant.name)}** · {plain(plant_summary(plant))}")
    st.markdown(plain(plant.notes))
    st.markdown(f"Units: {plain(', '.join(plant.unit_names))}")


def edit(plant: Plant) -> None:
    use_plant(plant)
    go_to("dispatch")
