"""Settle one window: choose its leaves, and raise the budget until a root vouches for itself."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.clmz import budgets, planning
from solvers.clmz.coloured import ColouredGroups, covered_from, sums_with_repeats
from solvers.clmz.leaves import Leaves, single_item_leaves
from solvers.clmz.record import Run
from solvers.clmz.roots import Settled, Window, from_root, is_progress, root_table
from solvers.clmz.tree import Bounds, Level, grow
from solvers.errors import LimitError
from solvers.kernels.colour_coding import Colouring
from solvers.kernels.sumsets.runs import HUGE

_COLOURING_LAG = 256
_ANY_COST = 1e300


def settle(window: Window, run: Run) -> Settled:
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
                shape, run.next_failure_probability(), budget, _ANY_COST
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
        yield from_root(growth.level, leaves, window, budget, run)


def _leaf_level(leaves: Leaves, bounds: Bounds) -> Level:
    unit = leaves.items.unit
    return Level(leaves.sets(), unit, bounds.most_items * (unit - 1))


def _cheaper_colourings(
    window: Window, shape: planning.Shape, budget: int, first_time: bool, run: Run
) -> Iterator[Settled | None]:
    """The colourings that promise to cost less than single-item leaves will at this budget."""
    rival_cost = shape.single_item_cost(budget)
    if first_time:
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
    settled = from_root(level, groups, window, budget, run)
    if settled is not None and window.depth > 1 and not settled.dense:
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
        if is_progress(low + root.error, bounds.top) or low == 0:
            run.events["checked_colourings"] += 1
            # A sum's rounded value can be below `low` when the sum itself is not.
            table = replace(root_table(root, groups), width=bounds.width)
            return Settled(table, low + root.error if low else 0)
    return None
