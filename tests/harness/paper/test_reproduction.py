"""A reproduction's answers, tables and figures, on made-up runs."""

import json
import math
import re

import pandas as pd
import pytest

from harness.analysis.questions import MOST_LINES
from harness.experiment.plan import plan
from harness.paper.answers import scaling_answer, speed_answer
from harness.paper.reproduce import PROFILES, Extras, read_profile
from harness.report.study import study_of
from harness.results.manifest import read_manifest, write_manifest
from tests.harness.lab import made_up_folder, made_up_rows

HARD = {"partition": {"first": "a", "second": "b"}, "subset-sum": {"third": "c"}}
PARTITION, SUBSET_SUM = "worst-case Partition", "worst-case Subset Sum"
SIZES = [1e3, 1e4, 1e5]


def plain(series, product, label="clmz-plain", sizes=SIZES, **cells):
    """Runs whose elements are `product(N)` times N log² N."""
    rows = made_up_rows(label, lambda x: 1e-5 * x, sizes, series=series, **cells)
    for row in rows:
        size = 1 / row["eps"]
        elements = product(size) * size * math.log2(size) ** 2
        counted = {"level_elements": elements, "levels": 10, "level_spans": 400 * size}
        row["stats"] = json.dumps(
            counted
            | {"dense_windows": int(series == "b"), "bound_share": 0.015, "fft_length": elements}
        )
        row["method"] = "clmz-plain"
    return rows


def rival(solver, seconds, sizes=SIZES, **cells):
    return [
        row for one in "abc" for row in made_up_rows(solver, seconds, sizes, series=one, **cells)
    ]


@pytest.fixture
def reproduced(tmp_path):
    def store(*groups, hard=HARD):
        folder = made_up_folder(tmp_path / "out", *groups)
        manifest = read_manifest(folder)
        manifest["experiment"] = {"reproduce": {"hard_series": hard}}
        write_manifest(folder, manifest)
        return folder

    return store


FLAT = plain("a", lambda _: 2), plain("b", lambda x: 3 if x < 5e4 else 1), plain("c", lambda _: 5)


@pytest.mark.parametrize(
    ("second", "third", "verdict"),
    [
        (lambda _: 3, math.log, f"yes on sparse Partition, {PARTITION} and {SUBSET_SUM}."),
        (lambda _: 3, math.sqrt, f"{PARTITION}, and no on {SUBSET_SUM}."),
        (
            lambda x: x**0.3,
            lambda _: 1,
            f"sparse Partition and {SUBSET_SUM}, and no on {PARTITION}.",
        ),
    ],
)
def test_the_answer_on_scaling_follows_the_costliest_input(reproduced, second, third, verdict):
    folder = reproduced(FLAT[0], plain("b", second), plain("c", third))
    assert scaling_answer(study_of(folder)).verdict.endswith(verdict)


def test_a_size_counts_only_where_every_hard_input_was_run(reproduced):
    folder = reproduced(FLAT[0], plain("b", lambda _: 1, sizes=[1e3, 3e3]), FLAT[2])
    assert f"too early to tell on {PARTITION}." in scaling_answer(study_of(folder)).verdict


def test_a_timeout_on_one_hard_input_ends_the_slowest_curve(reproduced):
    late = made_up_rows("kmps", lambda x: 1e-3 * x, SIZES, series="b", time_limit=20)
    quick = made_up_rows("kmps", lambda x: 1e-6 * x, SIZES, series="a")
    slowest = study_of(reproduced(*FLAT, late, quick)).panels[0]
    assert slowest.series == "slowest found on Partition"
    assert slowest.curves["kmps"].times == pytest.approx({1e3: 1, 1e4: 10})
    assert slowest.curves["kmps"].censored == [1e5]


@pytest.mark.parametrize(
    ("constant", "words"), [(1e-6, "no: {} is slower"), (1.5e-5, "no: {} is level"), (1e-4, "yes")]
)
def test_each_comparison_has_its_own_rivals(reproduced, constant, words):
    bundled = {"method": "bringmann-nakos", "options": '{"bundles": true}'}
    tuned = rival("clmz", lambda x: 1e-9 * x), rival("with bundles", lambda x: 1e-10 * x, **bundled)
    left_out = rival("djm", lambda x: 1e-9 * x), rival("clmz-deterministic", lambda x: 1e-9 * x)
    folder = reproduced(*FLAT, *tuned, *left_out, rival("kmps", lambda x: constant * x))
    verdict = speed_answer(study_of(folder)).verdict
    assert verdict.startswith(f"As published, {words.format('clmz-plain')}")
    assert "Tuned, no: clmz is slower than" in verdict


def test_the_report_is_short_names_the_paper_and_has_the_factors(reproduced, sumbench):
    off = {"options": '{"dense_stop": false}'}
    ablated = plain("uniform", lambda _: 1), plain("uniform", math.sqrt, "no dense stop", **off)
    others = [rival(name, lambda x: 1e-6 * x) for name in ("kmps", "clmz", "bundled-dp")]
    folder = reproduced(*FLAT, *ablated, *others)
    printed = sumbench("report", folder).stdout
    assert len(printed.splitlines()) <= MOST_LINES
    for words in ("3 N log² N elements at N = 1/eps = 1e4, and 2 at 1e5", "320 without the dense"):
        assert words in " ".join(printed.split())
    page = (folder / "report.html").read_text()
    assert re.search(r'href="https://arxiv.org/abs/2402.11426".*reconstructions', page)
    last = pd.read_csv(folder / "tables" / "factors.csv", dtype=str).iloc[6]
    assert last.tolist() == [*(PARTITION, "1e5", "2", "1.4", "40", "10", "18", "0.015")]
    for name in ("headline", "factors", "ideas"):
        assert (folder / "figures" / f"{name}.pdf").exists()


def test_damaged_names_of_hard_inputs_are_refused(reproduced, sumbench):
    result = sumbench("report", reproduced(*FLAT, hard={"partition": ["a"]}))
    assert (result.exit_code, "hard_series must name" in result.stderr) == (2, True)


@pytest.mark.parametrize("profile", ["smoke", "quick", "full"])
def test_every_solver_of_a_problem_meets_all_its_hard_inputs(profile):
    experiment = read_profile(profile)
    runs = plan(experiment, PROFILES)
    for problem, inputs in Extras.model_validate(experiment.reproduce).hard_series.items():
        own = [[run for run in runs if run.source.series == one] for one in inputs.values()]
        met = [{(run.solver.label, run.eps) for run in series} for series in own]
        assert met[0] == set.intersection(*met)
        assert {"clmz-plain", "clmz", "kmps"} <= {solver for solver, _ in met[0]}
        coarsest = (max(series, key=lambda run: run.eps) for series in own)
        assert {run.source.build().problem for run in coarsest} == {problem}
