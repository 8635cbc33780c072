"""Colour coding's probabilities, and the tree of its rounds."""

import math

import numpy as np
import pytest

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.choice import Adder
from solvers.tables.colour_coding import (
    ColouredTree,
    Colouring,
    draw_partitions,
    miss_probability,
    with_enough_rounds,
)
from tests.brute_force import exact_sums


def is_missed(colouring, size, rng):
    rounds = list(draw_partitions(colouring, size, rng))
    group_of = rounds[0] // colouring.buckets
    return any(
        all(len(set(leaves[group_of == group])) < (group_of == group).sum() for leaves in rounds)
        for group in set(group_of)
    )


@pytest.mark.parametrize(("colouring", "size"), [(Colouring(1, 8, 3), 4), (Colouring(4, 4, 3), 6)])
def test_miss_probability_is_close_above_the_observed_rate(colouring, size):
    rng, trials = np.random.default_rng(0), 3000
    rate = sum(is_missed(colouring, size, rng) for _ in range(trials)) / trials
    bound = miss_probability(colouring, size)
    noise = 4 * math.sqrt(bound / trials)
    assert 0.85 * bound - noise < rate < bound + noise


def test_rounds_are_the_fewest_that_suffice():
    assert with_enough_rounds(1, 2, 2, 2.0**-20) == Colouring(1, 2, 20)
    assert with_enough_rounds(1, 1, 1, 1e-300) == Colouring(1, 1, 1)
    assert with_enough_rounds(1, 4, 5, 0.5) is None


@pytest.mark.parametrize(
    ("colouring", "misses"),
    [(None, False), (Colouring(2, 8, 30), False), (Colouring(2, 2, 2), True)],
)
def test_a_tree_has_only_true_sums_and_with_enough_rounds_has_all(colouring, misses):
    rng = np.random.default_rng(0)
    items = np.sort(rng.integers(1000, 2000, 14))
    tree = ColouredTree(items, colouring, 1, 5000, rng, Adder())
    found, every = runs.to_values(tree.roots[0]), exact_sums(items.tolist(), 5000)
    assert (len(found) < len(every)) == misses
    for value in found[::9]:
        taken = tree.subset(np.array([value]))
        assert (len(set(taken)), items[taken].sum()) == (len(taken), value)
