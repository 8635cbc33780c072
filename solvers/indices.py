"""A subset's positions: the one test of what a solver returned, and their form as a list."""

import bisect
import functools
import operator
from collections import defaultdict
from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any

import numpy as np

from solvers.errors import InvalidAnswerError
from solvers.problem import Int64Array
from solvers.spelling import spelt

# Up to this many, plain lists are quicker than arrays.
_FEW = 64
# From and up to so many leading positions, copying their integers is quicker than making them.
_LEAST_COPIED, _MOST_COPIED = 1024, 2**14


def checked_positions(indices: object, count: int) -> Int64Array:
    """Raise `InvalidAnswerError` unless these are distinct positions among `count` items."""
    if isinstance(indices, np.ndarray) and indices.ndim == 1 and indices.dtype.kind in "iu":
        if len(indices) > _FEW and 0 <= indices.min() <= indices.max() < count:
            taken = np.zeros(count, dtype=bool)
            taken[indices] = True
            if np.count_nonzero(taken) == len(indices):
                return indices.astype(np.int64, copy=False)
        positions: list[int] = indices.tolist()
    else:
        positions = _integers(indices)
    for end in (min(positions), max(positions)) if positions else ():
        if not 0 <= end < count:
            shown = f"index {end}" if end.bit_length() < 64 else "an index"
            raise InvalidAnswerError(f"{shown} is out of range for {count} items")
    array = np.array(positions, dtype=np.int64)
    is_distinct = (
        len(set(positions)) == len(array) if len(array) <= _FEW else np.bincount(array).max() == 1
    )
    if not is_distinct:
        raise InvalidAnswerError(f"index {np.bincount(array).argmax()} is used twice")
    return array


def positions_of(values: object, items: list[int]) -> Int64Array:
    """Raise `InvalidAnswerError` unless these are items, each no more often than it occurs."""
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InvalidAnswerError(f"expected a list of items, not {spelt(values):.60}")
    free, taken = defaultdict[int | None, list[int]](list), []
    for position, item in enumerate(items):
        free[item].append(position)
    for value in values:
        if (whole := _whole(value)) not in free:
            raise InvalidAnswerError(f"{spelt(value):.60} is not one of the items")
        if not free[whole]:
            raise InvalidAnswerError(f"the item {spelt(whole):.60} is used too often")
        taken.append(free[whole].pop())
    return np.array(taken, dtype=np.int64)


def checked_total(total: object, most: int) -> int:
    """Raise `InvalidAnswerError` unless this is a whole number from 0 to `most`."""
    if (whole := _whole(total)) is None or not 0 <= whole <= most:
        raise InvalidAnswerError(f"expected the sum of some items, not {spelt(total):.60}")
    return whole


def _whole(value: Any) -> int | None:
    """A float that equals an integer stands for it."""
    if not isinstance(value, Number) or isinstance(value, bool):
        return None
    try:
        return whole if (whole := int(value)) == value else None  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        return None


def as_list(ascending: Int64Array) -> list[int]:
    """An easy instance's answer begins 0, 1, 2..., and listing that is half of its time."""
    if len(ascending) <= _LEAST_COPIED or ascending[_LEAST_COPIED] != _LEAST_COPIED:
        positions: list[int] = ascending.tolist()
        return positions
    places = range(min(len(ascending), _MOST_COPIED))
    leading = bisect.bisect(places, False, key=lambda place: ascending.item(place) > place)
    positions = _first_positions()[:leading]
    positions += ascending[leading:].tolist()
    return positions


@functools.cache
def _first_positions() -> list[int]:
    return list(range(_MOST_COPIED))


def _integers(indices: object) -> list[int]:
    if isinstance(indices, str | bytes | Mapping) or not isinstance(indices, Iterable):
        raise InvalidAnswerError(f"expected a list of indices, not {spelt(indices):.60}")
    try:
        values = list(indices)
        types = set(map(type, values))
        if bool in types:
            raise InvalidAnswerError("expected a list of indices, not of booleans")
        return values if types <= {int} else [*map(operator.index, values)]
    except TypeError:
        raise InvalidAnswerError("expected a list of indices, which are integers") from None
