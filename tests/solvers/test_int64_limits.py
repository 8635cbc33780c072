"""No cap, limit or sentinel passes int64 on its way to a kernel, in any solver."""

from fractions import Fraction

import numpy as np
import pytest

from solvers import LimitError, solve
from solvers.limits import MEMORY_VARIABLE
from solvers.registry import BUNDLED
from tests.brute_force import with_item

SCHEMES = [name for name, solver in BUNDLED.items() if solver.guarantee in ("strong", "weak")]


def optimum(items, target):
    halves = [np.zeros(1, np.int64), np.zeros(1, np.int64)]
    for index, item in enumerate(items):
        halves[index % 2] = with_item(halves[index % 2], item)
    a, b = halves[0][halves[0] <= target], halves[1]
    return int((a + b[np.searchsorted(b, target - a, "right") - 1]).max())


def check(solver, items, target, eps):
    capacity = int(items.sum()) // 2 if target is None else target
    total = solve(items, target, solver=solver, eps=eps).total
    assert (1 - eps) * optimum(items, capacity) <= total <= (1 + eps) * capacity


@pytest.mark.parametrize("seed", range(30))
def test_clmz_on_thirty_items_near_a_lattice_at_a_tiny_eps(seed):
    rng = np.random.default_rng(seed)
    items = rng.integers(1, 12, 30) * 10**7 + rng.integers(0, 500, 30)
    check("clmz", items, None, Fraction(1, 10**8))


@pytest.mark.parametrize("solver", SCHEMES)
@pytest.mark.parametrize("total", [2**59, 2**61 - 1, 2**61 + 99, 2**62 - 1])
def test_totals_at_the_edge_of_int64(solver, total, monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "1")
    rng = np.random.default_rng(total)
    # These go on in Python integers where the others refuse, which takes long on many items.
    many = 70 if solver in ("bringmann-nakos-weak", "clmz-deterministic", "djm", "mww") else 400
    for count, spread in ((3, 2), (12, 2), (14, 500), (many, 3)):
        multiples = rng.integers(4, 4 * spread, count)
        items = multiples * (total // int(multiples.sum()))
        for eps in (Fraction(9, 10), Fraction(1, 1000), Fraction(1, 10**17), Fraction(1, 10**30)):
            for target in (None,) if BUNDLED[solver].partition_only else (None, total * 9 // 10):
                try:
                    check(solver, items, target, eps)
                except LimitError:
                    assert eps < 0.5
