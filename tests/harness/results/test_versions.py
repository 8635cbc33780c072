"""Rows name the libraries that made them, and resuming takes note."""

import csv
import json
import os
import shutil

import pytest

from harness.common.errors import HarnessError
from harness.results.table import load_results
from harness.results.versions import Installed
from tests.harness.lab import made_up_folder, made_up_rows


@pytest.fixture
def install(lab, monkeypatch):
    site = lab.write("site/placeholder", "").parent
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)

    def install(version):
        for old in site.glob("*.dist-info"):
            shutil.rmtree(old)
        about = f"site/fast_sums-{version}.dist-info"
        lab.write(f"{about}/METADATA", f"Name: Fast-Sums\nVersion: {version}\n")
        lab.write(f"{about}/top_level.txt", "fastsums\n")
        lab.write("site/fastsums.py", "")
        os.utime(site, (int(version), int(version)))  # Python keeps listings by a folder's time.

    return install


def manifest(lab):
    return json.loads((lab.out / "manifest.json").read_text())


def test_a_row_waits_for_its_library_and_a_folder_says_when_it_mixes(lab, install, capsys):
    lab.solver(
        "a.py", "try: import fastsums\nexcept ImportError: raise NotImplementedError\nreturn []"
    )
    (row,) = lab.run(["a.py"]).itertuples()
    assert (row.status, row.versions.split()[0]) == ("unsupported", "fastsums=absent")
    lab.run(["a.py"])
    assert "1 of 1 runs are done" in capsys.readouterr().err
    install("1")
    first = lab.run(["a.py"])
    assert first.verdict.tolist() == ["pass"]
    assert "mixes" not in capsys.readouterr().err
    install("2")
    runs = lab.run(["a.py"], eps=[0.1, 0.2])
    assert runs.seconds[0] == first.seconds[0]
    assert [cell.split()[0] for cell in runs.versions] == ["fast-sums=1", "fast-sums=2"]
    assert manifest(lab)["versions"]["fast-sums"] == ["1", "2"]
    assert "mixes versions: fast-sums 1 and 2." in capsys.readouterr().err
    lab.run(["a.py"], eps=[0.2])
    assert manifest(lab)["versions"]["fast-sums"] == ["2"]


def test_rows_without_versions_resume_and_keep_those_of_their_manifest(lab, capsys):
    lab.solver("a.py")
    before = lab.run(["a.py"])
    (row,) = csv.DictReader(lab.lines())
    del row["versions"], row["cpu_seconds"]
    lab.write("out/runs.csv", f"{','.join(row)}\n{','.join(row.values())}\n")
    old = manifest(lab) | {"packages": {"numpy": "1.0", "pandas": "1.0"}}
    del old["versions"]
    lab.write("out/manifest.json", json.dumps(old))
    for _ in range(2):
        runs = lab.run(["a.py"], eps=[0.1, 0.2])
        assert (len(runs), runs.seconds[0], runs.versions[0]) == (2, before.seconds[0], "")
        assert "mixes versions: numpy 1.0 and " in capsys.readouterr().err


@pytest.mark.parametrize("versions", [[], {"numpy": "2"}, {"numpy": [2]}])
def test_a_damaged_list_of_versions_is_named(tmp_path, versions):
    with pytest.raises(HarnessError, match="is damaged: versions must"):
        load_results(made_up_folder(tmp_path / "out", versions=versions))


def test_a_peers_row_names_its_library(lab):
    pytest.importorskip("numberpartitioning")
    (cell,) = lab.run(["numberpartitioning-kk"], [{"family": "uniform", "n": 9}]).versions
    assert [word.split("=")[0] for word in cell.split()] == [
        "numberpartitioning",
        "numpy",
        "python",
    ]


@pytest.mark.parametrize("cell", ["", "=", "=absent", "this.x=absent", "..=absent", "x", "=1"])
def test_an_edited_cell_runs_no_code_and_raises_nothing(cell, capsys):
    assert not Installed().differs_from(cell)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "cell",
    [{"stats": '{"a":' * 9999 + "1" + "}" * 9999}, {"peak_bytes": 10**400}, {"n": -(10**400)}],
    ids=["nested", "peak_bytes", "n"],
)
def test_an_absurd_cell_is_named(tmp_path, sumbench, cell):
    folder = made_up_folder(tmp_path / "out", [made_up_rows("a", abs)[0] | cell])
    result = sumbench("report", folder)
    assert result.exit_code == 2
    assert f"line 2: {next(iter(cell))} cannot be" in result.stderr
