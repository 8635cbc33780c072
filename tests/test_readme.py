"""Every number among the README's findings is the one that the stored results give."""

import re
from pathlib import Path

import pandas as pd
import pytest

from harness.analysis.crossovers import crossover
from harness.analysis.scaling_answer import grade
from harness.common.units import spell_power
from harness.report.study import study_of
from solvers.registry import BUNDLED

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "results"
LEVELS = "stat_level_elements"
# The hard shapes, each known by its `crowd`.
PARTITION, DEEP, SHALLOW = 2, 20, 765


@pytest.fixture(scope="module")
def curves():
    panels = study_of(RESULTS / "reference").panels
    return {panel.series: panel.curves for panel in panels if panel.tied}


@pytest.fixture(scope="module")
def campaign():
    summary = pd.read_csv(RESULTS / "campaign" / "summary.csv")
    return summary[summary.guarantee != "none"]


def findings():
    section = (ROOT / "README.md").read_text().split("## What we measured")[1].split("\n## ")[0]
    return section.split("\n- ")[1:]


def hard_shape(curves, crowd):
    [curve] = (one["clmz"] for name, one in curves.items() if f"crowd={crowd} " in name)
    return curve


def test_the_findings_give_the_stored_figures_and_no_others(curves, campaign):
    def worst(problem):
        times = curves[f"slowest found on {problem}"]["clmz"].growth("seconds")
        sets = curves[f"most level_elements found on {problem}"]["clmz"].growth(LEVELS)
        return f"{times.slope:.2f} {sets.slope:.2f}"

    def overtaken(rival):
        return spell_power(crossover(lattice["clmz"], lattice[rival]).size)

    lattice, varied = curves["lattice"], curves["multi-scale"]
    growth, last = lattice["clmz"].growth("seconds"), max(varied["clmz"].times)
    lead = varied["clmz"].times[last] / varied["bringmann-nakos"].times[last]
    partition, deep, shallow = (
        hard_shape(curves, crowd).growth("seconds") for crowd in (PARTITION, DEEP, SHALLOW)
    )
    record = BUNDLED["bringmann-nakos-weak"].exponent
    expected = [
        f"{worst('Partition')} {spell_power(partition.sizes[-1])} {partition.slope:.2f}",
        f"{worst('Subset Sum')} {deep.slope:.2f} {shallow.slope:.2f} {record}",
        f"{growth.slope:.2f} {spell_power(growth.sizes[-1])} {overtaken('kmps')}",
        f"{overtaken('bringmann-nakos')} {lead:.1f} {spell_power(last)}",
        f"{campaign.cases.sum():,}",
    ]
    number = re.compile(r"\d(?:[\d.,e]*\d)?(?!/eps)")
    assert [*map(number.findall, findings())] == [*map(number.findall, expected)]


def test_no_finding_is_stronger_than_its_verdict(curves, campaign):
    partition, subset_sum, *_ = findings()
    assert grade(curves["slowest found on Partition"]["clmz"]) == "unknown (sizes too small)"
    assert "too small" in partition
    assert "not shown" in partition
    assert grade(curves["slowest found on Subset Sum"]["clmz"]) == "below 1.5"
    assert "near-linear time is not shown" in subset_sum
    assert grade(hard_shape(curves, DEEP)) == "below 1.5"
    assert grade(hard_shape(curves, SHALLOW)) == "below 1.67"
    assert "not shown below the previous record" in subset_sum
    assert not campaign[["violation", "invalid", "error"]].any(axis=None)
