"""`bundled-dp`, and `bringmann-nakos` with bundles, against the optimum of many items."""

import random

import pytest

import solvers
from generators import generate
from tests.solvers.schemes.later_cases import counters_in_random_cases, held, near_a_lattice


def test_the_promise_holds_in_random_cases():
    assert counters_in_random_cases("bundled-dp") >= {"bundled_items", "sweep_work"}


@pytest.mark.parametrize("tiny", [0, 1, 3, 40])
def test_every_target_among_sums_whose_gaps_are_near_two_widths(tiny):
    items = [190, 190, 190, 401, 613, 613, 613, 613, 1700, *[17] * tiny]
    for target in range(1, sum(items), 23):
        held("bundled-dp", items, target, 0.04)


@pytest.mark.parametrize(
    ("name", "options"), [("bundled-dp", {}), ("bringmann-nakos", {"bundles": True})]
)
def test_bundles_leave_few_items_of_a_lattice(name, options):
    instance = generate("lattice", eps=1e-5)
    stats = held(name, instance.items.tolist(), None, 1e-5, instance.opt_lower, **options)
    assert stats["bundled_items"] > 0.8 * len(instance.items)


def test_bringmann_nakos_keeps_its_promise_with_bundles():
    rng = random.Random(0)
    for _ in range(200):
        items = near_a_lattice(rng, rng.choice([2, 6, 50, 200]), 3) + [3] * rng.choice([0, 5])
        eps, scale = rng.choice([0.5, 0.03, 1e-3, 1e-4]), rng.choice([1, 3**50])
        held("bringmann-nakos", items, None, eps, scale=scale, bundles=True)
    with pytest.raises(solvers.InputError, match="bundles must be true or false"):
        solvers.solve([3, 4, 5], solver="bringmann-nakos", bundles=1)
