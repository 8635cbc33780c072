"""Let one function serve int64 arrays, compiled, and arrays of Python integers, interpreted."""

from typing import Any, cast

from solvers.compiled import Function
from solvers.problem import IntegerArray


def for_dtype(compiled: Function, items: IntegerArray) -> Function:
    """Return the kernel, or its Python source for big integers. It must call no other kernel."""
    return cast(Function, cast(Any, compiled).py_func) if items.dtype == object else compiled
