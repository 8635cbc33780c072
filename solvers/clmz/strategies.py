"""The ways to settle a window, from the cheapest up. Each is right if it gives a table at all."""

import itertools
import math
import time

import numpy as np

from solvers.clmz import tuning
from solvers.clmz.blocks import tree_of_blocks
from solvers.clmz.predictions import best_layout
from solvers.clmz.record import Options, Run
from solvers.clmz.roots import from_root
from solvers.clmz.shortcuts.condensing import bundles_first
from solvers.clmz.shortcuts.fewer_items import fewer_items
from solvers.clmz.shortcuts.probe import probe
from solvers.clmz.tree import Level, Plan, grow
from solvers.clmz.windows import (
    Settled,
    Strategies,
    Window,
    merged_to,
    tables_by_window,
    widths_of,
)
from solvers.kernels.sumsets.runs import NO_LIMIT
from solvers.problem import Int64Array, IntegerArray
from solvers.tables.colour_coding import ColouredTree, leanest_colouring
from solvers.tables.exact_tree import evenly_placed, leaf_sets
from solvers.tables.memory import runs_that_fit
from solvers.tables.reduction import Items, class_slices
from solvers.tables.table import Table


def strategies_for(items: Items, options: Options) -> Strategies:
    first = [colour_coding] if options.colour_coding == "always" else []
    if items.values.dtype.hasobject:
        return [*first, plain_tree]
    if not options.partial_levels:
        return [*first, fewer_items, whole_tree]
    return [
        *first,
        bundles_first,
        small_tree,
        probe,
        fewer_items,
        whole_tree,
        class_by_class,
        rising_budgets,
    ]


def small_tree(window: Window, _: Strategies, run: Run) -> Settled | None:
    """A leaf for each item, and a budget of about sqrt(1/eps) runs for each level.

    A level over its budget is cut to a sample. If none was cut, the root is the table. Otherwise
    even the sample's sums may leave no wide gap, which `from_root` checks.
    """
    before = run.events["level_elements"]
    settled = _tree_of_items(Plan(window, window.small_budget(), is_small=True), run)
    run.events["small_tree_elements"] += run.events["level_elements"] - before
    run.events["budget_raises"] += settled is None
    return settled


def whole_tree(window: Window, _: Strategies, run: Run) -> Settled | None:
    """A tree over blocks, with a budget that allows for sparse sums throughout the window."""
    budget = window.budget() if run.options.partial_levels else NO_LIMIT
    return _tree_within(Plan(window, budget), run)


def class_by_class(window: Window, later: Strategies, run: Run) -> Settled | None:
    """Each size class gets its own trees and a share of the width, and their tables are merged.

    A level over its budget promises a root without gaps only where the items are of one size.
    """
    classes = [*map(window.items.select, class_slices(window.items.values))]
    if len(classes) == 1:
        return None
    widths, for_merges = widths_of(classes, window.top, window.width, len(classes) - 1)
    strategies = [small_tree, whole_tree, *later]
    parts = [
        [*tables_by_window(items, window.top, width, strategies, run)]
        for items, width in zip(classes, widths, strict=True)
    ]
    ((table,),) = merged_to(1, parts, for_merges, window.top, run)
    return Settled(table, 0)


def rising_budgets(window: Window, _: Strategies, run: Run) -> Settled | None:
    """The whole tree again and again, until it is not cut, is dense, or fills the memory."""
    for raises in itertools.count(1):
        budget = window.budget(raises)
        settled = _tree_within(Plan(window, budget, was_cut=True), run)
        if settled or budget == NO_LIMIT or runs_that_fit(budget, window.items.values) < budget:
            break
    return settled


def plain_tree(window: Window, _: Strategies, run: Run) -> Settled | None:
    """For integers too long to compile: a leaf for each item, and no budget but the memory."""
    return _tree_of_items(Plan(window, NO_LIMIT), run)


def colour_coding(window: Window, _: Strategies, run: Run) -> Settled | None:
    """Both layers of the paper's Lemma 10, on items that are rounded once, for the whole width.

    Every sum found is a true one, and there are enough rounds to miss a given subset with no more
    than the draw's share of the failure probability. It declines where that takes many leaves.
    """
    items, started = window.items, time.perf_counter()
    allowed = math.exp(-run.next_risk(window.top))
    colouring = leanest_colouring(window.depth, allowed, tuning.MOST_COLOURED_LEAVES)
    if len(items) <= window.depth or colouring is None:
        return None
    grid = min(1 + window.width // (window.most_items + 1), items.least)
    tree = ColouredTree(items.values // grid, colouring, 1, window.top // grid, run.rng, run.adder)
    run.events.update(random_draws=1, colour_coding_rounds=colouring.rounds)
    run.events["trusted_colourings"] += not tree.is_certain
    run.log_level(tree.leaves.bit_length(), 1, tree.roots, NO_LIMIT, False, started)

    def subset(cell: int) -> Int64Array:
        return items.positions[tree.subset(np.array([cell], items.values.dtype))]

    return Settled(Table(tree.roots[0], grid, window.most_items * (grid - 1), subset), 0)


def _tree_within(plan: Plan, run: Run) -> Settled | None:
    settled = tree_of_blocks(plan, best_layout(plan.window, run), run)
    run.events["budget_raises"] += settled is None
    return settled


def _tree_of_items(plan: Plan, run: Run) -> Settled | None:
    """The leaves ascend, so a node's sums bunch at the multiples of one size and take few runs."""
    items, kept = plan.window.items, max(4 * plan.window.depth, plan.budget // 2)
    # The leaves can be over the budget too. Then they are an even sample.
    if cut := len(items) > kept:
        items = items.select(np.arange(kept) * len(items) // kept)
    leaf_of, leaves = evenly_placed(len(items))
    level = Level(leaf_sets(items.values, leaf_of, leaves), 1, 0, cut)
    run.count_elements(level.sets)

    def positions_of(elements: IntegerArray, _: int) -> Int64Array:
        return items.positions[elements[leaf_of] > 0]

    return from_root(grow(level, plan, run), positions_of, plan, run)
