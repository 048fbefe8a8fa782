"""Several units in one cell, as people write them: `Unit 1, Unit 2`, `1-4`, `U1 & U2`, `All`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_SEPARATOR = re.compile(r"([,;&+/|\n]|\band\b)", re.IGNORECASE)
_THROUGH = re.compile(r"[-–—−…]|\.{2,3}|\b(?:to|through|thru)\b", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D*)(\d{1,9})")
_MOST_SEPARATORS_IN_A_NAME = 8
_SHORTEST_RANGE = 4


def means_all(text: str) -> bool:
    return folded(text) in ("all", "allunits")


def read_list(text: str, names: Sequence[str]) -> list[str]:
    """The names that the text lists, in its order. What is no known name comes back as it was written."""
    if text in names:
        return [text]
    known = _known(tuple(names))
    if means_all(text) and not known.spelt(text):
        return list(names)
    listed = []
    for place, stretch in enumerate(_QUOTED.split(text)):
        if place % 2:
            name = stretch.replace('""', '"')
            listed.append(known.meant(name) or name)
        else:
            listed += known.among(stretch)
    return listed


def write_list(listed: Sequence[str], names: Sequence[str]) -> str:
    """The plainest text that reads back as just these, in this order."""
    quoted = ", ".join('"' + name.replace('"', '""') + '"' for name in listed)
    plain = (", ".join(_with_ranges(listed)), ", ".join(listed))
    return next((text for text in plain if read_list(text.strip(), names) == list(listed)), quoted)


def _with_ranges(listed: Sequence[str]) -> list[str]:
    def run_of(pair: tuple[int, str]) -> object:
        place, name = pair
        numbered = _NUMBERED.fullmatch(name)
        return (numbered[1], int(numbered[2]) - place) if numbered else place

    runs = ([name for _, name in run] for _, run in groupby(enumerate(listed), run_of))
    return [f"{run[0]} to {run[-1]}" if len(run) >= _SHORTEST_RANGE else ", ".join(run) for run in runs]


def folded(text: str) -> str:
    """Without letter case and spaces."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def _bare(text: str) -> str:
    """`Unit 01`, `U-1`, `1.0` and `No. 1` all give `1`, and `G-1` gives `g1`."""
    closed = re.sub(r"(?<=[^\W\d])[-_.](?=\d)|#|\.0$", "", folded(text))
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"^(?:units?(?=.)|u(?=\d))?(?:no(?=\d))?", "", closed))


class _Names:
    """A spelling counts only if it fits one name alone."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        self.by_folded, self.by_bare, self.by_number = (defaultdict[str, set[str]](set) for _ in range(3))
        self.numbered: dict[str, tuple[str, int]] = {}
        for name in names:
            self.by_folded[folded(name)].add(name)
            self.by_bare[_bare(name)].add(name)
            if match := _NUMBERED.fullmatch(_bare(name)):
                self.numbered[name] = (match[1], int(match[2]))
                self.by_number[match[2]].add(name)

    def spelt(self, text: str) -> str | None:
        """But for letter case and spaces."""
        return text if text in self.names else _only(self.by_folded.get(folded(text)))

    def meant(self, text: str) -> str | None:
        # Without its spaces, 1 2 would be unit 12.
        if re.search(r"\d\s+\d", text):
            return text if text in self.names else None
        return self.spelt(text) or _only(self.by_bare.get(_bare(text)) or self.by_number.get(_bare(text)))

    def among(self, text: str) -> list[str]:
        """A name may hold a separator itself, so the longest that fits is taken first."""
        pieces, listed, start = _SEPARATOR.split(text), [], 0
        while start < len(pieces):
            ends = range(min(start + 1 + 2 * _MOST_SEPARATORS_IN_A_NAME, len(pieces)), start + 1, -2)
            spans = ((end, self.spelt("".join(pieces[start:end]).strip())) for end in ends)
            end, name = next((span for span in spans if span[1]), (start + 1, None))
            if name:
                listed.append(name)
            elif piece := pieces[start].strip():
                listed += self._one_or_range(piece) or self._spaced(piece) or [piece]
            start = end + 1
        return listed

    def _one_or_range(self, text: str) -> list[str]:
        """A range goes by the units' numbers, whatever their order in the plant."""
        if name := self.meant(text):
            return [name]
        for through in _THROUGH.finditer(text[:400]):
            left, right = text[: through.start()].strip(), text[through.end() :].strip()
            if first := self.numbered.get(self.meant(left) or ""):
                last = self.numbered.get(self.meant(first[0] + right) or self.meant(right) or "")
                if last and first[0] == last[0] and first < last:
                    within = (name for name, own in self.numbered.items() if first <= own <= last)
                    return sorted(within, key=self.numbered.__getitem__)
        return []

    def _spaced(self, text: str) -> list[str]:
        """Such as `U1 U2`."""
        found = [self._one_or_range(piece) for piece in re.split(r"(?<=\d)\s+", text)]
        return [name for own in found for name in own] if all(found) else []


def _only(names: set[str] | None) -> str | None:
    return next(iter(names)) if names and len(names) == 1 else None


_known = lru_cache(maxsize=8)(_Names)
