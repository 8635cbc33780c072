"""The weak Subset Sum scheme of Bringmann and Nakos (2021), as a reconstruction.

Guarantee: (1 - eps) OPT <= total <= (1 + eps) t. The lower bound can fail, with probability at most
1e-9 over the seed, only where `stats["certain"]` is 0.

Proof. By `by_classes.scheme`, it suffices to give a size class a table of width D. Let B = D / 2,
and let at most k of its items fit.

1. A bucket of B + 1 values keeps its k smallest and k largest items. Trading a subset's items for
   the smallest of their buckets, and then one by one for the largest, passes its sum in steps of at
   most B. So completeness loses B, and soundness nothing.
2. The m items left fall at random into L groups. Except with the chance allowed, no group has over
   c items of one given subset, so a group's sums stop at the total of its c largest.
3. A sweep fills the gaps of B in those sums. That costs nothing in completeness. All groups
   together cost B in soundness, because each is asked for less by what those before it gave over.
4. The sets are rounded to a grid g = 1 + (D - B) / (L + 2) and added exactly. Rounding L sets, and
   storing the integers between the cells of the two halves, costs D - B.

If k < L / 4, `rounded_exact` takes the place of steps 2 to 4.

Cost: m = O(1/eps), and a group's range is Õ(t / L). So step 3 takes Õ(m / (L eps)) and step 4
Õ(L / eps), which balance at L = Θ(sqrt(m)). That, or Õ(k / eps) for a small k, is Õ(n + eps^-1.5).

Source: "A Fine-Grained Perspective on Approximating Subset Sum and Partition",
doi:10.1137/1.9781611976465.108.
"""

import bisect
import math
from dataclasses import replace

import numpy as np
from scipy.special import bdtrc

from solvers.kernels.relaxed.reduction import bucket_ends
from solvers.kernels.sumsets.runs import Runs, Sets, least_from
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.tables.by_classes.rounded_exact import rounded_exact
from solvers.tables.by_classes.scheme import Run, by_size, solve_by_classes
from solvers.tables.exact_tree import ExactTree, evenly_placed
from solvers.tables.merging import Part, halves, renumbered
from solvers.tables.reduction import fitting_count
from solvers.tables.swept import swept_subset, swept_sums

_COUNTERS = ("kept_items", "groups", "capped_groups", "coloured_layers", "sweep_work")
# L is sqrt(m) over this: a run in a sweep is far cheaper than an entry in each level's FFT.
_ROOT_ITEMS_PER_GROUP = 16


def solve(problem: Problem) -> Answer:
    return solve_by_classes(problem, by_size(class_parts), _COUNTERS)


def class_parts(ascending: IntegerArray, width: int, run: Run) -> list[Part]:
    gap, most = width // 2, fitting_count(ascending, run.target)
    kept = bucket_ends(ascending, gap, most)
    run.counts["kept_items"] += len(kept)
    groups = min(len(kept), 2 + math.isqrt(len(kept)) // _ROOT_ITEMS_PER_GROUP)
    if 4 * most < groups:
        (first,), *others = rounded_exact(ascending[kept], width - gap, run)
        parts = [[replace(first, width=first.width + gap)], *others]
    else:
        parts = _by_groups(ascending[kept], groups, most, width, run)
    return renumbered(parts, kept.take)


def _by_groups(ascending: IntegerArray, groups: int, most: int, width: int, run: Run) -> list[Part]:
    run.counts["groups"] += groups
    gap = width // 2
    grid, share = 1 + (width - gap) // (groups + 2), _greatest_share(most, groups, run.risk)
    leaf_of_group, leaves = evenly_placed(groups)
    leaf_of = leaf_of_group[run.rng.integers(groups, size=len(ascending))]
    members = [np.flatnonzero(leaf_of == leaf) for leaf in range(leaves)]
    filled = Sets.of(*(_sums(ascending[own], share, gap, run) for own in members))
    tree = ExactTree(filled.coarsened(grid), 2, run.target // grid, run.adder)
    # It passes from the trace of one half to that of the other.
    excess = 0

    def subset(cells: IntegerArray) -> Int64Array:
        nonlocal excess
        taken = []
        for leaf, cell in enumerate(tree.leaf_shares(cells).tolist()):
            low = (least_from(filled[leaf], cell * grid) or 0) - excess
            own = members[leaf][swept_subset(ascending[members[leaf]], low, gap + 1)]
            excess = int(ascending[own].sum()) - low
            taken.append(own)
        return np.concatenate(taken)

    parts = halves(tree.roots, grid, gap + groups * (grid - 1), subset)
    return [[table.between_cells()] for (table,) in parts]


def _greatest_share(most: int, groups: int, risk: float) -> int:
    """The least c such that, but for `risk`, no group gets over c of `most` given items."""
    return bisect.bisect(
        range(most), False, key=lambda share: groups * bdtrc(share, most, 1 / groups) <= risk
    )


def _sums(group: IntegerArray, share: int, gap: int, run: Run) -> Runs:
    cap = min(run.target, int(group[-share:].sum()))
    # A cap is safe if no more than its share of the group's items fit at all.
    if share < len(group) and cap < run.target and fitting_count(group, run.target) > share:
        run.counts["capped_groups"] += 1
        run.certain = False
    return swept_sums(group, cap, gap + 1, run.adder)
