"""From a file's bytes to its text, whatever the encoding."""

import codecs
import re

from core.model.errors import InputError
from core.model.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5", "cp1250", "mac_roman", "cp850"]
_SAMPLE = 100_000
# In Western text read with its own code page, signs beyond ASCII come singly or in pairs, and these never come.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[\ufffdƒ†‡ˆ‰‹›˜¤¦¨¬¯¸]|[a-z][ŽŠŒŸ‚„]")
_STRAY = re.compile(r"[\udc80-\udcff]")
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")
# Bytes that typical words have in these code pages. Statistics cannot tell them apart by a few names.
_TYPICAL_WORDS = {
    "cp1251": rb"[\xc0-\xdf\xa8]?[\xe0-\xff\xb8]+",
    "cp949": rb"(?:[\xb0-\xc8][\xa1-\xfe])+",
    "gb18030": rb"(?:[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+",
}


def check_size(content: bytes) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")


def decode(content: bytes) -> tuple[str, str | None]:
    """The text, and the name of its code page if that had to be guessed."""
    check_size(content)
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_wide(content)
    try:
        return content.decode(marked or "utf-8").lstrip("\ufeff").rstrip("\x1a\x00"), None
    except UnicodeDecodeError as error:
        if marked:
            name = marked.removesuffix("-sig").upper()
            raise InputError(f"the file opens as {name} text but breaks off at byte {error.start:,}") from None
    if (mended := _mostly_utf8(content)) is not None:
        return mended, None
    code_page = _code_page(content)
    return content.decode(code_page, errors="replace").rstrip("\x1a\x00"), code_page


def _mostly_utf8(content: bytes) -> str | None:
    """UTF-8 into which a Windows program has written a few letters of its own."""
    text = content.decode(errors="surrogateescape")
    whole = len(content.decode(errors="ignore"))
    strays, letters = len(text) - whole, whole - len(text.encode("ascii", errors="ignore"))
    if letters <= strays or strays > _SAMPLE:
        return None
    return _STRAY.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)


def _unmarked_wide(content: bytes) -> str | None:
    """UTF-16 and UTF-32 without a mark show by where the zero bytes of plain letters fall."""
    start = content[:400]
    pattern = "".join("0" if start[offset::4].count(0) > len(start) / 8 else "x" for offset in range(4))
    return {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(pattern)


def _code_page(content: bytes) -> str:
    """Windows Western unless that gives nonsense: a few accents among numbers are too little for statistics."""
    sample = b"\n".join(line for line in content[: 10 * _SAMPLE].splitlines() if not line.isascii())[:_SAMPLE]
    if not _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    words = _BEYOND_ASCII.findall(sample)
    for name, typical in _TYPICAL_WORDS.items():
        if sum(bool(re.fullmatch(typical, word)) for word in words) > 0.7 * len(words):
            return name
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=["cp1252", *_OTHER_CODE_PAGES]).best()
    return best.encoding if best else "cp1252"
