import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import solve
from solvers.goals import fewest
from solvers.goals.closest import Closest
from tests.brute_force import instance_of

ITEMS = st.sampled_from([9, 300, 2**70]).flatmap(
    lambda top: st.lists(st.integers(0, top) | st.integers(-top // 3, top), min_size=1, max_size=10)
)


def least_counts(items):
    counts = {0: 0}
    for item in items:
        for total, count in list(counts.items()):
            counts[total + item] = min(counts.get(total + item, len(items)), count + 1)
    return counts


def array_of(items):
    return np.array(items, dtype=instance_of([abs(item) for item in items]).items.dtype)


def fewest_of(items, indices):
    search = fewest.Fewest(array_of(items), indices, 0)
    for _ in search.steps():
        pass
    assert len(set(search.indices)) == len(search.indices)
    assert sum(items[i] for i in search.indices) == sum(items[i] for i in indices)
    return len(search.indices), search.least


@settings(max_examples=250)
@given(
    ITEMS, st.integers(0, 110), st.sampled_from(["auto", "auto", "greedy", "clmz"]), st.booleans()
)
def test_the_closest_total_is_found_or_bounded(items, percent, solver, is_rough):
    totals, eps = least_counts(items), Fraction(is_rough or solver != "auto", 10)
    target = min(totals) + (max(totals) - min(totals)) * percent * percent // 10_000

    def call(values, aim, eps):
        return solve(values, aim, eps=eps, solver=solver)

    closest = Closest(array_of(items), target, call(items, target, eps))
    closest.look_above(call, eps)
    best = min(totals, key=lambda total: (abs(total - target), total))
    assert closest.total == sum(items[index] for index in closest.indices)
    assert closest.least_distance <= abs(best - target)
    if not eps:
        assert (closest.total, closest.least_distance) == (best, abs(best - target))


@settings(max_examples=200)
@given(ITEMS, st.randoms(use_true_random=False))
def test_the_fewest_items_are_found_and_proved(items, rng):
    indices = [index for index in range(len(items)) if rng.random() < 0.7]
    best = least_counts(items)[sum(items[index] for index in indices)]
    assert fewest_of(items, indices) == (best, best)


def test_a_layer_that_was_cut_short_proves_nothing(monkeypatch):
    monkeypatch.setattr(fewest, "ROUNDS", ((3, 10**6),))
    rng, unproved = random.Random(0), 0
    for _ in range(40):
        items = [rng.randint(1, 400) for _ in range(18)]
        count, least = fewest_of(items, list(range(9)))
        assert least <= least_counts(items)[sum(items[:9])] <= count
        unproved += least < count
    assert unproved


@pytest.mark.parametrize("taken", [2, 40, 1500])
def test_many_invoices_come_down_to_the_proved_fewest(taken):
    rng = random.Random(taken)
    items = [int(rng.lognormvariate(10, 1.2)) for _ in range(3000)]
    count, least = fewest_of(items, list(range(taken)))
    assert count == least <= max(2, taken // 3)
