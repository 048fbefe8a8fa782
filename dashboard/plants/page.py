"""Plants: see, edit, import and export a plant."""

import streamlit as st

from core.files.plants.faults import refusal
from dashboard.library.deleting import offer_undo
from dashboard.plants.drawings import show_cautions, show_summary
from dashboard.plants.from_records.view import is_open, show_from_records
from dashboard.plants.open_plants import open_plants
from dashboard.plants.tabs import curves_tab, dam_tab, penstocks_tab, storage_tab
from dashboard.plants.toolbar import show_actions, show_toolbar
from dashboard.sidebar.draft import shown_measures
from dashboard.widgets.errors import show_error
from dashboard.widgets.layout import page_heading

_TABS = {
    "Dam and units": dam_tab,
    "Curves and zones": curves_tab,
    "Penstocks": penstocks_tab,
    "Storage and notes": storage_tab,
}


def show() -> None:
    plants = open_plants()
    if is_open():
        show_from_records(plants)
        return
    editing = plants.current
    actions, toolbar, summary = page_heading("Plants"), st.container(), st.container()
    tabs = st.tabs(list(_TABS), key="plants.view", on_change="rerun")
    tab, show_tab = next(pair for pair in zip(tabs, _TABS.values(), strict=True) if pair[0].open)
    with tab:
        draw_charts, fault_place = show_tab(editing)
    editing.check()
    with actions:
        show_actions(plants)
    with toolbar:
        show_toolbar(plants)
        offer_undo()
    with fault_place:
        if editing.faults:
            show_error(refusal(editing.faults))
        elif editing.plant:
            show_cautions(editing.plant, shown_measures(editing.plant))
    with summary:
        if editing.drawn:
            draw_charts(editing.drawn, shown_measures(editing.drawn))
            show_summary(editing.drawn, shown_measures(editing.drawn))
        else:
            st.markdown("The charts appear once the plant is complete.")
