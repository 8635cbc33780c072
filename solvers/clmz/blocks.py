"""The bottom of a tree whose lowest nodes are blocks of many items, each built in one sweep."""

import time
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solvers.clmz.leaves import Items
from solvers.clmz.predictions import ITEM_SHARE, Layout, Schedule
from solvers.clmz.record import Run
from solvers.clmz.roots import Window
from solvers.clmz.tree import Bounds, Level
from solvers.kernels.enumeration import prefix_sums
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.kernels.sumsets.sweep_trace import start_cell
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.swept import stretches_of, swept_subset, swept_within
from solvers.tables.table import Table

# Even this much rounding brings neighbouring sums close enough for a sweep to work in 32 bits.
_FINE_SHARE = 64


@dataclass(frozen=True)
class Blocks:
    """Block i is values[starts[i] : starts[i + 1]], ascending and in units of `grid`.

    That took at most `item_loss` from an item. Every block starts from the sums in `base`,
    and keeps to the caps of the `stages`, which are in the same units.
    """

    values: Int64Array
    positions: Int64Array
    starts: Int64Array
    grid: int
    item_loss: int
    base: Table | None
    stages: list[tuple[int, int]]

    @staticmethod
    def dealt(
        items: Items,
        bounds: Bounds,
        layout: Layout,
        rng: np.random.Generator,
        base: Table | None,
        stages: list[tuple[int, int]],
    ) -> "Blocks":
        """Each item goes to a random group, which is then shared among equal blocks."""
        groups = layout.groups
        share = 0 if base else bounds.width // (ITEM_SHARE if layout.rounds_items else _FINE_SHARE)
        # Items that were rounded before lose nothing by a move to their own grid.
        common = int(np.gcd.reduce(items.values, initial=base.grid if base else 0)) or 1
        spare = max(0, share // bounds.most_items - (items.unit - 1))
        factor = common * (1 + spare // (common * items.unit))
        item_loss = items.unit - 1 + (factor - common) * items.unit
        group_of = rng.integers(groups, size=len(items), dtype=np.int32)
        if layout.in_turn:
            cuts, groups = layout.blocks // groups, layout.blocks
            group_of = group_of * cuts + np.arange(len(items), dtype=np.int32) % cuts
        order = np.argsort(group_of, kind="stable")
        sizes = np.bincount(group_of, minlength=groups)[:, None]
        cuts = layout.blocks // groups
        ends = np.cumsum(sizes, axis=0) - sizes + sizes * np.arange(1, cuts + 1) // cuts
        starts = np.append(0, ends)
        values = items.values[order] // factor
        grid = items.unit * factor
        # A stage ends below any larger item that is rounded to the same value as its last.
        own = [((size + 1) // grid - 1, cap // grid) for size, cap in stages]
        return Blocks(values, items.positions[order], starts, grid, item_loss, base, own)

    def grids(self, schedule: Schedule, width: int, most_items: int) -> dict[int, int]:
        """For each number of nodes, its level's grid, such that all the rounding fits `width`."""
        nodes = len(self.starts) - 1
        spare = width - self._error(most_items) + min(nodes, most_items) * self.grid
        total = int(self.values.sum()) + (self.base.largest // self.grid if self.base else 0)
        factor = min(max(1, spare // (schedule.weight * self.grid)), total + 1)
        heights = range(max(1, nodes.bit_length() - 1))
        return {nodes >> up: factor * self.grid << up // schedule.period for up in heights}

    def level(self, bounds: Bounds, budget: int, run: Run) -> Level | None:
        """The blocks' sums, rounded for the level above. None if they are over the budget."""
        started, nodes = time.perf_counter(), len(self.starts) - 1
        factor = bounds.grids[nodes] // self.grid
        last_cell = bounds.cap(nodes) // (factor * self.grid)
        cap, base = (last_cell + 1) * factor - 1, self._base()
        found: list[Runs] = []
        start = stretches_of(*base, cap, factor) if base else None
        for block in np.split(self.values, self.starts[1:-1]):
            limit = min(4 * (budget // nodes + 1), budget - sum(map(len, found)))
            if (sums := swept_within(block, cap, factor, limit, run.adder, start)) is None:
                break
            found.append(runs.coarsened(sums, factor))
        sets = Sets.of(*found) if len(found) == nodes else None
        height = (len(self.values) // nodes).bit_length()
        run.log_level(height, nodes, sets, budget, sets is None, time.perf_counter() - started)
        if sets is None:
            return None
        items = bounds.most_items
        error = self._error(items) + min(nodes, items) * (factor - 1) * self.grid
        return Level(sets, factor * self.grid, error, height=height)

    def any_cap_binds(self, caps: Mapping[int, int], window: Window) -> bool:
        """Whether some node could get more than its level's cap, where that is below the top."""
        before = prefix_sums(self.values)[self.starts]
        nodes = len(self.starts) - 1
        for size, cap in self.stages:
            small = prefix_sums(self.values * (self.values <= size))[self.starts]
            in_base = window.base_top(nodes) // self.grid
            if cap < window.bounds.top // self.grid and np.diff(small).max() > cap - in_base:
                return True
        return any(
            cap < window.bounds.top
            and int(np.diff(before[:: len(before) // nodes]).max())
            > (cap - window.base_top(nodes)) // self.grid
            for nodes, cap in caps.items()
        )

    def positions_of(self, elements: IntegerArray, grid: int) -> Int64Array:
        factor = grid // self.grid
        found = []
        for low, own in zip(
            (elements * factor).tolist(), map(slice, self.starts, self.starts[1:]), strict=False
        ):
            if self.base and (base := self._base()):
                cell = start_cell(*base, self.values[own], low, factor)
                low -= cell * base[1]
                found.append(self.base.subset(cell))
            found.append(self.positions[own][swept_subset(self.values[own], low, factor)])
        return np.concatenate(found)

    def _error(self, most_items: int) -> int:
        in_base = (len(self.starts) - 1) * self.base.width if self.base else 0
        return most_items * self.item_loss + in_base

    def _base(self) -> tuple[Runs, int] | None:
        return (self.base.cells, self.base.grid // self.grid) if self.base else None
