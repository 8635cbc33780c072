"""The calls into `clmz` and `clmz-plain` that go beyond `solve`. They run in a worker."""

import contextlib
from collections.abc import Iterator
from itertools import pairwise
from random import Random
from typing import NamedTuple
from unittest import mock

import numpy as np

import solvers
from harness.execution.worker.protocol import Call
from solvers.problem import Stats

_RECOVERED = 32
# Among a call's options, this one is for the probe and not for the solver.
BLIND_SELECTION = "blind_selection"


class Sums(NamedTuple):
    values: list[int]
    subsets: dict[int, list[int]]
    stats: Stats


def sums_and_subsets(solver: str, call: Call) -> Sums:
    """Every approximate sum, and the subsets recovered for the last and for a few others."""
    items, target, eps, seed, options = call
    own = {name: value for name, value in options.items() if name != BLIND_SELECTION}
    with _selecting_blindly() if BLIND_SELECTION in options else contextlib.nullcontext():
        sums = solvers.approximate_subset_sums(
            items, target, eps=eps, seed=seed, solver=solver, **own
        )
    chosen = [*Random(seed).choices(sums.values, k=_RECOVERED - 1), sums.values[-1]]
    return Sums(sums.values, {value: sums.recover(value) for value in set(chosen)}, sums.stats)


@contextlib.contextmanager
def _selecting_blindly() -> Iterator[None]:
    """`clmz` must be right for any selection, but its own are too good to test its check."""
    from solvers.clmz.shortcuts import drift

    with mock.patch.object(drift, "by_drift", lambda window, _: drift.guessed(window)):
        yield


def colouring_misses(call: Call) -> tuple[int, float, int]:
    """Colour a subset many times. Return the rounds, the stated bound, and how often it was lost.

    A subset is lost if, in some group, every round puts two of its items into one bucket.
    """
    from solvers.tables.colour_coding import draw_partitions, miss_probability, with_enough_rounds

    groups, buckets, size = (call.options[name] for name in ("groups", "buckets", "subset_size"))
    colouring = with_enough_rounds(groups, buckets, size, call.options["failure_probability"])
    assert colouring is not None
    rng, misses = np.random.default_rng(call.seed), 0
    for _ in range(call.options["trials"]):
        stuck = set(range(groups))
        for partition in draw_partitions(colouring, size, rng):
            leaves = sorted(partition.tolist())
            stuck &= {a // buckets for a, b in pairwise(leaves) if a == b}
        misses += bool(stuck)
    return colouring.rounds, miss_probability(colouring, size), misses
