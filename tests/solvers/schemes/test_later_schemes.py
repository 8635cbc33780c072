"""The schemes of 2019 to 2025 from the inside: the tables' contract, and forced lean runs."""

import random

import numpy as np
import pytest

from solvers import limits
from solvers.kernels.class_tables.gaps import Gaps
from solvers.kernels.class_tables.ladders import Ladder
from solvers.kernels.class_tables.levels import NewLevel
from solvers.kernels.class_tables.memory import Memory
from solvers.kernels.class_tables.rounded_exact import rounded_exact, rounded_exact_load
from solvers.kernels.class_tables.table import Run
from solvers.kernels.colour_coding import Colouring
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import Sets, to_values
from solvers.schemes import bringmann_nakos_weak, clmz_deterministic, djm, mww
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


@pytest.fixture
def always_cramped(monkeypatch):
    """Every ordinary run gets cramped at once, and starts again."""
    monkeypatch.setattr(Memory, "check", lambda memory, *_: memory.complain())


@pytest.mark.usefixtures("always_cramped")
@pytest.mark.parametrize("name", SCHEMES)
def test_in_a_lean_run_the_promise_holds_in_random_cases(name):
    seen = counters_in_random_cases(name)
    # Filled sets have so few runs that they are added in pairs.
    assert seen >= BRANCHES[name] - {"dense_work", "sparse_work"}
    assert "lean" in seen


@pytest.mark.usefixtures("always_cramped")
@pytest.mark.parametrize("name", SCHEMES)
@pytest.mark.parametrize("eps", [0, 1e-20])
def test_in_a_lean_run_python_integers_whose_low_bits_matter(name, eps):
    check_python_integers(name, eps)


@pytest.mark.usefixtures("always_cramped")
@pytest.mark.parametrize("name", ["bringmann-nakos-weak", "mww"])
def test_in_a_lean_run_a_pair_among_many_is_found_by_colour_coding(name):
    check_a_pair_among_many(name)


BUILDERS = {
    "bringmann-nakos-weak": (bringmann_nakos_weak._class_table, bringmann_nakos_weak._class_load),
    "mww": (mww._small, mww._small_load),
    "rounded_exact": (rounded_exact, rounded_exact_load),
    "djm": (djm._class_table, djm._class_load),
    "clmz-deterministic": (clmz_deterministic._class_table, clmz_deterministic._class_load),
}


def random_class(rng, seed):
    items = np.sort(near_a_lattice(rng, rng.choice([1, 2, 5, 12, 40, 90]), 1))
    target = rng.randint(items[-1], items.sum())
    width = max(target // 2000, int(items[0] * rng.choice([16, 2, 0.3, 0.05, 0.01])))
    return items.astype(object if len(items) < 13 and seed % 3 == 0 else np.int64), target, width


def check_table(table, items, width, run, rng):
    """One answer uses one stored value and a part of the width. This checks a whole table."""
    a, b = [*table.parts, np.zeros((1, 2), items.dtype)][:2]
    # A pair of runs serves the sums from its least value to its greatest plus the width.
    edges = np.zeros(run.target + 2, int)
    for ends, sign in ((a[:, :1] + b[:, 0], 1), (a[:, 1:] + b[:, 1] + width + 1, -1)):
        ends = np.minimum(ends, run.target + 1).astype(int).ravel()
        edges += sign * np.bincount(ends, None, len(edges))
    sums = np.frombuffer(f"{reachable(items.tolist(), run.target):b}".encode()[::-1], np.uint8) & 1
    assert (edges.cumsum()[: len(sums)] >= sums).all()

    choices = [[*part.ravel(), *rng.choices(to_values(part), k=9)] for part in table.parts]
    for _ in range(6 if run.memory.is_lean else 25):
        values = np.array([rng.choice(choice) for choice in choices], items.dtype)
        if values.sum() <= run.target:
            before = run.gaps.excess = rng.choice([0, run.gaps.longest, run.gaps.longest // 3])
            taken = table.subset(values)
            assert len(set(taken)) == len(taken)
            assert 0 <= run.gaps.excess <= run.gaps.longest
            assert 0 <= items[taken].sum() - values.sum() - (run.gaps.excess - before) <= width


@pytest.mark.parametrize("name", BUILDERS)
def test_a_class_s_table_is_complete_and_sound(name):
    rng = random.Random(0)
    for seed in range(200):
        items, target, width = random_class(rng, seed)
        run = Run(target, width, seed, 1e-9, Adder(), Memory(16, 0))
        check_table(BUILDERS[name][0](items, width, run), items, width, run, rng)


def check_lean_table(name, items, target, width, spare, rng, monkeypatch):
    """With few bytes to spare, a run slices its sumsets and drops levels. Gives its counters."""
    monkeypatch.setattr(limits, "NEGLIGIBLE_BYTES", 0)
    gap, memory = width * rng.choice([1, 1, 3]), Memory(16, 0, is_lean=True)
    memory.limit = spare
    run = Run(target, width + gap, rng.getrandbits(31), 1e-9, Adder(), memory, Gaps(gap))
    build, bound = BUILDERS[name]
    load, levels = bound(items, width, run), []

    def whole(level):
        levels.append(Sets.joined(level._pieces))
        return levels[-1]

    monkeypatch.setattr(NewLevel, "whole", whole)
    run.start_stream(0)
    table = build(items, width, run)
    check_table(table, items, width, run, rng)
    assert sum(map(len, table.parts)) <= load.part_runs
    for level in levels:
        assert len(level.runs) <= max(load.level, load.loose)
        assert level.run_counts.max() <= max(load.node, load.loose)
    return run.work


@pytest.mark.parametrize("name", BUILDERS)
def test_a_lean_table_is_complete_and_sound_and_within_its_bound(name, monkeypatch):
    rng, seen = random.Random(1), set()
    for seed in range(100):
        spare = rng.choice([20_000, 10**8])
        seen.update(+check_lean_table(name, *random_class(rng, seed), spare, rng, monkeypatch))
    assert ("sliced_sumsets" in seen) == (name in ("rounded_exact", "djm", "clmz-deterministic"))


def test_a_lean_table_by_colour_coding_is_within_its_bound(monkeypatch):
    rng = random.Random(2)
    items = np.sort([rng.randrange(200, 400) * 150 + rng.randrange(20) for _ in range(9000)])
    work = check_lean_table("rounded_exact", items, 85_000, 10, 10**8, rng, monkeypatch)
    assert work["coloured_layers"]


def test_a_value_between_the_sums_of_two_rounds_is_traced(monkeypatch):
    """With so few rounds, the union fills gaps that no round does. It also misses sums."""
    colouring = Colouring(groups=1, buckets=2, rounds=3)
    monkeypatch.setattr(f"{rounded_exact.__module__}.leanest_colouring", lambda *_: colouring)
    items = np.sort(random.Random(0).sample(range(1000, 2000), 16))
    run = Run(4000, 20, 0, 1e-9, Adder(), Memory(16, 0, is_lean=True), Gaps(20))
    table = rounded_exact(items, 0, run)
    for value in to_values(table.parts[0]):
        run.gaps.excess = 0
        assert items[table.subset(np.array([value]))].sum() == value + run.gaps.excess
        assert run.gaps.excess <= 20


def test_a_ladder_that_ends_too_soon_is_turned_down(monkeypatch):
    """Only lean runs are known to make one, but the guarantee rests on the check in all."""
    monkeypatch.setattr(Ladder, "values", lambda ladder: np.array([[ladder.start] * 2]))
    stats = held("clmz-deterministic", [1000 + 13 * k * k % 997 for k in range(31)], None, 0.08)
    assert stats["ladders"] == 0
