"""The README's findings are those that the stored results give, in any order and any words."""

import re
from pathlib import Path

import pandas as pd
import pytest

from harness.paper.answers import scaling_answer, speed_answer
from harness.report.study import study_of

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "results"
# Not the 1 of 1/eps, nor a digit in a name.
NUMBER = re.compile(r"(?<![\w^])\d(?:[\d.,e]*\d)?(?!\w|/eps)")


@pytest.fixture(scope="module")
def findings():
    section = (ROOT / "README.md").read_text().split("## What we found")[1].split("\n## ")[0]
    return [" ".join(part.split()) for part in re.split(r"\n(?=\d\. )", section)[1:]]


@pytest.fixture(scope="module")
def study():
    return study_of(RESULTS / "reference")


def figures(text):
    """Each number, with its unit of time if it has one."""
    return {"".join(found) for found in re.findall(rf"({NUMBER.pattern})( m?s\b)?", text)}


@pytest.mark.parametrize(("place", "answer_of"), [(0, scaling_answer), (2, speed_answer)])
def test_an_answer_has_only_figures_of_the_reference_run(findings, study, place, answer_of):
    given = figures(findings[place][2:])
    assert given
    assert given <= figures(" ".join(answer_of(study).evidence))


def test_the_guarantees_held_in_as_many_cases_as_it_says(findings, study):
    campaign = pd.read_csv(RESULTS / "campaign" / "summary.csv").query("guarantee != 'none'")
    assert figures(findings[1][2:]) == {f"{campaign.cases.sum():,}"}
    assert not campaign[["violation", "invalid", "error"]].any(axis=None)
    assert not study.runs.verdict.isin(["violation", "invalid"]).any()
