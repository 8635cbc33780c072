"""Settle one window by one tree: choose its bottom, and build it within a budget."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.clmz import budgets, planning
from solvers.clmz.blocks import Blocks
from solvers.clmz.coloured import ColouredGroups, covered_from, sums_with_repeats
from solvers.clmz.doubling import doubled_table
from solvers.clmz.groups import group_caps
from solvers.clmz.layout import best_layout, lone_layout
from solvers.clmz.leaves import single_item_leaves
from solvers.clmz.predictions import Layout
from solvers.clmz.record import Run
from solvers.clmz.roots import Settled, Window, from_root, is_progress, root_table
from solvers.clmz.tree import Bounds, Level, grow
from solvers.kernels import tally
from solvers.kernels.colour_coding import Colouring
from solvers.kernels.sumsets.runs import NO_LIMIT
from solvers.tables.table import Table

# A budget allows for levels that span up to this many times the window, and no more.
_MOST_SPAN = 64


def attempt(window: Window, budget: int, run: Run) -> Settled | None:
    """A table, which is right at every budget, or None if this budget is too small."""
    crowded = len(window.items) > window.depth
    if crowded and run.colour_coding == "always":
        shape = planning.Shape.of(window.items, window.bounds, window.depth)
        colouring = planning.full_colouring(
            shape, run.failure_probability / run.next_share_of_failure(), budget
        )
        if colouring is not None:
            return _by_full_colouring(window, colouring, budget, run)
    if run.first_attempt or window.items.values.dtype.hasobject:
        return _by_single_items(window, budget, run)
    return _by_blocks(window, layout_for(window, run), budget, run)


def by_few_rounds(window: Window, run: Run) -> Settled | None:
    """Where a sum has only a few of many items, a round or two of colour coding may do."""
    if run.colour_coding is not True or len(window.items) <= window.depth:
        return None
    budget = budgets.raised_budget(window.bounds.cells, len(window.items))
    if window.depth == 1:
        return _by_full_colouring(window, Colouring(1, 1, 1), budget, run)
    shape = planning.Shape.of(window.items, window.bounds, window.depth)
    trial = planning.trial_colouring(shape, shape.single_item_cost(budget) / 2)
    return None if trial is None else _by_checked_colouring(window, trial, run)


def with_repeats(window: Window, run: Run) -> Table | None:
    """For a window with singles. None if a level is over its budget or does not fit in memory."""
    if len(window.items) == 0:
        return _base(window, 1, window.bounds.width, run)
    budget = budgets.generous_budget(window.bounds.cells, len(window.items))
    settled = _by_blocks(window, layout_for(window, run), budget, run)
    return settled.table if settled and settled.low == 0 else None


def by_lone_block(window: Window, run: Run) -> Table | None:
    """None if the block is over its budget or does not fit in memory."""
    if len(window.items) == 0:
        return with_repeats(window, run)
    budget = budgets.generous_budget(window.bounds.cells, len(window.items))
    settled = _by_blocks(window, lone_layout(window), budget, run)
    return settled.table if settled else None


def _base(window: Window, nodes: int, width: int, run: Run) -> Table | None:
    """The sums of singles that each of so many nodes starts from, for `width` in all."""
    assert window.singles is not None
    return doubled_table(window.singles, window.base_top(nodes), width // nodes, run)


def layout_for(window: Window, run: Run) -> Layout:
    risk = _risk(window, run) if run.colour_coding else None
    return best_layout(window, risk, run.width)


def _risk(window: Window, run: Run) -> float:
    """The next groups may lose a given subset with a chance of e to the minus this."""
    # A table needs one subset for each sum.
    subsets = 1 if run.one_subset else window.bounds.top // window.items.unit + 1
    return math.log(subsets * run.next_share_of_failure()) - math.log(run.failure_probability)


def _by_single_items(window: Window, budget: int, run: Run) -> Settled | None:
    items, bounds = window.items, window.bounds
    # Level 0 can be over the budget too. Then it is partial: it keeps an even sample.
    kept = max(4 * window.depth, budget // 2)
    if cut := len(items) > kept:
        items = items.select(np.arange(kept) * len(items) // kept)
    leaves = single_item_leaves(items)
    level = Level(leaves.sets(), items.unit, bounds.most_items * (items.unit - 1), cut)
    run.count_elements(level.sets)
    return from_root(grow(level, 2, bounds, budget, run), leaves, window, budget, run)


def _by_blocks(window: Window, layout: Layout, budget: int, run: Run) -> Settled | None:
    """Swept blocks, in capped groups where those make the levels smaller."""
    base = None
    # Predictions lean high, so only half is taken as sure.
    tally.forewarn(int(layout.cost / 2))
    if window.singles:
        share = int(Fraction(layout.base_share) * window.bounds.width)
        if (base := _base(window, layout.blocks, share, run)) is None:
            return None
    blocks, bounds = _dealt(window, layout, run, base)
    narrow_budget, budget = budget, int(budget * min(max(1, layout.span), _MOST_SPAN))
    level = blocks.level(bounds, budgets.within_memory(budget, False), run)
    if level is None:
        may_cut = run.partial_levels and not window.singles and layout.blocks > 1
        return _by_single_items(window, narrow_budget, run) if may_cut else None
    settled = from_root(grow(level, 2, bounds, budget, run), blocks, window, budget, run)
    if settled is not None and not settled.dense and blocks.any_cap_binds(bounds.caps, window):
        run.events["trusted_colourings"] += 1
        run.events["capped_groups"] += max(bounds.caps)
    return settled


def _dealt(window: Window, layout: Layout, run: Run, base: Table | None) -> tuple[Blocks, Bounds]:
    items, bounds = window.items, window.bounds
    single = int(window.singles.items[-1]) if window.singles else 0
    caps = group_caps(items, bounds.top, layout.groups, _risk(window, run), single)
    run.events["random_draws"] += layout.groups > 1
    run.events["colour_coding_rounds"] += layout.groups > 1
    blocks = Blocks.dealt(items, bounds, layout, run.rng, base, caps.stages)
    # After a cut, half of the width is kept for the gaps in the root.
    width = bounds.width // (2 if run.place[2] > 1 else 1)
    grids = blocks.grids(layout.schedule, width, bounds.most_items)
    return blocks, replace(bounds, caps=caps.by_nodes, grids=grids)


def _by_full_colouring(
    window: Window, colouring: Colouring, budget: int, run: Run
) -> Settled | None:
    """Lemma 10: enough rounds to find every sum, but for the stated probability."""
    run.events["random_draws"] += 1
    groups = ColouredGroups(window.items, colouring, window.bounds, run)
    for _ in range(colouring.rounds):
        groups.add_round(budget)
    level = grow(groups.level(), 2, window.bounds, budget, run)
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
        groups.add_round(NO_LIMIT)
        level = groups.level()
        root = grow(level, 1, replace(bounds, width=level.error), NO_LIMIT, run)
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
