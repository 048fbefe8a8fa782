"""The store as this visitor sees it, and the work that they have lately had in hand."""

import streamlit as st

from dashboard.access import visitor
from db.comparison import MAX_COMPARED
from db.items import Item
from db.store import Store, open_store


def current_store() -> Store:
    """Call it from the script. The store that it returns may be handed to any thread."""
    who = visitor()
    return open_store() if who is None else open_store().for_visitor(who)


def note_recent(item: Item) -> None:
    """Note an item that was saved or copied, as one that the next may be compared with."""
    st.session_state.recent_items = [*(other for other in _recent() if other.id != item.id), item]


def forget_recent(item_id: str) -> None:
    st.session_state.recent_items = [item for item in _recent() if item.id != item_id]


def recent_items(kind: str) -> list[Item]:
    """Oldest first, and no more than can be compared."""
    return [item for item in _recent() if item.kind == kind][-MAX_COMPARED:]


def _recent() -> list[Item]:
    return st.session_state.get("recent_items", [])
