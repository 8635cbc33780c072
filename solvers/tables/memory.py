"""How large a set may grow in the memory that is left now."""

from solvers.errors import LimitError
from solvers.kernels.sumsets.runs import NO_LIMIT
from solvers.limits import fits_in_memory, in_units, memory_limit
from solvers.problem import IntegerArray

# A set is copied as it grows, is shifted and is sorted into a union.
_COPIES = 6
_BYTES_PER_RUN, _BYTES_PER_RUN_OF_PYTHON_INTEGERS = 16, 128


def runs_that_fit(wanted: int, like: IntegerArray) -> int:
    """So many runs, or fewer if memory is short, of numbers as long as the last in `like`."""
    a_run = _BYTES_PER_RUN
    if like.dtype.hasobject and like.size:
        a_run = _BYTES_PER_RUN_OF_PYTHON_INTEGERS + int(like.flat[-1]).bit_length() // 4
    wanted, a_run = min(wanted, NO_LIMIT), _COPIES * a_run
    return wanted if fits_in_memory(wanted * a_run) else min(wanted, memory_limit() // a_run)


def require_runs(count: int, like: IntegerArray, purpose: str) -> None:
    if runs_that_fit(count, like) < count:
        raise out_of_memory(purpose)


def out_of_memory(purpose: str) -> LimitError:
    left = in_units(memory_limit())
    return LimitError(f"{purpose} ran out of memory, and the limit is {left}; use a larger eps")
