"""Turn what callers pass into exact numbers, or say what is wrong with it."""

import numbers
import operator
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.problem import INT64_TOTAL_LIMIT, IntegerArray


def integer(value: Any, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {value!r}") from None


def seed_of(value: Any) -> int:
    seed = integer(value, "seed")
    if seed < 0:
        raise InputError(f"seed must not be negative, and is {seed}")
    return seed


def eps_of(value: Any) -> Fraction:
    """Read eps exactly. A float means its shortest decimal spelling, so 0.1 is one tenth."""
    complaint = InputError(f"eps must be a number from 0 up to but not including 1, not {value!r}")
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise complaint
    try:
        eps = value if isinstance(value, Fraction) else Fraction(str(value))
    except ValueError:
        raise complaint from None
    if not 0 <= eps < 1:
        raise complaint
    return eps


def integer_array(items: Any) -> IntegerArray:
    """Return the items as a new array of the dtype that `IntegerArray` describes."""
    if isinstance(items, str | bytes | Mapping | Set) or not isinstance(items, Iterable):
        raise InputError(f"items must be a sequence of integers, not {type(items).__name__}")
    if hasattr(items, "__array__"):
        array = np.asarray(items)
        if array.ndim != 1:
            raise InputError(f"items must have one dimension, not {array.ndim}")
        if array.dtype.kind in "iu":
            return narrowest(array.copy())
        items = array.tolist()
    values = list(items)
    if not set(map(type, values)) <= {int}:
        values = [integer(value, f"item {position}") for position, value in enumerate(values)]
    try:
        return narrowest(np.array(values, dtype=np.int64))
    except OverflowError:
        return np.array(values, dtype=object)


def narrowest(items: IntegerArray) -> IntegerArray:
    """Return the same integers as int64 where that is safe, and else as Python integers."""
    fits = _absolute_total(items) < INT64_TOTAL_LIMIT
    return items.astype(np.int64 if fits else object, copy=False)


def _absolute_total(items: IntegerArray) -> int:
    """The total of the absolute values, or an upper bound where that is below the limit."""
    if len(items) == 0:
        return 0
    largest = max(int(items.max()), -int(items.min()))
    if largest * len(items) < INT64_TOTAL_LIMIT:
        return largest * len(items)
    if largest >= INT64_TOTAL_LIMIT:
        return largest
    # No block of this length can overflow.
    starts = np.arange(0, len(items), INT64_TOTAL_LIMIT // largest)
    block_totals: list[int] = np.add.reduceat(np.abs(items.astype(np.int64)), starts).tolist()
    return sum(block_totals)
