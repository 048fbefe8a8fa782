"""Two to eight saved sweeps, against one of them. Nothing here solves."""

import pandas as pd
import streamlit as st

from core.files.export import CSV_TYPE, WORKBOOK_TYPE, csv_bytes, file_name, workbook_bytes
from core.studies.sweep.stored import StoredSweep
from core.studies.sweep.table import loading_table, objective_measure, objective_name
from dashboard.baseline.bar import show_assumptions
from dashboard.baseline.saving import BASELINE, member_heading
from dashboard.inputs.table import show_differing
from dashboard.sidebar.draft import shown_system
from dashboard.sidebar.inputs import system_switch
from dashboard.text import plain
from dashboard.what_if.charts.map import MapCharts
from dashboard.what_if.charts.overlay import overlay_chart
from dashboard.what_if.map_view import DIFFERENCE_KEY
from dashboard.what_if.naming import keys_set_in
from dashboard.what_if.outage_view import show_outages
from dashboard.what_if.overlay import Overlay
from dashboard.what_if.picking import draw_pickable
from dashboard.what_if.view import own_lead, show_sweep
from dashboard.widgets.downloads import download
from dashboard.widgets.drawing import draw


def show(saved: dict[str, StoredSweep], baseline: str) -> None:
    plant = saved[baseline].design.scenario.plant
    overlay = Overlay({name: each.sweep for name, each in saved.items()}, baseline, shown_system() or plant.system)
    pair = overlay.against.get(overlay.cases[0]) if len(saved) == 2 else None
    if pair and pair.same_points:
        if baseline != BASELINE:
            st.caption(f"“{plain(overlay.cases[0])}”, against the baseline “{plain(baseline)}”.")
        show_assumptions(pair.case.design.scenario, keys_set_in(pair.case.design))
        show_sweep(pair.case, pair)
    else:
        _show_several(overlay)
    _show_inputs(overlay)
    with st.container(width=280):
        system_switch(plant)


def _show_several(overlay: Overlay) -> None:
    st.markdown(f"Against the baseline, **{plain(overlay.baseline)}**:")
    st.markdown("\n".join(f"- :gray[{plain(name)}]  \n  {overlay.sentence(name)}" for name in overlay.cases))
    for place, names in enumerate(overlay.line_groups()):
        _show_lines(overlay, names, f"overlay.{place}")
    maps = [name for name, sweep in overlay.sweeps.items() if sweep.design.up]
    if maps:
        with st.grid(2, min_column_width=340, border=True):
            for place, name in enumerate(maps):
                _show_map(overlay, name, f"overlay-map-{place}")
        if overlay.against.keys() & maps:
            st.caption(DIFFERENCE_KEY)
    for place, (name, sweep) in enumerate(overlay.sweeps.items()):
        if sweep.design.unit_out:
            st.markdown(member_heading(name, overlay.baseline))
            st.markdown(own_lead(sweep, overlay.shown(name)))
            show_outages(sweep, overlay.shown(name), overlay.against.get(name), f"overlay-outages-{place}")
    st.subheader("Loading tables", anchor=False, help="Every sweep's, with its difference from the baseline.")
    _table_downloads(overlay)


def _show_lines(overlay: Overlay, names: list[str], key: str) -> None:
    first, shown = overlay.sweeps[names[0]], overlay.shown(names[0])
    varied, measure, quantity = first.design.across.input, objective_measure(first, shown), objective_name(first)
    across = varied.measure(shown).title(varied.label)
    with st.grid(2, min_column_width=340):
        with st.container(gap="xsmall"):
            st.markdown(f"**{quantity} against {varied.label.lower()}**")
            chart = overlay_chart(list(map(overlay.curve, names)), across, measure.title(quantity))
            draw(chart, alt=f"{quantity} of each sweep against {varied.label.lower()}", key=f"{key}.objective")
        if curves := [overlay.difference_curve(name) for name in names if name in overlay.against]:
            with st.container(gap="xsmall"):
                about = "At the points that both solved. One within the two solves' gaps is drawn as 0."
                st.markdown("**Difference from the baseline**", help=about)
                chart = overlay_chart(curves, across, measure.title("Difference"), from_zero=True)
                draw(chart, alt="Each sweep's difference from the baseline", key=f"{key}.difference")


def _show_map(overlay: Overlay, name: str, key: str) -> None:
    sweep, against, shown = overlay.sweeps[name], overlay.against.get(name), overlay.shown(name)
    charts, quantity = MapCharts(sweep, shown, against), objective_name(sweep)
    with st.container(gap="xsmall"):
        st.markdown(member_heading(name, overlay.baseline))
        if against:
            chart, quantity = charts.difference(), "Difference from the baseline"
        else:
            chart = charts.heat(sweep.objective, quantity, objective_measure(sweep, shown), in_tips=True)
        draw_pickable(sweep, against, chart, alt=f"{quantity}, over both inputs", key=key)


def _table_downloads(overlay: Overlay) -> None:
    def table() -> pd.DataFrame:
        tables = {
            name: loading_table(sweep, overlay.shown(name), overlay.against.get(name)).rows
            for name, sweep in overlay.sweeps.items()
        }
        return pd.concat(tables, names=["Sweep"]).reset_index("Sweep")

    title = f"{overlay.baseline} comparison"
    with st.container(horizontal=True):
        download("CSV", lambda: csv_bytes(table()), file_name(title, "csv"), CSV_TYPE, key="overlay.csv")
        download(
            "Excel",
            lambda: workbook_bytes({"Loading tables": table(), "Inputs": overlay.inputs()[0].reset_index(names="")}),
            file_name(title, "xlsx"),
            WORKBOOK_TYPE,
            key="overlay.xlsx",
        )


def _show_inputs(overlay: Overlay) -> None:
    differing, same = overlay.inputs()
    st.subheader("Inputs", anchor=False)
    show_differing(differing, "Sweep")
    st.caption(plain(f"In common · {' · '.join(f'{label}: {text}' for label, text in same.items())}"))
