"""The bounds that `auto` takes from a base or a divisor, against optima found without them."""

import random
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest

from generators import generate
from solvers import auto, solve
from solvers.auto import coarse, divisor, handfuls, lattice
from solvers.auto.lattice import base
from solvers.auto.lattice.knapsack import Knapsack
from solvers.auto.search import Search
from solvers.problem import Problem
from tests.brute_force import instance_of, optimum

EPS = [Fraction(0), Fraction(0), Fraction(1, 1000), Fraction(1, 20)]


def checked(steps_of, items, target, eps, best):
    """Run to the end, and hold the subset and the bound to the optimum at every pause."""
    search = Search(Problem(instance_of(items).items, target, sum(items), eps))
    for _ in steps_of(search):
        assert search.best_total * search.unit <= best <= search.bound * search.unit
    taken = search.best.tolist()
    assert len(set(taken)) == len(taken)
    assert sum(items[index] for index in taken) <= best <= search.bound * search.unit
    return search.is_proved()


def by_bits(items, target):
    reachable = 1
    for item in items:
        reachable |= reachable << item
    return (reachable & (2 << target) - 1).bit_length() - 1


@pytest.mark.parametrize("step", [7, 1000, 2**54, 2**80])
def test_any_multiples_and_any_outliers_give_true_bounds(step):
    rng, proved = random.Random(step), 0
    for _ in range(80):
        noise = rng.choice([2, step // 20 + 1, step])
        items = [rng.randrange(6) * step + rng.randint(1, noise) for _ in range(rng.randint(2, 10))]
        target = rng.randrange(max(items), sum(items))
        unit = rng.choice([step, step, 2 * step // 3])
        multiples = np.array([(item + unit // 2) // unit for item in sorted(items)])
        if rng.random() < 0.2:
            multiples = np.array([rng.choice([0, 1, 2, 2**29]) for _ in items])
        is_outlier = np.array([rng.random() < 0.15 for _ in items])

        def steps(search, multiples=multiples, is_outlier=is_outlier):
            return lattice.search_branches(search, multiples, is_outlier)

        proved += checked(steps, items, target, rng.choice(EPS), optimum(items, target))
    assert proved > 40


@pytest.mark.parametrize("most", [1, 3, 8, 40])
def test_the_knapsack_search_is_exact(most):
    rng = random.Random(most)
    for _ in range(25):
        kinds = [rng.randint(1, most) for _ in range(rng.randint(1, 4))]
        noise, multiples = rng.choice([1, 3, 400]), [rng.choice(kinds) for _ in range(90)]
        values = np.array([1000 * multiple + rng.randrange(noise) for multiple in multiples])
        knapsack = Knapsack(np.arange(90), values, np.array(multiples))
        capacity = rng.randint(0, knapsack.multiple_sums[-1])
        best = np.zeros(capacity + 1, dtype=np.int64)
        for multiple, value in zip(knapsack.multiples, knapsack.values, strict=True):
            best[multiple:] = np.maximum(best[multiple:], best[:-multiple] + value)
        steps = knapsack.best_within(capacity, 0, 10**9, int)
        with pytest.raises(StopIteration) as end:  # noqa: PT012
            while True:
                next(steps)
        subset, bound = end.value.value
        assert values[subset].sum() == bound == best[-1]


@pytest.mark.parametrize("shared", [2, 30, 1009])
def test_remainders_give_true_bounds(shared):
    rng, proved = random.Random(shared), 0
    for _ in range(30):
        items = [shared * rng.randint(1, 60) for _ in range(rng.choice([12, 60]))]
        items += [rng.randint(1, 9 * shared) for _ in range(rng.randint(1, 4))]
        target = rng.randrange(max(items), sum(items))

        def steps(search):
            return divisor.steps(search, auto.probe_steps)

        proved += checked(steps, items, target, Fraction(0), by_bits(items, target))
    assert proved > 20


@pytest.mark.parametrize("top", [12, 2**40, 2**70])
def test_handfuls_are_listed_in_full(top):
    rng = random.Random(top)
    for _ in range(40):
        items = [rng.randint(1, top) for _ in range(rng.randint(2, 9))]
        target = rng.randrange(max(items), sum(items))
        assert checked(handfuls.steps, items, target, Fraction(0), optimum(items, target))


@pytest.mark.parametrize(("low", "high"), [(1, 5), (11, 12), (700, 800), (3, 20_000)])
def test_the_base_is_found_among_outliers(low, high):
    rng = np.random.default_rng(high)
    multiples = np.append(rng.integers(low, high + 1, 300), [0, 0, 0])
    offsets = np.append(rng.uniform(-0.004, 0.004, 300), [0.3, low + 0.4, 50 * high + 0.37])
    order = np.argsort(multiples + offsets)
    sizes = (multiples + offsets)[order] * 987_654_321
    fit = base.best_fit(sizes[base.sampled_ranks(len(sizes))], 1 << high.bit_length())
    found, is_outlier = base.multiples_of(sizes, fit.base)
    found = found[order < 300]
    assert (found // np.gcd.reduce(found) == multiples[order][order < 300]).all()
    assert set(order[is_outlier]) <= {300, 301, 302}


@pytest.mark.parametrize("n", [60, 61, 200, 1000, 1500])
def test_todd_is_solved_exactly(n):
    instance = generate("todd", n)
    found = solve(instance.items, eps=0)
    assert found.total == found.upper_bound == instance.opt_lower


@pytest.mark.parametrize(
    "family", ["lattice", "lattice-wide", "lattice-nested", "lattice-distinct"]
)
def test_lattices_are_solved_exactly(family):
    instance = generate(family, 400)
    found = solve(instance.items, eps=0)
    assert found.total == found.upper_bound == instance.opt_lower


def test_a_gap_above_near_equal_items_and_a_few_small_ones_is_proved():
    rng = random.Random(0)
    large = sorted(10**9 + rng.randrange(10**5) for _ in range(1000))
    small = [3 * 10**8 + 11, 4 * 10**8 + 5, 777]
    found = solve(large + small, 400 * 10**9 + 6 * 10**8, eps=0)
    assert found.total == found.upper_bound == sum(large[600:]) + small[1] + small[2]


def test_a_target_that_a_nearly_common_divisor_misses_is_proved():
    rng = random.Random(0)
    items = [97 * rng.randrange(1, 10**7) for _ in range(2000)] + [97 * 5000 + 3, 97 * 80 + 10]
    found = solve(items, 97 * 10**9 + 50, eps=0)
    assert found.total == found.upper_bound == 97 * 10**9 + 13


@pytest.mark.parametrize("eps", [Fraction(0), Fraction(1, 10**7)])
def test_a_coarse_table_proves_an_optimum_that_lies_far_below_the_target(eps):
    rng = random.Random(4)
    for _ in range(10):
        items = [rng.randint(20, 60) * 1000 + rng.randrange(40) for _ in range(80)]
        target = rng.randint(100, 400) * 1000 - 1
        assert checked(coarse.steps, items, target, eps, by_bits(items, target))


@pytest.mark.parametrize("scale", [1, 6, 2**70])
def test_giants_are_taken_and_every_report_speaks_of_the_whole_instance(scale):
    rng = random.Random(scale)
    for _ in range(60):
        items = [rng.randint(50, 99) * 10**6 + rng.randrange(999) for _ in range(rng.randint(1, 9))]
        for _ in range(rng.randint(1, 3)):
            items.append(sum(items) + rng.choice([-1, 0, 1, 10**9]))
        items = [item * scale for item in rng.sample(items, len(items))]
        target, eps, heard = rng.randrange(sum(items)), rng.choice(EPS), []
        best = optimum(items, target)
        with mock.patch.object(auto.opening, "exchange"):
            heard.append(solve(items, target, eps=eps, on_progress=heard.append))
        for found in heard:
            assert sum(items[i] for i in found.indices) == found.total <= best <= found.upper_bound
        assert heard[-1].total >= (1 - eps) * heard[-1].upper_bound


def test_giants_leave_a_search_with_a_larger_eps():
    items = np.array([50, 61, 72, 83, 1000, 5000])
    rest = auto.giants.without_giants(Search(Problem(items, 5150, 6266, Fraction(1, 1000))))
    assert (rest.n, rest.target, rest.eps) == (4, 150, Fraction(5150, 150_000))
