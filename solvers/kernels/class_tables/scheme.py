"""From a way to build one class's table to a weak scheme for Subset Sum.

Let W <= eps OPT. The greatest stored value v <= t of a table of width W is at least OPT - W, and
its subset's sum is in [OPT - W, t + W]. For Partition the lighter side is then at least OPT - W.

W is shared out in this order. Dropping low bits to stay in int64 takes at most a quarter, and so do
the tiny items, bundling, and the merging of classes. The classes have the rest. A lean run (see
`admission`) gives half of what tiny items and bundling leave to the gaps that it fills (see
`gaps`), and an ordinary run with `filling` gives them a quarter.
"""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers import limits
from solvers.kernels.class_tables.admission import Admission
from solvers.kernels.class_tables.bundling import bundled
from solvers.kernels.class_tables.foresight import Load, merged_load
from solvers.kernels.class_tables.gaps import Gaps
from solvers.kernels.class_tables.ladders import chain_table
from solvers.kernels.class_tables.memory import BoundedScratch, CrampedError, Memory
from solvers.kernels.class_tables.merging import merged
from solvers.kernels.class_tables.table import Run, Table, size_classes
from solvers.kernels.large_items import allowed_loss
from solvers.kernels.sum_tree import greatest_sum
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import Sets
from solvers.kernels.sumsets.search import split_sums
from solvers.problem import Answer, Int64Array, IntegerArray, Problem

FAILURE_PROBABILITY = 1e-9
# Below this total, a few times any sum or width stays within int64.
_COMPILED_BITS = 58
# A tree's arrays with an entry for each leaf, such as its plans, counted in runs of a set.
_RUNS_PER_LEAF = 40
# A run with `filling` gives its gaps this part of the width. More would lengthen all its FFTs.
_GAP_SHARE = 4


class Builder(NamedTuple):
    """From a class's ascending items and its width, to its table up to the run's target.

    `load` bounds the memory that `table` takes in a lean run, and makes the same random choices.
    """

    table: Callable[[IntegerArray, int, Run], Table]
    load: Callable[[IntegerArray, int, Run], Load]


# From all ascending items, to each class's positions and its builder.
Classes = Sequence[tuple[Int64Array, Builder]]
Classifier = Callable[[IntegerArray, Run], Classes]


def by_size(builder: Builder) -> Classifier:
    return lambda ascending, _: [(positions, builder) for positions in size_classes(ascending)]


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
    items, width, bits = problem.items, loss, max(0, problem.total.bit_length() - _COMPILED_BITS)
    if bits and loss >> bits >= 4 * len(items):
        items, width = (items >> bits).astype(np.int64), (loss >> bits) - len(items)
    elif bits:
        items, bits = items.astype(object), 0
    memory = Memory.for_items(items, problem.target)
    adder = Adder(allow_sparse=sparse_sumset)
    run = Run(problem.target >> bits, width, problem.seed, FAILURE_PROBABILITY, adder, memory)
    run.work.update(dict.fromkeys(["classes", "sumset_span", *counters], 0))

    if items.max() <= width + 1:
        best, taken = _best_in(chain_table(items), run)
    else:
        layout = _sorted_out(items, classify, bundling, run)
        run.gaps = Gaps(layout.width // _GAP_SHARE * filling)
        best, taken, run = _within_memory(layout, run)

    stats = {**run.work, **{f"{kernel}_work": work for kernel, work in run.adder.work.items()}}
    stats["sumset_work"] = run.work_done
    bound = (best << bits) + loss if run.certain else problem.target
    return Answer(taken, bound, stats | {"certain": int(run.certain)})


@dataclass(frozen=True)
class _Layout:
    """The items in their classes. `width` is what is left for those, and for merging them.

    `owners` has, for each of the `others`, its bundle among the `ascending` ones.
    """

    items: IntegerArray
    tiny: Int64Array
    others: Int64Array
    owners: Int64Array
    ascending: IntegerArray
    classes: Classes
    width: int

    def table(self, run: Run) -> Table:
        count, tiny = len(self.ascending), self.tiny
        tables = [
            builder.table(self.ascending[own], width, run).at(own)
            for own, builder, width in self._shares(run)
        ]
        if len(tiny):
            tables.append(chain_table(self.items[tiny]).at(count + np.arange(len(tiny))))
        whole = merged(tables, 1, self._rounding(run), run)

        def subset(values: IntegerArray) -> Int64Array:
            # The last entry stands for the bundles that were dropped, whose owner is -1.
            is_taken = np.zeros(count + len(tiny) + 1, bool)
            is_taken[whole.subset(values)] = True
            return np.append(self.others[is_taken[self.owners]], tiny[is_taken[count:-1]])

        return Table(whole.parts, subset)

    def lean_runs(self, run: Run) -> tuple[int, int]:
        loads = [
            builder.load(self.ascending[own], width, run)
            for own, builder, width in self._shares(run)
        ]
        if len(self.tiny):
            loads.append(Load([(int(self.items[self.tiny].sum()), 1)]))
        load = merged_load(loads, run)
        return load.reserve, load.least_spare

    def _rounding(self, run: Run) -> int:
        is_merged = len(self.classes) + bool(len(self.tiny)) > 1
        return (self.width - run.gaps.longest) // 4 * is_merged

    def _shares(self, run: Run) -> Iterator[tuple[Int64Array, Builder, int]]:
        """A class costs about its range over its width, so widths go with the root of the range."""
        width = self.width - run.gaps.longest - self._rounding(run)
        ranges = [min(int(self.ascending[own].sum()), run.target) for own, _ in self.classes]
        weights = [math.isqrt(top) for top in ranges]
        for stream, ((own, builder), weight) in enumerate(zip(self.classes, weights, strict=True)):
            run.start_stream(stream)
            yield own, builder, width * weight // sum(weights)


def _sorted_out(items: IntegerArray, classify: Classifier, bundling: bool, run: Run) -> _Layout:
    is_tiny = items <= run.width // 4 + 1
    tiny, others = np.flatnonzero(is_tiny), np.flatnonzero(~is_tiny)
    others = others[np.argsort(items[others])]
    ascending, spare = items[others], run.width - (int(items[tiny].max(initial=1)) - 1)
    owners = np.arange(len(others))
    if bundling:
        ascending, owners, spent = bundled(ascending, run)
        spare -= spent
    # The heaviest class goes first, since it is the likeliest to be cramped.
    classes = sorted(classify(ascending, run), key=lambda one: -int(ascending[one[0]].sum()))
    run.work["classes"] = len(classes)
    run.risk /= len(classes)
    run.memory.reserve += _RUNS_PER_LEAF * run.memory.a_run * len(ascending)
    return _Layout(items, tiny, others, owners, ascending, classes, spare)


def _within_memory(layout: _Layout, run: Run) -> tuple[int, Int64Array, Run]:
    """The best value, its subset, and the run that found them."""
    lean = replace(run, gaps=Gaps((layout.width + 1) // 2), work=run.work.copy())
    # Working out the bound counts as no work.
    lean_runs = partial(layout.lean_runs, replace(lean, work=Counter()))
    run.admission = Admission(run.memory, lean_runs, layout.items.dtype.hasobject)
    scratch = BoundedScratch(run.memory)
    run.adder = replace(run.adder, scratch=scratch)
    with contextlib.suppress(CrampedError):
        run.memory.check(0, 0)
        return *_best_in(layout.table(run), run), run
    lean.memory = run.admission.lean_memory()
    lean.work.update(lean=1, abandoned_work=run.work_done)
    scratch.restart(lean.memory)
    lean.adder = Adder(run.adder.allow_sparse, scratch=scratch)
    limits.return_freed_memory()
    return *_best_in(layout.table(lean), lean), lean


def _best_in(table: Table, run: Run) -> tuple[int, Int64Array]:
    pair = Sets.of(*[*table.parts, np.zeros((1, 2), table.parts[0].dtype)][:2])
    best = greatest_sum(pair[0], pair[1], run.target)
    values = split_sums(pair, np.array([best], pair.runs.dtype), 0)
    del pair
    return best, table.subset(values[: len(table.parts)])
