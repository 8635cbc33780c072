"""Decorators for Numba kernels.

A kernel is read from the cache on import. One that is not there is compiled by its first call, so
a first solve waits only for what it uses. Timed calls come after `compile_imported`.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from solvers.kernels.cache import cache_for

Function = TypeVar("Function", bound=Callable[..., object])

_imported: list["Kernel"] = []


class Kernel:
    """A function that is compiled for its signatures and no others. Other kernels may call it."""

    def __init__(self, function: Callable[..., object], signatures: tuple[str, ...]) -> None:
        functools.update_wrapper(self, function)
        self._signatures = signatures
        self._dispatcher = numba.njit(function, nogil=True, error_model="numpy")
        self._dispatcher._cache, self._is_cached = cache_for(function)
        self._is_ready = False
        _imported.append(self)
        if self._is_cached:
            self.compiled()

    def compiled(self) -> Any:
        """Numba's dispatcher, ready to run."""
        if not self._is_ready:
            with global_compiler_lock:
                if not self._is_ready:
                    self._compile()
        return self._dispatcher

    def __call__(self, *arguments: Any) -> Any:
        return (self._dispatcher if self._is_ready else self.compiled())(*arguments)

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this where another kernel names this one."""
        return numba.typeof(self.compiled())

    def _compile(self) -> None:
        if not self._is_cached:
            _explain_the_wait()
        for signature in self._signatures:
            self._dispatcher.compile(signature)
        self._dispatcher.disable_compile()
        self._is_ready = True


def kernel(*signatures: str) -> Callable[[Function], Function]:
    """Mark a function that Python calls and Numba compiles."""

    def decorate(function: Function) -> Function:
        return (
            function if numba.config.DISABLE_JIT else cast(Function, Kernel(function, signatures))
        )

    return decorate


def subroutine(function: Function) -> Function:
    """Mark a part of some kernels. It is compiled and cached with them."""
    return cast(Function, register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function))


def inlined(function: Function) -> Function:
    """Mark a subroutine of a few instructions, whose call would cost more than its body."""
    mark = register_jitable(error_model="numpy", no_cfunc_wrapper=True, forceinline=True)
    return cast(Function, mark(function))


def as_argument(function: Function) -> Function:
    """A kernel in the form that another takes, whose signature has a `FunctionType`."""
    return cast(Function, function.compiled()) if isinstance(function, Kernel) else function


def compile_imported() -> None:
    """Compile every kernel of the modules that have been imported."""
    for one in _imported:
        one.compiled()


@functools.cache
def _explain_the_wait() -> None:
    print("Compiling kernels with Numba. Each is compiled once, and then kept.", file=sys.stderr)
