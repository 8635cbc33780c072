"""Inputs and checks that the tests of the schemes of 2019 to 2025 share."""

import random
from fractions import Fraction

import solvers

SCHEMES = ["bringmann-nakos-weak", "mww", "djm", "clmz-deterministic"]
BRANCHES = {
    "bringmann-nakos-weak": {"groups", "sweep_work", "dense_work"},
    "mww": {"bundles", "large_items", "ladders", "complements", "sweep_work", "dense_work"},
    "djm": {"bundles", "ladders", "complements", "flat_levels", "floating_levels", "dense_work"},
    "clmz-deterministic": {"ladders", "complements", "sparse_work"},
}


def reachable(items, top):
    """Bit s is set if a subset has the sum s."""
    bits, mask = 1, (2 << top) - 1
    for item in items:
        bits = (bits | bits << item) & mask
    return bits


def held(name, items, target, eps, best=None, scale=1, **options):
    limit = sum(items) // 2 if target is None else target
    best = scale * (best or reachable(items, limit).bit_length() - 1)
    scaled = [item * scale for item in items]
    found = solvers.solve(scaled, target and target * scale, solver=name, eps=eps, **options)
    eps = Fraction(str(eps))
    assert (1 - eps) * best <= found.total <= (1 + eps) * limit * scale
    assert found.upper_bound >= best
    return found.stats


def near_a_lattice(rng, count, octaves):
    step, least = rng.choice([5, 50, 1000]), rng.choice([1, 4, 20])
    noise = rng.choice([1, 4, step // 5, step])
    return [
        rng.randrange(least, least << octaves) * step + rng.randrange(noise) for _ in range(count)
    ]


def counters_in_random_cases(name):
    rng, seen = random.Random(name), set()
    for seed in range(250):
        items = near_a_lattice(rng, rng.choice([6, 20, 50, 200]), rng.choice([1, 3]))
        items += [rng.randint(1, 9)] * rng.choice([0, 0, 5])
        target = max(1, int(sum(items) * rng.random() ** rng.choice([0.2, 1, 3])))
        target = None if name == "clmz-deterministic" or rng.random() < 0.3 else target
        eps = rng.choice([0.5, 0.03, 0.01, 3e-3, 1e-3, 1e-4])
        stats = held(name, items, target, eps, scale=rng.choice([1, 1, 3**50]), seed=seed)
        seen.update(counter for counter, count in stats.items() if count)
    return seen


def check_python_integers(name, eps):
    rng = random.Random(0)
    for _ in range(6):
        items = near_a_lattice(rng, 8, 3) * rng.choice([1, 3])
        held(name, items, None, eps, scale=3**50)


def check_a_pair_among_many(name):
    # Only the two items that are 1 modulo 4 can add up to 2 modulo 4.
    items = [*range(60_000, 120_000, 4), 60_001, 110_001]
    found = solvers.solve(items, 170_002, solver=name, eps=1e-6)
    assert found.indices == [len(items) - 2, len(items) - 1]
    assert (found.stats["coloured_layers"], found.stats["certain"]) == (1, 0)
