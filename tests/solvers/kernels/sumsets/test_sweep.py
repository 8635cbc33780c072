"""The sweep of a block against a plain bitset of its subset sums."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import NO_LIMIT
from solvers.kernels.sumsets.sweep import sweep
from solvers.kernels.sumsets.sweep_trace import start_cell
from solvers.tables.swept import stretches_of, swept_subset
from tests.brute_force import with_item

ZERO = np.zeros((1, 2), np.int64)


def swept_cells(items, last_cell, factor, start=ZERO, grid=1, limit=NO_LIMIT):
    """The sums over `factor`, and the work."""
    cap = min((last_cell + 1) * factor, runs.HUGE) - 1
    start = stretches_of(start, grid, cap, factor)
    *ends, work = sweep(start, items, cap, factor, limit, 0.0, np.inf)
    return runs.coarsened(np.stack(ends, axis=1), factor), work


def listed_cells(block, factor, last_cell):
    sums = np.zeros(1, np.int64)
    for item in block:
        sums = with_item(sums, item)
        sums = sums[sums // factor <= last_cell]
    return np.unique(sums // factor)


def check_blocks(blocks, factor, last_cell, rng):
    for block in blocks:
        items, cells = np.sort(np.array(block, np.int64)), listed_cells(block, factor, last_cell)
        assert np.array_equal(swept_cells(items, last_cell, factor)[0], runs.from_values(cells))
        for cell in [cells[-1], *rng.choice(cells, 4)]:
            assert items[swept_subset(items, factor * cell, factor)].sum() // factor == cell


@given(
    st.sampled_from([20, 3000, 2**57]).flatmap(
        lambda top: st.tuples(
            st.lists(st.lists(st.integers(0, top), max_size=9), min_size=1, max_size=3),
            st.integers(1, 3) | st.integers(1, top),
            st.integers(0, 9 * top),
        )
    )
)
def test_small_blocks_of_any_size_of_item(case):
    check_blocks(*case, np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(24))
def test_long_blocks_that_pair_off_or_pass_through_bits(seed):
    rng = np.random.default_rng(seed)
    step, count = int(rng.choice([1, 37, 400, 3000])), int(rng.integers(20, 260))
    least = int(rng.integers(2, 60)) * (50 if step == 1 else 1)
    block = rng.integers(least, 2 * least, count) * step + rng.integers(0, step // 200 + 1, count)
    block[: seed % 3] += step // 3
    factor = int(rng.choice([1, 2, 7, step // 9 + 1]))
    top = least * step * int(rng.integers(2, 12))
    check_blocks([np.sort(block).tolist(), block[:40].tolist()], factor, top // factor, rng)


@pytest.mark.parametrize("factor", [5, 32, 33, 700, 2**14])
@pytest.mark.parametrize("seed", range(3))
def test_ragged_sets_whose_gaps_are_near_the_factor(seed, factor):
    rng = np.random.default_rng(seed)
    block = rng.integers(700, 1500, 90) * (factor + seed + 1) + rng.integers(0, 2, 90)
    check_blocks([np.sort(block).tolist(), block[:9].tolist()], factor, 9000, rng)


@pytest.mark.parametrize("extreme", [False, True])
def test_deep_sums_are_traced_whether_or_not_they_keep_an_even_pace(extreme):
    rng = np.random.default_rng(0)
    items = np.sort(rng.integers(40, 90, 900)) * 10**6 + rng.integers(0, 2000, 900)
    # Only every other item has this much over a multiple, and they all go to one half.
    items[::2] += 3000 * extreme
    cells, _ = swept_cells(items, 10**7, 1000)
    for cell in (cells[-2, 1], cells[-3, 0], cells[-900].sum() // 2):
        assert items[swept_subset(items, 1000 * cell, 1000)].sum() // 1000 == cell


@pytest.mark.parametrize("largest", [10**5, 10**15])
def test_a_block_over_the_limit_is_given_up_early(largest):
    items = np.random.default_rng(0).integers(largest // 2, largest, 60) * 3
    cells, work = swept_cells(items, 20 * largest, 1, limit=1000)
    assert len(cells) == 0
    assert work < 40 * 1000


@pytest.mark.parametrize("factor", [3, 40])
def test_a_narrowed_sweep_keeps_its_stretches_in_order_when_it_packs_them(factor):
    items = np.random.default_rng(factor).integers(200, 400, 150) * (factor + 1)
    for count in range(20, 150, 7):
        firsts, lasts, _ = sweep(ZERO, items[:count], 10**7, factor, NO_LIMIT, 1 / 3, 3e3 * factor)
        assert len(firsts) > 1000
        assert (firsts == lasts).all()
        assert (np.diff(firsts) > 0).all()
        assert (firsts % (factor + 1) == 0).all()
        assert lasts[-1] <= items[:count].sum() / 3 + 3000 * factor


@pytest.mark.parametrize("factor", [3, 40])
def test_a_narrowed_sweep_packs_a_set_that_has_left_zero_behind(factor):
    items = np.random.default_rng(factor).integers(200, 400, 600) * (factor + 1)
    firsts, lasts, _ = sweep(ZERO, items, 10**8, factor, NO_LIMIT, 1 / 3, 9e3 * factor)
    assert firsts[0] > items.sum() / 8
    assert np.array_equal(firsts, lasts)
    assert (firsts % (factor + 1) == 0).all()


def added_one_by_one(sums, items, cap):
    for item in items:
        sums = runs.clipped(runs.union([sums, sums + item]), 0, cap)
    return sums


@given(
    st.lists(st.integers(0, 60), max_size=12),
    st.integers(1, 40),
    st.lists(st.integers(1, 900), max_size=7),
    st.integers(1, 30),
    st.integers(0, 200),
)
def test_a_block_that_starts_from_a_base(cells, grid, items, factor, last_cell):
    cells, items = np.unique([0, *cells]), np.sort(np.array(items, np.int64))
    start = runs.from_values(cells)
    found, _ = swept_cells(items, last_cell, factor, start, grid)
    exact = added_one_by_one(runs.from_values(cells * grid), items, 10**6)
    assert np.array_equal(found, runs.clipped(runs.coarsened(exact, factor), 0, last_cell))
    for cell in runs.to_values(found)[::-7]:
        own = start_cell(start, grid, items, cell * factor, factor)
        taken = swept_subset(items, cell * factor - own * grid, factor)
        assert own in cells
        assert (own * grid + items[taken].sum()) // factor == cell


@pytest.mark.parametrize("base_noise", [0, 3000])
@pytest.mark.parametrize("seed", range(3))
def test_deep_sums_over_a_base_are_traced_from_both_edges_of_a_run(seed, base_noise):
    rng = np.random.default_rng(seed)
    items = np.sort(rng.integers(5, 90, 500) * 10**6 + rng.integers(0, 2000, 500))
    multiples = np.arange(0, 3000, 7)
    start = runs.from_values(multiples * 10**6 + multiples * base_noise // 40)
    for cell in swept_cells(items, 10**7, 1000, start)[0][::-1100].ravel():
        own = start_cell(start, 1, items, cell * 1000, 1000)
        taken = swept_subset(items, cell * 1000 - own, 1000)
        assert own in start
        assert (own + items[taken].sum()) // 1000 == cell


@pytest.mark.parametrize("factor", [3, 40])
def test_only_what_lies_under_a_full_top_is_packed(factor):
    rng = np.random.default_rng(factor)
    points = np.flatnonzero(np.append(True, rng.random(40_000) < 0.5)) * (2 * factor + 3)
    start = np.append(runs.from_values(points), [[points[-1] + 9 * factor, 10**8]], axis=0)
    items = np.sort(rng.integers(points[-1] // 2, points[-1] * 5 // 4, 200))
    items -= items % (2 * factor + 3)
    last_cell = 10**8 // factor - 1
    cells, work = swept_cells(items, last_cell, factor, start)
    exact = added_one_by_one(start, items, 10**8)
    assert np.array_equal(cells, runs.clipped(runs.coarsened(exact, factor), 0, last_cell))
    assert work < len(points) * len(items) / 2


def test_an_item_that_would_double_the_stretches_is_added_last():
    start, items = runs.from_values(np.arange(5000) * 4000), np.arange(1, 61) * 4000
    _, usual = swept_cells(items, 200_000, 100, start)
    items[1] += 2000
    cells, work = swept_cells(items, 200_000, 100, start)
    assert len(cells) > 9990
    # Merging it costs 80,000. Any earlier, it would also double the work of those after it.
    assert work < usual + 100_000
