"""The prior schemes at sizes that reach the branches which the conformance suite does not."""

import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import solvers
from solvers.kernels.relaxed.pointers import traced_subset
from solvers.limits import MEMORY_VARIABLE
from solvers.schemes.bringmann_nakos import merging

CLASSICAL = ["gens-levner", "gens-levner-80", "gens-levner-94", "ibarra-kim", "lawler"]


def clustered(rng, count):
    """Multiples of a step, with noise, crumbs and at times a giant: sums with gaps of all sizes."""
    step, noise = rng.choice([50, 1000, 5000]), rng.choice([1, 4, 60])
    items = [rng.randint(1, 7) * step + rng.randrange(noise) for _ in range(count)]
    items += [rng.randint(1, 9) for _ in range(rng.choice([0, 0, 12]))]
    return items + [sum(items) // rng.randint(1, 4)] * rng.choice([0, 0, 1])


def held_to_dp(name, items, target, eps, scale=1):
    best = solvers.solve(items, target, solver="dp").total * scale
    scaled = [item * scale for item in items]
    found = solvers.solve(scaled, target and target * scale, solver=name, eps=eps)
    assert (1 - Fraction(str(eps))) * best <= found.total <= best <= found.upper_bound
    return found.stats


@pytest.mark.parametrize("name", CLASSICAL)
def test_a_classical_scheme_agrees_with_dp(name):
    rng = random.Random(name)
    for _ in range(120):
        items = clustered(rng, rng.randint(12, 70))
        target = None if name == "gens-levner-80" else rng.randint(1, sum(items))
        eps = rng.choice([0.2, 0.03, 3e-3, 1e-3])
        held_to_dp(name, items, target, eps, rng.choice([1, 3**50]) if eps > 0.01 else 1)


@pytest.mark.parametrize("fft_entry", [0, 0.01, 10**9])
def test_bringmann_nakos_holds_wherever_it_turns_to_the_grid(fft_entry, monkeypatch):
    monkeypatch.setattr(merging, "FFT_ENTRY", fft_entry)
    rng, groups = random.Random(fft_entry), set()
    for _ in range(100):
        items, eps = clustered(rng, rng.randint(3, 50)), rng.choice([0.2, 0.03, 3e-3, 3e-4])
        stats = held_to_dp("bringmann-nakos", items, None, eps, rng.choice([1, 1, 3**50]))
        groups.add(stats.get("groups", 2))
    assert max(groups) > 2 or fft_entry == 10**9


@pytest.mark.parametrize("name", ["bringmann-nakos", "gens-levner", "lawler"])
def test_eps_zero_is_exact(name):
    rng = random.Random(0)
    for _ in range(10):
        held_to_dp(name, clustered(rng, 16), None, 0)


def test_back_pointers_give_a_sum_in_the_promised_window():
    rng = random.Random(0)
    for _ in range(300):
        items = sorted(rng.randint(1, 400) for _ in range(rng.randint(1, 9)))
        target, gap = rng.randint(400, 1500), rng.choice([0, 1, 7, 90])
        values = traced_subset(np.array(items), target, gap, Counter()).tolist()
        assert Counter(values) <= Counter(items)
        best = solvers.solve(items, target, solver="dp").total
        assert min(best, target - gap) <= sum(values) <= target


def test_the_reductions_drop_items_and_keep_the_promise():
    rng = random.Random(0)
    items = [rng.choice([3000, 4100, 9000]) + rng.randrange(40) for _ in range(3000)]
    kept = {
        name: held_to_dp(name, items, 20_150, 0.01)["kept_items"]
        for name in ("ibarra-kim", "lawler", "gens-levner-94", "kmps")
    }
    assert kept["ibarra-kim"] == 3000 > 100 > kept["lawler"]
    assert 100 > kept["gens-levner-94"] > kept["kmps"]


def test_bringmann_finds_a_handful_among_many_by_colour_coding():
    rng = random.Random(0)
    # Only the three items that are 1 modulo 4 can add up to 3 modulo 4.
    needed = [4 * rng.randint(1300, 1600) + 1 for _ in range(3)]
    items = [*range(sum(needed) // 16 * 4 + 4, sum(needed) // 2, 4), *needed]
    for seed in range(3):
        found = solvers.solve(items, sum(needed), solver="bringmann", seed=seed)
        assert sorted(items[index] for index in found.indices) == sorted(needed)
        assert found.stats["coloured_layers"] == 1


def test_ckk_agrees_with_mitm_on_both_problems():
    rng = random.Random(0)
    for _ in range(150):
        items = [rng.randint(1, 2 ** rng.choice([6, 14, 40])) for _ in range(rng.randint(2, 20))]
        target = rng.choice([None, rng.randint(1, sum(items))])
        ours, theirs = (solvers.solve(items, target, solver=name) for name in ("ckk", "mitm"))
        assert ours.total == ours.upper_bound == theirs.total


def test_ckk_gives_up_at_its_limit_of_nodes():
    items = [random.Random(seed).getrandbits(50) for seed in range(40)]
    with pytest.raises(solvers.LimitError, match="after 1000 nodes"):
        solvers.solve(items, solver="ckk", max_nodes=1000)


@pytest.mark.parametrize("name", [*CLASSICAL, "bringmann-nakos", "bringmann"])
def test_work_past_the_memory_limit_is_refused(name, monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "1")
    items = [random.Random(seed).getrandbits(54) for seed in range(100)]
    with pytest.raises(solvers.LimitError, match="of memory, and the limit is"):
        solvers.solve(items, solver=name, eps=1e-13)
