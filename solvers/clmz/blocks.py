"""A tree whose lowest nodes are *blocks* of many items, each built by one sweep.

A block is the exact set of its subset sums, rounded once, so it spends no width on levels under it.
Its items may be rounded first, which counts as one more move of the tree. Where the window has
unbounded items, every block starts from a table of their sums, its *base*.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from solvers.clmz import tuning
from solvers.clmz.doubling import doubled_table
from solvers.clmz.groups import base_top, group_caps
from solvers.clmz.predictions import Layout, Schedule
from solvers.clmz.record import Run
from solvers.clmz.roots import from_root
from solvers.clmz.tree import Level, Plan, grow
from solvers.clmz.windows import Settled, Window
from solvers.kernels import tally
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.kernels.sumsets.sweep_trace import start_cell
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.memory import runs_that_fit
from solvers.tables.reduction import Items
from solvers.tables.swept import stretches_of, swept_subset, swept_within
from solvers.tables.table import Table


def tree_of_blocks(plan: Plan, layout: Layout, run: Run) -> Settled | None:
    """None if the blocks are over the budget, or if a level is and the root is not dense."""
    window, base = plan.window, None
    # Predictions lean high, so only half is taken as sure.
    tally.forewarn(int(layout.cost / 2))
    if window.unbounded:
        share = int(Fraction(layout.base_share) * window.width) // layout.blocks
        base = doubled_table(window.unbounded, base_top(window, layout.blocks), share, run)
        if base is None:
            return None
    caps = group_caps(window, layout.groups, run.next_risk(window.top))
    if layout.groups > 1:
        run.events.update(random_draws=1, colour_coding_rounds=1)
    blocks = Blocks.dealt(window, layout, base, run.rng)
    # After a cut, half of the width is kept for the gaps in the root.
    grids = blocks.grids(layout.schedule, window.width // (2 if plan.was_cut else 1))
    budget = int(plan.budget * min(max(1, layout.span), tuning.MOST_SPAN))
    plan = replace(plan, budget=min(budget, runs.NO_LIMIT), caps=caps, grids=grids)
    if (level := blocks.level(plan, run)) is None:
        return None
    settled = from_root(grow(level, plan, run), blocks.positions_of, plan, run)
    if settled and not settled.dense and blocks.any_cap_binds(plan):
        run.events.update(trusted_colourings=1, capped_groups=layout.groups)
    return settled


def whole_table(
    window: Window, choose_layout: Callable[[Window, Run], Layout], run: Run
) -> Table | None:
    """All the sums of a window, by one try with a raised budget. It may have unbounded items."""
    if window.unbounded and not window.items:
        return doubled_table(window.unbounded, window.top, window.width, run)
    settled = tree_of_blocks(Plan(window, window.budget(raises=1)), choose_layout(window, run), run)
    return settled.table if settled and settled.low == 0 else None


@dataclass(frozen=True)
class Blocks:
    """Each block's items ascend, in units of `grid`. The items and the bases have cost `error`."""

    each: list[Items]
    grid: int
    error: int
    most_items: int
    base: Table | None

    @staticmethod
    def dealt(
        window: Window, layout: Layout, base: Table | None, rng: np.random.Generator
    ) -> "Blocks":
        """Each item goes to a random group, which is then shared among equal blocks."""
        items, cuts = window.items, layout.blocks // layout.groups
        share = tuning.PACKING_SHARE if layout.rounds_items else tuning.FINE_SHARE
        spare = 0 if base else window.width // share // window.most_items
        # Dividing by a common divisor loses nothing.
        common = int(np.gcd.reduce(items.values, initial=base.grid if base else 0))
        grid = common * (1 + spare // common)
        error = window.most_items * (grid - common) + (layout.blocks * base.width if base else 0)
        group_of = rng.integers(layout.groups, size=len(items), dtype=np.int32)
        sizes = np.bincount(group_of, minlength=layout.groups)
        groups = np.split(np.argsort(group_of, kind="stable"), sizes.cumsum()[:-1])
        if layout.in_turn:
            members = [group[first::cuts] for group in groups for first in range(cuts)]
        else:
            members = [block for group in groups for block in np.array_split(group, cuts)]
        each = [Items(items.values[own] // grid, items.positions[own]) for own in members]
        return Blocks(each, grid, error, window.most_items, base)

    def grids(self, schedule: Schedule, width: int) -> dict[int, int]:
        """For each number of nodes, its level's grid, such that all the rounding fits `width`."""
        nodes = len(self.each)
        spare = width - self.error + min(nodes, self.most_items) * self.grid
        total = sum(block.total for block in self.each)
        total += self.base.largest // self.grid if self.base else 0
        factor = min(max(1, spare // (schedule.weight * self.grid)), total + 1)
        heights = range(max(1, nodes.bit_length() - 1))
        return {nodes >> up: factor * self.grid << up // schedule.period for up in heights}

    def level(self, plan: Plan, run: Run) -> Level | None:
        """The blocks' sums, rounded for the level above. None if they are over the budget."""
        started, nodes = time.perf_counter(), len(self.each)
        factor = plan.grids[nodes] // self.grid
        cap = (plan.cap(nodes) // plan.grids[nodes] + 1) * factor - 1
        start = None
        if self.base:
            start = stretches_of(self.base.cells, self.base.grid // self.grid, cap, factor)
        budget = left = runs_that_fit(plan.budget, plan.window.items.values)
        found: list[Runs] = []
        for block in self.each:
            limit = min(left, tuning.BLOCK_UNEVENNESS * (budget // nodes + 1))
            if (sums := swept_within(block.values, cap, factor, limit, run.adder, start)) is None:
                break
            found.append(runs.coarsened(sums, factor))
            left -= len(found[-1])
        sets = Sets.of(*found) if len(found) == nodes else None
        height = (len(plan.window.items) // nodes).bit_length()
        run.log_level(height, nodes, sets, budget, sets is None, started)
        error = self.error + min(nodes, self.most_items) * (factor - 1) * self.grid
        return None if sets is None else Level(sets, factor * self.grid, error, height=height)

    def any_cap_binds(self, plan: Plan) -> bool:
        """Whether some node could get more than its level's cap, where that is below the top."""
        totals = np.array([block.total for block in self.each])
        return any(
            cap < plan.window.top
            and int(totals.reshape(nodes, -1).sum(axis=1).max())
            > (cap - base_top(plan.window, nodes)) // self.grid
            for nodes, cap in plan.caps.items()
        )

    def positions_of(self, elements: IntegerArray, grid: int) -> Int64Array:
        factor, found = grid // self.grid, []
        for block, low in zip(self.each, (elements * factor).tolist(), strict=True):
            if self.base:
                base_grid = self.base.grid // self.grid
                cell = start_cell(self.base.cells, base_grid, block.values, low, factor)
                found.append(self.base.subset(cell))
                low -= cell * base_grid
            found.append(block.positions[swept_subset(block.values, low, factor)])
        return np.concatenate(found)
