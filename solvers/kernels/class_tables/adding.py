"""Add sets in pairs, in pieces that fit their share of the memory.

The counter `sumset_span` is the total length of the FFTs, if no cheaper kernel were ever chosen.
`sliced_sumsets` counts the times that a sumset was cut in two.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from solvers.errors import LimitError
from solvers.kernels.class_tables.levels import NewLevel, between
from solvers.kernels.class_tables.table import Run
from solvers.kernels.sumsets import costs
from solvers.kernels.sumsets.batch import in_node_order, sumsets_within
from solvers.kernels.sumsets.pairwise import pairwise_sumsets
from solvers.kernels.sumsets.runs import NO_LIMIT, FloatArray, Runs, Sets, union

# The first of some consecutive pairs, and sums for each. A pair may come in several pieces.
Piece = tuple[int, Sets]

# Adding this many pairs of runs is quicker than choosing a kernel for them.
_FEW_PAIRS = 2**13
# Past either of these, a lean run is likely to be quicker than an ordinary one in slices.
_MOST_SLOWDOWN, _MOST_CUTS = 4, 6
# A slice's inputs, and a result that may outgrow its limit, get this part of the room for sums.
# The pairwise kernel stacks many such results.
_SLICE_SHARE = 8


def add_pairs(sets: Sets, cap: int, unit: int, run: Run) -> Sets:
    """The sums up to `cap` of sets 2i and 2i + 1, which count in `unit`s."""
    level = NewLevel(run, unit)
    for first, sums in sums_in_pieces(sets, cap, run):
        level.put(first, sums)
    return level.whole()


def sums_in_pieces(sets: Sets, cap: int, run: Run) -> Iterator[Piece]:
    """Each by its cheapest kernel."""
    run.work["sumset_span"] += int(sets.shapes[:, 2].sum())
    pairs = int(sets.run_counts[0::2] @ sets.run_counts[1::2])
    if pairs <= _FEW_PAIRS and run.memory.has_sums(pairs):
        run.afford(pairs)
        run.adder.work["pairwise"] += pairs
        yield 0, pairwise_sumsets(sets, np.arange(len(sets) // 2), cap, NO_LIMIT)
    else:
        predicted = run.adder.predict(sets, cap)
        run.afford(predicted.min(axis=1).sum())
        yield from _in_batches(sets, 0, predicted, cap, run)


def _in_batches(
    sets: Sets, first: int, predicted: FloatArray, cap: int, run: Run
) -> Iterator[Piece]:
    nodes, half = len(predicted), len(predicted) // 2
    if (sums := _at_once(sets, predicted, cap, run)) is not None:
        yield first, sums
    elif nodes == 1:
        yield from ((first, Sets.of(runs)) for runs in _in_slices(sets[0], sets[1], cap, run))
    else:
        for start, stop in (0, half), (half, nodes):
            batch = between(sets, 2 * start, 2 * stop)
            yield from _in_batches(batch, first + start, predicted[start:stop], cap, run)


def _at_once(sets: Sets, predicted: FloatArray, cap: int, run: Run) -> Sets | None:
    """None unless the sums fit, however scattered they turn out to be."""
    pairs, spans = predicted[:, costs.PAIRWISE], sets.shapes[0::2, 2] + sets.shapes[1::2, 2]
    is_pairwise = predicted.argmin(axis=1) == costs.PAIRWISE
    runs = np.where(is_pairwise, pairs, np.minimum(pairs, _runs_in_range(spans, cap)))
    if run.memory.has_sums(runs.sum()):
        with contextlib.suppress(LimitError):
            nodes = np.arange(len(predicted))
            return in_node_order(sumsets_within(sets, nodes, predicted, cap, NO_LIMIT, run.adder))
    return None


def _runs_in_range(spans: FloatArray, cap: int) -> FloatArray:
    """Two bitsets of a whole span count as runs too."""
    runs: FloatArray = np.minimum(spans, min(cap, NO_LIMIT)) / 2 + spans / 256 + 1
    return runs


def _in_slices(a: Runs, b: Runs, cap: int, run: Run) -> Iterator[Runs]:
    """Cut a sumset in two until it fits. That ends, since two single runs always do."""
    most = max(2, run.memory.most_sums // _SLICE_SHARE)
    found, slices = a[:0], [(a, b, 0)]
    while slices:
        a, b, cuts = slices.pop()
        a, b = (x[: x[:, 0].searchsorted(cap - y[0, 0], "right")] for x, y in ((a, b), (b, a)))
        is_long = len(a) + len(b) > most
        if is_long or (sums := _slice_sums(a, b, cap, most, run)) is None:
            if cuts == _MOST_CUTS:
                run.memory.complain()
            run.work["sliced_sumsets"] += 1
            a, b = sorted((a, b), key=len if is_long else _range_of_firsts)
            middle = b[:, 0].searchsorted((b[0, 0] + b[-1, 0]) // 2, "right")
            slices += [(a, b[middle:], cuts + 1), (a, b[:middle], cuts + 1)]
            continue
        found = union([found, sums])
        del sums
        if len(found) > most:
            yield found
            found = a[:0]
    if len(found):
        yield found


def _range_of_firsts(runs: Runs) -> int:
    return int(runs[-1, 0] - runs[0, 0])


def _slice_sums(a: Runs, b: Runs, cap: int, most: int, run: Run) -> Runs | None:
    """None if they do not fit, or if slices of an FFT are cheaper than the pairs."""
    shift = int(a[0, 0] + b[0, 0])
    cap -= shift
    pair = Sets.of(a - a[0, 0], b - b[0, 0])
    pair.runs[pair.offsets[1:] - 1, 1] = [min(int(pair[side][-1, 1]), cap) for side in (0, 1)]
    predicted, span = run.adder.predict(pair, cap)[0], pair.shapes[:, 2].sum()
    kernel, slices = predicted.argmin(), 1.0
    if kernel in (costs.BITSET, costs.DENSE):
        # Cutting each side into k slices makes k^2 FFTs, and takes k times as long.
        length = span / run.memory.longest_fft if kernel == costs.DENSE else 0
        slices = max(1, length, float(_runs_in_range(span, cap)) / run.memory.most_sums)
    cost = min(slices * predicted[kernel], predicted[costs.PAIRWISE])
    if cost > _MOST_SLOWDOWN * predicted[kernel]:
        run.memory.complain()
    run.afford(cost)
    sums = None
    if cost == predicted[costs.PAIRWISE]:
        run.adder.work["pairwise"] += int(cost)
        sums = pairwise_sumsets(pair, np.arange(1), cap, most).runs
    elif slices == 1:
        with contextlib.suppress(LimitError):
            limit = 2 * most if kernel == costs.SPARSE else NO_LIMIT
            sums = run.adder.sumset(pair[0], pair[1], cap, limit)
    return sums + shift if sums is not None and len(sums) else None
