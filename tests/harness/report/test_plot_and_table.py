import json
import math
import re

import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import sumbench as front
from harness.results.table import COLUMNS, csv_text
from solvers.registry import BUNDLED
from tests.harness.lab import made_up_folder, made_up_frame, made_up_rows
from tests.harness.report.typesetting import compile_page, needs_latex

pytestmark = pytest.mark.filterwarnings("error")

ODD = r"=W$\frac{ & 100%_|<b> " + "WM" * 30
QUICK = made_up_rows("clmz", lambda x: 1e-6 * x, cpu_seconds=7.0, stats=json.dumps({"work": 50}))
MINE = made_up_rows("mine.py", lambda x: 1e-10 * x**2, time_limit=10, shortfall_share=0.0)
RUNS = made_up_frame(QUICK, MINE)


def curve(figure, solver):
    (line,) = (line for line in figure.axes[0].lines if line.get_label() == solver)
    return [tuple(point) for point in line.get_xydata() if not math.isnan(sum(point))]


@pytest.mark.parametrize(
    ("x", "y", "last"),
    [
        (None, "seconds", (1e6, 1)),
        ("n", "peak_bytes", (41666, 1e9)),
        ("1/eps", "cpu_seconds", (1e6, 7)),
        ("seconds", "error", (1, 2.5e-7)),
        ("cpu_seconds", "work", (7, 50)),
    ],
)
def test_any_measure_goes_against_any_axis(x, y, last):
    assert curve(front.plot(RUNS, x=x, y=y), "clmz")[-1] == pytest.approx(last)


def test_every_numeric_column_can_be_shown():
    numeric = [name for name, kind in COLUMNS.items() if kind is not str]
    runs = made_up_frame([QUICK[0] | dict.fromkeys(numeric, 2)])
    frame = front.table(runs, value=numeric)
    assert (list(frame.measure), set(frame.value)) == (numeric, {2})
    assert curve(front.plot(RUNS, y="shortfall_share"), "clmz")[-1] == (1e6, 0.25)


def test_a_formula_divides_each_instance_at_its_own_size(tmp_path):
    figure = front.plot(RUNS, per="N**2")
    assert [y for _, y in curve(figure, "mine.py")] == pytest.approx([1e-10] * 3)
    assert figure.axes[0].get_ylabel() == "time (s)\nper N**2"
    assert figure.axes[0].get_ylim()[1] < 1e-7  # The time limit is not on this scale.
    files = [
        made_up_rows("a", lambda _, n=n: 3 * n, [1e3], n=n, instance=str(n), seeds=1)
        for n in (10, 1000)
    ]
    frame = front.table(made_up_frame(*files), tmp_path / "t.md", per="n")
    assert frame[["value", "low", "high"]].to_numpy().tolist() == [[3, 3, 3]]
    assert "time (s) per n" in (tmp_path / "t.md").read_text()


def test_a_table_has_exponents_and_the_greatest_error_side_by_side(tmp_path):
    rows = made_up_rows("a", lambda x: 1e-6 * x**1.5, repeats=3)
    rows[0]["shortfall_share"] = 0.9  # The median over repeats hides it.
    frame = front.table(made_up_frame(rows), tmp_path / "t.md", value=["seconds", "error"])
    lines = (tmp_path / "t.md").read_text().replace("\N{MULTIPLICATION SIGN}", "x").splitlines()
    assert lines[2] == "| ε | a: time | a: relative error |"
    assert lines[4] == "| 10⁻³ | 31.6 ms ±0% | 2.5x10⁻⁴ (max 9x10⁻⁴) |"
    assert lines[8] == "| exponent | 1.50 [1.50, 1.50] |  |"
    assert frame.exponent[0] == pytest.approx(1.5)


def test_a_plot_of_error_shows_eps():
    (axes,) = front.plot(RUNS, y="error").axes
    assert axes.lines[-1].get_xydata().tolist() == [[10**k, 1 / 10**k] for k in (3, 4, 5, 6)]
    (axes,) = front.plot(RUNS, x="seconds", y="error", solvers="clmz").axes
    labels = {text.get_text(): text.xy[0] for text in axes.texts}
    assert labels == pytest.approx({"10⁻³": 1e-3, "10⁻⁴": 1e-2, "10⁻⁵": 0.1, "10⁻⁶": 1})


def test_our_negative_numbers_get_no_apostrophe_and_users_text_does():
    rows = [{"Solver": "-1.5", "k": k} for k in ("-3.9 [-11.1, 3.4]", "-3.9", "-3.9+cmd|x")]
    assert csv_text(["Solver", "k"], rows, header=False).splitlines() == [
        '\'-1.5,"-3.9 [-11.1, 3.4]"',
        "'-1.5,-3.9",
        "'-1.5,'-3.9+cmd|x",
    ]


def test_an_error_of_zero_is_drawn():
    figure = front.plot(RUNS, y="error")
    assert curve(figure, "mine.py") == [(1e3, 0), (1e4, 0), (1e5, 0)]
    assert figure.axes[0].get_ylim()[0] < 0


@pytest.mark.parametrize(("width", "inches"), [("51mm", 2.008), ("3.3in", 3.3), (7, 7)])
def test_a_figure_has_its_width_and_holds_all_its_type(tmp_path, width, inches):
    rows = [made_up_rows(name, math.sqrt, seeds=1) for name in [*BUNDLED, ODD]]
    runs = made_up_frame(*rows, made_up_rows("a", math.sqrt, [2e3, 3e3], series=ODD))
    with mpl.rc_context({"savefig.bbox": "tight", "font.size": 5, "figure.autolayout": True}):
        figure = front.plot(runs, width=width)
        figure.savefig(tmp_path / "f.pdf")
    saved = (tmp_path / "f.pdf").read_bytes()
    assert float(re.search(rb"MediaBox \[ 0 0 (\S+)", saved)[1]) == pytest.approx(72 * inches, 1e-3)
    assert b"/Type3" not in saved
    assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) >= 7
    x0, y0, x1, y1 = figure.get_tightbbox().extents
    assert 0 <= x0 < x1 <= inches
    assert 0 <= y0 < y1 <= figure.get_figheight()
    axes = figure.axes[0]
    assert axes.get_xlabel().startswith("1/ε")
    assert "10⁴" in [label.get_text() for label in axes.get_xticklabels()]


def test_it_draws_into_given_axes_and_leaves_the_rest_alone():
    figure = Figure((5, 2))
    left, right = figure.subplots(1, 2)
    assert front.plot(made_up_frame(QUICK, made_up_rows(ODD, abs)), ax=right) is figure
    figure.draw_without_rendering()
    assert (len(left.lines), figure.get_figwidth()) == (0, 5)
    assert right.get_legend().get_texts()[1].get_text() == "clmz"


def test_a_cell_has_its_spread_the_best_is_bold_and_a_timeout_is_marked(tmp_path):
    times = iter([1, 2, 4, 1, 1, 99])
    uneven = made_up_rows("b", lambda _: next(times), [1e3, 1e4], time_limit=10)
    cheat = made_up_rows("cheat", lambda _: 1e-3, [1e3], verdict="violation")
    free = made_up_rows("greedy", lambda _: 1e-3, [1e3], guarantee="none")
    runs = made_up_frame(made_up_rows("a", lambda _: 3, [1e3, 1e4]), uneven, cheat, free)
    frame = front.table(runs, tmp_path / "t.md")
    assert (tmp_path / "t.md").read_text().splitlines()[2:6] == [
        "| ε | a | b | cheat† | greedy |",
        "| --: | --: | --: | --: | --: |",
        "| 10⁻³ | 3 s ±0% | **2 s** ±65% | 1 ms ±0% | 1 ms ±0% |",
        "| 10⁻⁴ | **3 s** ±0% | timeout 1/3 |  |  |",
    ]
    first, second = frame[frame.solver == "b"].itertuples()
    assert (first.value, first.low, first.high, first.best) == (pytest.approx(2), 1, 4, True)
    assert (second.status, math.isnan(second.value)) == ("timeout", True)


def test_a_lone_instance_takes_its_spread_from_its_repeats():
    times = iter([1, 2, 6])
    runs = made_up_frame(made_up_rows("a", lambda _: next(times), [1e3], seeds=1, repeats=3))
    assert front.table(runs)[["value", "low", "high"]].to_numpy().tolist() == [[2, 1, 6]]


def test_an_error_against_a_bound_on_the_optimum_says_so(tmp_path):
    runs = made_up_frame(made_up_rows("a", abs, [1e3], opt_lower=5, opt_upper=6))
    front.table(runs, tmp_path / "t.md", value="error")
    assert "| ≤2.5" in (tmp_path / "t.md").read_text()
    assert front.plot(runs, y="error").axes[0].get_ylabel() == "relative error (at most)"


@needs_latex
def test_latex_fits_a_column_and_a_page_unscaled(tmp_path):
    names = [*[*BUNDLED][:8], ODD, "[*\a"]
    rows = [made_up_rows(name, lambda x: 1.23e-9 * x**2.2, time_limit=99) for name in names]
    more = [made_up_rows("kmps", abs, [1e3, 1e4], series=f"{ODD}{i}") for i in range(9)]
    for value in ("seconds", "error"):
        with pytest.warns(UserWarning, match="of 10 series fit"):
            front.table(
                made_up_frame(*rows, *more), tmp_path / f"{value}.tex", value=value, width="221pt"
            )
    body = r"\begin{table}\input{seconds}\end{table}\begin{table}\input{error}\end{table}"
    log = compile_page(tmp_path, body, "11pt,twocolumn")
    assert "Overfull" not in log
    assert "too large" not in log


def test_a_table_that_must_be_taller_than_a_page_says_so(tmp_path):
    runs = made_up_frame(made_up_rows("a", abs, range(100, 150), seeds=1))
    with pytest.warns(UserWarning, match="taller than a page"):
        front.table(runs, tmp_path / "t.tex", width="2in")


def test_the_commands_choose_solvers_and_series(tmp_path, sumbench):
    others = [made_up_rows(ODD, abs, series=name, family=name) for name in ("one", "two")]
    folder = made_up_folder(tmp_path / "out", QUICK, MINE, *others)
    result = sumbench("plot", folder, "--out", tmp_path / "f.svg")
    assert result.stderr == "sumbench: only 2 of 3 series fit; to show another, name it: lattice\n"
    sumbench("plot", folder, "--solver", "mine.py", "--fits", "--out", tmp_path / "f.svg")
    drawing = (tmp_path / "f.svg").read_text()
    assert "mine.py: 2.00" in drawing
    assert "clmz" not in drawing
    sumbench("table", folder, "--series", "two", "--out", tmp_path / "t.csv")
    table = pd.read_csv(tmp_path / "t.csv")
    assert (set(table.series), set(table.solver)) == ({"two"}, {"'" + ODD})


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("plot --solver mine --out f.pdf", "no solver is named 'mine'; choose from clmz; mine.py"),
        ("plot --series latice --out f.pdf", "choose from lattice"),
        ("plot --y time --out f.pdf", "; peak_bytes; error; work"),
        ("plot --y work --solver mine.py --out f.pdf", "has a value of work"),
        ("plot --x cpu_seconds --solver mine.py --out f.pdf", "has a value of CPU time"),
        ("plot --x size --out f.pdf", "no x axis besides 1/eps is named 'size'"),
        ("plot --per N --fits --out f.pdf", "undivided"),
        ("plot --per N/(n-n) --out f.pdf", "divides by zero at n = 41"),
        ("table --per M --out t.csv", "unknown name 'M'"),
        ("table --value seconds --value cpu_seconds --solver mine.py --out t.md", "of CPU time"),
        ("plot --y error --fits --out f.pdf", "fits are of time"),
        ("plot --width 3px --out f.pdf", "width must be a length"),
        ("plot --width 240 --out f.pdf", "from 2 to 40 inches"),
        ("plot --out f.jpg", "must end in one of .png, .svg, .pdf"),
        ("table --x seconds --out t.tex", "choose from 1/eps; n"),
        ("table --out nowhere/t.tex", "cannot write nowhere/t.tex"),
        ("table --out out/runs.csv", "left untouched"),
    ],
)
def test_a_mistake_is_named(lab, sumbench, words, cause):
    made_up_folder(lab.out, QUICK, MINE)
    result = sumbench(*words.split(), "out")
    assert result.exit_code == 2
    assert cause in result.stderr
    assert [path.name for path in lab.folder.iterdir()] == ["out"]
