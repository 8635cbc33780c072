"""A tree over the items in which every level rounds, and may lose its share B of the width.

An *addition* takes two nodes' values up to `high`, rounds them down to a grid g, adds them, and
stores the results from `low` to `high` with all integers between neighbouring cells. A sum loses at
most 2(g - 1), and a stored value is at most 3(g - 1) below some sum. A level has one of two rules:

- Flat. Each of its v nodes has one addition, with g = 1 + B / 3v.
- Floating. A node has an addition for each octave [r, 2r), with g = 1 + r / (3p + 2) and
  low = r - 2(g - 1). So a value x is off by at most x / p. The values that a level traces add up
  to at most `reach`, and the precision p is above reach / B.

An addition may be *packed*: with a the least positive value, j a + e becomes j E + e / g, where the
stride E is above any sum of two e / g. Over sorted items, E is small low in the tree.
"""

import numpy as np

from solvers.kernels.sumsets import additions
from solvers.kernels.sumsets.additions import CAP, FLOATING, HIGH, LENGTH, NODE, ROWS, UNIT
from solvers.kernels.sumsets.runs import FloatArray, Sets
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.by_classes.scheme import Run
from solvers.tables.exact_tree import added_in_pairs, evenly_placed, leaf_sets
from solvers.tables.memory import require_runs
from solvers.tables.merging import Part, halves

# Shares of the width, from the leaves up. The last repeats. The first levels have so few sums that
# a fine grid costs them nothing.
_SHARES = (1, 4, 16, 64)


class RoundedTree:
    """The sums up to `top` of items, of which one at least fits. Its leaves are in their order.

    With two `roots` it stops below the root, and `top` must be the run's target.
    """

    def __init__(self, items: IntegerArray, top: int, width: int, roots: int, run: Run) -> None:
        self.items, self._positions = items, np.flatnonzero(items <= top)
        fitting = items[self._positions]
        self._leaf_of, leaves = evenly_placed(len(fitting))
        self.levels = [leaf_sets(fitting, self._leaf_of, leaves)]
        self._top, self.width, self._roots, self._run = top, width, roots, run
        self._grids: list[int] = []
        height = leaves.bit_length() - roots
        shares = [_SHARES[min(level, len(_SHARES) - 1)] for level in range(height)]
        self._budgets = [width * share // sum(shares) for share in shares]
        reach = min(top + run.width, int(fitting.sum()))
        self._precisions = [reach // max(1, budget) + 1 for budget in self._budgets]

    @property
    def last(self) -> Sets:
        """The highest level so far."""
        return self.levels[-1]

    @property
    def is_whole(self) -> bool:
        return len(self.last) <= self._roots

    def flat_grid(self) -> int:
        return 1 + self._budgets[len(self._grids)] // (3 * (len(self.last) // 2))

    def plan(self, children: Sets, grid: int, packed: bool) -> IntegerArray:
        """The next level's additions for these pairs of nodes, on a flat grid or `FLOATING`."""
        precision = self._precisions[len(self._grids)]
        plan = additions.planned(
            children.runs, children.offsets, self._top, grid, precision, packed
        )
        return plan.reshape(-1, additions.COLUMNS)

    def add(self, children: Sets, plan: IntegerArray) -> tuple[Sets, FloatArray]:
        """The parents' sets, and how many cells each has."""
        rows = int(plan[:, ROWS].sum())
        require_runs(rows, children.runs, "a level of sumsets")
        codes = Sets(*additions.encoded(children.runs, children.offsets, plan, rows)).coarsened(1)
        sums = added_in_pairs(codes, int(plan[:, CAP].max()), self._run.adder)
        cells = np.bincount(plan[:, NODE].astype(np.int64), sums.shapes[:, 1]).astype(float)
        return self._run.gaps.filled(Sets(*additions.decoded(sums.runs, sums.offsets, plan))), cells

    def push(self, level: Sets, grid: int) -> None:
        self.levels.append(level)
        self._grids.append(grid)

    def subset(self, values: IntegerArray, unfinished: bool = False) -> Int64Array:
        """The items behind a value from each node of the top level.

        If `unfinished`, the values are from the first nodes of a floating level above that.
        """
        for height, grid in reversed([*enumerate(self._grids + [FLOATING] * unfinished)]):
            loss = (0, self._precisions[height]) if grid == FLOATING else (3 * (grid - 1), 0)
            values = self._run.gaps.split(self.levels[height], values, *loss)
        return self._positions[self._leaf_of.searchsorted(np.flatnonzero(values))]

    def parts(self) -> list[Part]:
        return halves(self.last, 1, self.width, self.subset)


def fft_length(plan: IntegerArray) -> float:
    return float(plan[:, LENGTH].sum(dtype=float))


def packed_count(plan: IntegerArray) -> int:
    return int(np.count_nonzero(plan[:, UNIT] <= plan[:, HIGH]))
