import re
import resource
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

from harness.analysis.curves import panels_of
from harness.analysis.summaries import outcomes, spreads
from harness.paper.prior_schemes import SUBSET_SUM, paper_table
from harness.report import build
from harness.report.pyperf_suite import pyperf_text
from harness.report.tables import Table, export
from tests.harness.lab import SUMBENCH, made_up_folder, made_up_frame, made_up_rows
from tests.harness.report.typesetting import compile_page, needs_latex

HOSTILE = "=<script>alert(1)</script> $\\frac{ & 100%_"
DOCS = Path(__file__).parents[3] / "docs"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.anchors, self.text = [], [], [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.anchors += [f"#{value}" for name, value in attributes if name == "id"]
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_report_is_self_contained_and_keeps_names_as_text(tmp_path, sumbench):
    rows = made_up_rows(HOSTILE, lambda x: 1e-7 * x**2, [1e3, 1e4, 1e6], peak_bytes=None)
    rows[0] |= {"verdict": "violation", "reason": "<img src=//x>"}
    folder = made_up_folder(tmp_path / "out", rows)
    (folder / "figures").mkdir()
    (folder / "figures" / "time-n.png").write_text("from an earlier experiment")
    result = sumbench("report", folder)
    assert result.exit_code == 1
    assert "Did the guarantees hold?" in result.stdout
    assert "at eps = 1e-3: violation: <img src=//x>" in result.stdout

    page = Page(folder / "report.html")
    assert page.tags.count("script") == 1
    assert all(link in page.anchors or link.startswith("data:") for link in page.links)
    assert HOSTILE in page.text
    assert "<img src=//x>" in page.text
    assert page.tags.index("figure") < page.tags.index("section") < page.tags.index("table")
    assert {path.name for path in (folder / "figures").iterdir()} == {
        f"{name}.{suffix}" for name in ("time-eps", "allowance") for suffix in ("png", "svg", "pdf")
    }
    assert pd.read_csv(folder / "fits.csv").solver.tolist() == ["'" + HOSTILE]
    escaped = r"\$\textbackslash frac\{ \& 100\%\_"
    assert escaped in (folder / "tables" / "exponents.tex").read_text()


@needs_latex
def test_the_latex_tables_compile_with_booktabs_alone(tmp_path):
    groups = [made_up_rows(name, lambda x: 1e-6 * x) for name in ("clmz", "kmps", HOSTILE, "[*\a")]
    runs = made_up_frame(*groups)
    frames = [paper_table(SUBSET_SUM, panels_of(runs)), outcomes(runs)]
    export(
        [Table(f"t{place}", "", frame, "Stated bound") for place, frame in enumerate(frames)],
        tmp_path,
    )
    assert r"$\tilde{O}(n + 1/\varepsilon^{5/3})$" in (tmp_path / "t0.tex").read_text()
    compile_page(tmp_path, r"\input{t0}\input{t1}")


def test_a_disk_that_fills_while_drawing_gets_one_line_and_no_torn_file(lab):
    room = 20_000

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    made_up_folder(lab.out, made_up_rows("a", lambda x: 1e-6 * x))
    process = lab.start(SUMBENCH, "report", "out", preexec_fn=fill_disk)
    assert process.communicate()[1].splitlines()[-1].startswith("sumbench: cannot write")
    assert all(path.stat().st_size < room for path in lab.out.glob("figures/*"))


@pytest.mark.parametrize(
    ("cells", "alarm"),
    [
        ({"status": "error", "verdict": ""}, "failed every call (3 error): why"),
        ({"status": "timeout", "verdict": ""}, "failed every call (3 timeout): why"),
        ({"verdict": "invalid"}, "failed every call (3 invalid): why"),
        ({"status": "unsupported", "verdict": ""}, "declined every call (3 unsupported): why"),
    ],
)
def test_a_solver_that_failed_every_call_is_named_first(tmp_path, monkeypatch, cells, alarm):
    monkeypatch.setattr(build, "figures_of", lambda *_: [])
    partly = made_up_rows("partly.py", abs, [1e3, 1e5])
    failing = made_up_rows("mine.py", abs, [1e3], reason="why", **cells)
    report = build.write_report(made_up_folder(tmp_path / "out", partly, failing))
    first, second, *_ = str(report).splitlines()
    assert (first, second[:9]) == (f"mine.py {alarm}", "Does time")


def test_a_campaigns_page_asks_only_of_the_guarantees_and_spells_a_name_right(tmp_path):
    folder = made_up_folder(tmp_path / "out", experiment={"campaign": {}})
    (folder / "summary.csv").write_text("solver,violation,invalid,error\n'=a.py,2,0,0\n")
    build.write_report(folder)
    page = Page(folder / "report.html")
    assert page.tags.count("section") == 1
    assert "No: =a.py failed 2." in page.text
    (folder / "summary.csv").write_text("solver,violation,invalid,error\na,#N/A,0,0\n")
    with pytest.raises(ValueError, match="'violation' must hold whole numbers"):
        build.write_report(folder)


def test_a_folder_with_no_rows_still_gets_a_report(tmp_path, sumbench):
    folder = made_up_folder(tmp_path / "out")
    assert "Unknown: no answer could be decided" in sumbench("report", folder).stdout
    assert not (folder / "pyperf.json").exists()


def test_pyperf_reads_the_timings(tmp_path):
    def pyperf(*words):
        return subprocess.check_output([sys.executable, "-m", "pyperf", *words], text=True)

    manifest = {"hosts": {"aaaa0000": {"cpu_model_name": "Abacus", "cpu_count": 2}}}
    for name, times in (("old", [1.0, 1.01, 1.02]), ("new", [2.0, 2.0, 2.9])):
        runs = made_up_frame(made_up_rows("a", lambda _, t=times: t.pop(), [1e3], 1, repeats=3))
        text = pyperf_text(runs, spreads(runs), manifest)
        assert ("unstable" in text) == (name == "new")
        (tmp_path / f"{name}.json").write_text(text)
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    assert "Total number of values: 3" in pyperf("stats", old)
    assert "cpu_model_name: Abacus" in pyperf("metadata", old)
    assert "2.28x slower" in pyperf("compare_to", old, new)


@needs_latex
@pytest.mark.skipif(not shutil.which("c++"), reason="needs c++; .ci/system installs it")
def test_the_tutorial_goes_from_an_empty_folder_to_a_page(lab, monkeypatch):
    tutorial = (DOCS / "your-solver.md").read_text().split("\n## ")[1]
    for name, content in re.findall(r"[Ss]ave \w+ as `(\S+)`:\n\n```\w+\n(.*?)```", tutorial, re.S):
        lab.write(name, content)
    monkeypatch.setenv("VIRTUAL_ENV", str(DOCS.parent / ".venv"))
    monkeypatch.setenv("PATH", str(Path(SUMBENCH).parent), prepend=":")
    script = "".join(re.findall(r"```sh\n(.*?)```", tutorial, re.S))
    printed = subprocess.check_output(["sh", "-ec", script], stdin=subprocess.DEVNULL, text=True)
    summary = " ".join(printed.split())
    assert re.search("- ./fptas on .* - mine.py on .* - clmz on .* Yes, in all", summary)
    assert "The times of ./fptas are by its own clock" in summary
    assert r"./fptas$^\ddagger$" in (lab.folder / "time.tex").read_text()
    assert "Overfull" not in printed
    assert "paper.pdf (1 page" in summary
