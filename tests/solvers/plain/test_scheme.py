"""The table contract against exact sums, and the proved bounds against what runs build."""

import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import solvers
from solvers.limits import MEMORY_VARIABLE
from solvers.plain.chain import ChainSearch
from solvers.plain.colour_coding import laid_out
from solvers.plain.record import SizeClass
from solvers.plain.reduction import subset_sum_tables
from solvers.plain.scheme import new_run

NAME = "clmz-plain"


def exact_sums(items, top):
    bits = 1
    for item in items:
        bits = (bits | bits << item) & ((2 << top) - 1)
    packed = np.frombuffer(bits.to_bytes(top // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little"))


def noisy_lattice(rng):
    """Items, a top and a width. The width is on either side of the lattice's step."""
    count, least = rng.choice([6, 20, 60, 200, 600]), rng.choice([1, 3, 10, 30])
    step = rng.choice([20, 100, 400])
    noise, octaves = rng.choice([1, 3, step // 40 + 1, step // 8, step]), rng.choice([0, 0, 1, 4])
    items = [
        (rng.randrange(least, 2 * least) >> rng.randint(0, octaves)) * step + rng.randint(1, noise)
        for _ in range(count)
    ]
    top = rng.choice([sum(items), sum(items) // 2, max(items) * rng.randint(1, 12)])
    top = max(max(items), min(top, 300_000))
    return items, top, int(step * rng.choice([0, 0.03, 0.2, 0.5, 2, 8]))


def check_contract(items, top, width, run, rng):
    tables = subset_sum_tables(np.array(items), top, width, run)
    sums = exact_sums(items, top)
    covered = np.zeros(len(sums), bool)
    for table in tables:
        assert table.width <= width
        cells = np.concatenate([np.arange(first, last + 1) for first, last in table.cells])
        values = table.offset + table.grid * cells
        assert 0 <= values[0] <= values[-1] <= top
        below = values.searchsorted(sums, "right") - 1
        covered |= (below >= 0) & (sums - values[below] <= table.width)
        for place in {0, len(cells) - 1, *rng.choices(range(len(cells)), k=4)}:
            subset = table.subset(int(cells[place])).tolist()
            assert len(set(subset)) == len(subset)
            assert 0 <= sum(items[index] for index in subset) - values[place] <= table.width
    assert covered.all()


def check_closed_form(run):
    """The bound on a level that docs/clmz-plain.md states."""
    for size_class in run.classes:
        count, least = len(size_class.items), int(size_class.items[0])
        for window in size_class.windows:
            layout, cells = window.layout, Fraction(window.top, size_class.width + 1)
            grouped = layout.groups < len(layout.leaves)
            extent = Fraction(layout.groups * layout.cap**2, least) if grouped else size_class.total
            crowding, logarithm = extent / window.top, math.ceil(math.log2(12 * cells))
            for level in window.levels[1:]:
                assert level.span <= 24 * crowding * logarithm * cells
                assert level.size <= level.bound
                assert level.bound <= 3200 * crowding**2 * logarithm**2 * cells + 4 * count
            assert window.chain is None or 2 * window.low <= window.top


@pytest.mark.parametrize("colour_coding", [True, False, "always"])
def test_every_table_keeps_the_contract_and_every_level_its_bound(colour_coding):
    reached = Counter()
    for seed in range(120):
        rng, run = random.Random(f"{colour_coding} {seed}"), new_run(seed)
        run.colour_coding = colour_coding
        run.failure_probability = 1e-3
        check_contract(*noisy_lattice(rng), run, rng)
        check_closed_form(run)
        assert colour_coding or run.certain
        reached.update(name for name, count in run.stats().items() if count)
        reached["chains in groups"] += any(
            window.chain and window.levels[-1].nodes > window.layout.groups
            for window in run.windows
        )
        reached["uncertain"] += not run.certain
    parts = ["dense_windows", "lower_windows", "grouped_windows", "merges", "chains in groups"]
    assert min(reached[part] for part in parts) >= 5, reached
    assert colour_coding != "always" or reached["uncertain"] >= 5


@pytest.mark.parametrize("switch", ["dense_stop", "sparse_sumset"])
def test_the_contract_holds_without_an_idea(switch):
    for seed in range(25):
        rng, run = random.Random(seed), new_run(seed, **{switch: False})
        check_contract(*noisy_lattice(rng), run, rng)
        assert switch != "dense_stop" or run.stats()["dense_windows"] == 0


@pytest.mark.parametrize("shift", [45, 70, 1100])
@pytest.mark.parametrize("eps", [0.02, 1e-3])
def test_wide_numbers_keep_definition_3(shift, eps):
    for seed in range(6):
        rng = random.Random(seed)
        narrow, top, _ = noisy_lattice(rng)
        items, target = [item << shift for item in narrow], top << shift
        sums = solvers.approximate_subset_sums(items, target, eps=eps, seed=seed, solver=NAME)
        values = np.array([value >> shift for value in sums.values])
        exact = exact_sums(narrow, top)
        nearest = values[np.minimum(values.searchsorted(exact - eps * top - 1), len(values) - 1)]
        assert (abs(nearest - exact) <= eps * top + 1).all()
        for value in rng.choices(sums.values, k=5):
            assert 0 <= sum(items[index] for index in sums.recover(value)) - value <= sums.error


@pytest.mark.parametrize("unit", [1, 2**80])
def test_an_eps_of_zero_lists_the_sums_exactly(unit):
    narrow = random.Random(1).choices(range(20, 90), k=24)
    items = [item * unit for item in narrow]
    sums = solvers.approximate_subset_sums(items, 900 * unit, eps=0, solver=NAME)
    assert sums.values == [int(total) * unit for total in exact_sums(narrow, 900)]
    assert all(sum(items[i] for i in sums.recover(value)) == value for value in sums.values[::40])


def dense_items():
    return random.Random(0).choices(range(10**6, 2 * 10**6), k=4000)


def test_a_broken_dense_stop_fails_the_check_of_the_bound(monkeypatch):
    assert solvers.solve(dense_items(), solver=NAME, eps=5e-4).stats["bound_share"] < 1
    monkeypatch.setattr(ChainSearch, "chain_in", lambda *_: None)
    with pytest.raises(AssertionError, match="over its bound"):
        solvers.solve(dense_items(), solver=NAME, eps=5e-4)


def test_without_the_dense_stop_the_bound_is_reported_and_not_enforced():
    stats = solvers.solve(dense_items(), solver=NAME, eps=5e-4, dense_stop=False).stats
    assert stats["bound_share"] > 1


def test_caps_cut_a_given_subset_no_more_often_than_allowed():
    size_class = SizeClass(np.full(4000, 100), np.arange(4000), 99)
    run = new_run(0, colour_coding="always", failure_probability=0.9)
    loads = []
    for _ in range(300):
        layout = laid_out(size_class, 100 * 64, run)
        held = ((layout.leaves >= 0) & (layout.leaves < 64)).reshape(layout.groups, -1).sum(axis=1)
        loads.append(100 * held.max() / layout.cap)
    # The first tree may risk half, shared among a subset for every half width: 1 in 287 for each.
    assert sum(load > 1 for load in loads) <= 2
    assert max(loads) > 0.7


def test_a_level_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "1")
    items = random.Random(0).choices(range(2**50, 2**51), k=64)
    with pytest.raises(solvers.LimitError, match=r"memory.*larger eps"):
        solvers.solve(items, solver=NAME, eps=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dense_stop": 1}, "dense_stop must be true or false"),
        ({"colour_coding": "yes"}, "colour_coding must be"),
        ({"failure_probability": 0}, "between 0 and 1"),
        ({"bundles": False}, "has no option 'bundles'"),
        ({"solver": "kmps"}, "only clmz and clmz-plain"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(solvers.InputError, match=message):
        solvers.approximate_subset_sums([3, 4], 5, **{"solver": NAME} | options)
