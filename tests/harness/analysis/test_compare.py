import itertools
import re

import numpy as np
import pytest

from harness.analysis.comparison import compare
from tests.harness.lab import made_up_folder, made_up_frame, made_up_rows


def noisy(seed, factor=lambda x: 1, repeats=3, **cells):
    rng = np.random.default_rng(seed)
    drift = rng.uniform(0.9, 1.1)

    def seconds(x):
        spike = 3 if rng.random() < 0.03 else 1
        return 1e-5 * x * factor(x) * drift * spike * rng.lognormal(0, 0.1)

    return made_up_rows("a", seconds, repeats=repeats, **cells)


def regressions(old, new):
    return compare(made_up_frame(old), made_up_frame(new), 1.25).regressions


@pytest.mark.parametrize("repeats", [1, 3])
def test_noise_is_no_regression_and_a_doubling_is(repeats):
    for seed in range(4):
        old = noisy(seed, repeats=repeats)
        assert not regressions(old, noisy(100 + seed, repeats=repeats))
        assert regressions(old, noisy(100 + seed, lambda x: 2.5, repeats))


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (noisy(1, lambda x: 2.2 if x == 1e6 else 1), "at n = 41,666, eps = 1e-6: takes"),
        (noisy(1, verdict="violation"), "now gives a wrong answer in 12 cases"),
        (noisy(1, status="error", verdict=""), "now fails or refuses"),
        (noisy(1, lambda x: 1e9 if x == 1e6 else 1), "now times out in 3 cases"),
        (noisy(1, shortfall_share=0.75), "uses +0.50 [+0.50, +0.50] more of its allowance"),
    ],
)
def test_each_kind_of_regression(new, expected):
    (found,) = regressions(noisy(0), new)
    assert expected in found


@pytest.mark.parametrize(
    ("factor", "drift", "is_regression"),
    [(1.8, 1.8, False), (4, 1.8, True), (1.35, 0.55, True), (1, 0.55, False)],
)
def test_a_machine_that_drifts_neither_makes_nor_hides_a_regression(factor, drift, is_regression):
    old = noisy(0, repeats=9, yardstick_seconds=1e-4)
    new = noisy(0, lambda x: factor, repeats=9, yardstick_seconds=1e-4 * drift)
    assert bool(regressions(old, new)) == is_regression


@pytest.mark.parametrize("deviation", [0.05, 0.2])
def test_passes_that_drift_seldom_make_a_difference_significant(deviation):
    def drifting(rng):
        passes = itertools.cycle(rng.lognormal(0, deviation, 4))
        return made_up_frame(
            made_up_rows("a", lambda x: x**0.5 * next(passes) * rng.lognormal(0, 0.02), repeats=4)
        )

    rng, significant = np.random.default_rng(0), 0
    for _ in range(12):
        ratio = compare(drifting(rng), drifting(rng), 1.25).table["Time, new/old"][0]
        _, low, high = map(float, re.findall(r"[\d.]+", ratio))
        significant += not low <= 1 <= high
    assert significant <= 1


def test_only_a_solver_that_computes_gets_a_yardstick(lab):
    lab.solver("waits.py", "time.sleep(0.1); return []")
    lab.solver("computes.py", "return [sum(range(9999)) % 2]")
    runs = lab.run(["waits.py", "computes.py"], repeats=5)
    assert set(runs.solver[runs.yardstick_seconds > 0]) == {"computes.py"}


def test_a_tighter_limit_or_a_gain_is_no_regression():
    assert not regressions(noisy(0), noisy(1, time_limit=5))
    assert not regressions(noisy(0), noisy(1, lambda x: 0.3, shortfall_share=0.0))


def test_the_command_exits_with_1_only_on_a_regression(tmp_path, sumbench):
    old = made_up_folder(tmp_path / "old", noisy(0))
    slow = made_up_folder(tmp_path / "slow", noisy(1, lambda x: 3, host="bbbb0000"))
    other = made_up_folder(tmp_path / "other", made_up_rows("b", abs))
    worse, better = sumbench("compare", old, slow), sumbench("compare", slow, old)
    assert (worse.exit_code, better.exit_code) == (1, 0)
    assert "slower" in worse.stdout
    assert "2 hosts" in worse.stdout
    assert "faster" in better.stdout
    assert sumbench("compare", old, other).exit_code == 2


def test_a_change_of_clock_is_noted():
    old, new = (made_up_frame(noisy(0, clock=clock)) for clock in ("harness", "solver"))
    assert compare(old, new, 1.25).notes == ["The times of a are by different clocks."]
    assert compare(new, new, 1.25).notes == []
