"""The sums of one size class, a window at a time from the top (the reduced problem RP)."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from solvers.clmz import budgets, planning
from solvers.clmz.colour_coding import Colouring
from solvers.clmz.coloured import ColouredGroups, covered_from, sums_with_repeats
from solvers.clmz.leaves import Items, Leaves, single_item_leaves
from solvers.clmz.levels import SMALL_LEVEL, pair_count
from solvers.clmz.record import Run
from solvers.clmz.reduction import SizeClass, scaled, without_surplus
from solvers.clmz.table import EMPTY_SUM, Table
from solvers.clmz.tree import Bounds, Level, grow, step, trace, trace_elements
from solvers.errors import LimitError
from solvers.problem import Int64Array, IntegerArray
from solvers.sumsets.gaps import gapless_from
from solvers.sumsets.runs import HUGE

_GAP_CHECK_WORK_PER_CELL = 256
_COLOURING_LAG = 256


class Bottom(Protocol):
    """What lies under a tree's lowest level."""

    def positions_of(self, elements: IntegerArray, grid: int) -> Int64Array: ...


@dataclass(frozen=True)
class Window:
    """The items up to the top. No sum up to the top has more than `depth` of them."""

    items: Items
    bounds: Bounds
    depth: int


@dataclass(frozen=True)
class Settled:
    """A table for the subset sums from `low` to the top of its window."""

    table: Table
    low: int


def class_tables(size_class: SizeClass, top: int, width: int, run: Run) -> list[Table]:
    """Tables within `width` for the class's subset sums up to `top`."""
    items = scaled(size_class, width)
    totals = np.cumsum(size_class.items)
    half = size_class.total // 2

    def count_within(ascending: IntegerArray, limit: int) -> int:
        return int(np.searchsorted(ascending, min(limit, size_class.total), "right"))

    tables: list[Table] = []
    window_top = min(top, half)
    while window_top >= size_class.items[0]:
        # A subset of more items than this is too large to be rounded down into the window.
        most_items = max(2, count_within(totals, window_top + 3 * width))
        depth = count_within(totals, window_top)
        fitting = items.select(slice(count_within(size_class.items, window_top)))
        fitting = without_surplus(fitting, depth, width // (4 * most_items) + 1)
        window = Window(fitting, Bounds(window_top, width, most_items), depth)
        run.place = (run.place[0], len(tables), 0)
        run.events["windows"] += 1
        settled = _settle(window, run)
        tables.append(settled.table)
        window_top = settled.low - 1
    if window_top >= 0:
        tables.append(EMPTY_SUM)
    if top > half:
        run.events["mirrored_classes"] += 1
        mirrors = [table.mirrored(size_class.positions, size_class.total) for table in tables]
        tables += [table.within(0, top) for table in mirrors]
    return [table for table in tables if len(table.cells)]


def _settle(window: Window, run: Run) -> Settled:
    for settled in _attempts(window, run):
        if settled is not None:
            return settled
    raise LimitError("clmz needs larger levels than fit in memory; use a larger eps")


def _attempts(window: Window, run: Run) -> Iterator[Settled | None]:
    """Ever dearer ways to settle the window. Each is right if it gives a table at all."""
    items, bounds = window.items, window.bounds
    big = items.values.dtype.hasobject
    may_colour = run.colour_coding and len(items) > window.depth
    shape = planning.Shape.of(items, bounds, window.depth)
    resumable: tuple[Leaves, Level] | None = None
    ladder = budgets.ladder(
        bounds.cells, len(items), window.depth, run.partial_levels and not big, big
    )
    for attempt, budget in enumerate(ladder):
        run.place = (*run.place[:2], attempt)
        run.events["budget_raises"] += attempt > 0
        if may_colour and run.colour_coding == "always":
            colouring = planning.full_colouring(
                shape, run.next_failure_probability(), budget, 1e300
            )
            if colouring is not None:
                yield _by_full_colouring(window, colouring, budget, run)
                continue
        elif may_colour and (attempt > 0 or not run.partial_levels):
            yield from _cheaper_colourings(window, shape, budget, attempt <= 1, run)

        # Level 0 can be over the budget too. Then it is partial: it keeps an even sample.
        kept = max(4 * window.depth, budget // 2)
        if len(items) > kept:
            leaves = single_item_leaves(items.select(np.arange(kept) * len(items) // kept))
            level = replace(_leaf_level(leaves, bounds), cut=True)
        elif resumable is None:
            leaves = single_item_leaves(items)
            level = _leaf_level(leaves, bounds)
        else:
            leaves, level = resumable
        growth = grow(level, 2, bounds, budget, run)
        if not level.cut:
            resumable = leaves, growth.last_whole
        yield _from_root(growth.level, leaves, window, budget, run)


def _is_progress(low: int, top: int) -> bool:
    """The paper's windows halve. Any steady shrinking is cheaper than a raised budget."""
    return 8 * low <= 7 * top


def _leaf_level(leaves: Leaves, bounds: Bounds) -> Level:
    unit = leaves.items.unit
    return Level(leaves.sets(), unit, bounds.most_items * (unit - 1))


def _cheaper_colourings(
    window: Window, shape: planning.Shape, budget: int, first_time: bool, run: Run
) -> Iterator[Settled | None]:
    """The colourings that promise to cost less than single-item leaves will at this budget."""
    rival_cost = shape.single_item_cost(budget)
    if first_time and window.depth > 1:
        trial = planning.trial_colouring(shape, rival_cost / 2)
        if trial is not None:
            yield _by_checked_colouring(window, trial, run)
    # The paper's time bound is for coloured leaves. Once single items have failed at many budgets,
    # colouring gets a turn at a budget so much smaller that all its rounds cost no more.
    lagging = budget // _COLOURING_LAG
    if lagging >= budgets.raised_budget(window.bounds.cells, len(window.items)):
        budget = lagging
    full = planning.full_colouring(shape, run.next_failure_probability(), budget, rival_cost)
    if full is not None:
        yield _by_full_colouring(window, full, budget, run)


def _by_full_colouring(
    window: Window, colouring: Colouring, budget: int, run: Run
) -> Settled | None:
    """Lemma 10: enough rounds to find every sum, but for the stated probability."""
    run.events["full_colourings"] += 1
    groups = ColouredGroups(window.items, colouring, window.bounds, run)
    for _ in range(colouring.rounds):
        groups.add_round(budget)
    level = grow(groups.level(), 2, window.bounds, budget, run).level
    dense_before = run.events["dense_windows"]
    settled = _from_root(level, groups, window, budget, run)
    if settled is not None and window.depth > 1 and run.events["dense_windows"] == dense_before:
        run.events["trusted_colourings"] += 1
    return settled


def _by_checked_colouring(window: Window, colouring: Colouring, run: Run) -> Settled | None:
    """A few rounds settle the window for certain if they come near every sum that might exist."""
    bounds = window.bounds
    groups = ColouredGroups(window.items, colouring, bounds, run)
    possible = None
    for _ in range(colouring.rounds):
        groups.add_round(HUGE)
        level = groups.level()
        root = grow(level, 1, replace(bounds, width=level.error), HUGE, run).level
        if possible is None:
            possible = sums_with_repeats(window.items, root.grid, bounds.top, window.depth, run)
        slack = (bounds.width - root.error) // root.grid
        low = covered_from(root.sets[0], possible, slack) * root.grid
        if _is_progress(low + root.error, bounds.top) or low == 0:
            run.events["checked_colourings"] += 1
            # A sum's rounded value can be below `low` when the sum itself is not.
            table = replace(_root_table(root, groups), width=bounds.width)
            return Settled(table, low + root.error if low else 0)
    return None


def _from_root(
    level: Level, bottom: Bottom, window: Window, budget: int, run: Run
) -> Settled | None:
    """Settle the window from the root's two children, if they are dense or if they are whole."""
    worth_checking = level.cut or pair_count(level.sets) > max(SMALL_LEVEL, 8 * window.bounds.cells)
    if run.partial_levels and worth_checking and not level.sets.runs.dtype.hasobject:
        dense = _if_dense(level, bottom, window, budget, run)
        if dense is not None:
            return dense
    if level.cut:
        return None
    root = step(level, window.bounds.width - level.error, window.bounds, budget, run)
    return None if root.cut else Settled(_root_table(root, bottom), 0)


def _root_table(root: Level, bottom: Bottom) -> Table:
    def subset(cell: int) -> Int64Array:
        leaves, elements = trace_elements(root, np.array([cell], root.sets.runs.dtype))
        return bottom.positions_of(elements, leaves.grid)

    return Table(root.sets[0], root.grid, root.error, subset)


def _if_dense(
    level: Level, bottom: Bottom, window: Window, budget: int, run: Run
) -> Settled | None:
    """Lemma 12: where sums leave no wide gap, every value is near one, whatever was cut."""
    started = time.perf_counter()
    top = window.bounds.top // level.grid
    slack = min(top, (window.bounds.width - level.error) // level.grid)
    work_limit = _GAP_CHECK_WORK_PER_CELL * (window.bounds.cells + budget)
    low, work = gapless_from(level.sets[0], level.sets[1], top, slack, work_limit)
    run.adder.work["gap_check"] += work
    dense = _is_progress(low, top)
    run.log_level(level.height + 1, 1, int(dense), budget, True, time.perf_counter() - started)
    if not dense:
        return None
    run.events["dense_windows"] += 1

    def subset(cell: int) -> Int64Array:
        leaves, elements = trace(level, np.array([cell]), slack)
        return bottom.positions_of(elements, leaves.grid)

    table = Table(np.array([[low, top]]), level.grid, level.error + slack * level.grid, subset)
    return Settled(table, low * level.grid)
