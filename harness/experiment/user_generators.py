"""Make an instance with a user's one-file generator."""

import contextlib
import functools
import operator
import sys
import threading
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from _sumbench_imports import PACKAGES
from generators import Instance, InstanceError
from solvers.arguments import integer_array

# A user's generator may seed a global, so two jobs must not be inside one at once.
_USER_CODE = threading.Lock()


def generated_by_user(
    family: str,
    folder: Path,
    files: tuple[str, ...],
    code: str,
    /,
    *arguments: Any,
    **keywords: Any,
) -> Instance:
    """Call `generate` in the first of the files. The caller gives the instance its name."""
    try:
        with _USER_CODE, _own_neighbours(folder, files):
            module = _module(folder / files[0], code)
            generate = getattr(module, "generate", None)
            if not callable(generate):
                raise InstanceError("it defines no function generate(n, eps, seed)")
            made = generate(*arguments, **keywords)
            return _as_instance(made if isinstance(made, Mapping) else {"items": made}, family)
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, InstanceError) else f"{type(error).__name__}: {error}"
        raise InstanceError(f"generator {family}: {cause}") from error


@contextlib.contextmanager
def _own_neighbours(folder: Path, files: tuple[str, ...]) -> Iterator[None]:
    """Import the modules beside a generator afresh, and forget them afterwards.

    This process may outlive an edit to one, or meet another folder's module of the same name.
    """
    tops = {Path(name).with_suffix("").parts[0] for name in files}

    def take_out() -> dict[str, types.ModuleType]:
        own = [
            name
            for name, module in list(sys.modules.items())
            if name.partition(".")[0] in tops and _lies_in(module, folder)
        ]
        return {name: sys.modules.pop(name) for name in own}

    hidden, wrote_bytecode = take_out(), sys.dont_write_bytecode
    sys.path.append(str(folder))
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        del sys.path[len(sys.path) - 1 - sys.path[::-1].index(str(folder))]
        take_out()
        sys.modules.update(hidden)


def _lies_in(module: types.ModuleType, folder: Path) -> bool:
    """Our own packages stay, though a generator in the checkout has them for neighbours."""
    file = getattr(module, "__file__", None)
    is_ours = module.__name__.partition(".")[0] in PACKAGES
    return not is_ours and file is not None and Path(file).resolve().is_relative_to(folder)


@functools.cache
def _module(path: Path, code: str) -> types.ModuleType:
    module = sys.modules[f"sumbench_{code}"] = types.ModuleType(f"sumbench_{code}")
    module.__file__ = str(path)
    # Not imported, because bytecode can outlive a quick edit.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


def _as_instance(made: Mapping[str, Any], family: str) -> Instance:
    numbers = ("target", "opt_lower", "opt_upper")
    if "items" not in made or made.keys() - {"items", *numbers}:
        raise InstanceError(f"it must return items, or a dict of items, {', '.join(numbers)}")
    items = integer_array(made["items"])
    target, lower, upper = (
        None if made.get(n) is None else operator.index(made[n]) for n in numbers
    )
    if np.any(items < 0) or (target or 0) < 0:
        raise InstanceError("items and target must not be negative")
    instance = Instance("", family, items, target, lower, upper)
    if (
        not 0
        <= (lower or 0)
        <= min(instance.capacity, instance.capacity if upper is None else upper)
    ):
        raise InstanceError("opt_lower must be from 0 up to opt_upper and the target")
    return instance
