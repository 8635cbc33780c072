"""The density estimate of a level, and the paper's literal constants."""

import itertools

import numpy as np
import pytest

from solvers.clmz.levels import next_level
from solvers.clmz.literal import literal_constants
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import HUGE, Sets


def stored(values):
    return runs.from_values(np.array(sorted(values)))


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
