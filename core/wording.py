"""Small pieces of English."""

from collections.abc import Sequence

_NAMES_SHOWN = 4


def listing(names: Sequence[str]) -> str:
    """Such as "A", "A and B", or "A, B, C and 5 more"."""
    if len(names) > _NAMES_SHOWN:
        names = [*names[: _NAMES_SHOWN - 1], f"{len(names) - _NAMES_SHOWN + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
