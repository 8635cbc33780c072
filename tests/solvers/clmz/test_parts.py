"""Colour coding's probabilities, the density estimate, and the paper's literal constants."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.clmz.coloured import covered_from
from solvers.clmz.levels import next_level
from solvers.clmz.literal import literal_constants
from solvers.kernels.colour_coding import (
    Colouring,
    draw_partitions,
    miss_probability,
    with_enough_rounds,
)
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import HUGE, Sets


def stored(values):
    return runs.from_values(np.array(sorted(values)))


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


@given(*[st.sets(st.integers(0, 60))] * 2, st.integers(0, 8))
def test_covered_from_matches_its_definition(found, possible, slack):
    found, possible = found | {0}, possible | {0}
    missed = [v for v in possible if not found & set(range(v - slack, v + 1))]
    assert covered_from(stored(found), stored(possible), slack) == max(missed, default=-1) + 1


def scattered(rng, size):
    return {0, *rng.integers(1, 2**40, size - 1).tolist()}


def test_small_nodes_leave_their_budget_to_a_large_one():
    rng = np.random.default_rng(0)
    sets = Sets.of(*(stored(scattered(rng, size)) for size in [90, 90] + [2] * 30))
    sums, cut = next_level(sets, None, HUGE, 9000, Adder())
    assert (cut, sums.run_counts.tolist()) == (False, [8100] + [4] * 15)


def test_a_dense_level_is_cut_to_its_budget_and_keeps_true_sums_with_both_ends():
    rng = np.random.default_rng(0)
    nodes = [scattered(rng, size) for size in [200] * 8 + [3] * 8]
    sums, cut = next_level(Sets.of(*map(stored, nodes)), None, HUGE, 4000, Adder())
    assert cut
    assert 1000 < len(sums.runs) <= 4000
    for index in range(8):
        whole = set(map(sum, itertools.product(*nodes[2 * index : 2 * index + 2])))
        kept = set(runs.to_values(sums[index]).tolist())
        assert {0, max(whole)} <= kept <= whole
        assert index < 4 or kept == whole


def test_literal_constants_at_a_size_worked_by_the_papers_formulas():
    constants = literal_constants(1000, 1e-3, 1e-7)
    assert (constants.m, constants.g, constants.r, constants.gamma) == (128, 131072, 56, 67109)
    assert constants.level_error_over_window == pytest.approx(33.55, abs=0.01)
