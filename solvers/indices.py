"""The one test of whether what a solver returned is a subset."""

import operator
from collections.abc import Iterable, Mapping

import numpy as np

from solvers.errors import InvalidAnswerError
from solvers.problem import Int64Array


def checked_positions(indices: object, count: int) -> Int64Array:
    """Raise `InvalidAnswerError` unless these are distinct positions among `count` items."""
    if isinstance(indices, np.ndarray) and indices.ndim == 1 and indices.dtype.kind in "iu":
        positions = indices
    else:
        positions = _integers(indices)
    if len(positions) and not 0 <= positions.min() <= positions.max() < count:
        stray = positions.min() if positions.min() < 0 else positions.max()
        raise InvalidAnswerError(f"index {stray} is out of range for {count} items")
    positions = positions.astype(np.int64, copy=False)
    taken = np.zeros(count, dtype=bool)
    taken[positions] = True
    if np.count_nonzero(taken) < len(positions):
        raise InvalidAnswerError(f"index {np.argmax(np.bincount(positions))} is used twice")
    return positions


def _integers(indices: object) -> Int64Array:
    if isinstance(indices, str | bytes | Mapping) or not isinstance(indices, Iterable):
        raise InvalidAnswerError(f"expected a list of indices, not {indices!r:.60}")
    try:
        values = list(indices)
        types = set(map(type, values))
        if bool in types:
            raise InvalidAnswerError("expected a list of indices, not of booleans")
        return np.array(values if types <= {int} else [*map(operator.index, values)], np.int64)
    except TypeError:
        raise InvalidAnswerError("expected a list of indices, which are integers") from None
    except OverflowError:
        raise InvalidAnswerError("an index is out of range") from None
