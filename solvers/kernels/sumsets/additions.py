"""Plan the additions of one level of a `RoundedTree`, and turn its values into codes and back."""

import numpy as np

from solvers.kernels import pages
from solvers.kernels.any_size import any_size_kernel, any_size_subroutine
from solvers.kernels.sumsets.edges import with_room
from solvers.kernels.sumsets.runs import INTS, NO_LIMIT, RUNS, SETS, Runs
from solvers.problem import Int64Array, IntegerArray

# A plan has a row for each addition, with these columns. The last three are its greatest code, the
# runs that it reads, and the length of its FFT.
NODE, LOW, HIGH, GRID, UNIT, STRIDE, CAP, ROWS, LENGTH = range(9)
COLUMNS = 9
# In place of a flat grid.
FLOATING = 0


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
def planned(
    runs: Runs, offsets: Int64Array, top: int, flat: int, precision: int, packed: bool
) -> IntegerArray:
    plan, used = pages.empty(COLUMNS * len(offsets), runs.dtype), 0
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
            if used + COLUMNS > len(plan):
                plan = with_room(plan, used, used + COLUMNS)
            row = plan[used:]
            row[NODE], row[LOW], row[HIGH], row[GRID] = node, low, high, grid
            row[UNIT], row[STRIDE], row[CAP] = unit, stride, cap
            row[ROWS], row[LENGTH] = a_rows + b_rows, min(length, NO_LIMIT)
            used, start = used + COLUMNS, high + 1
    return plan[:used]


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, {RUNS}, int64)")
def encoded(
    runs: Runs, offsets: Int64Array, plan: IntegerArray, rows: int
) -> tuple[Runs, Int64Array]:
    codes, ends, used = pages.empty((rows, 2), runs.dtype), np.zeros(2 * len(plan) + 1, np.int64), 0
    for side in range(2 * len(plan)):
        addition = plan[side // 2]
        high, grid, unit = addition[HIGH], addition[GRID], addition[UNIT]
        child = 2 * addition[NODE] + side % 2
        for row in range(offsets[child], offsets[child + 1]):
            if runs[row, 0] > high:
                break
            codes[used, 0] = _code(runs[row, 0], unit, addition[STRIDE], grid)
            codes[used, 1] = _code(min(runs[row, 1], high), unit, addition[STRIDE], grid)
            used += 1
        ends[side + 1] = used
    return codes, ends


@any_size_kernel(f"{SETS}({RUNS}, {INTS}, {RUNS})")
def decoded(codes: Runs, offsets: Int64Array, plan: IntegerArray) -> tuple[Runs, Int64Array]:
    """The rows of each node in the plan, from 0 on, in the order of their first values."""
    nodes = plan[-1, NODE] - plan[0, NODE] + 1
    runs, ends = np.zeros((len(codes) + nodes, 2), codes.dtype), np.zeros(nodes + 1, np.int64)
    used = index = 0
    for node in range(nodes):
        used += 1
        while index < len(plan) and plan[index, NODE] == plan[0, NODE] + node:
            grid, unit, stride = plan[index, GRID], plan[index, UNIT], plan[index, STRIDE]
            for row in range(offsets[index], offsets[index + 1]):
                start = _value(codes[row, 0], unit, stride, grid)
                stop = _value(codes[row, 1], unit, stride, grid)
                first, last = max(plan[index, LOW], start), min(plan[index, HIGH], stop)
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
