"""Words and numbers as the pages write them."""

import re

_MARKUP = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit finds icons, emoji and bare links even after escapes are undone, so their triggers are split.
_TRIGGERS = re.compile(r"(:(?=\S)|@|(?<=www)\.|-(?=[->])|<(?=[-=])|[>~](?==))", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Text that Markdown shows as it is. Use it on anything that a user wrote, in labels and messages too."""
    escaped = _MARKUP.sub(r"\\\1", _TRIGGERS.sub(rf"\1{_WORD_JOINER}", str(text)))
    return "  \n".join(line.strip() for line in escaped.splitlines())


def percent(share: float, digits: int = 1) -> str:
    return f"{share * 100:z,.{digits}f} %"


def gap_text(gap: float) -> str:
    """A gap as a percentage, with digits enough to tell good from very good."""
    if gap < 1e-12:
        return "0 %"
    if gap < 1e-6:
        return "< 0.0001 %"
    return percent(gap, 4 if gap < 1e-4 else 3 if gap < 1e-3 else 2)


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.{2 if seconds < 0.001 else 1 if seconds < 0.1 else 0}f} ms"
    if seconds < 90:
        return f"{seconds:.{1 if seconds < 10 else 0}f} s"
    return f"{seconds / 60:,.0f} min"
