"""Kernels that also run, interpreted, on integers too large for int64."""

import functools
from collections.abc import Callable
from typing import Any, cast

from numba.extending import register_jitable

from solvers.kernels.compiled import Function, kernel


def any_size_kernel(signature: str) -> Callable[[Function], Function]:
    """Like `kernel`, but interpret the function when its first array holds Python integers."""

    def decorate(function: Function) -> Function:
        compiled = kernel(signature)(function)

        @functools.wraps(function)
        def call(array: Any, *others: Any) -> object:
            return (function if array.dtype.hasobject else compiled)(array, *others)

        return cast(Function, call)

    return decorate


def any_size_subroutine(function: Function) -> Function:
    """A part of such a kernel: compiled with it, or interpreted with it."""
    return cast(Function, register_jitable(error_model="numpy")(function))
