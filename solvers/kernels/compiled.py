"""Decorators for Numba kernels.

Numba's cache watches only a kernel's own file. After editing a function that kernels in other
files call, delete the `__pycache__` folders beside those files.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(*signatures: str) -> Callable[[Function], Function]:
    """Compile on import, or load from the cache, so that no timed call ever compiles."""
    compiler = numba.njit(list(signatures), cache=True, nogil=True, error_model="numpy")
    return cast(Callable[[Function], Function], compiler)


def subroutine(function: Function) -> Function:
    """Mark a function that only kernels call. It is compiled and cached as part of them."""
    return cast(Function, numba.njit(function, error_model="numpy"))


def inlined(function: Function) -> Function:
    """Mark a subroutine of a few instructions, whose call would cost more than its body."""
    return cast(Function, numba.njit(function, error_model="numpy", forceinline=True))
