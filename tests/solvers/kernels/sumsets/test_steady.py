"""Sweeps of long, regular sets, which are widened in place, against adding items one by one."""

import numpy as np
import pytest

from solvers.kernels.sumsets import runs
from tests.solvers.kernels.sumsets.test_sweep import swept_cells

ROWS, ITEMS = 6000, 40


def share_of_work(start, items, factor, cap):
    """Check the sums, and return the work as a share of merging each stretch with each item."""
    items, last_cell, exact = np.sort(items), int(cap) // factor, start
    for item in items:
        exact = runs.clipped(runs.union([exact, exact + item]), 0, (last_cell + 1) * factor - 1)
    cells, work = swept_cells(items, last_cell, factor, start)
    assert np.array_equal(cells, runs.coarsened(exact, factor))
    return work / (len(start) * len(items))


def regular_set(rng, spacing, length, phases=(0,)):
    firsts = np.add.outer(np.arange(ROWS // len(phases)) * spacing, phases).ravel()
    firsts[1:] += rng.integers(0, length // 4 + 1, len(firsts) - 1)
    return np.stack([firsts, firsts + length + rng.integers(0, length // 4 + 1, len(firsts))], 1)


def regular_items(rng, spacing, noise, least=1, most=60):
    return rng.integers(least, most + 1, ITEMS) * spacing + rng.integers(-noise, noise + 1, ITEMS)


@pytest.mark.parametrize("phases", [(0,), (0, 1, 3)])
@pytest.mark.parametrize("spacing", [7000, 2**27 - 5])
def test_a_regular_set_takes_a_fraction_of_the_work(spacing, phases):
    rng = np.random.default_rng(spacing)
    start = regular_set(rng, spacing, spacing // 50, np.array(phases) * (spacing // 7))
    items = regular_items(rng, spacing, spacing // 2000, most=20)
    assert share_of_work(start, items, 1, start[-1, 1]) < 0.6


@pytest.mark.parametrize("seed", range(40))
def test_gaps_that_close_holes_strays_and_any_cap(seed):
    rng = np.random.default_rng(seed)
    spacing = int(rng.choice([1000, 10**6, 2**28 - 2**24, 2**31, 2**32, 2**40]))
    length = int(spacing * rng.choice([0.001, 0.1, 0.5]))
    start = regular_set(rng, spacing, length)
    # Stretches that grow longer or shorter along the set close their gaps at one end first.
    start[:, 1] += np.linspace(
        *rng.permutation([0, rng.choice([0, spacing // 4])]), ROWS, dtype=int
    )
    start = np.delete(start, rng.integers(1, rng.choice([300, ROWS]), rng.integers(4)), axis=0)
    noise = min(length, int(spacing * rng.choice([0.001, 0.02])))
    items = np.abs(regular_items(rng, spacing, noise, least=rng.choice([0, 30])))
    items[: rng.integers(2)] += spacing // 2
    factor = int(rng.choice([1, 17, spacing // 30]))
    share_of_work(start, items, factor, start[-1, 1] * rng.choice([0.7, 1, 1.02, 2]))


@pytest.mark.parametrize("row", [30, 1000, 4000, ROWS - 30])
@pytest.mark.parametrize("moved", [2**32, 500_000])
def test_a_break_that_32_bits_or_one_item_would_not_show(row, moved):
    rng = np.random.default_rng(row)
    start = regular_set(rng, 10**6, 1000)
    start[row:] += moved
    share_of_work(start, regular_items(rng, 10**6, 100), 10, start[-1, 1])


@pytest.mark.parametrize("row", [200, 2000, 5000])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_thin_stretch_that_only_some_items_reach(row, side):
    rng = np.random.default_rng(row)
    start = regular_set(rng, 10**6, 1000)
    start[row] = row * 10**6 + 600
    items = regular_items(rng, 10**6, 0, least=2)
    items[0] = 10**6 + side * 900
    share_of_work(start, items, 1, start[-1, 1])


@pytest.mark.parametrize("share", [0.3, 0.5, 0.8, 1])
def test_a_block_without_a_base_mirrors_its_lower_half(share):
    rng = np.random.default_rng(0)
    items = np.sort(rng.integers(20, 80, 500) * 1000 + rng.integers(0, 2, 500))
    work = share_of_work(np.zeros((1, 2), np.int64), items, 3, share * items.sum()) * len(items)
    assert work < np.cumsum(items // 1000).sum() / 2
