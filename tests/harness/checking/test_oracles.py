import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from generators.instance import InstanceError
from harness.checking import oracles
from harness.checking.oracles import Bracket, bracket
from tests.brute_force import instance_of, optimum

shares = st.none() | st.fractions(0, 1, max_denominator=100)


def target_of(items, share):
    least = sum(item for item in items if item < 0)
    return None if share is None else least + int(share * sum(map(abs, items)))


@given(st.lists(st.integers(-50, 50) | st.integers(-(2**70), 2**70), max_size=13), shares)
def test_a_small_instance_is_solved_exactly(items, share):
    target = target_of(items, share)
    best = optimum(items, target)
    assert bracket(instance_of(items, target)) == Bracket(best, best)


@settings(max_examples=50)
@given(
    st.lists(st.integers(1, 30), min_size=21, max_size=50),
    st.sampled_from([0, 100, 2**64]),
    st.sampled_from([1, 6]),
    shares,
)
def test_the_bounds_hold_and_exact_search_closes_them(noise, base, unit, share):
    items = [(base + extra) * unit for extra in noise]
    instance = instance_of(items, target_of(items, share))
    best = optimum(items, instance.target)
    if base < 2**64:
        assert bracket(instance) == Bracket(best, best)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(oracles, "_exactly", lambda items, target: None)
        bounds = bracket(instance)
    assert bounds.opt_lower <= best <= bounds.opt_upper <= instance.capacity


def test_the_gcd_and_counting_settle_what_search_cannot():
    big = 10**12
    assert bracket(instance_of([big] * 500, 99 * big + 5)) == Bracket(99 * big, 99 * big)
    near_equal = [big + extra for extra in range(101)]
    assert bracket(instance_of(near_equal)) == Bracket(*[sum(near_equal[51:])] * 2)
    crowd = list(range(big, big + 300))
    edge = 10**16 + sum(crowd)
    assert bracket(instance_of([*crowd, 10**16, 10**16 + 10**15], edge + 9)) == Bracket(edge, edge)


def test_a_stated_bound_is_used_unless_a_subset_beats_it():
    items = [10**12 + 7919 * index**3 for index in range(200)]
    free = bracket(instance_of(items))
    assert free.opt_lower + 1 < free.opt_upper
    stated = bracket(instance_of(items, opt_upper=free.opt_lower + 1))
    assert stated == Bracket(free.opt_lower, free.opt_lower + 1)
    assert bracket(instance_of(items, opt_upper=5)) == free


def test_a_target_below_every_subset_is_refused():
    with pytest.raises(InstanceError, match="above the target"):
        bracket(instance_of([-2, 5], -3))


def test_clusters_give_the_optimum_or_nothing():
    rng, decided = np.random.default_rng(0), 0
    for _ in range(300):
        items = rng.integers(1, 9, 10) * 1000 + rng.integers(0, rng.choice([2, 60, 400]), 10)
        target = int(rng.integers(items.sum()))
        found = oracles.by_clusters(items, target, int(rng.choice([0, 30, 2000])))
        assert found in (None, optimum(items.tolist(), target))
        decided += found is not None
    assert 100 < decided < 300


@given(st.lists(st.sampled_from([0, 1, 63, 64, 65, 128, 700, 2**70]), max_size=9), st.data())
def test_the_listed_sums_are_all_the_sums(items, data):
    sums = {0}
    for item in items:
        sums |= {total + item for total in sums}
    top = data.draw(st.sampled_from([0, 63, 64, 200, 1500, 2**71]))
    assert oracles.listed_sums(items, top).tolist() == sorted(s for s in sums if s <= top)
