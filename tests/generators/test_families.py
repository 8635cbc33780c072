import heapq
from fractions import Fraction

import numpy as np
import pytest

from generators import FAMILIES, InstanceError, generate

SCALING = [name for name, family in FAMILIES.items() if family.scales]
VARIANTS = [
    *((name, {}) for name in FAMILIES),
    ("lattice", {"step": 16}),
    ("lattice-wide", {"step": 2**70}),
    ("lattice-nested", {"step": 2**70}),
    ("few-of-many-lattice", {"step": 2**70, "holds": 2}),
    ("few-of-many-lattice", {"step": 16}),
    ("shape", {"eps": 0.01, "depth": 3, "noise": 1, "step": 9.5}),
    ("shape", {"eps": 1e-3, "crowd": 2, "heavy": 1, "octaves": 8, "even": 1}),
    ("shape", {"eps": 1e-4, "depth": 2.5, "outliers": 2, "step": 100}),
    ("shape", {"eps": 0.5, "outliers": 10, "fine": 1, "step": 0.5}),
    ("shape", {"eps": 1e-3, "depth": 2, "giant": 1, "mix": 1, "octaves": 3, "offsets": 1}),
    ("shape", {"eps": 1e-3, "depth": 3, "giant": 1, "noise": 3, "outliers": 1, "offsets": 2}),
    ("shape", {"eps": 1e-2, "depth": 3, "mix": 2, "octaves": 2, "wide": 64}),
    ("shape", {"eps": 1e-2, "crowd": 2, "wide": 70}),
    ("lattice-distinct", {"step": 16}),
    ("lattice-distinct", {"step": 2**70}),
    ("all-large", {"eps": 0.9}),
    ("repeated", {"eps": 0.9}),
    ("repeated", {"eps": 1e-10}),
    ("uniform", {"low": 0, "high": 4}),
    ("uniform", {"low": 1, "high": 2**80, "percent": 30}),
    ("multi-scale", {"octaves": 40, "percent": 100}),
    ("multi-scale-giants", {"giants": 64, "top": 0}),
    ("multi-scale-giants", {"giants": 0}),
]


def feasible_sums(instance):
    sums = {0}
    for item in instance.items.tolist():
        sums |= {total + item for total in sums}
    capacity = instance.capacity
    return {total for total in sums if total <= capacity}


def largest_first(instance):
    room = capacity = instance.capacity
    for item in sorted(instance.items.tolist(), reverse=True):
        room -= item if item <= room else 0
    return capacity - room


def differencing(instance):
    heap = sorted((-instance.items).tolist())
    while len(heap) > 1:
        heapq.heappush(heap, heapq.heappop(heap) - heapq.heappop(heap))
    return (int(instance.items.sum()) + heap[0]) // 2


@pytest.mark.parametrize(("family", "parameters"), VARIANTS)
def test_bounds_agree_with_brute_force(family, parameters):
    for n in range(1, 13):
        for seed in range(3):
            instance = generate(family, n, seed=seed, **parameters)
            sums = feasible_sums(instance)
            assert instance.n == n
            assert instance.opt_lower in sums
            assert max(sums) <= instance.opt_upper <= instance.capacity
            wide = sum(instance.items.tolist()) >= 2**62
            assert instance.items.dtype == (object if wide else np.int64)
            assert {type(item) for item in instance.items.tolist()} == {int}


@pytest.mark.parametrize("family", ["lattice", "lattice-wide", "lattice-nested"])
@pytest.mark.parametrize("step", [16, 1000, 4096])
def test_lattice_optimum_is_exact_far_from_the_greedy_window(family, step):
    for seed in range(4):
        instance = generate(family, 300, seed=seed, step=step)
        reachable = 1
        for item in instance.items.tolist():
            reachable |= reachable << item
        optimum = (reachable & ((2 << instance.capacity) - 1)).bit_length() - 1
        assert instance.opt_lower == instance.opt_upper == optimum


@pytest.mark.parametrize("n", [30, 31, 200])
def test_no_subset_of_somatoth_hits_its_target(n):
    for seed in range(10):
        instance, reachable = generate("somatoth", n, seed=seed), 1
        for item in instance.items.tolist():
            reachable |= reachable << item
        assert reachable >> instance.target - 1 & 3 == 1
        assert instance.opt_lower == instance.opt_upper == instance.target - 1


@pytest.mark.parametrize("family", FAMILIES)
def test_an_instance_depends_on_its_arguments_alone(family):
    first, again, other = (generate(family, 30, seed=seed) for seed in (1, 1, 2))
    assert first.items.tolist() == again.items.tolist()
    assert (first.name, first.target) == (again.name, again.target)
    assert (first.items.tolist() == other.items.tolist()) == (family in ("avis", "todd"))


@pytest.mark.parametrize("family", SCALING)
def test_scaling_families_grow_with_one_over_eps_and_keep_tight_bounds(family):
    coarse, fine = (generate(family, eps=eps) for eps in (1e-4, 1e-5))
    assert fine.n / coarse.n == pytest.approx(10 ** FAMILIES[family].power, rel=0.1)
    assert (fine.opt_upper - fine.opt_lower) * 10**7 <= fine.opt_upper


@pytest.mark.parametrize("n", range(13, 41))
def test_a_distinct_lattice_knows_its_optimum(n):
    instance, reachable = generate("lattice-distinct", n, step=1000), 1
    for item in instance.items.tolist():
        reachable |= reachable << item
    optimum = (reachable & ((2 << instance.capacity) - 1)).bit_length() - 1
    assert instance.opt_lower == instance.opt_upper == optimum
    assert len({(item + 500) // 1000 for item in instance.items.tolist()}) == n


@pytest.mark.parametrize(
    ("family", "eps", "growth", "n"),
    [
        ("lattice", Fraction(1, 24_000), {}, 1000),
        ("lattice", 1 / 24_000, {}, 1001),
        ("uniform", 1e-6, {"n_power": 2 / 3, "n_divisor": 1}, 10_000),
        ("uniform", 1e-3, {"n_power": 2}, 41_667),
        ("lattice", 1e-3, {"n_divisor": 0.5}, 2000),
        ("lattice-distinct", 1e-6, {}, 200),
        ("near-equal", 1e-4, {"n_power": 0.5, "n_divisor": 1}, 101),
        ("shape", 1e-4, {"n_power": 0.75}, 125),
        ("pthree", 1e-4, {"n_power": 0.5}, 100),
    ],
)
def test_n_is_any_power_of_one_over_eps(family, eps, growth, n):
    instance, given = generate(family, eps=eps, **growth), generate(family, n, eps)
    assert (instance.name, instance.items.tolist()) == (given.name, given.items.tolist())


@pytest.mark.parametrize(("family", "least_distinct"), [("all-large", 99), ("repeated", 1)])
def test_a_crowd_has_no_small_item(family, least_distinct):
    instance = generate(family, eps=0.01, n_power=2)
    buckets = set((100 * instance.items // instance.target).tolist())
    assert min(buckets) == 1
    assert least_distinct <= len(buckets) <= least_distinct + 1


@pytest.mark.parametrize("family", ["lattice-wide", "lattice-nested", "near-equal"])
@pytest.mark.parametrize("seed", range(3))
def test_both_heuristics_miss(family, seed):
    instance = generate(family, eps=1e-5, seed=seed)
    promised = (1 - Fraction(1, 10**5)) * instance.opt_lower
    assert differencing(instance) < promised
    # On near-equal items the largest are optimal, and greedy takes those.
    assert family == "near-equal" or largest_first(instance) < promised


@pytest.mark.parametrize(
    ("shape", "n", "depth"),
    [
        ({}, 12_500, 150),
        ({"depth": 60, "crowd": 16, "step": 6, "octaves": 5}, 960, 60),
        ({"depth": 2, "power": 0.5, "crowd": 2, "step": 20}, 1265, 632),
        ({"depth": 10**6, "crowd": 4, "step": 100, "octaves": 0.1}, 2000, 500),
    ],
)
def test_a_shape_has_its_depth_crowd_and_step(shape, n, depth):
    instance = generate("shape", eps=1e-5, **shape | {"noise": 0})
    assert (instance.n, instance.target is None) == (n, shape.get("crowd") == 2)
    assert instance.capacity / instance.items.mean() == pytest.approx(depth, rel=0.03)
    q = int(np.gcd.reduce(instance.items))
    assert q / (1e-5 * instance.capacity) == pytest.approx(shape.get("step", 3), rel=0.03)
    assert instance.opt_lower == instance.opt_upper == instance.capacity // q * q
    assert instance.capacity - instance.opt_upper >= q // 2


@pytest.mark.parametrize("family", ["few-of-many", "few-of-many-lattice"])
def test_few_of_many_has_far_more_distinct_large_items_than_fit(family):
    instance = generate(family, eps=1e-5)
    width = instance.target // 10**5
    assert instance.items.min() > width
    assert len(np.unique(instance.items // width)) > 100 * (instance.target // instance.items.min())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"family": "latice", "n": 3}, "no family is named"),
        ({"family": "lattice"}, "needs n, or an eps"),
        ({"family": "avis", "eps": 0.1}, "needs n"),
        ({"family": "lattice", "eps": 0}, "between 0 and 1"),
        ({"family": "lattice", "eps": 1e-30}, "n must be at most"),
        ({"family": "lattice", "eps": "1e-999", "n_power": 4}, "n must be at most"),
        ({"family": "lattice", "eps": 0.1, "n_power": -1}, "n_power must be at least 0"),
        ({"family": "lattice", "eps": 0.1, "n_divisor": 0}, "n_divisor must be at least"),
        ({"family": "lattice", "n": 2.5}, "whole number"),
        ({"family": "lattice", "n": 3, "seed": -1}, "seed must be at least 0"),
        ({"family": "lattice", "n": 3, "stp": 1}, "no parameter 'stp'; it takes step"),
        ({"family": ["shape"], "n": 3}, "no family is named"),
        ({"family": "shape", "n": 3, "step": float("nan")}, "step must be a number"),
        ({"family": "shape", "n": 3, "heavy": 2}, "heavy must be at most 1"),
        ({"family": "shape", "n": 3, "outliers": 0.5}, "outliers must be a whole number"),
        ({"family": "shape", "n": 3, "eps": 1e-30}, "eps of at least"),
        ({"family": "uniform", "n": 3, "high": 5}, "high must be above low"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InstanceError, match=cause):
        generate(**arguments)


def test_a_size_of_any_length_is_named_in_its_error():
    with pytest.raises(InstanceError, match="n must be at most"):
        generate("uniform", n=10**5000)


def test_a_giant_leaves_the_crowd_a_small_share_on_the_same_step():
    instance = generate("shape", eps=1e-5, depth=20, crowd=30, noise=0, giant=1)
    *crowd, giant = instance.items.tolist()
    assert instance.target is None
    assert (instance.capacity - giant) / np.mean(crowd) == pytest.approx(20, rel=0.05)
    assert np.gcd.reduce(crowd) / (1e-5 * instance.capacity) == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize(("mix", "octaves"), [(1, [0, 1, 2, 3]), (2, [0, 4])])
def test_a_mix_gives_its_size_classes_equal_weight(mix, octaves):
    items = generate("shape", eps=1e-6, depth=2000, crowd=2, octaves=4, mix=mix).items
    weights = np.bincount(np.log2(items / items.min()).astype(int), items)
    assert weights[octaves] / items.sum() == pytest.approx(1 / len(octaves), rel=0.2)
