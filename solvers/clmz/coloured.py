"""The colour-coded bottom of a tree, and the check that can vouch for it after a few rounds."""

import numpy as np

from solvers.clmz.leaves import Items, Leaves
from solvers.clmz.record import Run
from solvers.clmz.tree import Bounds, Level, grow, trace
from solvers.kernels.colour_coding import Colouring, draw_partitions, reserved_count
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import NO_LIMIT, Runs, Sets
from solvers.problem import Int64Array, IntegerArray


def colouring_grid(items: Items, bounds: Bounds) -> int:
    """Items are rounded once, for half the width, so that all rounds share one grid."""
    return items.unit * max(1, (bounds.width // (2 * bounds.most_items) + 1) // items.unit)


class ColouredGroups:
    """Each group's sums over the rounds so far. They are the leaves of the upper tree."""

    def __init__(self, items: Items, colouring: Colouring, bounds: Bounds, run: Run) -> None:
        self._colouring, self._run = colouring, run
        self._grid = colouring_grid(items, bounds)
        self._error = bounds.most_items * (self._grid - 1)
        self._bounds = Bounds(bounds.top, self._error, bounds.most_items)
        enough = -(-2 * bounds.top // (int(items.values[0]) * items.unit or 1))
        reserved = min(reserved_count(colouring, enough), len(items) // 2)
        self._items = items.select(slice(len(items) - reserved))
        # Reserved items take the left half of the upper tree, and the groups its right half.
        half = max(colouring.groups, 1 << max(0, reserved - 1).bit_length())
        self._first_group = half if reserved or half == 1 else 0
        own_leaves = items.select(slice(len(self._items), None))
        self._reserved = Leaves(own_leaves, np.arange(reserved), self._first_group + half)
        self._partitions = draw_partitions(colouring, len(self._items), run.rng)
        self._forests: list[tuple[Leaves, Level]] = []

    def add_round(self, budget: int) -> None:
        groups, buckets = self._colouring.groups, self._colouring.buckets
        leaves = Leaves(self._items, next(self._partitions), groups * buckets)
        base = Level(self._on_grid(leaves), self._grid, self._error)
        self._forests.append((leaves, grow(base, groups, self._bounds, budget, self._run)))
        self._run.events["colour_coding_rounds"] += 1

    def level(self) -> Level:
        reserved = self._on_grid(self._reserved)
        nodes = [reserved[index] for index in range(len(reserved))]
        for group in range(self._colouring.groups):
            rounds = [forest.sets[group] for _, forest in self._forests]
            nodes[self._first_group + group] = runs.union(rounds)
        cut = any(forest.cut for _, forest in self._forests)
        return Level(
            Sets.of(*nodes), self._grid, self._error, cut, height=self._forests[0][1].height
        )

    def positions_of(self, elements: IntegerArray, grid: int) -> Int64Array:
        """The items behind an element, in units of `grid`, from each node of `level`."""
        found = [self._reserved.positions_of(elements, grid)]
        factor = grid // self._grid
        lows = elements[self._first_group :][: self._colouring.groups] * factor
        for leaves, forest in self._forests:
            taken = np.zeros_like(lows)
            for group in np.flatnonzero(lows).tolist():
                least = runs.least_from(forest.sets[group], lows[group])
                if least is not None and least < lows[group] + factor:
                    taken[group], lows[group] = least, 0
            if taken.any():
                found.append(leaves.positions_of(trace(forest, taken)[1], self._grid))
        return np.concatenate(found)

    def _on_grid(self, leaves: Leaves) -> Sets:
        return leaves.sets().coarsened(self._grid // leaves.items.unit)


def sums_with_repeats(items: Items, grid: int, top: int, count: int, run: Run) -> Runs:
    """The sums up to `top` of `count` or fewer rounded items, each usable any number of times."""
    rounded = np.concatenate([items.values[:1] * 0, items.values // (grid // items.unit)])
    sums = singles = runs.from_values(rounded)
    for bit in bin(count)[3:]:
        for addend in [sums, singles] if bit == "1" else [sums]:
            total = run.adder.sumset(sums, addend, top // grid, NO_LIMIT)
            assert total is not None
            sums = total
    return sums


def covered_from(found: Runs, possible: Runs, slack: int) -> int:
    """The least `low` such that each possible v >= low has a found sum in [v - slack, v]."""
    reach = found.copy()
    reach[:, 1] += min(slack, int(possible[-1, 1]))
    reach = runs.coarsened(reach, 1)
    ends = reach[np.searchsorted(reach[:, 0], possible[:, 1], "right") - 1]
    missed = np.flatnonzero((ends[:, 1] < possible[:, 1]) | (ends[:, 0] > possible[:, 0]))
    if len(missed) == 0:
        return 0
    (first, last), highest = ends[missed[-1]], possible[missed[-1], 1]
    return int(highest + 1 if last < highest else first)
