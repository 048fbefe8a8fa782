"""Units of measure as people write them in headers and cells."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from core.model.measures import System, measures

Kind = Literal["flow", "length", "volume", "power", "energy", "price", "share", "duration", "money", "loss"]


class Symbol(NamedTuple):
    label: str
    kind: Kind
    size: float = 1.0
    """In the usual unit of its kind and system: 1000 for kcfs."""
    system: System | None = None

    def factor(self, system: System) -> float:
        """From this unit to the one in which a plant of that system is kept."""
        if self.system and self.kind == "loss":
            between = measures(self.system, system)
            return between.length.factor / between.flow.factor**2
        return self.size * (getattr(measures(self.system, system), self.kind).factor if self.system else 1.0)


_MONEY = r"(?:us\$|[ac]?\$|€|£|usd|eur|gbp|cad|aud|nzd|chf|nok|sek|brl|r\$|dollars?)"
_THOUSAND = r"[x×]?(?:1,?000|thousand)s?(?:of)?"
_SPELLINGS = {
    Symbol("cfs", "flow", 1, System.US): r"cfs|cusecs?|(?:ft3|cuft|cubicf(?:ee|oo)t)/?s(?:ec(?:ond)?)?",
    Symbol("kcfs", "flow", 1000, System.US): rf"kcfs|{_THOUSAND}(?:cfs|ft3/s)|cfs[x×]1,?000",
    Symbol("gpm", "flow", 231 / 1728 / 60, System.US): r"gpm|gal/min",
    Symbol("acre-ft/day", "flow", 43_560 / 86_400, System.US): r"(?:af|acre?f(?:ee)?t)/d(?:ay)?",
    Symbol("m³/s", "flow", 1, System.SI): r"cms|м3/с|cumecs?|(?:m3|cubicmet(?:er|re)s)/?s(?:ec(?:ond)?)?1?",
    Symbol("m³/h", "flow", 1 / 3600, System.SI): r"m3/h(?:r|our)?",
    Symbol("L/s", "flow", 1e-3, System.SI): r"(?:l|lit(?:er|re)s?)/s(?:ec(?:ond)?)?|lps",
    Symbol("ML/day", "flow", 1000 / 86_400, System.SI): r"(?:ml|megalit(?:er|re)s)/d(?:ay)?",
    Symbol("ft", "length", 1, System.US): r"(?:ft|feet|foot)(?:,?(?:a?msl|asl|ngvd\d*|navd\d*))?",
    Symbol(
        "m", "length", 1, System.SI
    ): r"(?:m|met(?:er|re)s?)(?:,?(?:a?msl|asl|aod|ahd|oh|snm|slm|um|ü(?:m|nh?n)|ngf))?",
    Symbol("cm", "length", 0.01, System.SI): r"cm",
    Symbol("acre-ft", "volume", 1, System.US): r"af|ac(?:re)?f(?:ee|oo)?t",
    Symbol("kaf", "volume", 1e3, System.US): rf"[kt]af|{_THOUSAND}(?:af|ac(?:re)?f(?:ee)?t)",
    Symbol("maf", "volume", 1e6, System.US): r"maf|million(?:af|ac(?:re)?f(?:ee)?t)",
    Symbol("hm³", "volume", 1, System.SI): r"hm3|mm3|mcm|gl|(?:million|mio|106)m3",
    Symbol("1000 m³", "volume", 1e-3, System.SI): rf"(?:{_THOUSAND}|103)m3|dam3|ml|megalit(?:er|re)s",
    Symbol("m³", "volume", 1e-6, System.SI): r"m3",
    Symbol("km³", "volume", 1e3, System.SI): r"km3|bcm|(?:billion|109)m3",
    Symbol("10000 m³", "volume", 1e-2, System.SI): r"(?:万|104|10,?000)m3",
    Symbol("100 hm³", "volume", 1e2, System.SI): r"(?:[亿億]|108)m3",
    Symbol("Mcft", "volume", 1e6 / 43_560, System.US): r"mcft|million(?:ft3|cubicfeet)",
    Symbol("TMC", "volume", 1e9 / 43_560, System.US): r"tmc(?:ft)?",
    Symbol("MW", "power"): r"mw|megawatts?|мвт|兆瓦",
    Symbol("kW", "power", 1e-3): r"kw|kilowatts?|квт|千瓦",
    Symbol("GW", "power", 1e3): r"gw",
    Symbol("hp", "power", 0.746e-3): r"hp",
    Symbol("MWh", "energy"): r"mwh",
    Symbol("kWh", "energy", 1e-3): r"kwh",
    Symbol("GWh", "energy", 1e3): r"gwh",
    Symbol("per MWh", "price"): rf"{_MONEY}?/(?:mwhr?|megawatthour)|{_MONEY}mwh",
    Symbol("per kWh", "price", 1000): rf"{_MONEY}?/(?:kwh|kilowatthour)",
    Symbol("cents per kWh", "price", 10): r"(?:c|ct|cents?|¢|p)/kwh",
    Symbol("%", "share"): r"%|percent|pct",
    Symbol("fraction", "share", 100): r"fraction|pu|/unit",
    Symbol("h", "duration"): r"h|hrs?|hours?",
    Symbol("minutes", "duration", 1 / 60): r"mins?|minutes?",
    Symbol("days", "duration", 24): r"days?",
    Symbol("s²/ft⁵", "loss", 1, System.US): r"s2/ft5|ft/(?:ft3/s|cfs)2",
    Symbol("s²/m⁵", "loss", 1, System.SI): r"s2/m5|m/(?:m3/s|cms)2",
    Symbol("money", "money"): _MONEY,
}
SYMBOLS = {symbol.label: symbol for symbol in _SPELLINGS}
_ANY = re.compile("|".join(f"({spelling})" for spelling in _SPELLINGS.values()))
_BY_GROUP = dict(enumerate(_SPELLINGS, start=1))
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# These are ordinary words of a title too, so they count as units only in brackets.
_ALSO_WORDS = {"min", "h", "hr", "hour", "day", "minute", "hp"}
# Only spellings that are no station's code and no ordinary word may stand among a title's other words.
_AMID_WORDS = re.compile(r"cfs|cms|cusec|cumec|m3|ft|feet|met(?:er|re)s|[mk]w|/|^m(?: |$)", re.IGNORECASE)
_SCALE = re.compile(r"(?<![a-z\d])[x×]?10(?:[0,^]|\b)|thousand|million|hundred|(?<![a-z])per(?![a-z])", re.IGNORECASE)
_WORD = re.compile(r"[^\s_,.:;/()\[\]-]+")
_LONGEST_SPELLING = 5
"""In words."""


@lru_cache(maxsize=4096)
def symbol_of(text: str) -> Symbol | None:
    plain = re.sub(r"per(?!cent)", "/", unicodedata.normalize("NFKC", text[:40]).casefold())
    match = _ANY.fullmatch(re.sub(r"^in |[\s.^*_·()\[\]−-]", "", plain))
    return _BY_GROUP[match.lastindex or 0] if match else None


@lru_cache(maxsize=4096)
def split_unit(title: str) -> tuple[str, Symbol | None, str | None]:
    """A title without its unit; the unit; and, if there is none, any bracket that looks like an unknown one."""
    title = unicodedata.normalize("NFKC", title[:200])
    # Only a loss coefficient has brackets within brackets: (m/(m³/s)²).
    if (nested := re.fullmatch(r"([^(\[]*)[(\[](.*/ ?\(.*\)\^?2)[)\]]", title)) and (symbol := symbol_of(nested[2])):
        return nested[1].strip(), symbol, None
    unrecognised, described = None, None
    for bracket in _BRACKETED.finditer(title):
        inside, rest = bracket[1].strip(), f"{title[: bracket.start()]} {title[bracket.end() :]}".strip()
        if symbol := next(filter(None, map(symbol_of, [inside, *inside.split(",")])), None):
            return rest, symbol, None
        if (found := _amid_words(inside, first=0)) and not _SCALE.search(found[0]):
            described = described or (rest, found[1], None)
        if re.fullmatch(r"[^\W\d]{1,4}\d?|\S+/\S+|.*\b(?:cfs|ft|m3|MW|per)\b.*", inside):
            unrecognised = inside
    # What a bracket leaves unknown, such as (100 cfs), must not be read by its last word.
    masked = _BRACKETED.sub(lambda bracket: "\0" * len(bracket[0]), title)
    for gap in list(re.finditer(r"[\s_,]+(?:in )?|(?<=[a-z])(?=[A-Z%])", masked))[-_LONGEST_SPELLING:]:
        ending = masked[gap.end() :]
        if ending.casefold() not in _ALSO_WORDS and (symbol := symbol_of(ending)):
            return title[: gap.start()], symbol, None
    if described:
        return described
    if found := _amid_words(masked, first=1):
        if found[1].kind == "volume" or _SCALE.search(found[0]):
            # The other words may make it a rate or a multiple, as in flow_m3_h.
            return title, None, found[1].label
        return found[0].replace("\0", "").strip(), found[1], None
    # In load_W, the last letter may be watts or a name.
    watts = re.search(r"(?:_W|[\s_][Ww]atts?)$", title)
    return title, None, unrecognised or (watts and watts[0][1:])


def _amid_words(text: str, *, first: int) -> tuple[str, Symbol] | None:
    """The rest of a text such as `flow_cms_mean`, and its unit, which begins no sooner than the `first` word.

    The Ft of Ft Peck is no unit.
    """
    words = list(_WORD.finditer(text))[:20] if _AMID_WORDS.search(text) else []
    for start in range(first, len(words)):
        for last in reversed(words[start : start + _LONGEST_SPELLING]):
            spelling = text[words[start].start() : last.end()]
            is_name = spelling in ("M", "Ft", "FT") or (spelling == "m" and start)
            if _AMID_WORDS.search(spelling) and not is_name and (symbol := symbol_of(spelling)):
                return f"{text[: words[start].start()]} {text[last.end() :]}", symbol
    return None
