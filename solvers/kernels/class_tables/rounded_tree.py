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

from collections.abc import Iterator
from functools import partial

import numpy as np

from solvers.kernels import pages
from solvers.kernels.any_size import any_size_kernel, any_size_subroutine
from solvers.kernels.class_tables.adding import sums_in_pieces
from solvers.kernels.class_tables.levels import Levels, NewLevel, evenly_placed, parts_in
from solvers.kernels.class_tables.table import Run, Table
from solvers.kernels.leaves import leaf_sets
from solvers.kernels.sumsets.edges import with_room
from solvers.kernels.sumsets.runs import INTS, NO_LIMIT, RUNS, SETS, FloatArray, Runs, Sets
from solvers.problem import Int64Array, IntegerArray

# A plan has a row for each addition, with these columns. The last three are its greatest code, the
# runs that it reads, and the length of its FFT.
_NODE, _LOW, _HIGH, _GRID, _UNIT, _STRIDE, _CAP, _ROWS, _LENGTH = range(9)
_COLUMNS = 9
FLOATING = 0
# Shares of the width, from the leaves up. The last repeats. The first levels have so few sums that
# a fine grid costs them nothing.
_SHARES = (1, 4, 16, 64)
# The codes that additions read at once get this part of the room for sums.
_CODES_SHARE = 4


class RoundedTree:
    """The sums up to `top` of items, of which one at least fits. Its leaves are in their order.

    With `halves` it stops below the root, and `top` must be the run's target. `last` is the
    highest level so far.
    """

    def __init__(self, items: IntegerArray, top: int, width: int, halves: bool, run: Run):
        self.items, self._positions = items, np.flatnonzero(items <= top)
        fitting = items[self._positions]
        self._leaf_of, leaves = evenly_placed(len(fitting))
        leaf_level = partial(leaf_sets, fitting, self._leaf_of, leaves)
        self.levels = Levels(leaf_level, run)
        self.last = self.levels.push(leaf_level())
        self._top, self._roots, self._run = top, 1 + halves, run
        self._rules: list[tuple[int, bool]] = []
        height = leaves.bit_length() - self._roots
        shares = [_SHARES[min(level, len(_SHARES) - 1)] for level in range(height)]
        self._budgets = [width * share // sum(shares) for share in shares]
        reach = min(top + run.width, int(fitting.sum()))
        self._precisions = [reach // max(1, budget) + 1 for budget in self._budgets]

    @property
    def is_whole(self) -> bool:
        return len(self.last) <= self._roots

    def flat_grid(self) -> int:
        return 1 + self._budgets[len(self._rules)] // (3 * (len(self.last) // 2))

    def plan(self, children: Sets, grid: int, packed: bool) -> IntegerArray:
        """The next level's additions for these pairs of nodes, on a flat grid or `FLOATING`."""
        return self._plan_at(len(self._rules), children, grid, packed)

    def add(self, children: Sets, plan: IntegerArray) -> tuple[Sets, FloatArray]:
        """The parents' sets, and how many cells each has."""
        run, cap = self._run, int(plan[:, _CAP].max())
        parents, cells = NewLevel(run), np.zeros(len(children) // 2)
        for batch, rows in self._batches(plan):
            codes = Sets(*_encode(children.runs, children.offsets, batch, rows)).coarsened(1)
            for first, sums in sums_in_pieces(codes, cap, run):
                own = batch[first : first + len(sums)]
                np.add.at(cells, own[:, _NODE].astype(np.int64), sums.shapes[:, 1])
                values = _decode(sums.runs, sums.offsets, own, run.memory.is_lean)
                parents.put(int(own[0, _NODE]), Sets(*values))
                del sums, values
        return parents.whole(), cells

    def push(self, level: Sets, grid: int, packed: bool) -> None:
        self.last = self.levels.push(level)
        self._rules.append((grid, packed))

    def abandon(self) -> None:
        """No level will follow, so a lean run need not hold the last one."""
        del self.last

    def subset(self, values: IntegerArray, unfinished: bool = False) -> Int64Array:
        """The items behind a value from each node of the top level.

        If `unfinished`, the values are from the first nodes of a floating level above that.
        """
        grids = [grid for grid, _ in self._rules] + [FLOATING] * unfinished
        for height, grid in reversed([*enumerate(grids)]):
            loss = (0, self._precisions[height]) if grid == FLOATING else (3 * (grid - 1), 0)
            values = self._run.gaps.split(self.levels.at(height, self._regrow), values, 1, *loss)
        return self._positions[self._leaf_of.searchsorted(np.flatnonzero(values))]

    def items_under(self, nodes: Int64Array) -> Int64Array:
        """All the items of these nodes of the next level."""
        return self._positions[np.isin(self._leaf_of >> len(self.levels), nodes)]

    def table(self) -> Table:
        return Table(parts_in(self.last), self.subset)

    def _plan_at(self, height: int, children: Sets, grid: int, packed: bool) -> IntegerArray:
        precision = self._precisions[height]
        plan = _plan(children.runs, children.offsets, self._top, grid, precision, packed)
        return plan.reshape(-1, _COLUMNS)

    def _regrow(self, children: Sets, height: int) -> Sets:
        return self.add(children, self._plan_at(height, children, *self._rules[height]))[0]

    def _batches(self, plan: IntegerArray) -> Iterator[tuple[IntegerArray, int]]:
        """One addition, or as many as have room for their codes; and the runs that they read."""
        rows = int(plan[:, _ROWS].sum())
        if len(plan) == 1 or self._run.memory.has_sums(_CODES_SHARE * rows):
            yield plan, rows
        else:
            yield from self._batches(plan[: len(plan) // 2])
            yield from self._batches(plan[len(plan) // 2 :])


def fft_length(plan: IntegerArray) -> float:
    return float(plan[:, _LENGTH].sum(dtype=float))


def packed_count(plan: IntegerArray) -> int:
    return int(np.count_nonzero(plan[:, _UNIT] <= plan[:, _HIGH]))


@any_size_subroutine
def _children(runs: Runs, offsets: Int64Array, node: int) -> tuple[Runs, Runs]:
    middle = offsets[2 * node + 1]
    return runs[offsets[2 * node] : middle], runs[middle : offsets[2 * node + 2]]


@any_size_subroutine
def _code(value: int, unit: int, stride: int, grid: int) -> int:
    return value // grid if value < unit else value // unit * stride + value % unit // grid


@any_size_subroutine
def _value(code: int, unit: int, stride: int, grid: int) -> int:
    return code * grid if code < stride else code // stride * unit + code % stride * grid


@any_size_subroutine
def _least_positive(runs: Runs, otherwise: int) -> int:
    """The run of 0 holds nothing else: no item is 1, and a grid is under half of the least."""
    return min(otherwise, runs[1, 0]) if len(runs) > 1 else otherwise


@any_size_subroutine
def _extent(runs: Runs, high: int, unit: int) -> tuple[int, int, int]:
    """The runs up to `high`: their count, their last value, and their greatest remainder.

    A run that passes a multiple of `unit` counts as a remainder of at least `unit`.
    """
    rows = last = remainder = 0
    while rows < len(runs) and runs[rows, 0] <= high:
        last = min(runs[rows, 1], high)
        if remainder < unit:
            remainder = max(remainder, last - runs[rows, 0] // unit * unit)
        rows += 1
    return rows, last, remainder


@any_size_kernel(f"{INTS}({RUNS}, {INTS}, int64, int64, int64, boolean)")
def _plan(
    runs: Runs, offsets: Int64Array, top: int, flat: int, precision: int, packed: bool
) -> IntegerArray:
    plan, used = pages.empty(_COLUMNS * len(offsets), runs.dtype), 0
    for node in range(len(offsets) // 2):
        a, b = _children(runs, offsets, node)
        last = min(top, a[-1, 1] + b[-1, 1])
        least = start = _least_positive(a, _least_positive(b, last + 1))
        # Even a node of 0 alone gets an addition.
        last = max(last, least)
        while start <= last:
            if flat == FLOATING:
                # The octaves whose grid is 1 make one addition.
                grid = 1 + start // (3 * precision + 2)
                low, high = start - 2 * (grid - 1), min(last, max(2 * start - 1, 3 * precision + 1))
            else:
                grid, low, high = flat, 0, last
            unit = least if packed else 0
            a_rows, a_last, a_remainder = _extent(a, high, unit)
            b_rows, b_last, b_remainder = _extent(b, high, unit)
            # One spare code keeps a run of codes from passing into the next multiple.
            stride = a_remainder // grid + b_remainder // grid + 2
            if stride > unit // grid:
                unit, stride = high + 1, 2 * (high // grid) + 2
            length = _code(a_last, unit, stride, grid) + _code(b_last, unit, stride, grid) + 1
            cap = min(length, _code(high, unit, stride, grid))
            if used + _COLUMNS > len(plan):
                plan = with_room(plan, used, used + _COLUMNS)
            row = plan[used:]
            row[_NODE], row[_LOW], row[_HIGH], row[_GRID] = node, low, high, grid
            row[_UNIT], row[_STRIDE], row[_CAP] = unit, stride, cap
            row[_ROWS], row[_LENGTH] = a_rows + b_rows, min(length, NO_LIMIT)
            used, start = used + _COLUMNS, high + 1
    return plan[:used]


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, {RUNS}, int64)")
def _encode(
    runs: Runs, offsets: Int64Array, plan: IntegerArray, rows: int
) -> tuple[Runs, Int64Array]:
    codes, ends, used = pages.empty((rows, 2), runs.dtype), np.zeros(2 * len(plan) + 1, np.int64), 0
    for side in range(2 * len(plan)):
        addition = plan[side // 2]
        high, grid, unit = addition[_HIGH], addition[_GRID], addition[_UNIT]
        child = 2 * addition[_NODE] + side % 2
        for row in range(offsets[child], offsets[child + 1]):
            if runs[row, 0] > high:
                break
            codes[used, 0] = _code(runs[row, 0], unit, addition[_STRIDE], grid)
            codes[used, 1] = _code(min(runs[row, 1], high), unit, addition[_STRIDE], grid)
            used += 1
        ends[side + 1] = used
    return codes, ends


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, {RUNS}, boolean)")
def _decode(
    codes: Runs, offsets: Int64Array, plan: IntegerArray, ends_at_cells: bool
) -> tuple[Runs, Int64Array]:
    """The rows of each node in the plan, from 0 on, in the order of their first values.

    With `ends_at_cells` and gaps filled, a level is the same however its sums were cut up.
    """
    nodes = plan[-1, _NODE] - plan[0, _NODE] + 1
    runs, ends = np.zeros((len(codes) + nodes, 2), codes.dtype), np.zeros(nodes + 1, np.int64)
    used = index = 0
    for node in range(nodes):
        used += 1
        while index < len(plan) and plan[index, _NODE] == plan[0, _NODE] + node:
            grid, unit, stride = plan[index, _GRID], plan[index, _UNIT], plan[index, _STRIDE]
            for row in range(offsets[index], offsets[index + 1]):
                start = _value(codes[row, 0], unit, stride, grid)
                stop = _value(codes[row, 1], unit, stride, grid)
                first, last = max(plan[index, _LOW], start), min(plan[index, _HIGH], stop)
                if ends_at_cells:
                    first, last = first + (start - first) % grid, last - (last - stop) % grid
                if first > last:
                    continue
                # An octave overlaps the one before it by a few cells.
                place = used
                while runs[place - 1, 0] > first:
                    runs[place, 0], runs[place, 1] = runs[place - 1, 0], runs[place - 1, 1]
                    place -= 1
                runs[place, 0], runs[place, 1] = first, last
                used += 1
            index += 1
        ends[node + 1] = used
    return runs[:used], ends
