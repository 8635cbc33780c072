"""What sets each baseline apart. test_conformance.py has what they share."""

import json
import random
import resource

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import generators
from harness.checking.oracles import bracket
from harness.verify.cases import differencing_total, greedy_total
from solvers import InputError, LimitError, limits, solve
from solvers.heuristics import kk
from tests.brute_force import instance_of


def random_items(n, bits, seed=0):
    rng = random.Random(seed)
    return [rng.getrandbits(bits) + 1 for _ in range(n)]


def published(shared):
    """Each public instance that has a listed optimum, with that optimum."""
    files = {}
    for line in (shared / "instances" / "expected.jsonl").read_text().splitlines():
        row = json.loads(line)
        if row["file"] not in files:
            files[row["file"]] = generators.read_instances(shared / "instances" / row["file"])
        (instance,) = [i for i in files[row["file"]] if i.name == row.get("instance", i.name)]
        if isinstance(row["optimum"], int):
            yield row["file"], instance, row["optimum"]


def test_dp_gives_the_published_optimum_of_every_pisinger_instance(shared):
    cases = [case for case in published(shared) if case[0].startswith("pisinger/")]
    assert len(cases) == 110
    for _, instance, best in cases:
        assert solve(instance.items, instance.target, solver="dp").total == best


def test_the_exact_solvers_and_the_oracle_agree_with_every_listed_optimum(shared):
    for file, instance, best in published(shared):
        bounds = bracket(instance_of(instance.items.tolist(), instance.target))
        assert bounds.opt_lower <= best <= bounds.opt_upper, file
        able = {"mitm": instance.n <= 50, "dp": instance.n * instance.capacity < 10**10}
        for name in filter(able.get, able):
            assert solve(instance.items, instance.target, solver=name).total == best, (file, name)


@pytest.mark.parametrize("seed", range(5))
def test_dp_and_mitm_agree_where_brute_force_cannot_follow(seed):
    items = random_items(26, 22, seed)
    target = sum(items) * (seed + 1) // 7
    wide = solve([item << 70 | 1 for item in items], (target << 70) + 26, solver="mitm").total >> 70
    assert (
        solve(items, target, solver="dp").total == solve(items, target, solver="mitm").total == wide
    )


@pytest.mark.parametrize(("n", "bits"), [(5, 8), (3000, 8), (3000, 40), (700, 100)])
def test_the_heuristics_equal_their_plain_twins(n, bits):
    items = random_items(n, bits)
    assert solve(items, solver="kk").total == differencing_total(items)
    assert solve(items, solver="greedy").total == greedy_total(items, sum(items) // 2)


@given(
    st.lists(st.integers(1, 1000), min_size=1, max_size=30), st.integers(1, 6), st.integers(0, 63)
)
def test_a_split_of_the_differences_is_a_split_of_the_items(items, keep, mask):
    items = np.array(items)
    left = kk.difference(items, keep)
    chosen = np.flatnonzero(mask >> np.arange(len(left.values)) & 1)
    excess = 2 * left.values[chosen].sum() - left.values.sum()
    assert 2 * items[left.side(chosen)].sum() - items.sum() == excess


@pytest.mark.parametrize("family", ["lattice", "lattice-wide", "near-equal", "few-of-many-lattice"])
def test_kmps_is_optimal_or_within_eps_of_the_target(family):
    instance = generators.generate(family, eps=1e-4)
    total, target = (
        solve(instance.items, instance.target, solver="kmps", eps=1e-4).total,
        instance.capacity,
    )
    assert total == instance.opt_lower or target - target // 10**4 <= total <= target


def test_kmps_stays_compiled_on_big_integers_unless_the_last_bits_decide():
    items = random_items(300, 200)
    spread = solve(items, solver="kmps", eps=1e-4)
    assert spread.stats["big_integer_tables"] == 0
    assert sum(items) // 2 - spread.total <= sum(items) // 20_000
    step = 2**200
    close = solve([step + 3, step + 2, step + 1, step + 4], 2 * step + 2, solver="kmps", eps=1e-3)
    assert close.stats["big_integer_tables"] == 1
    assert step < close.total <= step + 4
    only_pair = solve([step + k for k in range(9)], 2 * step + 1, solver="kmps", eps=1e-3)
    assert only_pair.indices == [0, 1]


@pytest.mark.parametrize(
    ("name", "n", "bits"), [("dp", 30, 50), ("dp", 20, 4000), ("mitm", 120, 70), ("kmps", 200, 50)]
)
def test_a_solver_refuses_what_memory_cannot_hold(name, n, bits):
    with pytest.raises(LimitError, match=f"^{name}.* needs .* GB of memory, and the limit is"):
        solve(random_items(n, bits), solver=name, eps=1e-15)


def test_an_inherited_limit_is_kept(monkeypatch):
    items = random_items(20, 29)
    monkeypatch.setenv(limits.MEMORY_VARIABLE, str(psutil.Process().memory_info().rss + 10**8))
    with pytest.raises(LimitError, match=r"the limit is (9\d|10\d) MB"):
        solve(items, solver="dp")
    monkeypatch.setenv(limits.MEMORY_VARIABLE, "plenty")
    with pytest.raises(InputError, match="must be a number of bytes"):
        solve(items, solver="dp")


def test_a_limit_on_address_space_is_kept(monkeypatch):
    allowed = psutil.Process().memory_info().vms + 10**8
    monkeypatch.setattr(resource, "getrlimit", lambda _: (allowed, allowed))
    assert 5 * 10**7 < limits.memory_limit() <= 11 * 10**7
