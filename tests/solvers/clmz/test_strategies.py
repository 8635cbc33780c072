"""Every branch of the scheme is reached through the public call, and keeps the guarantee there."""

from fractions import Fraction

import pytest

from generators import generate
from solvers import LimitError, approximate_subset_sums, solve
from solvers.clmz import trace_levels, tuning
from solvers.limits import MEMORY_VARIABLE

NO_SHORTCUTS = {"repeatable_items": False, "bundles": False, "selection": False}


def solved(family, eps, n=None, **options):
    return checked(generate(family, n=n, eps=eps), eps, **options)


def checked(instance, eps, **options):
    found = solve(instance.items, instance.target, solver="clmz", eps=eps, **options)
    exact_eps = Fraction(str(eps))
    assert found.total == sum(instance.items[found.indices].tolist())
    assert (1 - exact_eps) * instance.opt_upper <= found.total
    assert found.total <= (1 + exact_eps) * instance.capacity
    assert found.upper_bound >= instance.opt_lower
    return found


@pytest.mark.parametrize(
    ("family", "eps", "counters"),
    [
        ("lattice", 1e-6, "sparse_levels budget_raises sweep_work bundled_items"),
        ("uniform", 1e-4, "partial_levels dense_windows partial_work"),
        ("multi-scale-giants", 1e-5, "class_merges mirrored_classes gap_check_work"),
    ],
)
def test_default_settings_reach(family, eps, counters):
    stats = solved(family, eps).stats
    assert [name for name in counters.split() if stats[name] == 0] == []
    assert stats["certain"] == 1


@pytest.mark.parametrize(
    ("family", "option", "counter"),
    [
        ("lattice", "bundles", "bundled_items"),
        ("lattice", "sparse_sumset", "sparse_work"),
        ("uniform", "partial_levels", "partial_levels"),
    ],
)
def test_an_idea_that_is_switched_off_is_not_used(family, option, counter):
    eps = {"partial_levels": 1e-3, "sparse_sumset": 1e-6}.get(option, 1e-5)
    # Bundles leave too few items of the lattice for a level that needs the sparse kernel.
    usual = {"bundles": option != "sparse_sumset"}
    assert solved(family, eps, **usual).stats[counter] > 0
    assert solved(family, eps, **usual | {option: False}).stats[counter] == 0


def test_a_run_that_trusts_a_colouring_says_so():
    found = solved("few-of-many-lattice", 1e-3, colour_coding="always")
    assert (found.stats["certain"], found.stats["trusted_colourings"]) == (0, 1)
    assert found.upper_bound == generate("few-of-many-lattice", eps=1e-3).target


@pytest.mark.parametrize(
    ("shape", "switch", "counter"),
    [
        ({"depth": 1500, "step": 2.2, "noise": 0.01}, "colour_coding", "capped_groups"),
        ({"depth": 60}, "repeatable_items", "repeatable_items"),
    ],
)
def test_a_crowd_is_tamed_by_default_and_not_when_switched_off(shape, switch, counter):
    instance = generate("shape", eps=1e-5, **shape)
    default, without = (
        checked(instance, 1e-5, bundles=False, selection=False, **options).stats
        for options in ({}, {switch: False})
    )
    assert (default[counter] > 0, without[counter]) == (True, 0)
    assert default["sumset_work"] < without["sumset_work"]
    assert default["certain"] == (default["capped_groups"] == 0)


def test_capped_groups_alone_keep_the_levels_linear_in_one_over_eps(monkeypatch):
    """At depth eps^-1/2, levels without caps span 1/eps^1.5."""
    monkeypatch.setattr(tuning, "MOST_BLOCK_ITEMS", 512)

    def elements_per_cell(eps, **options):
        instance = generate("shape", eps=eps, depth=2, power=0.5, step=3, noise=0.01, crowd=40)
        stats = checked(instance, eps, **NO_SHORTCUTS, **options).stats
        return stats["level_elements"] * eps

    assert elements_per_cell(1e-5) < 25
    assert elements_per_cell(1e-5, colour_coding=False) > 1.5 * elements_per_cell(1e-5)


def all_sums(instance, **options):
    return approximate_subset_sums(instance.items, instance.target, eps=1e-5, **options)


def test_a_window_that_is_dense_from_far_below_is_settled_by_a_probe():
    shape = {"step": 2.6, "noise": 0.7, "octaves": 7, "depth": 60, "heavy": 1}
    instance = generate("shape", eps=1e-5, **shape)
    probed, whole = (
        all_sums(instance, partial_levels=on, selection=False).stats for on in (True, False)
    )
    assert (probed["probes"] > 0, probed["certain"], whole["probes"]) == (True, 1, 0)
    assert probed["level_elements"] < whole["level_elements"] / 3
    sums = all_sums(instance)
    for value in sums.values[::-2500]:
        assert value <= instance.items[sums.recover(value)].sum() <= value + sums.error


@pytest.mark.parametrize("seed", range(4))
def test_one_probe_tells_gaps_that_stay_open_from_gaps_that_close(seed):
    def stats(**shape):
        return all_sums(generate("shape", eps=1e-5, seed=seed, **shape)).stats

    staying = stats(step=2.2, noise=0.01, octaves=5, depth=490, crowd=25)
    assert (staying["probes"], staying["dense_windows"]) == (1, 0)
    closing = stats(step=7, noise=0.25, octaves=6.66, depth=5, crowd=2500)
    assert closing["probes"] > 1
    assert closing["dense_windows"] > 0


def test_partition_on_a_lattice_leaves_nothing_to_chance():
    assert solved("lattice", 3e-6).stats["colour_coding_rounds"] == 0


def test_threads_change_neither_the_answer_nor_the_work():
    assert solved("lattice", 1e-5, threads=2) == solved("lattice", 1e-5)


@pytest.mark.parametrize("percent", [10, 50, 90])
def test_solve_ends_at_a_sum_just_under_the_target_and_all_sums_go_on(percent):
    items = generate("uniform", eps=1e-4).items
    target = int(items.sum()) * percent // 100
    found = solve(items, target, solver="clmz", eps=1e-4)
    assert (1 - 1e-4) * target <= found.total <= target == found.upper_bound
    assert (found.stats["windows"], found.stats["gap_check_work"]) == (1, 0)
    assert approximate_subset_sums(items, target, eps=1e-4).stats["windows"] > 1


def test_traced_levels_are_those_that_stats_count():
    instance = generate("uniform", eps=1e-4)
    levels, stats = trace_levels(instance.items, eps=1e-4), solved("uniform", 1e-4).stats
    assert sum(level.partial for level in levels) == stats["partial_levels"]
    assert sum(not level.partial for level in levels) == stats["sparse_levels"]
    assert sum(level.size for level in levels) < stats["level_elements"]
    assert all(level.size <= 2 * level.budget for level in levels)


def test_an_eps_too_small_for_memory_is_refused_before_the_work():
    with pytest.raises(LimitError, match=r"table of sums needs .* use a larger eps"):
        solve(generate("planted", n=100).items, solver="clmz", eps=1e-20)


def test_levels_too_large_for_memory_are_refused(monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "1")
    instance = generate("shape", eps=1e-6, depth=3000, crowd=2, step=2.3, noise=0.05, octaves=3)
    with pytest.raises(LimitError, match="use a larger eps"):
        solve(instance.items, solver="clmz", eps=1e-6)
