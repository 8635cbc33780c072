"""The sweep of a block against a plain bitset of its subset sums."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import NO_LIMIT
from solvers.kernels.sumsets.sweep import Base, swept_stretches, swept_sums
from solvers.kernels.sumsets.sweep_trace import base_cell, swept_subset
from tests.brute_force import with_item


def listed_cells(block, factor, last_cell):
    sums = np.zeros(1, np.int64)
    for item in block:
        sums = with_item(sums, item)
        sums = sums[sums // factor <= last_cell]
    return np.unique(sums // factor)


def check_blocks(blocks, factor, last_cell, rng):
    items = np.array([item for block in blocks for item in block], np.int64)
    starts = np.cumsum([0, *map(len, blocks)])
    sets, _ = swept_sums(items, starts, last_cell, factor, NO_LIMIT)
    cells = [listed_cells(block, factor, last_cell) for block in blocks]
    for index, expected in enumerate(cells):
        assert np.array_equal(sets[index], runs.from_values(expected))
    for wanted in ([one[-1] for one in cells], *([*map(rng.choice, cells)] for _ in range(4))):
        taken = np.isin(
            np.arange(len(items)), swept_subset(items, starts, factor * np.array(wanted), factor)
        )
        assert [part.sum() // factor for part in np.split(items * taken, starts[1:-1])] == wanted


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
    starts = np.array([0, len(items)])
    sets, _ = swept_sums(items, starts, 10**7, 1000, NO_LIMIT)
    for cell in (sets[0][-2, 1], sets[0][-3, 0], sets[0][-900].sum() // 2):
        assert (
            items[swept_subset(items, starts, 1000 * np.array([cell]), 1000)].sum() // 1000 == cell
        )


@pytest.mark.parametrize("largest", [10**5, 10**15])
def test_a_block_over_the_limit_is_given_up_early(largest):
    items = np.random.default_rng(0).integers(largest // 2, largest, 60) * 3
    sets, work = swept_sums(items, np.array([0, 60]), 20 * largest, 1, 1000)
    assert sets is None
    assert work < 40 * 1000


@pytest.mark.parametrize("factor", [3, 40])
def test_a_narrowed_sweep_keeps_its_stretches_in_order_when_it_packs_them(factor):
    items = np.random.default_rng(factor).integers(200, 400, 150) * (factor + 1)
    for count in range(20, 150, 7):
        found, _ = swept_stretches(items[:count], 10**7, factor, NO_LIMIT, 1 / 3, 3000.0 * factor)
        firsts, lasts = found.T
        assert len(firsts) > 1000
        assert (firsts == lasts).all()
        assert (np.diff(firsts) > 0).all()
        assert (firsts % (factor + 1) == 0).all()
        assert lasts[-1] <= items[:count].sum() / 3 + 3000 * factor


@pytest.mark.parametrize("factor", [3, 40])
def test_a_narrowed_sweep_packs_a_set_that_has_left_zero_behind(factor):
    items = np.random.default_rng(factor).integers(200, 400, 600) * (factor + 1)
    firsts, lasts = swept_stretches(items, 10**8, factor, NO_LIMIT, 1 / 3, 9000.0 * factor)[0].T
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
    base, starts = Base(runs.from_values(cells), grid), np.array([0, len(items)])
    sets, _ = swept_sums(items, starts, last_cell, factor, NO_LIMIT, base)
    exact = added_one_by_one(runs.from_values(cells * grid), items, 10**6)
    assert np.array_equal(sets[0], runs.clipped(runs.coarsened(exact, factor), 0, last_cell))
    for cell in runs.to_values(sets[0])[::-7]:
        own = base_cell(base, items, cell * factor, factor)
        taken = swept_subset(items, starts, np.array([cell * factor - own * grid]), factor)
        assert own in cells
        assert (own * grid + items[taken].sum()) // factor == cell


@pytest.mark.parametrize("base_noise", [0, 3000])
@pytest.mark.parametrize("seed", range(3))
def test_deep_sums_over_a_base_are_traced_from_both_edges_of_a_run(seed, base_noise):
    rng = np.random.default_rng(seed)
    items = np.sort(rng.integers(5, 90, 500) * 10**6 + rng.integers(0, 2000, 500))
    multiples = np.arange(0, 3000, 7)
    base = Base(runs.from_values(multiples * 10**6 + multiples * base_noise // 40), 1)
    starts = np.array([0, len(items)])
    sets, _ = swept_sums(items, starts, 10**7, 1000, NO_LIMIT, base)
    for cell in sets[0][::-1100].ravel():
        own = base_cell(base, items, cell * 1000, 1000)
        taken = swept_subset(items, starts, np.array([cell * 1000 - own]), 1000)
        assert own in base.cells
        assert (own + items[taken].sum()) // 1000 == cell


@pytest.mark.parametrize(
    ("spacing", "factor", "is_packed"), [(4000, 100, False), (120, 30, True), (120, 40, True)]
)
def test_sets_too_long_for_the_cache(spacing, factor, is_packed):
    rng = np.random.default_rng(factor)
    points = np.flatnonzero(np.append(True, rng.random(400_000) < 0.999)) * spacing
    start = np.stack([points, points + rng.integers(4, 9, len(points))], axis=1)
    items = np.sort(rng.integers(1, 3000, 13)) * spacing + rng.integers(0, 3, 13)
    items[2] += spacing // 2 * (not is_packed)
    last_cell = int(points[-1]) // factor
    sets, _ = swept_sums(items, np.array([0, 13]), last_cell, factor, NO_LIMIT, Base(start, 1))
    exact = added_one_by_one(start, items, (last_cell + 1) * factor - 1)
    assert np.array_equal(sets[0], runs.coarsened(exact, factor))


@pytest.mark.parametrize("factor", [3, 40])
def test_only_what_lies_under_a_full_top_is_packed(factor):
    rng = np.random.default_rng(factor)
    points = np.flatnonzero(np.append(True, rng.random(40_000) < 0.5)) * (2 * factor + 3)
    start = np.append(runs.from_values(points), [[points[-1] + 9 * factor, 10**8]], axis=0)
    items = np.sort(rng.integers(points[-1] // 2, points[-1] * 5 // 4, 200))
    items -= items % (2 * factor + 3)
    last_cell = 10**8 // factor - 1
    sets, work = swept_sums(items, np.array([0, 200]), last_cell, factor, NO_LIMIT, Base(start, 1))
    exact = added_one_by_one(start, items, 10**8)
    assert np.array_equal(sets[0], runs.clipped(runs.coarsened(exact, factor), 0, last_cell))
    assert work < len(points) * len(items) / 2


def test_an_item_that_would_double_the_stretches_is_added_last():
    base = Base(runs.from_values(np.arange(5000) * 4000), 1)
    items, starts = np.arange(1, 61) * 4000, np.array([0, 60])
    _, usual = swept_sums(items, starts, 200_000, 100, NO_LIMIT, base)
    items[1] += 2000
    sets, work = swept_sums(items, starts, 200_000, 100, NO_LIMIT, base)
    assert len(sets.runs) > 9990
    # Merging it costs 80,000. Any earlier, it would also double the work of those after it.
    assert work < usual + 100_000


@pytest.mark.parametrize("seed", range(8))
def test_stages_keep_every_sum_within_their_caps_and_add_none(seed):
    rng = np.random.default_rng(seed)
    items = np.sort(rng.integers(20, 400, 120)) * 23 + rng.integers(0, 2, 120)
    stages, factor = [(2000, 9000), (5000, 30_000)], int(rng.choice([1, 4, 50]))
    sets, _ = swept_sums(items, np.array([0, 120]), 10**5 // factor, factor, NO_LIMIT, None, stages)
    kept = zero = np.zeros((1, 2), np.int64)
    for item in items:
        cap = next((cap for size, cap in stages if item <= size), 10**5)
        kept = added_one_by_one(kept, [item], cap)
    every = added_one_by_one(zero, items, 10**5 + factor)
    least, most = (set(runs.to_values(runs.coarsened(one, factor))) for one in (kept, every))
    assert least <= set(runs.to_values(sets[0])) <= most
