"""Decide whether a window's items are better taken in parts, by what their trees would cost."""

import numpy as np

from solvers.clmz.attempts import layout_for
from solvers.clmz.leaves import Items
from solvers.clmz.record import Run
from solvers.clmz.reduction import Band, size_classes
from solvers.clmz.repeats import Repeatable, find_repeatable
from solvers.clmz.tree import Bounds

# A part gets under half the width. That makes its grids finer, but hardly adds to its runs.
_NARROWER_COST = 2
_BESIDE_REPEATS = 1.5
_MERGE_PER_CELL = 60
_DOUBLING_PER_CELL = 200
# The search for repeatable items may take a small part of the work that it could save.
_TREE_PER_SEARCH = 8
_MOST_STEPS_PER_CELL = 512


def cheaper_apart(band: Band, bounds: Bounds, run: Run) -> list[Band]:
    """The smaller and the larger items, or nothing if one tree for all promises to cost less.

    Caps are no use below a few times the largest item, so large items make every node long.
    """
    if band.items.dtype.hasobject or band.items[-1] < 2 * band.items[0]:
        return []
    return _best_parts(band, bounds, run)[1]


def worthwhile_repeats(band: Band, bounds: Bounds, loss: int, run: Run) -> Repeatable | None:
    """The repeatable items, if they leave the others a cheap enough tree."""
    limit = (
        _best_parts(band, bounds, run)[0] - (_DOUBLING_PER_CELL + _MERGE_PER_CELL) * bounds.cells
    )
    if limit <= 0:
        return None
    steps = int(min(limit / _TREE_PER_SEARCH, _MOST_STEPS_PER_CELL * bounds.cells))
    # Subsets that are traced from a table, or must be in it, are within its top and width.
    found = find_repeatable(band, bounds.top + bounds.width, loss, steps)
    if (
        found
        and found.others
        and _BESIDE_REPEATS * _best_parts(found.others, bounds, run)[0] > limit
    ):
        return None
    return found


def _best_parts(band: Band, bounds: Bounds, run: Run) -> tuple[float, list[Band]]:
    least, merge = _tree_cost(band, bounds, run), _MERGE_PER_CELL * bounds.cells
    best: list[Band] = []
    cuts = np.cumsum([len(size_class) for size_class in size_classes(band)])[:-1].tolist()
    for cut in cuts if least > 2 * merge else []:
        parts = [band.select(slice(cut)), band.select(slice(cut, None))]
        cost = merge + _NARROWER_COST * sum(_tree_cost(part, bounds, run) for part in parts)
        if cost < least:
            least, best = cost, parts
    return least, best


def _tree_cost(band: Band, bounds: Bounds, run: Run) -> float:
    top = min(bounds.top, band.total // 2 + 1)
    own = Bounds(top, bounds.width, min(len(band), top // int(band.items[0]) + 2))
    return layout_for(Items(band.items, band.positions, 1), own, run).cost
