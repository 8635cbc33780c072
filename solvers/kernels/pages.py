"""Large arrays on huge pages, for kernels.

NumPy asks Linux for huge pages for its own large arrays, and Numba does not. Without them, the
first touch of an array can take several times as long as filling it.
"""

import mmap
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload
from numpy.typing import DTypeLike, NDArray

Shape = int | tuple[int, ...]

# NumPy's own threshold, in bytes.
_LARGE = 2**22
_PAGE, _ADVICE = mmap.PAGESIZE, getattr(mmap, "MADV_HUGEPAGE", 0)
_madvise = types.ExternalFunction("madvise", types.intc(types.intp, types.intp, types.intc))


def empty(shape: Shape, dtype: DTypeLike) -> NDArray[Any]:
    """`np.empty`, compiled or not. The system is free to give small pages all the same."""
    return np.empty(shape, dtype)


@overload(empty)  # type: ignore[untyped-decorator]
def _compiled_empty(shape: Any, dtype: Any) -> Callable[..., NDArray[Any]]:
    def advised(shape: Any, dtype: Any) -> NDArray[Any]:
        array: NDArray[Any] = np.empty(shape, dtype)
        if _ADVICE and array.nbytes >= _LARGE:
            address = np.int64(array.ctypes.data)
            _madvise(address & -_PAGE, array.nbytes, _ADVICE)
        return array

    return advised
