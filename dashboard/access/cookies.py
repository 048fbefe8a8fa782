"""What a browser remembers across a refresh, which Streamlit's session does not."""

import json
from urllib.parse import quote, unquote

import streamlit as st

DAY = 24 * 3600


def recall(name: str) -> str:
    fresh = st.session_state.get("cookies", {})
    if name in fresh:
        return fresh[name][0]
    sent = st.context.cookies.get(f"tailrace_{name}")
    return unquote(sent) if isinstance(sent, str) else ""


def remember(name: str, value: str, seconds: int | None) -> None:
    """For so many seconds, or until the browser closes. It reaches the browser at the next `send_cookies`."""
    st.session_state.setdefault("cookies", {})[name] = (value, seconds)


def send_cookies() -> None:
    """Streamlit can read cookies but not set them, so a script does."""
    cookies = [
        f"tailrace_{name}={quote(value, safe='')}; Path=/; SameSite=Lax" + (f"; Max-Age={seconds}" if seconds else "")
        for name, (value, seconds) in st.session_state.get("cookies", {}).items()
    ]
    if cookies:
        st.html(
            "<style>.stElementContainer:has(.cookies) { display: none }</style><span class='cookies'></span>"
            f"<script>for (const cookie of {json.dumps(cookies)})"
            " document.cookie = cookie + (location.protocol === 'https:' ? '; Secure' : '')</script>",
            unsafe_allow_javascript=True,
        )
