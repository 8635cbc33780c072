"""From a way to build one class's tables to a weak scheme for Subset Sum.

Let W <= eps OPT. From tables whose widths add up to W, `best_subset` takes a subset whose sum is in
[OPT - W, t + W]. For Partition the lighter side is then at least OPT - W.

W is shared out in this order. Scaling takes at most an eighth, the tiny items a quarter, and
bundles a fifth. A scheme that fills gaps gives those a quarter of the rest, and the merges take a
quarter of what is then left. The classes have the remainder.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from solvers.kernels.large_items import allowed_loss
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.filling import Gaps
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.tables.bundles import ROUNDING_SHARE, Bundles, rounded
from solvers.tables.exact_tree import added_in_pairs
from solvers.tables.merging import Part, best_subset, merged_down, renumbered, shares
from solvers.tables.reduction import Items, class_slices, scaled, split_off_tiny, tiny_table
from solvers.tables.table import Table

FAILURE_PROBABILITY = 1e-9
# Below this total, a few times any sum or width stays within int64.
_TOTAL_LIMIT = 2**58
# Filled gaps get this fraction of the width. More would lengthen every FFT.
GAP_SHARE = 4


@dataclass
class Run:
    """`width` is that of all tables together. `risk` is the chance that one class's may fail."""

    target: int
    width: int
    rng: np.random.Generator
    adder: Adder
    risk: float = FAILURE_PROBABILITY
    gaps: Gaps = field(default_factory=Gaps)
    counts: Counter[str] = field(default_factory=Counter)
    certain: bool = True

    def sumset(self, a: Runs, b: Runs, cap: int) -> Runs:
        return added_in_pairs(Sets.of(a, b), cap, self.adder)[0]

    def with_gaps_filled(self, table: Table) -> Table:
        """In the way of `filling`, so at no further cost in width."""
        gaps = self.gaps
        if not gaps.longest:
            return table

        def subset(value: int) -> Int64Array:
            low = value - gaps.excess
            cell = table.least_cell_from(low)
            assert cell is not None
            gaps.excess = table.offset + cell * table.grid - low
            return table.subset(cell)

        values = Sets.of(table.values_with_gaps_filled(gaps.longest))
        return Table(gaps.filled(values)[0], 1, table.width, subset)


# From a class's ascending items and its width, to the parts that hold its sums up to the target.
# Their subsets are indices among those items.
Builder = Callable[[IntegerArray, int, Run], list[Part]]
# From all ascending items, to each class and its builder.
Classes = Sequence[tuple[slice, Builder]]
Classifier = Callable[[IntegerArray, Run], Classes]


def by_size(builder: Builder) -> Classifier:
    return lambda ascending, _: [(own, builder) for own in class_slices(ascending)]


def solve_by_classes(
    problem: Problem,
    classify: Classifier,
    counters: Sequence[str],
    *,
    bundling: bool = False,
    filling: bool = False,
    sparse_sumset: bool = False,
) -> Answer:
    """`counters` are the scheme's own, which are reported even where they stay 0."""
    loss = allowed_loss(problem)
    items, target, width, unit = scaled(problem.items, problem.target, loss, _TOTAL_LIMIT)
    run = Run(target, width, np.random.default_rng(problem.seed), Adder(sparse_sumset))
    run.counts.update(dict.fromkeys(["classes", *counters], 0))

    tiny, others = split_off_tiny(items, width)
    parts = [[tiny_table(items, tiny, target)]] if len(tiny) else []
    if len(others):
        spare = width - sum(part[0].width for part in parts)
        parts = _with_classes(
            parts, Items.of(items, others), spare, classify, bundling, filling, run
        )
    taken, _ = best_subset(parts, target, width)

    stats = {**run.counts, **run.adder.counters(), "sumset_span": run.adder.fft_length}
    bound = int(items[taken].sum()) * unit + loss if run.certain else problem.target
    return Answer(taken, bound, stats | {"certain": int(run.certain)})


def _with_classes(
    parts: list[Part],
    items: Items,
    width: int,
    classify: Classifier,
    bundling: bool,
    filling: bool,
    run: Run,
) -> list[Part]:
    """These parts and the items' classes, merged down to two, for `width` more."""
    bundles = Bundles(items.values, np.arange(len(items)))
    if bundling:
        loss = run.width // ROUNDING_SHARE
        joined = Bundles.of(
            rounded(items.values, run.target + run.width, loss), run.target, run.target
        )
        run.counts["bundles"] = joined.items_saved
        if joined.items_saved:
            bundles, width = joined, width - loss
    run.gaps = Gaps(width // GAP_SHARE * filling)
    width -= run.gaps.longest

    classes, numbers = classify(bundles.values, run), np.arange(len(bundles.values))
    run.counts["classes"] = len(classes)
    run.risk /= len(classes)
    for_merges = width // 4 if len(parts) + len(classes) > 1 else 0
    spans = [min(int(bundles.values[own].sum()), run.target) for own, _ in classes]
    for (own, build), share in zip(classes, shares(width - for_merges, spans), strict=True):
        own_parts = renumbered(build(bundles.values[own], share, run), numbers[own].take)
        parts = parts + renumbered(own_parts, lambda some: items.positions[bundles.members(some)])
    return merged_down(parts, 2, for_merges, run.target, run.sumset, run.with_gaps_filled)
