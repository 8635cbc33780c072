"""The deterministic scheme of Deng, Jin and Mao (2023), as a reconstruction.

Guarantee: (1 - eps) OPT <= total <= (1 + eps) t, with no use of chance.

Proof. By `class_tables.scheme`, it suffices to give each size class of the bundled items a table of
its width D. A ladder of width D covers the middle sums, a `RoundedTree` of width D the margin below
it, and their complements the rest. Without a ladder, the tree covers all sums up to t.

Cost: let the class have m items, and the tree precision p. With s items to a node, a floating level
takes Õ(m p / s), by counting nodes. Packed, it also takes Õ(m + s p), because a node's sums have
O(s) multiples and the nodes' spreads add up to one item. The worst level has s = sqrt(m). For
Partition a ladder's margin makes p = Õ(min(1/eps, 1/(eps m)^2)), so sqrt(m) p peaks at
m = eps^-0.5, and the time is Õ(n + eps^-1.25). For any other target p = Õ(1/eps) and m = O(1/eps),
which gives Õ(n + eps^-1.5). Wu and Chen (2022) reach both bounds by another method.

Every node's short gaps are also filled (see `gaps`), which is our addition. That leaves the levels
and their bound as they are, but a node whose sums crowd together then has few runs to add.

Source: "Approximating Knapsack and Partition via Dense Subset Sums",
doi:10.1137/1.9781611977554.ch113.
"""

from solvers.kernels.class_tables.foresight import Load, complemented_load, tree_load
from solvers.kernels.class_tables.ladders import item_ladder, start_of, with_complements
from solvers.kernels.class_tables.levels import evenly_placed
from solvers.kernels.class_tables.rounded_tree import (
    FLOATING,
    RoundedTree,
    fft_length,
    packed_count,
)
from solvers.kernels.class_tables.scheme import Builder, by_size, solve_by_classes
from solvers.kernels.class_tables.table import Run, Table
from solvers.problem import Answer, IntegerArray, Problem

_COUNTERS = ("ladders", "complements", "flat_levels", "floating_levels", "packed_additions")


def solve(problem: Problem) -> Answer:
    classify = by_size(Builder(_class_table, _class_load))
    return solve_by_classes(problem, classify, _COUNTERS, bundling=True, filling=True)


def _class_table(ascending: IntegerArray, width: int, run: Run) -> Table:
    ladder = item_ladder(ascending, width, run)
    if ladder is None:
        return _table(RoundedTree(ascending, run.target, width, True, run), run)
    if start_of(ladder) == 0:
        return ladder
    margin = _table(RoundedTree(ascending, start_of(ladder), width, False, run), run)
    return with_complements([ladder, margin], ascending, width, run)


def _class_load(ascending: IntegerArray, width: int, run: Run) -> Load:
    ladder, leaves = item_ladder(ascending, width, run), evenly_placed(len(ascending))
    if ladder is None:
        return tree_load(ascending, *leaves, 2, run.target, run)
    margin = tree_load(ascending, *leaves, 1, start_of(ladder), run)
    return complemented_load(margin, ascending, run)


def _table(tree: RoundedTree, run: Run) -> Table:
    """Each level takes the rule whose FFTs are shorter."""
    while not tree.is_whole:
        children = tree.last
        plans = {grid: tree.plan(children, grid, True) for grid in (tree.flat_grid(), FLOATING)}
        grid = min(plans, key=lambda grid: fft_length(plans[grid]))
        run.work["floating_levels" if grid == FLOATING else "flat_levels"] += 1
        run.work["packed_additions"] += packed_count(plans[grid])
        tree.push(tree.add(children, plans[grid])[0], grid, True)
    return tree.table()
