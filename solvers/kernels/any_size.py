"""Kernels that also run, interpreted, on integers too large for int64."""

import functools
from collections.abc import Callable
from typing import Any, cast

from solvers.kernels.compiled import Function, kernel, subroutine


def any_size_kernel(signature: str) -> Callable[[Function], Function]:
    """Like `kernel`, but interpret the function when its first array holds Python integers."""

    def decorate(function: Function) -> Function:
        compiled = kernel(signature)(function)

        @functools.wraps(function)
        def call(array: Any, *others: Any) -> object:
            return (function if array.dtype.hasobject else compiled)(array, *others)

        return cast(Function, call)

    return decorate


# A part of such a kernel is interpreted with it, so it must use no vector instructions.
any_size_subroutine = subroutine
