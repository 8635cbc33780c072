"""What our packages need of the import system: lazy names, a check for hiding, and old paths.

It stands outside them because each uses it, and none may make another slow to import.
"""

import importlib
import importlib.util
import sys
from collections.abc import Callable, Mapping
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGES = ("solvers", "generators", "harness")

# Version 0.1.0 had these modules directly under `solvers` or `harness`. Each folder lists those
# that it took in, with the new name after a colon if there is one.
_TAKEN_IN = {
    "solvers.exact": "bringmann ckk dp mitm",
    "solvers.heuristics": "greedy kk",
    "solvers.kernels": "compiled large_items relaxed scaled_table sumsets"
    " sumsets.any_size:any_size",
    "solvers.schemes": "bringmann_nakos gens_levner gens_levner_80 gens_levner_94 ibarra_kim kmps"
    " lawler",
    "solvers.tables": "clmz.sums:sums clmz.table:table clmz.colour_coding:colour_coding"
    " kernels.colour_coding:colour_coding sum_tree:exact_tree",
    "harness": "commands:cli runner:api supervision:execution.worker",
    "harness.checking": "checker oracles",
    "harness.common": "errors files fingerprint units",
    "harness.report": "figures",
    "harness.results": "folder manifest table",
}
MOVED = {
    f"{folder.partition('.')[0]}.{entry.partition(':')[0]}": f"{folder}.{entry.rpartition(':')[2]}"
    for folder, entries in _TAKEN_IN.items()
    for entry in entries.split()
}


class _OldPaths:
    """Imports a moved module, or one inside it, as the very module that is at the new path."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        top = sys.modules.get(name.partition(".")[0])
        if Path(getattr(top, "__file__", None) or "").parent.parent != Path(__file__).parent:
            return None  # A user's package of the same name stands in for ours.
        for old in sorted((old for old in MOVED if f"{name}.".startswith(f"{old}.")), reverse=True):
            new = MOVED[old] + name.removeprefix(old)
            if importlib.util.find_spec(new):
                return ModuleSpec(name, self, loader_state=new)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)


_OLD_PATHS = _OldPaths()


def keep_old_paths() -> None:
    if _OLD_PATHS not in sys.meta_path:
        sys.meta_path.insert(0, _OLD_PATHS)


def refuse_hidden_packages() -> None:
    """Our packages have common names, and Python looks in the user's own folder first."""
    for name in PACKAGES:
        spec = importlib.util.find_spec(name)
        found = spec and next(iter(spec.submodule_search_locations or []), spec.origin)
        if found and Path(found).resolve() != Path(__file__).resolve().with_name(name):
            cause = f"{found} hides sumbench's own package {name!r}"
            raise ImportError(f"{cause}; rename it") from None


def lazy_names(package: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """A module's `__getattr__`, which imports each name from its home on first use."""

    def look_up(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        try:
            value = getattr(importlib.import_module(homes[name]), name)
        except (ImportError, AttributeError):
            refuse_hidden_packages()
            raise
        setattr(sys.modules[package], name, value)
        return value

    return look_up
