"""Numba's cache of compiled kernels, made to notice an edit to any file that a kernel depends on.

A kernel's machine code holds the subroutines and constants that it uses, wherever they are
defined, but Numba watches only the kernel's own file. Numba also ignores the kernels of an install
that it cannot write to. It has no public way to change either, so this extends its cache class.
A cache that cannot be read or written only costs a compilation.
"""

import contextlib
import functools
import hashlib
import inspect
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import caching, config

from solvers.dependencies import our_imported_files

_STARTED = time.time()


def cache_for(function: Callable[..., object]) -> tuple[object, bool]:
    """The function's cache, and whether that holds its present version."""
    sources = _sources(inspect.getfile(function))
    # After an edit, the code that this process has imported may not be that in the files.
    if not sources or any(_STARTED < path.stat().st_mtime <= time.time() for path in sources):
        return caching.NullCache(), False
    settings = f"{config.BOUNDSCHECK} {config.OPT}".encode()
    version = hashlib.sha256(settings + b"".join(map(_digest, sources))).hexdigest()[:16]
    cache = _VersionedCache(function, version)
    return cache, bool(cache.saved)


class _ReadOnlyLocator(caching.InTreeCacheLocator):  # type: ignore[misc]
    """The last resort, where Numba finds no folder that it can write to."""

    def ensure_cache_path(self) -> None:
        pass


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (*caching.CompileResultCacheImpl._locator_classes, _ReadOnlyLocator)


class _VersionedCache(caching.FunctionCache):  # type: ignore[misc]
    """The version is in the files' names, so that no crash can leave old code under a new one.

    It reads from the folder that Numba chose or else from the install's, and writes to the first.
    """

    _impl_class = _Storage

    def __init__(self, function: Callable[..., object], version: str) -> None:
        super().__init__(function)
        # Numba's name is module.function-line.python.
        self._kernel, _, place = self._impl.filename_base.partition("-")
        self._version, self._python = version, place.partition(".")[2]
        name = f"{self._impl.filename_base}.{version}"
        installed = str(Path(inspect.getfile(function)).with_name("__pycache__"))
        self._own = caching.IndexDataCacheFile(self.cache_path, name, version)
        self.saved = [
            caching.IndexDataCacheFile(folder, name, version)
            for folder in dict.fromkeys([self.cache_path, installed])
            if Path(folder, f"{name}.nbi").is_file()
        ]

    def load_overload(self, signature: Any, context: Any) -> Any:
        for file in self.saved:
            self._cache_file = file
            try:
                if compiled := super().load_overload(signature, context):
                    return compiled
            except Exception:  # A damaged pickle can raise anything.
                with contextlib.suppress(OSError):
                    self.flush()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        self._cache_file = self._own
        try:
            for file in Path(self.cache_path).glob(f"{self._kernel}-*.{self._python}.*nb[ic]"):
                if self._version not in file.name:
                    file.unlink(missing_ok=True)
            super().save_overload(signature, compiled)
        except OSError:
            _warn_of_no_cache()


@functools.cache
def _sources(file: str) -> list[Path]:
    """A function that was typed at a prompt has no file. What finds the sources is in no kernel."""
    if not Path(file).is_file():
        return []
    of_the_cache = our_imported_files(Path(__file__).resolve())
    return [path for path in our_imported_files(Path(file).resolve()) if path not in of_the_cache]


@functools.cache
def _digest(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).digest()


@functools.cache
def _warn_of_no_cache() -> None:
    cause = "Compiled kernels cannot be saved, so every start compiles them again"
    print(f"{cause}; set NUMBA_CACHE_DIR to a folder that you can write to", file=sys.stderr)
