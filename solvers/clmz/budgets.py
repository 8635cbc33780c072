"""How many runs a level may hold, from one attempt at a window to the next."""

import math
from collections.abc import Iterator

from solvers.kernels.sumsets.runs import HUGE
from solvers.limits import fits_in_memory

# Two sets of half this times sqrt(cells) spread evenly have over a hundred sums in each cell.
_FIRST_PER_ROOT_CELL = 32
_RAISED_PER_CELL = 4
_RAISE = 4
# A window is shallow if its sums have at most this many items.
SHALLOW = 24
_BYTES_PER_RUN = 16
_BYTES_PER_BIG_RUN = 256
# Kernels work in space of their own, beside the levels that are kept.
_SCRATCH_LEVELS = 8


def first_budget(cells: int) -> int:
    return _FIRST_PER_ROOT_CELL * (math.isqrt(cells) + 1)


def raised_budget(cells: int, item_count: int) -> int:
    return max(_RAISED_PER_CELL * (cells + item_count), _RAISE * first_budget(cells))


def within_memory(budget: int, level_count: int, big: bool) -> int:
    """The budget, halved until that many levels of it fit in memory."""
    per_run = (_BYTES_PER_BIG_RUN if big else _BYTES_PER_RUN) * (level_count + _SCRATCH_LEVELS)
    budget = min(budget, 2**40)
    while not fits_in_memory(budget * per_run):
        budget //= 2
    return budget


def ladder(cells: int, item_count: int, depth: int, small_first: bool, big: bool) -> Iterator[int]:
    """Rising budgets, up to the largest that fits in memory, or that one alone."""
    levels = item_count.bit_length()
    budget = first_budget(cells) if small_first else HUGE
    while (granted := within_memory(budget, levels, big)) == budget:
        yield budget
        budget = max(_RAISE * budget, raised_budget(cells, item_count))
        # Sums of a few items take O(depth^2 cells) a level when whole, and a level that is cut
        # among many more nodes than that says nothing about the root. So go straight there.
        if depth <= SHALLOW and item_count >= 4 * depth:
            budget = max(budget, 2 * depth**2 * cells)
    yield granted
