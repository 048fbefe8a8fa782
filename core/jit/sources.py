"""Fingerprints of source code, for caches that must not outlive the code that filled them."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^\s*from (core[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _source(module: str) -> tuple[bytes, frozenset[str]]:
    """A module's hash, and the names it imports from `core`. A name that is no module has neither."""
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    if not path.is_file():
        return b"", frozenset()
    text = path.read_bytes()
    imported: set[str] = set()
    for parent, names in _IMPORT.findall(text):
        imported |= {parent.decode(), *(f"{parent.decode()}.{name}" for name in re.findall(r"\w+", names.decode()))}
    return hashlib.sha256(text).digest(), frozenset(name for name in imported if name.islower())


def every_module() -> list[str]:
    return [".".join(path.relative_to(_ROOT).with_suffix("").parts) for path in (_ROOT / "core").rglob("*.py")]


@cache
def fingerprint(*modules: str) -> str:
    """Changes whenever one of these `core` modules does, or any that they import, however indirectly."""
    seen, waiting = set(), set(modules)
    while waiting:
        name = waiting.pop()
        seen.add(name)
        waiting |= _source(name)[1] - seen
    return hashlib.sha256(b"".join(_source(name)[0] for name in sorted(seen))).hexdigest()[:16]
