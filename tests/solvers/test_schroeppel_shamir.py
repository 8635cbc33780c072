import random

import numpy as np
import pytest

from generators import generate
from solvers import InputError, LimitError, progress, solve
from solvers.kernels.slices import search, streams

NAME = "schroeppel-shamir"
KINDS = {
    "sparse": lambda rng: rng.randrange(1, 2**45),
    "dense": lambda rng: rng.randrange(1, 2**17),
    "lattice": lambda rng: rng.randint(1, 6) * 2**40 + rng.randrange(2**20),
    "repeats": lambda rng: rng.choice([10**9, 10**9 + 7, 3 * 10**9 + 1, 5]),
    "scales": lambda rng: rng.randrange(1, 2 ** rng.randint(1, 55)),
    "wide": lambda rng: rng.randrange(1, 2**70),
}


@pytest.mark.parametrize("kind", KINDS)
def test_it_agrees_with_mitm_over_many_small_slices(monkeypatch, kind):
    monkeypatch.setattr(search, "LEAST_SLICE", 8)
    monkeypatch.setattr(search, "SUMS_AN_ENTRY", 1)
    monkeypatch.setattr(search, "ENUMERATED", 4)
    rng, slices = random.Random(kind), 0
    for _ in range(15):
        items = [KINDS[kind](rng) for _ in range(rng.randint(14, 23))]
        target = rng.choice([None, rng.randrange(max(items), sum(items))])
        ours, theirs = (solve(items, target, solver=name) for name in (NAME, "mitm"))
        assert ours.total == ours.upper_bound == theirs.total
        slices += ours.stats.get("slices", 0)
    assert slices > 60


@pytest.mark.parametrize("slack", [0, 1, 37, 4096])
def test_the_sieve_keeps_every_near_pair_and_few_others(slack):
    rng = np.random.default_rng(slack)
    lows, others = rng.integers(0, 2**50, (2, 5000))
    near = lows[:300] + rng.choice([0, slack, slack // 2], 300)
    kept_lows, kept_highs = streams.sieved(lows.copy(), np.append(others, near), slack)
    assert set(lows[:300]) <= set(kept_lows)
    assert set(near) <= set(kept_highs)
    assert len(kept_lows) + len(kept_highs) < 1000


def test_an_exact_hit_is_found_in_a_small_part_of_the_sums():
    instance = generate("uniform", 52, low=1, high=2**40)
    found = solve(instance.items, solver=NAME)
    assert found.total == instance.capacity
    assert found.stats["sums_listed"] < 2**27 / 50


def test_it_reports_its_progress_and_gives_up_at_its_limit():
    items, heard = generate("uniform", 50, low=1, high=2**56).items, []
    with progress.heard_by(heard.append), pytest.raises(LimitError, match="max_sums"):
        solve(items, solver=NAME, max_sums=10**6)
    totals = [items[answer.indices].sum() for answer in heard]
    assert totals == sorted(set(totals))
    assert 0 < items.sum() // 2 - totals[-1] < 2**30


@pytest.mark.parametrize("limit", [0, 1.5, "many"])
def test_a_bad_limit_is_named(limit):
    with pytest.raises(InputError, match="max_sums"):
        solve([3, 4, 5], solver=NAME, max_sums=limit)


def test_lists_that_cannot_fit_are_refused_at_once():
    with pytest.raises(LimitError, match="memory"):
        solve(generate("planted", 200).items, solver=NAME)
