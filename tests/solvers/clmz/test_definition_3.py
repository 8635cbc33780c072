"""`approximate_subset_sums` against every subset sum, and `clmz` against the optimum."""

import bisect
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError, approximate_subset_sums, solve

MOST = 13
dense = st.lists(st.integers(0, 60), max_size=40) | st.lists(st.integers(500, 999), max_size=40)
sparse = st.lists(st.integers(2**38, 2**39), max_size=MOST)
lattice = st.lists(
    st.builds(lambda k, noise: k * 1009 + noise, st.integers(4, 7), st.integers(0, 3)), max_size=40
)
multi_scale = st.lists(st.integers(0, 40).flatmap(lambda b: st.integers(1, 2**b)), max_size=MOST)
huge = st.lists(
    st.sampled_from([61, 63, 64, 200]).flatmap(lambda b: st.integers(1, 2**b)), max_size=9
)
ITEMS = dense | sparse | lattice | multi_scale | huge
EPS = st.sampled_from([0.5, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-6, 1e-12, 1e-25, 0])
OPTIONS = st.sampled_from(
    [
        {},
        {"colour_coding": "always"},
        {"colour_coding": False, "sparse_sumset": False},
        {"partial_levels": False},
        {"repeatable_items": False},
        {"selection": False},
    ]
)


def sums_up_to(items, target):
    if target < 10**7:
        bits = 1
        for item in items:
            bits |= bits << item if item <= target else 0
        return [s for s, bit in enumerate(bin(bits)[:1:-1][: target + 1]) if bit == "1"]
    sums = {0}
    for item in items:
        sums |= {s + item for s in sums if s + item <= target}
    return sorted(sums)


def check_definition_3(items, target, eps, **options):
    result = approximate_subset_sums(items, target, eps=eps, **options)
    error, values = int(Fraction(str(eps)) * target), result.values
    assert values == sorted(set(values))
    for true_sum in sums_up_to(items, target):
        nearest = bisect.bisect_left(values, true_sum - error)
        assert nearest < len(values)
        assert values[nearest] <= true_sum + error
    for value in [*values[:: len(values) // 12 + 1], values[-1]]:
        indices = result.recover(value)
        assert indices == sorted(set(indices))
        assert value <= sum(items[i] for i in indices) <= value + error
    assert values[-1] == result.largest <= target
    return result


@settings(max_examples=400)
@given(ITEMS, st.integers(0, 110), EPS, OPTIONS, st.integers(0, 3))
def test_both_halves_hold_with_recovery(items, percent, eps, options, seed):
    check_definition_3(items, sum(items) * percent // 100, eps, seed=seed, **options)


@pytest.mark.parametrize("seed", range(40))
def test_both_halves_hold_on_hundreds_of_items(seed):
    """Large enough for partial levels, raised budgets, low windows and colourings."""
    rng = np.random.default_rng(seed)
    count, step = int(rng.integers(60, 400)), int(rng.choice([1, 1, 7, 53]))
    least = int(rng.integers(300, 3000)) // step
    items = rng.integers(least, least * rng.choice([1.1, 2, 2, 9]) + 1, count) * step
    items = (items + rng.integers(0, step // 20 + 1, count)).tolist()
    target = int(rng.choice([max(items) * rng.uniform(1, 9), sum(items) * rng.uniform(0.1, 0.9)]))
    target = min(target, 300_000)
    check_definition_3(items, target, float(rng.choice([1e-2, 1e-3, 1e-4, 1e-5])), seed=seed)


@given(ITEMS, st.integers(1, 100), st.booleans())
def test_eps_below_one_over_twice_the_target_is_exact(items, percent, partition):
    target = sum(items) // 2 if partition else sum(items) * percent // 100
    eps = Fraction(1, 2 * target + 2)
    found = solve(items, None if partition else target, solver="clmz", eps=eps)
    assert found.total == found.upper_bound == sums_up_to(items, target)[-1]


def test_values_are_few_when_the_error_is_wide():
    items = np.random.default_rng(0).integers(2**38, 2**39, 3000)
    assert len(approximate_subset_sums(items, int(items.sum()), eps=1e-4).values) < 4e4


def test_recover_refuses_a_value_that_is_not_stored():
    with pytest.raises(InputError, match="50 is not one of"):
        approximate_subset_sums([100, 200], 300, eps=0.01).recover(50)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"items": [1, -2]}, "item 1 is negative"),
        ({"target": -1}, "target must not be negative"),
        ({"target": None}, "target must be an integer"),
        ({"eps": 1.5}, "eps must be"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"colour_coding": "never"}, "colour_coding must be"),
        ({"partial_levels": "no"}, "partial_levels must be"),
        ({"repeatable_items": 1}, "repeatable_items must be"),
        ({"selection": "no"}, "selection must be"),
        ({"failure_probability": 0}, "failure_probability must be"),
        ({"colour": True}, "no option 'colour'"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        approximate_subset_sums(**{"items": [1, 2], "target": 2} | arguments)
