"""The schemes of 2019 to 2025 through `solvers.solve`, under the least memory limit.

Nothing is patched. The inputs are sized for that limit, which is the same on every machine.
"""

import random
import re
from typing import NamedTuple

import pytest

import solvers
from solvers.limits import MEMORY_VARIABLE
from tests.solvers.schemes.later_cases import SCHEMES, held

CLMZ = "clmz-deterministic"
REFUSAL = r"the tables of sums may need .* of memory, and the limit is 17 MB; raise eps"


@pytest.fixture(autouse=True)
def least_memory(monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "1")


class Lattice(NamedTuple):
    """Multiples of `step`, from `least` of them up, plus noise."""

    count: int
    least: int
    octaves: int
    step: int
    noise: int

    def planted(self, share):
        """Items, a target of about 1 / `share` of them or None for Partition, and the optimum."""
        rng, most = random.Random(0), self.least << self.octaves
        items = sorted(
            rng.randrange(self.least, most) * self.step + rng.randrange(self.noise)
            for _ in range(self.count)
        )
        best = sum(items[:: -(share or 2)])
        return (items, best, best) if share else ([*items, 2 * best - sum(items)], None, best)


@pytest.mark.parametrize(
    ("name", "lattice", "share", "eps"),
    [
        ("bringmann-nakos-weak", Lattice(400, 20, 4, 10**4, 10), None, 1e-4),
        ("mww", Lattice(64, 1, 8, 10**7, 10**7), None, 1e-4),
        pytest.param("djm", Lattice(256, 1000, 1, 10**6, 10**4), 30, 1.5e-4, id="no ladder"),
        pytest.param(CLMZ, Lattice(100, 20, 8, 10**7, 10**7), None, 2e-4, id="small classes"),
        pytest.param(CLMZ, Lattice(200, 1, 4, 10**4, 1000), None, 2e-4, id="a short ladder"),
    ],
)
def test_a_cramped_run_starts_again_lean_and_keeps_its_promise(name, lattice, share, eps):
    items, target, best = lattice.planted(share)
    stats = held(name, [*items, 1, 1], target, eps, best + (share is None))
    assert stats["lean"] == 1


@pytest.mark.parametrize(
    ("name", "lattice", "eps"),
    [
        ("mww", Lattice(400, 20, 4, 10**7, 10**7), 3e-4),
        ("djm", Lattice(400, 60, 1, 10**6, 10**4), 8e-5),
        (CLMZ, Lattice(400, 20, 8, 10**4, 10), 1e-4),
    ],
)
def test_a_lean_run_finds_ladders(name, lattice, eps):
    items, _, best = lattice.planted(None)
    stats = held(name, items, None, eps, best)
    assert stats["lean"] == 1
    assert stats["ladders"] >= 1


def test_a_lean_run_with_too_many_levels_to_keep_still_traces_its_answer():
    items, target, best = Lattice(256, 100, 2, 10**6, 10**4).planted(10)
    stats = held("djm", items, target, 2.5e-4, best)
    assert stats["lean"] == 1
    assert stats["sliced_sumsets"] > 100


@pytest.mark.parametrize(
    ("name", "lattice", "share", "eps"),
    [
        ("mww", Lattice(24, 300, 1, 10**4, 10**4), 2, 1e-4),
        ("bringmann-nakos-weak", Lattice(200, 20, 8, 10**4, 1000), 6, 3e-4),
    ],
)
def test_a_lean_run_colours_a_crowd_of_which_one_item_fits(name, lattice, share, eps):
    items, target, best = lattice.planted(share)
    crowd = [target // 2 + 1 + target * place // 10_000 for place in range(2500)]
    stats = held(name, items + crowd, target, eps, best)
    assert (stats["lean"], stats["coloured_layers"]) == (1, 1)


def test_a_lean_run_on_python_integers_is_exact_at_eps_0():
    items, target, best = Lattice(18, 1, 1, 10**7, 10**7).planted(3)
    assert held("djm", items, target, 0, best, scale=2**3000)["lean"] == 1


@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize(
    ("count", "scale", "eps"), [(100, 1, 1e-9), (30, 2**1000, 0)], ids=["int64", "long"]
)
def test_a_run_past_its_memory_is_refused(name, count, scale, eps):
    items, _, _ = Lattice(count, 4, 1, 10**10, 10**10).planted(None)
    with pytest.raises(solvers.LimitError, match=REFUSAL):
        solvers.solve([item * scale for item in items], solver=name, eps=eps)


@pytest.mark.parametrize(
    ("name", "stop", "options"), [("mww", 60, {"gamma_power": 0}), ("bringmann-nakos-weak", 90, {})]
)
def test_at_the_edge_of_its_trial_a_run_is_exact_or_refused(name, stop, options):
    """Just past the edge, the sums are all listed and the trial ends while one is traced back."""
    outcomes = set()
    for target in range(270, 390, 5):
        try:
            held(name, range(30, stop), target, 0, scale=2**100, **options)
            outcomes.add("exact")
        except solvers.LimitError as error:
            outcomes.add(re.sub(REFUSAL, "refused", str(error)))
    assert outcomes == {"exact", "refused"}
