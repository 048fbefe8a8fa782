"""Where kernels' machine code is kept between starts."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core import caching, codegen
from numba.core.sigutils import normalize_signature
from platformdirs import user_cache_path

from core.jit.sources import every_module, fingerprint

failed_saves: list[OSError] = []


def keep_on_disk(compiled: Any) -> None:
    if cache_folder() is not None:
        compiled._cache = _KernelCache(compiled.py_func)


def awaits_caching(function: Any) -> bool:
    """Whether a kernel has yet to be compiled, and will be kept on disk when it is."""
    disk = getattr(function, "_cache", None)
    return isinstance(disk, _KernelCache) and not function.overloads and not Path(disk._cache_file._index_path).exists()


@cache
def cache_folder() -> Path | None:
    """The first folder that can be written, or that needs no writing. With none, every start compiles."""
    if numba.config.DISABLE_JIT:
        return None
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    usual = [user_cache_path("tailrace", appauthor=False) / "kernels", Path(__file__).parent / "__pycache__"]
    for folder in [Path(chosen), *usual] if chosen else usual:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
        if is_warm(folder):
            return folder
    return None


def is_warm(folder: Path) -> bool:
    """Whether every kernel has been compiled into it, from this source and for this processor."""
    with suppress(OSError):
        return (folder / _mark()).is_file()
    return False


def mark_warm(folder: Path) -> None:
    if not is_warm(folder):
        (folder / _mark()).touch()


@cache
def _mark() -> str:
    """A file's name. It changes with all that numba files machine code under."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    processor = name or get_host_cpu_name(), codegen.get_host_cpu_features() if features is None else features
    made_of = fingerprint(*every_module()), sys.implementation.cache_tag, numba.__version__, processor
    return f"warm-{hashlib.sha256(repr(made_of).encode()).hexdigest()[:16]}"


class _SourceLocator(caching._CacheLocator):
    """Files a kernel under all the source behind it. numba's own locators look at one file only."""

    def __init__(self, function: Callable[..., Any], source_file: str) -> None:
        self._py_file = source_file
        self._line = function.__code__.co_firstlineno
        self._version = f"{function.__module__}-{fingerprint(function.__module__)}"

    @classmethod
    def from_function(cls, function: Callable[..., Any], source_file: str) -> "_SourceLocator":
        return cls(function, source_file)

    def get_cache_path(self) -> str:
        return f"{cache_folder()}{os.sep}{self._version}"

    def get_source_stamp(self) -> str:
        return self._version

    def get_disambiguator(self) -> str:
        return str(self._line)


class _KernelCache(caching.FunctionCache):
    """A full disk or a damaged cache file costs a compile, never an answer."""

    class _impl_class(caching.CompileResultCacheImpl):
        _locator_classes = (_SourceLocator,)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            loaded = super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None
        # numba numbers its files without a lock, so two processes can file one signature's code under another.
        return loaded if loaded and tuple(loaded.signature.args) == normalize_signature(signature)[0] else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            failed_saves.append(error)
