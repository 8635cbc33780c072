"""Tables that list their values, against every exact sum: selections, probes and wide gaps."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from generators import generate
from solvers import approximate_subset_sums, solve
from solvers.clmz import tuning
from solvers.clmz.scheme import new_run
from solvers.clmz.shortcuts import drift
from solvers.clmz.shortcuts.probe import probe
from solvers.clmz.shortcuts.selection import covered_from, enclosed
from solvers.clmz.strategies import rising_budgets, small_tree, whole_tree
from solvers.clmz.windows import Window
from solvers.kernels.sumsets import runs
from solvers.tables.reduction import Items
from solvers.tables.table import Table
from tests.brute_force import exact_sums


def assert_contract(settled, items, window):
    """Both halves of it: for every sum from `low` up, and for the ends of some runs."""
    table, sums = settled.table, exact_sums(items.tolist(), window.top)
    assert table.width <= window.width
    assert table.largest <= window.top
    stored, sums = table.values_of(runs.to_values(table.cells)), sums[sums >= settled.low]
    under = np.searchsorted(stored, sums, "right") - 1
    assert (under >= 0).all()
    assert (sums - stored[under] <= table.width).all()
    if settled.dense:
        assert np.diff(np.append(stored, window.top + 1)).max() <= table.width + 1
    for cell in table.cells[:: len(table.cells) // 6 + 1].ravel().tolist():
        subset = table.subset(cell)
        assert len(set(subset)) == len(subset)
        assert 0 <= items[subset].sum() - cell * table.grid <= table.width


def noisy_window(seed, depths, steps):
    """Multiples of a step of a few widths, with noise, and in some cases a few strays."""
    rng = np.random.default_rng(seed)
    width, depth = int(rng.choice([0, 3, 40, 300])), rng.uniform(*depths)
    step, least = math.ceil((width + 1) * rng.uniform(*steps)), int(rng.integers(4, 30))
    multiples = rng.integers(least, int(least * rng.choice([1.5, 3, 8])), rng.integers(100, 400))
    noise = rng.random(len(multiples)) ** rng.choice([1, 8]) * step / depth * rng.choice([0.2, 1])
    items = multiples * step + noise.astype(np.int64)
    items[: rng.choice([0, 0, 2])] += step // 3
    top = int(min(depth * items.mean(), items.sum() // 2))
    return items, Window(Items.of(items, np.flatnonzero(items <= top)), top, width), run_for(width)


def run_for(width):
    run = new_run(0, False)
    run.width = width
    return run


@given(*[st.sets(st.integers(0, 60))] * 2)
def test_covered_from_is_just_above_the_last_value_missed(found, possible):
    sets = (runs.from_values(np.array(sorted(values | {0}))) for values in (found, possible))
    assert covered_from(*sets) == max(possible - found - {0}, default=-1) + 1


@pytest.mark.parametrize("rounding", [tuning.OUTER_ROUNDING, Fraction(3, 5)])
def test_any_selection_keeps_the_contract_or_settles_nothing(monkeypatch, rounding):
    monkeypatch.setattr(tuning, "OUTER_ROUNDING", rounding)
    outcomes = Counter()
    for seed in range(150):
        items, window, run = noisy_window(seed, (3, 25), (1.5, 8))
        rng = np.random.default_rng(seed)
        selected = rng.random(len(window.items)) < rng.choice([0.1, 0.5, 0.9])
        unique = selected & (rng.random(len(window.items)) < rng.choice([0, 0.2, 1]))
        settled = enclosed(window, drift.Selection(selected, unique), run)
        outcomes[settled is None] += 1
        if settled:
            assert_contract(settled, items, window)
        assert run.certain
    assert min(outcomes[True], outcomes[False]) > 20


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("offset", range(4, 130, 7))
def test_an_item_that_is_not_selected_moves_no_sum_out_of_reach(sign, offset):
    items = np.append(np.repeat(np.arange(5, 12), 9) * 1000, 7000 + sign * offset)
    window = Window(Items.of(items, np.arange(len(items))), 70_500, 100)
    selected = window.items.values % 1000 == 0
    if settled := enclosed(window, drift.Selection(selected, ~selected), run_for(window.width)):
        assert_contract(settled, items, window)
    assert settled is None or offset <= window.width
    assert settled or offset > window.width // 4


@pytest.mark.parametrize(
    ("strategy", "depths", "steps"),
    [(probe, (60, 120), (0.8, 2)), (small_tree, (30, 120), (1.1, 2.1))],
)
def test_a_dense_window_lists_the_values_under_sums_with_wide_gaps(
    monkeypatch, strategy, depths, steps
):
    monkeypatch.setattr(tuning, "WORTH_A_PROBE", 0)
    monkeypatch.setattr(tuning, "SMALL_BUDGET_PER_ROOT_CELL", 16)
    listed = 0
    for seed in range(60):
        items, window, run = noisy_window(seed, depths, steps)
        if (settled := strategy(window, [whole_tree, rising_budgets], run)) and settled.dense:
            assert_contract(settled, items, window)
            listed += len(settled.table.cells) > 100
    assert listed > 10


@pytest.mark.parametrize(("step", "is_dense"), [(1.2, True), (1.7, True), (2.1, False)])
def test_gaps_of_nearly_two_widths_are_dense(step, is_dense):
    instance = generate("shape", eps=1e-5, depth=500, crowd=3, step=step, noise=0.01, octaves=2)
    sums = approximate_subset_sums(instance.items, instance.target, eps=1e-5)
    assert (sums.stats["dense_windows"] > 0) == is_dense
    for value in sums.values[::-9000]:
        assert value <= instance.items[sums.recover(value)].sum() <= value + sums.error


def test_a_table_is_dense_from_above_its_highest_gap_of_a_width():
    table = Table(np.array([[0, 0], [5, 6], [9, 9], [12, 12]]), 10, 29, np.atleast_1d)
    assert [table.dense_from(top) for top in (149, 150)] == [50, 151]
    assert Table(table.cells, 10, 28, np.atleast_1d).dense_from(120) == 120
    assert Table(np.array([[0, 12]]), 10, 8, np.atleast_1d).dense_from(125) == 120


def test_a_wider_table_has_the_values_under_its_own_however_coarse_its_grid():
    table = Table(np.array([[0, 0], [7, 8], [11, 11]]), 10, 29, np.atleast_1d)
    wider = table.widened(69)
    assert wider.cells.tolist() == [[0, 0], [3, 11]]
    assert [wider.subset(cell)[0] for cell in (3, 8, 9)] == [7, 8, 11]
    finer = table.widened(33)
    assert finer.cells.tolist() == [[0, 0], [66, 70], [76, 80], [106, 110]]
    assert [finer.subset(cell)[0] for cell in (66, 76, 110)] == [7, 8, 11]


def solved(eps=1e-6, **options):
    shape = {"depth": 15, "crowd": 400, "step": 2.5, "noise": 0.01, "octaves": 6}
    instance = generate("shape", eps=eps, **shape | options.pop("shape", {}))
    found = solve(instance.items, instance.target, solver="clmz", eps=eps, **options)
    assert (1 - eps) * instance.opt_lower <= found.total <= (1 + eps) * instance.capacity
    assert found.upper_bound >= instance.opt_lower
    return found.stats


def test_few_items_stand_for_a_crowd_that_is_too_small_for_repeats():
    default, without = solved(), solved(selection=False)
    assert default["checked_selections"] == default["selections"] > 0
    assert (default["certain"], without["selections"]) == (1, 0)
    assert default["sweep_work"] < without["sweep_work"] / 2


def test_items_that_each_drift_by_widths_get_no_selection():
    shape = {"step": 100, "noise": 0.33, "octaves": 3, "depth": 8, "crowd": 2700, "heavy": 1}
    assert solved(shape=shape | {"even": 1, "outliers": 4})["selections"] == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_the_items_that_drift_most_are_selected_and_not_repeated(sign):
    rng = np.random.default_rng(0)
    items = rng.integers(300, 900, 3000) * 10**6 + rng.integers(100, size=3000)
    items[:40] += sign * 5000
    items[40] += 250_000
    window = Window(Items.of(items, np.arange(3000)), 3 * 10**10, 200_000)
    selection = drift.by_drift(window, run_for(window.width))
    assert len(set(range(40)) & set(window.items.positions[selection.unique])) > 30
    assert np.count_nonzero(selection.selected) < 400
