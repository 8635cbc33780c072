"""The schemes of 2019 to 2025 through `solvers.solve`, with nothing patched."""

import pytest

import solvers
from generators import generate
from tests.solvers.schemes.later_cases import (
    BRANCHES,
    SCHEMES,
    check_a_pair_among_many,
    check_python_integers,
    counters_in_random_cases,
    held,
)


@pytest.mark.parametrize("name", SCHEMES)
def test_the_promise_holds_in_random_cases(name):
    seen = counters_in_random_cases(name)
    assert seen >= BRANCHES[name]
    assert "lean" not in seen


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("eps", [0, 1e-20])
def test_python_integers_whose_low_bits_matter(name, eps):
    check_python_integers(name, eps)


@pytest.mark.parametrize("name", ["bringmann-nakos-weak", "mww"])
def test_a_pair_among_many_is_found_by_colour_coding(name):
    check_a_pair_among_many(name)


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("family", ["lattice", "lattice-wide", "lattice-distinct", "near-equal"])
def test_families_whose_optimum_is_far_below_t(name, family):
    instance = generate(family, eps=3e-5)
    stats = held(name, instance.items.tolist(), None, 3e-5, instance.opt_lower)
    assert (stats.get("packed_additions", 0) > 0) == (name == "djm")


def test_caps_on_random_groups_leave_the_answer_to_chance():
    instance = generate("lattice", 1200)
    items = instance.items.tolist()
    stats = held("bringmann-nakos-weak", items, None, 3e-5, instance.opt_lower)
    assert (stats["groups"], stats["capped_groups"], stats["certain"]) == (4, 4, 0)
    assert (
        solvers.solve(items, solver="bringmann-nakos-weak", eps=3e-5).upper_bound == sum(items) // 2
    )


def test_a_crowded_bucket_keeps_only_its_ends():
    items = [10**6 + extra for extra in range(500)]
    stats = held("bringmann-nakos-weak", items, 3_500_000, 0.01, sum(items[-3:]))
    assert stats["kept_items"] == 6


def test_where_one_item_fits_a_single_colour_leaves_nothing_to_chance():
    stats = held("mww", [*range(6000, 9000, 30)], 8000, 1e-3)
    assert (stats["coloured_layers"], stats["certain"]) == (1, 1)


def test_gamma_moves_the_line_between_small_and_large_items():
    instance = generate("uniform", 100)
    arguments = "mww", instance.items.tolist(), None, 1e-3, instance.opt_lower
    has_large = [held(*arguments, gamma_power=p)["large_items"] > 0 for p in (0, 0.5, 2 / 3, 1)]
    assert has_large == [False, False, True, True]
    for bad in (-0.1, 2, "half", True, float("nan")):
        with pytest.raises(solvers.InputError, match="gamma_power must be"):
            solvers.solve([3, 4, 5], solver="mww", gamma_power=bad)


def test_the_deterministic_scheme_starts_again_below_a_ladder_of_sorted_nodes():
    # So few items get no early tree.
    stats = held("clmz-deterministic", [1000 + 13 * k * k % 997 for k in range(31)], None, 0.08)
    assert (stats["classes"], stats["trees"], stats["ladders"]) == (1, 2, 1)


@pytest.mark.parametrize("name", ["mww", "djm", "clmz-deterministic"])
def test_a_class_within_its_width_is_a_ladder_without_rungs(name):
    stats = held(name, [*range(300, 400), 1300], None, 0.064)
    assert stats["ladders"] >= 1
    assert stats.get("flat_levels", 0) + stats.get("floating_levels", 0) == 0


@pytest.mark.parametrize("name", ["djm", "clmz-deterministic"])
def test_the_deterministic_schemes_ignore_the_seed(name):
    items = generate("lattice", eps=1e-4).items
    first, second = (solvers.solve(items, solver=name, eps=1e-4, seed=seed) for seed in (1, 2))
    assert first == second


@pytest.mark.parametrize("name", ["mww", "djm"])
@pytest.mark.parametrize(("percent", "ladders", "complements"), [(5, 0, 0), (50, 1, 0), (97, 1, 1)])
def test_a_ladder_of_pairs_serves_the_middle_sums(name, percent, ladders, complements):
    items = [1000 + 13 * k * k % 997 for k in range(40)]
    options = {"gamma_power": 0} if name == "mww" else {}
    stats = held(name, items, sum(items) * percent // 100, 3e-3, **options)
    assert (stats["ladders"], stats["complements"]) == (ladders, complements)
