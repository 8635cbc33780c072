"""Lemma 22: build the next level of a tree while it is sparse, and stop once it is dense."""

import numpy as np

from solvers.errors import LimitError
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.batch import in_node_order, sumsets_within
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import Sets
from solvers.limits import fits_in_memory, in_units, memory_limit, require_memory
from solvers.plain.chain import ChainSearch
from solvers.plain.record import Chain, Level, Run, SizeClass, Window
from solvers.tables.exact_tree import between

_PYTHON_INTEGER_BYTES = 48


def next_level(size_class: SizeClass, window: Window, run: Run) -> tuple[Level, Chain | None]:
    """Add the last level's nodes in pairs, and look for a chain whenever the size has doubled.

    This takes the place of Algorithm 2, which estimates the size beforehand. Nodes are built in
    batches that cannot exceed the size at which a chain is certain, so the level ends within
    `bound` elements.
    """
    below = window.levels[-1]
    children, nodes = below.sets, below.nodes // 2
    greatest = children.runs[children.offsets[1:] - 1, 1]
    spans = greatest[0::2] + greatest[1::2]
    pools = min(nodes, window.layout.groups)
    search = ChainSearch.of(size_class, window, spans.reshape(pools, -1).max(axis=1))
    dense_size = search.dense_size
    if pools < nodes:
        # The leaves of a group ascend, so for each number of items its nodes share only endpoints.
        most_items = search.span // (int(size_class.items[0]) // below.grid)
        dense_size = most_items * dense_size + len(size_class.items) + nodes
    bound = dense_size + search.dense_size

    sizes, tops = children.shapes[:, 1], children.shapes[:, 2]
    at_most = np.minimum(sizes[0::2] * sizes[1::2], tops[0::2] + tops[1::2] + 1)
    before = np.append(0, at_most.cumsum())
    batches, built, size, chain = [], 0, 0, None
    batch_size, next_search = search.span + 1, 0
    while built < nodes and not chain:
        last = before.searchsorted(before[built] + min(batch_size, runs.HUGE), "right") - 1
        stop = max(built + 1, int(last))
        batches.append(sumsets(between(children, 2 * built, 2 * stop), run.adder))
        built, size = stop, size + runs.element_count(batches[-1].runs)
        batch_size = min(2 * batch_size, search.dense_size)
        if not run.dense_stop:
            continue
        if size > bound:
            raise AssertionError(f"clmz-plain built a level of {size}, over its bound of {bound}")
        if size >= next_search or built == nodes:
            batches = [_joined(batches)]
            chain = search.chain_in(_unions(batches[0], nodes // pools))
            next_search = min(2 * size, dense_size + 1)
    sums = _joined(batches)
    return Level(nodes, sums, below.grid, below.error, size, search.span, bound), chain


def sumsets(pairs: Sets, adder: Adder) -> Sets:
    """Lemma 5, the black box: the sumset of sets 2i and 2i + 1, for each i.

    Where they might not fit in memory they are built one by one, under the size test of Lemma 20.
    """
    counts, tops = pairs.shapes[:, 0], pairs.shapes[:, 2]
    most_runs = np.minimum(counts[0::2] * counts[1::2], tops[0::2] + tops[1::2] + 1)
    count, limit = len(most_runs), runs.NO_LIMIT
    if not fits_in_memory(_bytes_per_run(pairs) * int(most_runs.sum())):
        if count > 1:
            middle = count // 2 * 2
            halves = between(pairs, 0, middle), between(pairs, middle, len(pairs))
            return _joined([sumsets(half, adder) for half in halves])
        limit = memory_limit() // _bytes_per_run(pairs)
    no_cap = 2 * int(pairs.runs[pairs.offsets[1:] - 1, 1].max())
    predicted = adder.predict(pairs, no_cap)
    if not (parts := sumsets_within(pairs, np.arange(count), predicted, no_cap, limit, adder)):
        cause = f"a sumset of clmz-plain needs over the {in_units(memory_limit())} of memory left"
        raise LimitError(f"{cause}; use a larger eps")
    return in_node_order(parts)


def _joined(parts: list[Sets]) -> Sets:
    needed = sum(len(part.runs) * _bytes_per_run(part) for part in parts)
    require_memory(needed, "a level of clmz-plain", "use a larger eps")
    return Sets.joined(parts)


def _bytes_per_run(sets: Sets) -> int:
    """Two numbers, in three copies as they are joined, pooled and rounded."""
    return 2 * 3 * (_PYTHON_INTEGER_BYTES if sets.runs.dtype.hasobject else sets.runs.itemsize)


def _unions(sets: Sets, count: int) -> Sets:
    """The union of each `count` sets in turn."""
    if count == 1:
        return sets
    parts = np.split(sets.runs, sets.offsets[count:-1:count])
    return Sets.of(*(runs.union([part]) for part in parts))
