"""Find a solver: a bundled one, a user's file or function, or an installed entry point."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import entry_points
from pathlib import Path
from typing import Literal, cast, get_args

from solvers.errors import InputError
from solvers.registry import BUNDLED, Bundled, Guarantee
from solvers.spelling import spelt
from solvers.user_files import UserFile

ENTRY_POINT_GROUP = "sumbench.solvers"
# What a solver may declare beside its guarantee, in the order of `checked_plugin`.
DECLARATIONS = ("PARTITION_ONLY", "MAX_BITS", "RETURNS")
Returns = Literal["indices", "values", "total"]


@dataclass(frozen=True)
class Plugin:
    """A user's `solve(items, target, eps, seed)`, which `returns` a subset, and any counters.

    With `max_bits`, it is given only instances whose total and target are below 2^`max_bits`.
    """

    name: str
    guarantee: Guarantee
    function: Callable[..., object]
    partition_only: bool = False
    # It is given a seed, so it may use one.
    randomised: bool = True
    max_bits: int | None = None
    returns: Returns = "indices"
    file: UserFile | None = None


Solver = Bundled | Plugin


def as_solver(solver: object) -> Solver:
    if isinstance(solver, Bundled | Plugin):
        return solver
    if isinstance(solver, str | os.PathLike):
        return find_solver(os.fsdecode(solver))
    if callable(solver):
        return function_plugin(solver)
    raise InputError(f"a solver must be a name, a path or a function, not {spelt(solver):.60}")


def function_plugin(function: Callable[..., object], guarantee: object = None) -> Plugin:
    """A plain function as a solver. It promises `guarantee`, or what it declares, or nothing."""
    name = function_name(function)
    try:
        inspect.signature(function).bind_partial("items", "target", "eps", "seed")
    except TypeError:
        raise InputError(f"solver {name} must take (items, target, eps, seed)") from None
    except ValueError:
        pass  # A compiled function need not tell its signature.
    promise = guarantee or declared(function, "GUARANTEE") or "none"
    others = (declared(function, word) for word in DECLARATIONS)
    return checked_plugin(name, function, promise, *others)


def function_name(function: object) -> str:
    return str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))


def declared(function: object, name: str) -> object:
    """An attribute of the function, or else a global beside it, as in a solver's file."""
    inner = getattr(function, "func", function)  # That of a `functools.partial`.
    beside = getattr(inner, "__globals__", {}).get(name)
    return getattr(function, name, getattr(inner, name, beside))


def find_solver(name: str) -> Solver:
    """Return the solver of this name. Naming a user's file runs that file."""
    if name in BUNDLED:
        return BUNDLED[name]
    if name.endswith(".py"):
        return _file_plugin(name)
    installed = entry_points(group=ENTRY_POINT_GROUP)
    if name in installed.names:
        return _plugin(name, installed[name].load())
    if names_a_program(name):
        advice = f"use the command line: sumbench solve FILE --solver {name}"
        raise InputError(f"the function solve runs no executable; {advice}")
    known = ", ".join([*BUNDLED, *sorted(installed.names)])
    others = f"name a .py file, or name an executable by its path, as in ./{name}"
    raise InputError(f"no solver is named {name!r}; choose from {known}, {others}")


def names_a_program(name: str) -> bool:
    """As in a shell, a path with a folder in it is an executable. A Python file is not."""
    return os.sep in name and not name.endswith(".py")


def _file_plugin(name: str) -> Plugin:
    if not (path := Path(name)).is_file():
        raise InputError(f"solver file {path} does not exist")
    try:
        module = (file := UserFile(path)).run()
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"solver file {path} failed to load: {cause}") from error
    return replace(_plugin(name, module), file=file)


def _plugin(name: str, module: object) -> Plugin:
    function = getattr(module, "solve", None)
    if not callable(function):
        raise InputError(f"solver {name} defines no function solve(items, target, eps, seed)")
    stated = (getattr(module, word, None) for word in ("GUARANTEE", *DECLARATIONS))
    return checked_plugin(name, function, *stated)


def checked_plugin(
    name: str,
    function: Callable[..., object],
    guarantee: object,
    partition_only: object = False,
    max_bits: object = None,
    returns: object = None,
) -> Plugin:
    promise = cast(Guarantee, _one_of(get_args(Guarantee), guarantee, name, "GUARANTEE"))
    form = cast(Returns, _one_of(get_args(Returns), returns or "indices", name, "RETURNS"))
    if max_bits is not None and not (type(max_bits) is int and max_bits > 0):
        wanted = f"a count of bits such as 63, not {spelt(max_bits):.60}"
        raise InputError(f"solver {name} must set MAX_BITS to {wanted}")
    return Plugin(name, promise, function, bool(partition_only), max_bits=max_bits, returns=form)


def _one_of(choices: tuple[str, ...], given: object, solver: str, word: str) -> str:
    if isinstance(given, str) and given in choices:
        return given
    raise InputError(f"solver {solver} must set {word} to one of {', '.join(map(repr, choices))}")
