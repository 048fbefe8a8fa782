"""The pages, their addresses, and moving between them."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple, NoReturn

import streamlit as st
from streamlit.navigation.page import Page

_LINKS_SCRIPT = (Path(__file__).parent / "assets" / "links.js").read_text(encoding="utf-8")


class PageInfo(NamedTuple):
    title: str
    icon: str
    purpose: str


# By address, which is public. Each has a folder of that name, whose `page` is imported at its first visit.
PAGES = {
    "dispatch": PageInfo("Dispatch", "water_drop", "Which units to run, and how hard."),
    "what-if": PageInfo("What-if", "query_stats", "Vary an input or two, or take a unit out."),
    "schedule": PageInfo("Schedule", "calendar_month", "Which units to run through a week, and when to release."),
    "review": PageInfo("Review", "history", "What past dispatch lost, from operating records."),
    "plants": PageInfo("Plants", "factory", "See, edit and import plants."),
    "experiments": PageInfo("Experiments", "science", "Which algorithm or setting is best, and how sure that is."),
    "learn": PageInfo("Learn", "school", "Watch the algorithms search, and see why they move as they do."),
    "runs": PageInfo("Runs", "bookmarks", "Saved work: find it, share it, or edit a copy."),
    "compare": PageInfo("Compare", "compare_arrows", "Saved work side by side."),
}


def page(address: str) -> Page:
    """A page, for `st.page_link`."""

    def show() -> None:
        import_module(f"dashboard.{address.replace('-', '_')}.page").show()

    title, icon, purpose = PAGES[address]
    return st.Page(
        show, title=title, icon=f":material/{icon}:", url_path=address, default=address == "dispatch", help=purpose
    )


def current_page() -> Page:
    current = st.navigation([page(address) for address in PAGES], position="top")
    st.session_state.page_trail = (*st.session_state.get("page_trail", ())[-1:], current.url_path)
    return current


def current_address() -> str:
    return st.session_state.page_trail[-1] or "dispatch"


def just_arrived() -> bool:
    """Whether the script's last run was on another page."""
    return len(set(st.session_state.get("page_trail", ()))) > 1


def note_drawn() -> None:
    st.session_state.page_drawn = current_address()


def has_been_drawn() -> bool:
    """Whether a run has reached the end of this page since the visitor came to it. A click may stop one sooner."""
    return not just_arrived() and st.session_state.get("page_drawn") == current_address()


def go_to(address: str, **query: str) -> NoReturn:
    st.session_state.jumps = st.session_state.get("jumps", 0) + 1
    st.switch_page(page(address), query_params=query)


def run_page_scripts() -> None:
    """Besides `links.js`: after `go_to`, Streamlit would leave the new page scrolled as far as the old one was."""
    # It runs again whenever its text changes.
    to_top = f"/* {st.session_state.get('jumps')} */ document.querySelector('[data-testid=stMain]').scrollTo(0, 0)"
    st.container(key="scripts").html(f"<script>{_LINKS_SCRIPT}{to_top}</script>", unsafe_allow_javascript=True)
