"""The app's script: Streamlit runs it from the top at every click."""

from pathlib import Path

import streamlit as st

from core.warming.background import warm_in_background
from dashboard.access import admit
from dashboard.access.cookies import send_cookies
from dashboard.library.notices import notices_shown
from dashboard.looking import end_look_elsewhere
from dashboard.navigation import current_page, note_drawn, run_page_scripts
from dashboard.resuming import hold_inputs, resume_inputs
from dashboard.widgets.errors import errors_shown

ASSETS = Path(__file__).parent / "assets"

st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state="auto")
st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
page = current_page()
st.set_page_config(page_title=f"{page.title} · Tailrace")
st.html(ASSETS / "touches.css")
admit()
resume_inputs()
send_cookies()
end_look_elsewhere()
run_page_scripts()
# Here too, since a refresh may come while the page waits for a solver.
hold_inputs()
with notices_shown(), errors_shown():
    page.run()
note_drawn()
hold_inputs()
warm_in_background()
