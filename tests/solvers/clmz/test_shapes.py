"""Definition 3, with recovery, against every exact subset sum of shapes of each kind."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from generators import generate
from solvers import InputError, approximate_subset_sums, solve
from solvers.clmz import tuning
from tests.brute_force import exact_sums


def small_shape(seed):
    """A random shape, with its numbers cut short enough to list every sum."""
    rng = np.random.default_rng(seed)

    def draw(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    eps, depth = float(rng.choice([3e-3, 1e-3, 3e-4])), draw(2, 200)
    shape = generate(
        "shape",
        n=min(2500, round(depth * draw(2, 400))),
        eps=eps,
        seed=seed,
        depth=depth,
        step=draw(0.5, 30),
        noise=draw(0.01, 1),
        octaves=draw(0.1, 8),
        outliers=int(rng.choice([0, 1, 10])),
        **{name: int(rng.integers(2)) for name in ("heavy", "even", "fine")},
    )
    unit = shape.capacity // int(draw(3 / eps, 1e6))
    return (shape.items // unit).tolist(), shape.capacity // unit, eps


def check_shape(seed, **options):
    items, target, eps = small_shape(seed)
    sums, exact_eps = exact_sums(items, target), Fraction(str(eps))
    result = approximate_subset_sums(items, target, eps=eps, seed=seed, **options)
    values, error = np.array(result.values), int(exact_eps * target)
    nearest = values.take(np.searchsorted(values, sums - error), mode="clip")
    assert (abs(nearest - sums) <= error).all()
    for value in [*np.random.default_rng(seed).choice(values, 25).tolist(), values[-1]]:
        indices = result.recover(value)
        assert indices == sorted(set(indices))
        assert value <= sum(items[i] for i in indices) <= value + error
    found = solve(items, target, solver="clmz", eps=eps, seed=seed, **options)
    assert (1 - exact_eps) * int(sums[-1]) <= found.total <= target + error
    assert found.upper_bound >= sums[-1]
    return result.stats


# Small instances are cheapest without groups or shortcuts, so these tilt the predictions.
AS_IF_LARGE = {
    "MOST_BLOCK_ITEMS": 64,
    "LONE_COST": 1,
    "LEAST_BLOCK_ITEMS": 8,
    "GROUPED_COST": 3,
    "BASE_PER_RUN": 5,
    "BASE_PER_ELEMENT": 1,
    "LEAST_DOUBLING_PER_CELL": -(10**5),
    "LOOK_PER_ITEM": 0,
    "BUNDLE_DEPTH": 2,
    "BUNDLES_FIRST": 2,
    "SWEEPS_OUTRUN": 5,
    "AT_EACH_END": 4,
    "SIZE_RANGES": 12,
    "WORTH_A_PROBE": 0,
    "SMALL_BUDGET_PER_ROOT_CELL": 2,
}


@pytest.mark.parametrize("seed", range(30))
def test_at_default_settings(seed):
    check_shape(seed)


@pytest.mark.parametrize("bits", [30, 2000])
def test_groups_hold_past_int64_and_at_the_least_failure_probability(bits):
    instance = generate("shape", eps=1e-5, depth=900, step=2)
    items, target = [item << bits for item in instance.items.tolist()], instance.target << bits
    for risk in (1e-9, 5e-324):
        found = solve(
            items, target, solver="clmz", eps=1e-5, failure_probability=risk, bundles=False
        )
        assert found.stats["sweep_work"] > 0
        assert found.stats["capped_groups"] > 0 or risk < 1e-9
        assert 99_999 * (instance.opt_upper << bits) <= 100_000 * found.total <= 100_001 * target


@pytest.mark.parametrize(
    ("options", "counters"),
    [
        ({"selection": True}, "checked_selections bundled_items probes"),
        ({}, "repeatable_items bundled_items capped_groups probes"),
        ({"repeatable_items": False}, "bundled_items capped_groups"),
        ({"repeatable_items": False, "bundles": False}, "capped_groups probes"),
        ({"partial_levels": False}, "repeatable_items capped_groups"),
    ],
)
def test_on_the_paths_that_large_instances_take(monkeypatch, options, counters):
    for name, value in AS_IF_LARGE.items():
        monkeypatch.setattr(tuning, name, value)
    used = Counter()
    for seed in range(100, 140):
        used.update(check_shape(seed, failure_probability=0.5, **{"selection": False} | options))
    assert [name for name in counters.split() if used[name] == 0] == []


def test_trees_that_are_cut_go_on_class_by_class_and_with_rising_budgets(monkeypatch):
    for name, value in (AS_IF_LARGE | {"BUDGET_PER_CELL": 0.01, "MOST_SPAN": 1}).items():
        monkeypatch.setattr(tuning, name, value)
    off = {"selection": False, "repeatable_items": False}
    used = [check_shape(seed, **off) for seed in range(100, 112)]
    assert any(stats["class_merges"] > 2 for stats in used)
    assert any(stats["budget_raises"] > 3 * stats["windows"] // 2 for stats in used)


@pytest.mark.parametrize("bits", [14, 90])
def test_large_numbers_take_the_same_shortcuts(bits):
    instance = generate("shape", eps=1e-5, depth=10, step=3, crowd=1000, noise=0.3)
    small, large = (
        solve(items, instance.target << shift, solver="clmz", eps=1e-5).stats
        for shift in (0, bits)
        for items in [[item << shift for item in instance.items.tolist()]]
    )
    assert large["repeatable_items"] > 0.9 * small["repeatable_items"] > 0
    assert large["sumset_work"] < 1.5 * small["sumset_work"]


@pytest.mark.parametrize("kernel", ["pairwise", "bitset", "dense", "sparse"])
def test_a_forced_kernel_does_the_work(kernel):
    used = Counter()
    for seed in range(4):
        used.update(check_shape(seed, kernel=kernel, partial_levels=False))
    assert used[f"{kernel}_work"] > 0
    few = solve([3, 5, 9, 14, 20], 30, solver="clmz", eps=0, kernel=kernel, partial_levels=False)
    assert few.total == 29
    with pytest.raises(InputError, match="kernel must be one of"):
        solve([3, 5, 9], 10, solver="clmz", kernel=kernel.upper())


def test_groups_that_cap_nothing_do_not_displace_a_lone_block():
    instance = generate("shape", eps=1e-5, depth=45, step=2.2, noise=0.02, heavy=1, octaves=8)
    stats = solve(instance.items, instance.target, solver="clmz", eps=1e-5, selection=False).stats
    assert stats["repeatable_items"] > 0
    assert stats["colour_coding_rounds"] == 0


def test_a_costly_window_takes_groups_for_a_small_predicted_saving(monkeypatch):
    shape = {"depth": 110, "step": 2.2, "noise": 0.02, "heavy": 1, "octaves": 8}
    instance = generate("shape", eps=1e-5, **shape)

    def work():
        found = solve(instance.items, instance.target, solver="clmz", eps=1e-5, selection=False)
        return found.stats["sumset_work"]

    with_groups = work()
    monkeypatch.setattr(tuning, "COSTLY_PER_CELL", math.inf)
    assert with_groups < 0.8 * work()
