"""How an item's label is written on a page. Each returns Markdown, with users' text escaped."""

from datetime import datetime, timedelta, timezone

import streamlit as st

from dashboard.text import plain
from db.items import Item
from db.kinds import KINDS


def kind_label(kind: str) -> str:
    """Another version of Tailrace may have saved a kind that this one does not know."""
    return KINDS[kind].label if kind in KINDS else plain(kind.capitalize())


def local_time(moment: datetime) -> str:
    minutes_west = st.context.timezone_offset
    local = moment if minutes_west is None else moment.astimezone(timezone(-timedelta(minutes=minutes_west)))
    return f"{local.day} {local:%b %Y, %H:%M}"


def byline(item: Item) -> str:
    author = f" by {plain(item.label.author)}" if item.label.author else ""
    tags = "".join(f" &nbsp;:blue-badge[{plain(tag)}]" for tag in item.label.tags)
    return f":small[:gray[{kind_label(item.kind)} saved{author} on {local_time(item.saved)}]]{tags}"
