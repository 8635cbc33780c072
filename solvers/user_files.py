"""Run a user's Python file as `python FILE` would, without disturbing our own imports."""

import contextlib
import hashlib
import importlib.util
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

from _sumbench_imports import PACKAGES
from solvers.dependencies import PROJECT, imported_files, module_file


class UserFile:
    """While it is `in_force`, its folder is first on the path, and it has its own module name.

    Its neighbours then stand in for modules of the same names that were loaded from elsewhere,
    ours included. With `afresh`, they do so even for their own earlier imports, which an edit may
    have outdated. Pickle, Numba's cache and spawned processes all find a module by its name.
    """

    def __init__(self, path: Path, afresh: bool = False) -> None:
        self._path = path = path.resolve()
        self._name, folder = _module_name(path), path.parent
        files = [file.relative_to(folder) for file in _neighbours(path)]
        names = {file.parts[0].partition(".")[0] for file in files}
        # A solver may import its parts by computed names, and a worker has always loaded ours.
        names |= {name for name in PACKAGES if not afresh and module_file(name, folder)}
        names -= set(PACKAGES if folder == PROJECT else ())
        self._swapped = {name for name in names if afresh or _is_taken(name, folder)} | {self._name}
        # A folder with no __init__.py would lose to our package, wherever that is on the path.
        self._own = {
            name: importlib.util.module_from_spec(spec)
            for name in self._swapped & set(PACKAGES)
            if (spec := PathFinder.find_spec(name, [str(folder)])) and not spec.origin
        }

    def run(self) -> ModuleType:
        spec = importlib.util.spec_from_file_location(self._name, self._path)
        assert spec is not None
        module = self._own[self._name] = importlib.util.module_from_spec(spec)
        with self.in_force():
            # Not imported, because bytecode can outlive a quick edit.
            exec(compile(self._path.read_bytes(), self._path, "exec"), vars(module))
        return module

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        hidden, folder = self._take_out(), str(self._path.parent)
        sys.modules.update(self._own)
        sys.path.insert(0, folder)
        try:
            yield
        finally:
            with contextlib.suppress(ValueError):
                sys.path.remove(folder)
            self._own = self._take_out()
            sys.modules.update(hidden)

    def _take_out(self) -> dict[str, ModuleType]:
        taken = {name: sys.modules.pop(name) for name in self._swapped if name in sys.modules}
        if inside := tuple(f"{name}." for name, top in taken.items() if hasattr(top, "__path__")):
            taken |= {n: sys.modules.pop(n) for n in list(sys.modules) if n.startswith(inside)}
        return taken


def _neighbours(path: Path) -> list[Path]:
    files = imported_files(path, path.parent)
    return [file for file in files if file != path and file.is_relative_to(path.parent)]


def _module_name(path: Path) -> str:
    """Its own, unless an import of that name means another module."""
    is_reserved = path.stem in sys.stdlib_module_names or path.stem in PACKAGES
    if not is_reserved and module_file(path.stem, path.parent) == path:
        return path.stem
    return "sumbench_plugin_" + hashlib.sha256(bytes(path)).hexdigest()[:16]


def _is_taken(name: str, folder: Path) -> bool:
    if name in PACKAGES or name not in sys.modules:
        return name in PACKAGES
    module = sys.modules[name]
    places = getattr(module, "__path__", None) or [getattr(module, "__file__", None) or ""]
    return all(Path(place).resolve().parent != folder for place in places)
