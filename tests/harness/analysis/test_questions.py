import itertools
import math

import pandas as pd
import pytest

from harness.analysis.curves import panels_of
from harness.analysis.questions import MOST_LINES, as_text, noise_answer, three_answers
from harness.analysis.races import races_of
from harness.analysis.rankings import time_ratios
from harness.analysis.summaries import ablation, spreads
from harness.paper.targets import targets_table
from tests.harness.lab import made_up_frame, made_up_rows

KMPS = made_up_rows("kmps", lambda x: 1e-9 * x**2)


def answers(*groups, campaign=()):
    runs = made_up_frame(*groups)
    return three_answers(runs, panels_of(runs), pd.DataFrame(campaign))


@pytest.mark.parametrize(
    ("seconds", "cells", "verdict", "evidence"),
    [
        (lambda x: 1e-6 * x**1.2, {}, "yes for clmz", "has exponent 1.20 [1.20, 1.20]."),
        (lambda x: 1e-6 * x**1.25, {}, "unclear for", "exponent 1.25"),
        (lambda x: 1e-7 * x**1.6, {}, "no for clmz", "exponent 1.60"),
        (lambda x: 1e-6 * (x + x**2 / 1e6), {}, "unclear for", "still rising"),
        (lambda x: 5.0, {}, "cannot tell", "fixed costs still hide"),
        (lambda x: 1e-3 * x**0.6, {}, "cannot tell", "fixed costs still hide"),
        (lambda x: 1e-5 * x, {"sizes": [1e3, 2e3, 4e3]}, "cannot tell", "span a factor of ten"),
        (lambda x: 1e-5 * x if x < 1e6 else 1e9, {}, "unclear for", "did not finish at 1e6"),
        (lambda x: 1e-5 * x, {"n_from": "given", "n": 50}, "Not measured", ""),
    ],
)
def test_the_scaling_answer_follows_the_data(seconds, cells, verdict, evidence):
    answer = answers(made_up_rows("clmz", seconds, **cells))[0]
    assert verdict in answer.verdict
    assert evidence in "".join(answer.evidence)


def test_a_solvers_steepest_series_decides_and_a_wide_interval_is_left_to_the_tables():
    linear = made_up_rows("kmps", lambda x: 1e-6 * x, series="uniform")
    assert answers(linear, KMPS)[0].verdict == "On these inputs, no for kmps."
    factors = itertools.cycle([1, 5, 25])
    noisy = made_up_rows("kmps", lambda x: 1e-7 * x**1.3 * next(factors))
    assert answers(noisy)[0].evidence[0].endswith("its time has no clear exponent.")


def test_the_summary_of_many_solvers_fits_on_a_screen():
    many = [made_up_rows(f"mine-{place}.py", lambda x: 1e-6 * x) for place in range(6)]
    lines = as_text(answers(*many)).splitlines()
    assert len(lines) == MOST_LINES
    assert sum("?" in line for line in lines) == 3


def test_the_guarantee_answer_follows_the_verdicts():
    wrong = made_up_rows("mine", abs, [1e3], seeds=2, verdict="violation")
    assert answers(KMPS)[1].verdict.startswith("Yes, in all 12")
    assert answers(KMPS, wrong)[1].verdict == "No: mine failed 2."
    campaign = {"solver": "kmps", "pass": 5, "violation": 0, "invalid": 0, "error": 0}
    both = answers(KMPS, campaign=[campaign])[1]
    assert both.verdict == "Yes, in all 17 answers that could be decided."
    assert [line.split(",")[0] for line in both.evidence] == ["Runs: 12 pass", "Campaign: 5 pass"]
    assert answers(KMPS, campaign=[campaign | {"error": 1}])[1].verdict == "No: kmps failed 1."
    assert answers(made_up_rows("a", abs, verdict="undetermined"))[1].verdict.startswith("Unknown")


def test_solvers_that_promise_nothing_do_not_swell_the_count():
    greedy = made_up_rows("greedy", lambda x: 1, guarantee="none")
    campaign = {"solver": "kk", "guarantee": "none", "pass": 5}
    campaign |= {"violation": 0, "invalid": 0, "error": 0}
    answer = answers(KMPS, greedy, campaign=[campaign])[1]
    assert answer.verdict.startswith("Yes, in all 12 ")
    assert "promise nothing: 17 pass" in answer.details[-1]
    assert answers(greedy)[1].verdict.startswith("Only solvers that promise nothing")


def test_a_failure_rate_counts_only_cases_that_were_left_to_chance():
    certain = made_up_rows("clmz", lambda x: 1, [1e7], seeds=50, stats='{"certain": 1}')
    risked = made_up_rows("clmz", lambda x: 1, repeats=5, stats='{"certain": 0}')
    line = answers(certain, risked)[1].details[-1]
    assert "in 12 of 62 cases, and its failure rate in those is below 22.1%" in line
    assert "in 0 of 50 cases, so no rate is known" in answers(certain)[1].details[-1]


def test_a_solver_that_broke_its_guarantee_wins_no_race():
    cheat = made_up_rows("mine", lambda x: 1e-9 * x)
    assert answers(cheat, KMPS)[2].verdict.endswith("size is mine.")
    runs = made_up_frame(cheat, KMPS)
    assert [race.fastest for race in races_of(panels_of(runs, ["mine"]))] == ["kmps"]
    cheat[0]["verdict"] = "violation"
    scaling, _, comparison = answers(cheat, KMPS)
    assert comparison.verdict.endswith("size is kmps.")
    assert comparison.evidence[0].endswith("mine broke its guarantee")
    assert "yes for mine (which broke its guarantee)" in scaling.verdict


@pytest.mark.parametrize(
    ("repeats", "times", "bounds"),
    [([1, 99, 2], {1e3: 2}, {}), ([99, 99, 2], {}, {1e3: 10}), ([99, 2], {}, {1e3: 6})],
)
def test_a_median_is_known_while_most_repeats_finish(repeats, times, bounds):
    left = iter(repeats)
    rows = made_up_rows("a", lambda _: next(left), [1e3], 1, len(repeats), time_limit=10)
    runs = made_up_frame(rows)
    curve = panels_of(runs)[0].curves["a"]
    assert (curve.times, curve.time_bounds) == (pytest.approx(times), pytest.approx(bounds))
    assert time_ratios(runs).a.tolist() == [1 if times else math.inf]


@pytest.mark.parametrize(("constant", "winner"), [(3e-5, "clmz"), (3e-3, "kmps")])
def test_the_comparison_names_the_faster_scheme_and_no_heuristic(constant, winner):
    greedy = made_up_rows("greedy", lambda x: 1e-9 * x, guarantee="none")
    comparison = answers(made_up_rows("clmz", lambda x: constant * x), KMPS, greedy)[2]
    assert comparison.verdict.endswith(f"size is {winner}.")
    assert ("extrapolated" in comparison.evidence[0]) == (winner == "kmps")


def test_targets_are_met_missed_or_not_measured():
    uniform = {"series": "uniform", "family": "uniform"}
    runs = made_up_frame(
        made_up_rows("clmz", lambda x: 1e-6 * x**1.25, [1e3, 1e4, 1e5, 1e6, 1e7]),
        made_up_rows("clmz", lambda x: 1e-5 * x**1.25, **uniform),
        KMPS,
        made_up_rows("kmps", lambda x: 1e-8 * x**2, time_limit=999, **uniform),
    )
    table = targets_table(panels_of(runs))
    assert list(zip(table.Measured, table.Result, strict=True)) == [
        ("1.25 [1.25, 1.25]", "met"),
        ("1.25 [1.25, 1.25]", "missed"),
        ("not measured", ""),
        ("31.6", "met"),
        ("over 3.2 (timed out)", ""),
        ("clmz overtakes at 1/eps = 1e4 [1e4, 1e4] (measured)", "met"),
        ("10 GB, in 562 s", "met"),
        ("10.00 (uniform; 1 measured)", "missed"),
        ("not measured", ""),
    ]


def test_the_ablation_sets_a_variant_beside_its_plain_solver():
    variant = made_up_rows("half", lambda x: 4e-9 * x**2, method="kmps", options='{"a": false}')
    (row,) = ablation(panels_of(made_up_frame(KMPS, variant))).itertuples()
    assert (row.Variant, row.At, row.Ratio) == ("half", "1/eps = 1e6", "4.00")


def test_a_users_solver_comes_first_in_every_answer_and_the_others_get_theirs():
    mine = made_up_rows("mine.py[k=2]", lambda x: 3e-6 * x, method="mine.py", options='{"k": 2}')
    free = made_up_rows("zeal.py", lambda x: 1e-7 * x, guarantee="none")
    clmz = made_up_rows("clmz", lambda x: 1e-6 * x)
    scaling, guarantees, comparison = answers(KMPS, clmz, free, mine)
    assert scaling.verdict == "On these inputs, yes for mine.py[k=2], zeal.py and clmz."
    assert guarantees.evidence[:2] == [
        "mine.py[k=2]: 12 pass; no pass used over 25% of the error allowed",
        "zeal.py: 12 pass",
    ]
    assert "mine.py[k=2] is 3.0 times slower than clmz." in comparison.verdict
    assert "zeal.py is 10.0 times faster than clmz." in comparison.verdict
    assert "yes for clmz; no for kmps" in answers(KMPS, clmz)[0].verdict


def test_a_clock_that_reads_zero_beside_a_timeout_is_no_crash():
    times = iter([0, 1e9])
    coarse = made_up_rows("mine", lambda _: next(times), [1e3], seeds=2)
    assert answers(coarse, KMPS)[2].verdict.endswith("size is kmps.")


def test_the_noise_is_that_of_the_repeats_and_a_solvers_own_clock_is_named():
    def verdict(*groups):
        runs = made_up_frame(*groups)
        return noise_answer(runs, spreads(runs)).verdict

    times = iter([1, 1, 1, 4, 5, 6, 2, 4, 6])
    rows = made_up_rows("a", lambda _: next(times), [1e3], repeats=3)
    assert "by 20%, and by over 10% in 2 of the 3 cases" in verdict(rows)
    assert verdict(KMPS).startswith("Unknown")
    rows[0] |= {"clock": "solver", "harness_seconds": 7}
    rows[1] |= {"clock": "harness"}
    assert "own clock in 1 of 9 runs; its whole calls typically took 7 times" in verdict(rows)
    assert panels_of(made_up_frame(rows))[0].curves["a"].clock_note() == "mixed clocks"
