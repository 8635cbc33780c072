"""The schemes of 2019 to 2025: their promise, their branches and their limits."""

import random

import numpy as np
import pytest

import solvers
from generators import generate
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.filling import Gaps
from solvers.limits import MEMORY_VARIABLE
from solvers.schemes import bringmann_nakos_weak, clmz_deterministic, djm, mww
from solvers.tables.by_classes import scheme
from solvers.tables.by_classes.rounded_exact import rounded_exact
from solvers.tables.merging import best_subset
from tests.solvers.schemes.later_cases import (
    BRANCHES,
    SCHEMES,
    check_a_pair_among_many,
    check_python_integers,
    counters_in_random_cases,
    held,
    near_a_lattice,
    reachable,
)


@pytest.mark.parametrize("name", SCHEMES)
def test_the_promise_holds_in_random_cases(name):
    assert counters_in_random_cases(name) >= BRANCHES[name] | {"fft_length"}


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
    stats = held(name, [*range(300, 500, 2), 1300], None, 0.056)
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


BUILDERS = {
    "bringmann-nakos-weak": bringmann_nakos_weak.class_parts,
    "mww": mww.small_class_parts,
    "rounded_exact": rounded_exact,
    "djm": djm.class_parts,
    "clmz-deterministic": clmz_deterministic.class_parts,
}


@pytest.mark.parametrize("name", BUILDERS)
def test_a_class_keeps_to_its_own_width_at_every_target(name):
    """A whole solve spends only a part of its width on a class, which would hide a fault."""
    rng = random.Random(0)
    for seed in range(100):
        items = np.sort(near_a_lattice(rng, rng.choice([1, 2, 5, 12, 40, 90]), 1))
        target = rng.randint(items[-1], items.sum())
        width = max(target // 2000, int(items[0] * rng.choice([16, 2, 0.3, 0.05, 0.01])))
        gap, sums = width * (name == "djm") * (seed % 2), reachable(items.tolist(), target)
        items = items.astype(object if len(items) < 13 and seed % 3 == 0 else np.int64)
        for top in (target, *(rng.randint(items[-1], target) for _ in range(3))):
            run = scheme.Run(top, width + gap, np.random.default_rng(seed), Adder(), gaps=Gaps(gap))
            taken, bound = best_subset(BUILDERS[name](items, width, run), top, width)
            assert len(set(taken)) == len(taken)
            assert (sums & (2 << top) - 1).bit_length() - 1 <= bound
            assert bound - width <= items[taken].sum() <= top + width + gap


def test_filling_gaps_saves_djm_work(monkeypatch):
    instance = generate("shape", eps=2e-4, depth=21, step=2.1, crowd=30, noise=0.75, octaves=7.6)
    arguments = "djm", instance.items.tolist(), instance.target, 2e-4, instance.opt_lower
    filled = held(*arguments)["sumset_work"]
    monkeypatch.setattr(scheme, "GAP_SHARE", 2**70)
    assert held(*arguments)["sumset_work"] > 1.2 * filled


@pytest.mark.parametrize("name", [*SCHEMES, "bundled-dp"])
@pytest.mark.parametrize(("bits", "eps"), [(50, 1e-13), (1000, 0)])
def test_a_run_past_its_memory_is_refused(name, bits, eps, monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "1")
    items = [random.Random(seed).getrandbits(bits) | 1 << bits for seed in range(100)]
    with pytest.raises(
        solvers.LimitError, match="of memory, and the limit is 17 MB; use a larger eps"
    ):
        solvers.solve(items, solver=name, eps=eps)


@pytest.mark.parametrize("name", [*SCHEMES, "bundled-dp"])
@pytest.mark.parametrize("scale", [1, 3**50])
def test_a_run_with_few_sums_is_answered_however_small_its_eps(name, scale, monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "1")
    items = [scale * (10**12 * k + k % 3) for k in range(40, 90)]
    best = solvers.solve(items, solver="kmps", eps=1e-4).total
    assert solvers.solve(items, solver=name, eps=1e-10).total >= best * (1 - 1e-10)
