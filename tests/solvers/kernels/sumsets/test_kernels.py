"""Each kernel against a naive twin on Python sets."""

import gc
import itertools
import weakref

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.kernels.sumsets import convolution, runs, transform
from solvers.kernels.sumsets.bit_product import nonzero_in_product
from solvers.kernels.sumsets.bitset import bitset_sumsets
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.dense import dense_sumset
from solvers.kernels.sumsets.gaps import gapless_from, listed_below_sums
from solvers.kernels.sumsets.pairwise import pairwise_sumsets
from solvers.kernels.sumsets.partial import first_samples, partial_sumsets, thinned
from solvers.kernels.sumsets.runs import HUGE, Sets
from solvers.kernels.sumsets.search import split_doubled, split_sums
from solvers.kernels.sumsets.sparse import confirmed_sums

FIRST = np.zeros(1, np.int64)


def sets_within(span, size=25):
    clusters = st.lists(st.tuples(st.integers(0, span), st.integers(1, 70)), max_size=size)
    points = st.lists(st.tuples(st.integers(0, span), st.just(1)), max_size=3 * size)
    return (clusters | points).map(
        lambda pairs: {0} | {start + step for start, length in pairs for step in range(length)}
    )


NARROW = sets_within(40) | sets_within(3000)
ANY_INT64 = NARROW | sets_within(2**60)


def stored(values, dtype=np.int64):
    return runs.from_values(np.array(sorted(values), dtype))


def naive(a, b, cap=None):
    return {x + y for x in a for y in b if cap is None or x + y <= cap}


def assert_holds(result, values):
    """Also asserts the form: ascending runs with gaps between them."""
    ascending = sorted(values)
    groups = itertools.groupby(enumerate(ascending), lambda pair: pair[1] - pair[0])
    expected = [[members[0][1], members[-1][1]] for members in (list(g) for _, g in groups)]
    assert result.tolist() == expected


def lattice(rng, count, step, noise):
    points = np.arange(count) * step
    return {0, *(points[:, None] + rng.integers(0, noise, (count, 3))).ravel().tolist()}


def fast_naive(a, b):
    return set(np.unique(np.add.outer(np.array(list(a)), np.array(list(b)))).tolist())


@given(ANY_INT64, st.integers(1, 100), st.integers(0, 4000), st.integers(0, 4000))
def test_runs_round_clip_and_list_like_sets(values, factor, low, high):
    whole = stored(values)
    assert runs.to_values(whole).tolist() == sorted(values)
    assert runs.element_count(whole) == len(values)
    assert_holds(runs.coarsened(whole, factor), {value // factor for value in values})
    assert_holds(runs.clipped(whole, low, high), {v for v in values if low <= v <= high})
    assert runs.least_from(whole, low) == min((v for v in values if v >= low), default=None)


@given(NARROW, st.integers(1, 40), st.integers(0, 99), st.integers(1, 40))
def test_runs_rescale_and_widen_like_sets(values, factor, offset, divisor):
    moved = runs.rescaled(stored(values), factor, offset, divisor)
    assert_holds(moved, {(value * factor + offset) // divisor for value in values})
    assert_holds(runs.widened(stored(values), 4, 6), naive({4 * v for v in values}, range(7)))


@given(NARROW, NARROW)
def test_union(a, b):
    assert_holds(runs.union([stored(a), stored(b)]), a | b)


@given(st.lists(st.tuples(ANY_INT64, ANY_INT64), min_size=1, max_size=3), st.integers(0, 2**61))
def test_pairwise(pairs, cap):
    sets = Sets.of(*(stored(values) for pair in pairs for values in pair))
    sums = pairwise_sumsets(sets, np.arange(len(pairs)), cap, HUGE)
    for node, (a, b) in enumerate(pairs):
        assert_holds(sums[node], naive(a, b, cap))


@settings(max_examples=30)
@given(sets_within(2**90, 6), sets_within(2**90, 6), st.integers(0, 2**91))
def test_pairwise_and_search_past_int64(a, b, cap):
    sets = Sets.of(stored(a, object), stored(b, object))
    expected = naive(a, b, cap)
    assert_holds(pairwise_sumsets(sets, FIRST, cap, HUGE)[0], expected)
    x, y = split_sums(sets, np.array([max(expected)], object), 0)
    assert (x in a, y in b, x + y) == (True, True, max(expected))


@given(st.lists(st.tuples(NARROW, NARROW), min_size=1, max_size=3), st.integers(0, 7000))
def test_bitset(pairs, cap):
    sets = Sets.of(*(stored(values) for pair in pairs for values in pair))
    sums = bitset_sumsets(sets, np.arange(len(pairs)), cap)
    for node, (a, b) in enumerate(pairs):
        assert_holds(sums[node], naive(a, b, cap))


@given(NARROW | sets_within(60_000), NARROW | sets_within(60_000))
def test_dense(a, b):
    assert_holds(dense_sumset(stored(a), stored(b)), naive(a, b))


@settings(max_examples=50)
@given(sets_within(2**50, 8) | NARROW, sets_within(2**50, 8) | NARROW, ANY_INT64)
def test_sparse_keeps_just_the_true_candidates(a, b, false_candidates):
    expected = fast_naive(a, b)
    sums, _ = confirmed_sums(stored(a), stored(b), stored(expected | false_candidates))
    assert_holds(sums, expected)


def test_sparse_on_a_step_that_every_fast_modulus_shares_factors_with():
    step = 2**13 * 3**8 * 5**6 * 7**2
    a = {step * k for k in range(2000)}
    expected = {step * k for k in range(3999)}
    sums, fft_length = confirmed_sums(stored(a), stored(a), stored(expected))
    assert_holds(sums, expected)
    assert fft_length < 20 * len(expected)


@pytest.mark.parametrize("row", [1, 5, 16, 17, 33, 64])
@pytest.mark.parametrize("rows", [16, 32, 64, 128])
def test_transform_matches_a_direct_product_at_the_largest_residues(row, rows):
    length, prime = row * rows, transform.PRIME
    rng = np.random.default_rng(length)
    below_a, below_b = rng.integers(1, 1000, (2, length))
    a, b = (np.pad(prime - below, (0, 16)).astype(np.uint32) for below in (below_a, below_b))
    transform.multiply_cyclic(a, b, row, rows)
    direct = np.append(np.convolve(below_a, below_b), 0).reshape(2, -1).sum(axis=0) % prime
    assert np.array_equal(a[:length], direct)


@pytest.mark.parametrize(("rows", "threads"), [(2**14, 1), (2**14, 2), (2**15, 3)])
def test_transform_squares_a_long_array_in_threads(rows, threads):
    length, places = 19 * rows, np.random.default_rng(0).choice(19 * rows, 500, replace=False)
    a = np.zeros(length + 16, np.uint32)
    a[places] = 1
    transform.multiply_cyclic(a, a, 19, rows, threads)
    direct = np.bincount(np.add.outer(places, places).ravel() % length, minlength=length)
    assert np.array_equal(a[:length], direct)


@pytest.mark.parametrize("length", [2**18, 2**19, 3 * 2**17, 3 * 2**18, 45 * 2**13, 45 * 2**14])
@pytest.mark.parametrize(("squared", "threads"), [(False, 1), (True, 1), (False, 2)])
def test_a_long_product_of_bits_is_split_into_blocks_and_stays_exact(length, squared, threads):
    rng = np.random.default_rng(length)
    # One residue is set in every block, which gives its remainders their largest entries.
    places = [np.append(rng.choice(length, 300), np.arange(8) * length // 8) for _ in range(2)]
    bits = [np.isin(np.arange(length + 96), own) for own in places]
    words = [np.packbits(own, bitorder="little").view(np.uint32) for own in bits]
    other = 0 if squared else 1
    product = nonzero_in_product(words[0], words[other], length, threads, convolution.Scratch())
    found = np.flatnonzero(np.unpackbits(product.view(np.uint8), bitorder="little"))
    assert np.array_equal(found, np.unique(np.add.outer(places[0], places[other]) % length))


def test_transform_lets_go_of_its_arrays_without_the_garbage_collector():
    a = np.zeros(32 * 17 + 16, np.uint32)
    alive = weakref.ref(a)
    gc.disable()
    try:
        transform.multiply_cyclic(a, a, 17, 32)
        del a
        assert alive() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("modulus", [1, 97, 4096, 40_009, 40_960, 54_675, 300_125])
def test_folded_counts_match_a_direct_count(modulus):
    rng = np.random.default_rng(modulus)
    a, b = (np.unique(rng.integers(0, 10**9, 700)) for _ in range(2))
    counts = convolution.folded_sum_counts(stored(a), stored(b), modulus)
    direct = np.bincount(np.add.outer(a, b).ravel() % modulus, minlength=modulus)
    assert np.array_equal(counts[:modulus], direct)


def test_counts_past_the_exact_range_are_refused():
    everything = np.array([[0, 10**6]])
    with pytest.raises(convolution.InexactError):
        convolution.folded_sum_counts(everything, everything, 2)


@given(ANY_INT64, ANY_INT64, st.integers(0, 2**61), st.integers(1, 3000), st.booleans())
def test_size_test_is_right_whichever_it_answers(a, b, cap, limit, allow_sparse):
    sums = Adder(allow_sparse).sumset(stored(a), stored(b), cap, limit)
    if sums is None:
        assert len(fast_naive(a, b)) > limit
    else:
        assert len(sums) <= limit
        assert_holds(sums, {value for value in fast_naive(a, b) if value <= cap})


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_lattice_goes_to_the_sparse_kernel(threads):
    rng = np.random.default_rng(0)
    a, b = lattice(rng, 2500, 1013, 3), lattice(rng, 2500, 1013, 3)
    adder = Adder(threads=threads)
    sums = adder.sumset(stored(a), stored(b), HUGE, HUGE)
    assert adder.work["sparse"] > 0
    assert np.array_equal(sums, dense_sumset(stored(a), stored(b)))


def test_size_test_stops_long_before_a_huge_sumset():
    rng = np.random.default_rng(0)
    a, b = ({0, *rng.integers(0, 2**50, 20_000).tolist()} for _ in range(2))
    adder = Adder()
    assert adder.sumset(stored(a), stored(b), HUGE, 100_000) is None
    assert adder.work.total() < len(a) * len(b) // 10


@given(ANY_INT64, ANY_INT64, st.integers(4, 200))
def test_partial_sumset_is_a_part_with_both_ends(a, b, quota):
    sets = Sets.of(stored(a), stored(b))
    part = partial_sumsets(sets, FIRST, first_samples(sets, FIRST, HUGE), HUGE, quota)[0]
    values = set(runs.to_values(part).tolist())
    assert len(part) <= quota
    assert {0, max(a) + max(b)} <= values <= fast_naive(a, b)


@pytest.mark.parametrize(
    "spread", [lambda u: u, lambda u: u**6, lambda u: (u // 0.2 + u / 1e6) / 5]
)
def test_thinning_fills_its_quota_however_values_bunch(spread):
    values = {0, *(spread(np.random.default_rng(0).random(5000)) * 2**50).astype(int).tolist()}
    assert 50 <= len(thinned(Sets.of(stored(values)), 100)[0]) <= 100


@given(NARROW, NARROW, st.integers(0, 100), st.booleans(), st.data())
def test_search_finds_parts(a, b, spread, evenly, data):
    low = max(0, data.draw(st.sampled_from(sorted(naive(a, b)))) - spread)
    x, y = split_sums(Sets.of(stored(a), stored(b)), np.array([low]), spread, evenly)
    assert x in a
    assert y in b
    assert low <= x + y <= low + spread


@pytest.mark.parametrize("dtype", [np.int64, object])
def test_search_takes_even_parts_where_there_are_any(dtype):
    sets = Sets.of(*[stored(range(0, 101, 10), dtype)] * 2, stored({0, 10}), stored({0, 90}))
    assert split_sums(sets, np.array([100, 100]), 0, evenly=True).tolist() == [50, 50, 10, 90]


@given(NARROW, st.integers(0, 100), st.data())
def test_search_finds_two_parts_in_one_set(a, spread, data):
    low = max(0, data.draw(st.sampled_from(sorted(naive(a, a)))) - spread)
    x, y = split_doubled(stored(a), np.array([low]), spread)
    assert {x, y} <= a
    assert low <= x + y <= low + spread


@pytest.mark.parametrize("limit", [HUGE, 2 * HUGE, 10**30])
def test_no_limit_or_cap_is_too_large_for_the_sparse_kernel(limit):
    a = lattice(np.random.default_rng(0), 2500, 1013, 3)
    adder = Adder()
    sums = adder.sumset(stored(a), stored(a), limit, limit)
    assert adder.work["sparse"] > 0
    assert np.array_equal(sums, dense_sumset(stored(a), stored(a)))


@settings(max_examples=300)
@given(NARROW, NARROW, st.integers(0, 6000), st.integers(0, 150))
def test_gap_check_claims_no_more_than_is_true_and_little_less(a, b, top, slack):
    low, _ = gapless_from(stored(a), stored(b), top, slack, HUGE)
    sums = np.array([*sorted(naive(a, b)), 10**9])
    values = np.arange(top + 1)
    distances = sums[np.searchsorted(sums, values)] - values
    assert (distances[low:] <= slack).all()
    if low > 0:
        assert distances[low - 1] > 3 * min(slack, top) // 4 or low == top + 1


def test_gap_check_over_many_blocks_stops_at_the_highest_gap():
    rng = np.random.default_rng(1)
    a, b = (stored({0, *rng.integers(0, 10**6, 3000).tolist()}) for _ in range(2))
    sums = runs.to_values(dense_sumset(a, b))
    low, _ = gapless_from(a, b, 10**6, 4, HUGE)
    ends_of_gaps = lambda least: sums[1:][(np.diff(sums) > least) & (sums[1:] < 10**6)]  # noqa: E731
    assert ends_of_gaps(5).max() - 5 < low <= ends_of_gaps(3).max() < 10**6


@settings(max_examples=300)
@given(NARROW, NARROW, st.integers(0, 6000), st.integers(0, 150), st.integers(1, 200))
def test_listed_values_lie_under_sums_and_leave_no_wide_gap(a, b, top, slack, widest):
    cells, size, _ = listed_below_sums(stored(a), stored(b), top, slack, widest, HUGE)
    sums, values = np.array([*sorted(naive(a, b)), 10**9]), runs.to_values(cells) * size
    assert (sums[np.searchsorted(sums, values)] - values <= slack).all()
    distances = np.diff(np.append(values, top + 1))
    assert ((distances > 0) & (distances <= widest)).all()


def test_listing_over_many_blocks_stops_at_the_highest_gap_of_both_widths():
    rng = np.random.default_rng(1)
    a, b = (stored({0, *rng.integers(0, 10**6, 3000).tolist()}) for _ in range(2))
    sums = runs.to_values(dense_sumset(a, b))
    cells, size, _ = listed_below_sums(a, b, 10**6, 2, 3, HUGE)
    values = runs.to_values(cells) * size
    assert values[0] == sums[1:][(np.diff(sums) > 5) & (sums[1:] < 10**6)].max() - 2
    assert np.diff(values).max() == 3
    assert (sums[np.searchsorted(sums, values)] - values).max() == 2
