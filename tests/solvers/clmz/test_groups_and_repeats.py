"""The answers to a crowd of items: capped groups, bundles, and repeatable items."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from solvers.clmz.groups import group_caps, share_bound, share_in_turn
from solvers.clmz.shortcuts.repeats import find_repeatable
from solvers.clmz.windows import Window
from solvers.kernels.bundles import bundles_of
from solvers.tables.reduction import Items


def as_items(values):
    return Items(np.sort(values), np.arange(len(values)))


@pytest.mark.parametrize(("depth", "groups"), [(30, 4), (150, 32), (5000, 8), (40, 256)])
@pytest.mark.parametrize("allowed", [1e-2, 1e-11])
def test_a_cap_on_equal_items_is_just_above_the_binomial_tail(depth, groups, allowed):
    items = as_items(np.full(9000, 1000))
    count = share_bound(items, 1000 * depth, groups, -np.log(allowed)) // 1000
    least = binom.isf(allowed, depth, 1 / groups)
    assert least <= count <= 1.15 * least + 3


@pytest.mark.parametrize("chosen", ["largest", "smallest", "random"])
def test_subsets_of_mixed_items_pass_a_cap_no_more_often_than_allowed(chosen):
    rng = np.random.default_rng(0)
    items = as_items((2 ** rng.uniform(10, 15, 3000)).astype(np.int64))
    orders = {"largest": items.values[::-1], "smallest": items.values}
    subset = orders.get(chosen, rng.permutation(items.values))
    subset = subset[np.cumsum(subset) <= 10**6]
    caps, misses = group_caps(Window(items, 10**6, 0), 8, np.log(2)), 0
    for _ in range(1000):
        groups = rng.integers(8, size=len(subset))
        shares = np.bincount(groups, subset, 8)
        misses += any(shares.reshape(m, -1).sum(axis=1).max() > cap for m, cap in caps.items())
    assert (1 if chosen == "largest" else 0) <= misses <= 500


@given(st.lists(st.integers(1, 50), min_size=1, max_size=40), st.sampled_from([1, 2, 4, 8]))
def test_items_dealt_in_turn_give_no_node_more_than_its_share(sizes, nodes):
    sizes.sort(reverse=True)
    most = max(sum(sizes[node::nodes]) for node in range(nodes))
    assert most <= share_in_turn(sum(sizes), nodes, sizes[0]) <= most + sizes[0]


@given(st.lists(st.integers(1, 12), max_size=60), st.integers(0, 40), st.integers(12, 200))
def test_bundles_have_the_sums_of_their_items(sizes, most_joined, top):
    items = np.sort(np.array(sizes, np.int64))
    bundles, owners = bundles_of(items, most_joined, top)
    assert sums_of(bundles.tolist(), top) == sums_of(sizes, top)
    assert [items[owners == index].sum() for index in range(len(bundles))] == sorted(bundles)
    assert all(bundles.tolist().count(value) <= 2 for value in bundles[bundles <= most_joined])


def sums_of(items, top, repeats=()):
    bits, mask = 1, (2 << top) - 1
    for item in [*items, *(value for value in repeats for _ in range(top // value))]:
        bits |= bits << item & mask
    return bits


@settings(max_examples=150)
@given(st.integers(0, 2**32), st.sampled_from([1, 5]), st.sampled_from([1.3, 2, 7]))
def test_without_rounding_repeats_add_no_sum_and_lose_none(seed, step, spread):
    rng = np.random.default_rng(seed)
    least, count = int(rng.integers(10, 200)), int(rng.integers(30, 400))
    items = rng.integers(least, int(spread * least), count) * step + (rng.random(count) < 0.02)
    top = int(items.min() * rng.uniform(2, 7))
    band = Items.of(items, np.flatnonzero(items <= top))
    if (found := find_repeatable(band, top, 0, 10**6)) is None:
        return
    others, singles = band.values[found.is_other].tolist(), found.values.tolist()
    assert sums_of(others, top, singles) == sums_of(items.tolist(), top)
    beside = band.positions[found.is_other][:1]
    for index, single in enumerate(singles):
        copies = np.full((top - items[beside].sum()) // single, index)
        subset = found.distinct_items(copies, beside)
        assert len(set(subset)) == len(subset)
        assert items[subset].sum() == len(copies) * single + items[beside].sum()


def test_only_items_with_enough_pairs_are_repeatable():
    items = np.array([*range(1000, 1400, 4), 1201, 2400, 2403])
    band = Items.of(items, np.arange(len(items)))
    found = find_repeatable(band, 5000, 0, 10**6)
    # Sums up to 5000 have room for five of the least item, and for three of those over 1250.
    assert found.values.tolist() == list(range(1024, 1384, 4))
    assert {1201, 2403} < set(band.values[found.is_other])
    assert 2400 not in band.values[found.is_other]
