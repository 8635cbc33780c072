"""Make an instance with a user's one-file generator."""

import contextlib
import functools
import operator
import sys
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from generators import Instance, InstanceError
from solvers.arguments import integer_array
from solvers.user_files import UserFile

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
        with _USER_CODE, _without_bytecode():
            file, module = _loaded(folder / files[0], code)
            generate = getattr(module, "generate", None)
            if not callable(generate):
                raise InstanceError("it defines no function generate(n, eps, seed)")
            with file.in_force():
                made = generate(*arguments, **keywords)
            return _as_instance(made if isinstance(made, Mapping) else {"items": made}, family)
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, InstanceError) else f"{type(error).__name__}: {error}"
        raise InstanceError(f"generator {family}: {cause}") from error


@contextlib.contextmanager
def _without_bytecode() -> Iterator[None]:
    """It is matched by size and whole seconds, and so can outlive a quick edit."""
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = before


@functools.cache
def _loaded(path: Path, code: str) -> tuple[UserFile, ModuleType]:
    """This process may outlive an edit, which changes `code`."""
    file = UserFile(path, afresh=True)
    return file, file.run()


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
