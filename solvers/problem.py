"""What a bundled solver is given, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Int64Array = NDArray[np.int64]
# int64 while the absolute values add up to less than INT64_TOTAL_LIMIT, else Python integers.
IntegerArray = NDArray[Any]
Stats = Mapping[str, int | float | str]

# Low enough that any two subset sums can be added in int64.
INT64_TOTAL_LIMIT = 2**62


@dataclass(frozen=True)
class Problem:
    """An instance with the trivial parts removed: 0 < item <= target < total for every item.

    With `partition` set, target is total // 2 and the caller takes the lighter side of the answer.
    """

    items: IntegerArray
    target: int
    total: int
    eps: Fraction
    seed: int = 0
    partition: bool = False


@dataclass(frozen=True)
class Answer:
    """Positions in `Problem.items`, in any order, and a proved upper bound on OPT."""

    indices: Int64Array
    upper_bound: int
    stats: Stats = field(default_factory=dict)
