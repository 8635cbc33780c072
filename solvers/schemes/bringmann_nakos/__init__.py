"""The Partition scheme of Bringmann and Nakos (2021), as a reconstruction.

Guarantee: (1 - eps) OPT <= total <= t, with no use of chance.

Proof. Let A <= eps OPT. A node's set is its subset sums with every gap of up to 2A + 1 filled in.
Filling commutes with the sumset, so the error does not grow up the tree, and every window of 2A + 1
integers that meets a node's set holds a true sum. At some depth the L sets are rounded down to a
grid of A // L + 1 and added exactly. The greatest rounded sum up to t stands for a point X in
[OPT - A, t + A]. Of the windows that hold X, take the one nearest to [t - A, t + A], and trace a
true sum in it. Its lighter side is at least OPT - A.

Cost: a node of weight w has O(w / A) runs, so adding runs in pairs costs Õ(1 / (L eps^2)) and the
FFTs above cost Õ(L / eps). The tree turns from one to the other at the depth where the next level
of pairs would cost more than it saves, which gives Õ(n + eps^-1.5), and far less where gaps close.

Source: "A Fine-Grained Perspective on Approximating Subset Sum and Partition",
doi:10.1137/1.9781611976465.108.
"""

from collections import Counter

import numpy as np

from solvers.errors import InputError
from solvers.kernels.large_items import allowed_loss
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.schemes.bringmann_nakos.merging import merge_upwards
from solvers.schemes.bringmann_nakos.tracing import nearest_points, subset_in_window
from solvers.schemes.bringmann_nakos.tree import weight_tree
from solvers.tables.bundles import ROUNDING_SHARE, Bundles, rounded
from solvers.tables.reduction import Items, scaled

# Below this total, a sum with its padding stays within int64.
_TOTAL_LIMIT = 2**60


def solve(problem: Problem, *, bundles: bool = False) -> Answer:
    """`bundles` gives it the preprocessing that `clmz` has, which is not in its paper."""
    if not isinstance(bundles, bool):
        raise InputError(f"bundles must be true or false, not {bundles!r}")
    items, loss = problem.items, allowed_loss(problem)
    work = Counter({"run_pairs": 0, "groups": 0})
    smaller, _, width, _ = scaled(items, problem.target, loss, _TOTAL_LIMIT)
    taken = (_split_bundles if bundles else _split)(smaller, width, work)
    work["sumset_work"] += work["run_pairs"]
    side = int(items[taken].sum())
    return Answer(taken, min(side, problem.total - side) + loss, work)


def _split_bundles(items: IntegerArray, loss: int, work: Counter[str]) -> Int64Array:
    """Rounding only lowers a side of a split, and by at most its share of the loss."""
    total, rounding = int(items.sum()), loss // ROUNDING_SHARE
    is_tiny = items <= 2 * (loss - rounding) + 1
    if is_tiny.all():
        return _split(items, loss, work)
    tiny, large = np.flatnonzero(is_tiny), Items.of(items, np.flatnonzero(~is_tiny))
    # A side of up to half the total loses at most `rounding`, and a heavier one stays above that.
    joined = Bundles.of(rounded(large.values, total // 2, rounding), total, total // 8)
    work["bundled_items"] = joined.items_saved
    taken = _split(np.append(items[tiny], joined.values), loss - rounding, work) - len(tiny)
    return np.append(tiny[taken[taken < 0]], large.positions[joined.members(taken[taken >= 0])])


def _split(items: IntegerArray, loss: int, work: Counter[str]) -> Int64Array:
    """One side of a split whose lighter side is within `loss` of the best."""
    target, gap = int(items.sum()) // 2, 2 * loss
    # Items too small to open a gap add up to one run, and need no tree.
    is_large = items > gap + 1
    if np.count_nonzero(is_large) < 2:
        is_large[np.argpartition(items, -2)[-2:]] = True
    large, small = np.flatnonzero(is_large), np.flatnonzero(~is_large)
    large = large[np.argsort(items[large])]
    crumbs = np.concatenate([np.zeros(1, items.dtype), items[small].cumsum()])

    merged = merge_upwards(weight_tree(items[large]), target, loss, work)
    whole, points = nearest_points(merged, target)
    fixed = int(items[large[whole]].sum())
    point = fixed + int(points.sum())
    filled = max(point, min(target, point + int(crumbs[-1])))
    low = min(max(target - loss, filled - gap), filled)
    traced = subset_in_window(merged, points, filled - low, gap)
    taken = large[np.concatenate([whole, traced])]
    needed = crumbs.searchsorted(low - int(items[taken].sum()))
    return np.concatenate([taken, small[:needed]])
