"""What version 0.1.0 offered keeps working."""

import importlib
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sumbench
from _sumbench_imports import MOVED

OFFERED = {
    "solvers": "InputError InvalidAnswerError LimitError Solution UnsupportedError"
    " approximate_subset_sums solve",
    "solvers.auto": "load_methods solve",
    "solvers.auto.methods": "METHODS",
    "solvers.bringmann_nakos": "solve",
    "solvers.clmz": "ApproximateSums LevelRecord approximate_subset_sums solve trace_levels",
    "solvers.clmz.colour_coding": "draw_partitions miss_probability",
    "solvers.mitm": "bytes_needed solve",
    "solvers.peers": "Peer",
    "solvers.problem": "Answer Problem",
    "solvers.relaxed.reduction": "reduce_items",
    "generators": "FAMILIES Family Instance InstanceError Parameter generate read_instances"
    " write_instance",
    "generators.readers": "FORMATS read_instances",
    "harness": "load_results run",
    "harness.cli": "main",
    "harness.report": "Report write_report",
    "harness.runner": "run",
    "harness.table": "load_results",
    "harness.verify.campaign": "Plan",
    "harness.verify.folder": "verify",
}
SUMMARY_COLUMNS = (
    "solver guarantee cases small medium large adversary definition_3 pass violation invalid"
    " undetermined error timeout memory unsupported skipped opt_far_below_t defeat_greedy"
    " partition defeat_kk worst_shortfall worst_overshoot failure_rate_bound"
)
REPRODUCED = Path(__file__).parent / "harness" / "data" / "reproduced-0.1.0"


@pytest.mark.parametrize("module", OFFERED)
def test_every_name_imports(module):
    for name in OFFERED[module].split():
        assert pkgutil.resolve_name(f"{module}:{name}") is not None


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_the_module_at_the_new_one(old):
    module = importlib.import_module(old)
    assert module is importlib.import_module(MOVED[old])
    assert module.__spec__.name == MOVED[old]


def test_an_old_path_works_as_a_programs_first_import():
    code = "from solvers.mitm.wide import best_pair; from harness.errors import HarnessError"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("solvers.mitm.absent")


def test_a_campaign_runs_as_the_docs_showed_and_keeps_its_columns(tmp_path):
    from harness.verify.campaign import Plan
    from harness.verify.folder import verify

    records = verify(Plan(["greedy"], None, {"greedy": 20}), tmp_path)
    assert [record.failed for record in records] == [False]
    assert " ".join(pd.read_csv(tmp_path / "summary.csv").columns).startswith(f"{SUMMARY_COLUMNS} ")


def test_a_reproduced_folder_opens_whole(tmp_path):
    from harness.report import write_report

    folder = shutil.copytree(REPRODUCED, tmp_path / "out")
    report = write_report(folder)
    assert report.runs.equals(sumbench.load_results(REPRODUCED))
    assert "Campaign: " in str(report)
    drawn = {f"{path.parent.name}/{path.name}" for path in folder.glob("*/*")}
    assert set((REPRODUCED / "drawn.txt").read_text().split()) <= drawn


def test_the_finds_of_a_reproduction_that_searched_are_still_a_series(tmp_path):
    folder = shutil.copytree(REPRODUCED, tmp_path / "out")
    shutil.copy(REPRODUCED.with_name("slowest-e175050.csv"), folder / "slowest.csv")
    cells = sumbench.table(folder, series="slowest found on Partition")
    assert (set(cells.solver), len(cells)) == ({"kmps"}, 4)
