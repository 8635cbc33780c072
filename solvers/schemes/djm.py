"""The deterministic scheme of Deng, Jin and Mao (2023), as a reconstruction.

Guarantee: (1 - eps) OPT <= total <= (1 + eps) t, with no use of chance.

Proof. By `by_classes.scheme`, it suffices to give each size class of the bundled items a table of
its width D. A ladder of width D covers the middle sums, a `RoundedTree` of width D the margin below
it, and their complements the rest. Without a ladder, the tree covers all sums up to t.

Cost: let the class have m items, and the tree precision p. With s items to a node, a floating level
takes Õ(m p / s), by counting nodes. Packed, it also takes Õ(m + s p), because a node's sums have
O(s) multiples and the nodes' spreads add up to one item. The worst level has s = sqrt(m). For
Partition a ladder's margin makes p = Õ(min(1/eps, 1/(eps m)^2)), so sqrt(m) p peaks at
m = eps^-0.5, and the time is Õ(n + eps^-1.25). For any other target p = Õ(1/eps) and m = O(1/eps),
which gives Õ(n + eps^-1.5). Wu and Chen (2022) reach both bounds by another method.

Every node's short gaps are also filled (see `filling`), which is our addition. That leaves the
levels and their bound as they are, but a node whose sums crowd together then has few runs to add.

Source: "Approximating Knapsack and Partition via Dense Subset Sums",
doi:10.1137/1.9781611977554.ch113.
"""

from solvers.kernels.sumsets.additions import FLOATING
from solvers.problem import Answer, IntegerArray, Problem
from solvers.tables.by_classes.ladders import item_ladder, start_of, with_complements
from solvers.tables.by_classes.rounded_tree import RoundedTree, fft_length, packed_count
from solvers.tables.by_classes.scheme import Run, by_size, solve_by_classes
from solvers.tables.merging import Part

_COUNTERS = ("ladders", "complements", "flat_levels", "floating_levels", "packed_additions")


def solve(problem: Problem) -> Answer:
    return solve_by_classes(problem, by_size(class_parts), _COUNTERS, bundling=True, filling=True)


def class_parts(ascending: IntegerArray, width: int, run: Run) -> list[Part]:
    ladder = item_ladder(ascending, width, run)
    if ladder is None:
        return _grown(RoundedTree(ascending, run.target, width, 2, run), run)
    if start_of(ladder) == 0:
        return [[ladder.within(0, run.target)]]
    (margin,) = _grown(RoundedTree(ascending, start_of(ladder), width, 1, run), run)
    return with_complements([ladder, *margin], ascending, run)


def _grown(tree: RoundedTree, run: Run) -> list[Part]:
    """Each level takes the rule whose FFTs are shorter."""
    while not tree.is_whole:
        children = tree.last
        plans = {grid: tree.plan(children, grid, True) for grid in (tree.flat_grid(), FLOATING)}
        grid = min(plans, key=lambda grid: fft_length(plans[grid]))
        run.counts["floating_levels" if grid == FLOATING else "flat_levels"] += 1
        run.counts["packed_additions"] += packed_count(plans[grid])
        tree.push(tree.add(children, plans[grid])[0], grid)
    return tree.parts()
