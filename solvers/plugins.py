"""Find a solver by name: a bundled one, a user's file, or an installed entry point."""

import hashlib
import importlib.util
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import get_args

from solvers.errors import InputError
from solvers.registry import BUNDLED, Bundled, Guarantee

ENTRY_POINT_GROUP = "sumbench.solvers"


@dataclass(frozen=True)
class Plugin:
    """A user's `solve(items, target, eps, seed)`, which returns indices."""

    name: str
    guarantee: Guarantee
    function: Callable[..., object]
    partition_only: bool = False
    # It is given a seed, so it may use one.
    randomised: bool = True


Solver = Bundled | Plugin


def find_solver(name: str) -> Solver:
    """Return the solver of this name. Naming a user's file runs that file."""
    if name in BUNDLED:
        return BUNDLED[name]
    if name.endswith(".py"):
        return _plugin(name, _import_file(Path(name)))
    installed = entry_points(group=ENTRY_POINT_GROUP)
    if name in installed.names:
        return _plugin(name, installed[name].load())
    known = ", ".join([*BUNDLED, *sorted(installed.names)])
    raise InputError(f"no solver is named {name!r}; choose from {known}, or name a .py file")


def _import_file(path: Path) -> object:
    if not path.is_file():
        raise InputError(f"solver file {path} does not exist")
    module_name = "sumbench_plugin_" + hashlib.sha256(bytes(path.resolve())).hexdigest()[:16]
    spec = importlib.util.spec_from_file_location(module_name, path)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # Last, so that a user's own `solvers` hides nothing of ours.
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"solver file {path} failed to load: {cause}") from error
    return module


def _plugin(name: str, module: object) -> Plugin:
    function = getattr(module, "solve", None)
    if not callable(function):
        raise InputError(f"solver {name} defines no function solve(items, target, eps, seed)")
    for guarantee in get_args(Guarantee):
        if getattr(module, "GUARANTEE", None) == guarantee:
            return Plugin(name, guarantee, function, bool(getattr(module, "PARTITION_ONLY", False)))
    choices = ", ".join(map(repr, get_args(Guarantee)))
    raise InputError(f"solver {name} must set GUARANTEE to one of {choices}")
