"""Asking what a file leaves open."""

from collections.abc import Iterable
from functools import partial

import streamlit as st

from core.files.doubts import Doubt
from dashboard.text import plain
from dashboard.widgets.fields import bound


def _capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def ask_doubts(doubts: Iterable[Doubt], choices: dict[str, str], *, key: str) -> None:
    """A list of ways under each doubt. Answers go into `choices`, with which the caller reads the file again."""
    for doubt in doubts:
        if not doubt.ways:
            st.error(plain(doubt.message), icon=":material/error:")
            continue
        labels = {way.value: _capitalised(way.label) if " " in way.label else way.label for way in doubt.ways}
        bound(
            partial(st.selectbox, index=None if doubt.chosen is None else 0),
            plain(doubt.message) if doubt.chosen is not None else f":orange[:material/help:] {plain(doubt.message)}",
            doubt.chosen,
            partial(choices.__setitem__, doubt.key),
            key=f"{key}.{doubt.key}",
            options=list(labels),
            format_func=labels.get,
            placeholder="Choose one",
        )
