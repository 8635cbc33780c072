"""Lists of option values, and `--dry-run`."""

import json

import pytest

from harness.experiment.named_solvers import labelled_solvers
from harness.experiment.plan import plan
from harness.experiment.schema import parse_experiment

BLOCK = {"family": "pthree", "n": 9}
EXPERIMENT = """
solvers = [{ name = "a.py", sweep = { k = [1, 2] } }]
eps = [0.1, 0.01]
timeout = "30s"
repeats = 2
instances = { family = "pthree", n = 9, seeds = [0, 1, 2] }
"""


def options_of(lab, entry):
    experiment = parse_experiment({"solvers": entry, "eps": 0.1, "instances": BLOCK})
    return {
        run.solver.label: json.loads(run.solver.options) for run in plan(experiment, lab.folder)
    }


def test_every_combination_is_a_solver_with_its_own_label(lab):
    options = {"threads": [1, 2], "partial_levels": [True, False], "sparse_sumset": False}
    found = options_of(lab, {"name": "clmz", "label": "ours", "options": options})
    assert len(found) == 4
    chosen = {"threads": 2, "partial_levels": False, "sparse_sumset": False}
    assert found["ours[partial_levels=false threads=2]"] == chosen


@pytest.mark.parametrize(
    ("parameter", "is_swept"),
    [
        *[(one, True) for one in ("k=1", "*, k=-0.5", "k: int", "k: int | None = None")],
        *[(one, False) for one in ("k", "k=None", "k=(1,)", "**k", "k: int | list[int] = 1")],
    ],
)
@pytest.mark.parametrize("as_function", [False, True])
def test_a_list_stays_a_list_unless_the_option_takes_one_value(
    lab, capsys, parameter, is_swept, as_function
):
    source = f"GUARANTEE = 'none'\ndef solve(items, target, eps, seed, {parameter}): return []"
    lab.write("a.py", source)
    exec(source, names := {"__name__": "__main__"})
    entry = {"name": names["solve"] if as_function else "a.py", "options": {"k": [1, 2]}}
    values = [options["k"] for options in options_of(lab, entry).values()]
    assert values == ([1, 2] if is_swept else [[1, 2]])
    assert ("gets k as one list" in capsys.readouterr().err) != is_swept


def test_each_value_reaches_a_file_and_an_executable_and_resumes(lab):
    lab.solver("a.py", "return [], {'got': options['k']}")
    lab.write("a.sh", "echo got=${1#--k=}")
    program = {"name": "sh", "command": ["sh", "a.sh"], "guarantee": "none"}
    single = lab.run([{"name": "a.py", "options": {"k": 3}}])
    runs = lab.run([{"name": "a.py", "sweep": {"k": [3, 4]}}, program | {"options": {"k": [5, 6]}}])
    assert dict(zip(runs.solver, runs.stat_got, strict=True)) == {
        **{"a.py[k=3]": 3, "a.py[k=4]": 4, "sh[k=5]": 5, "sh[k=6]": 6}
    }
    assert runs.seconds[0] == single.seconds[0]


def test_the_searches_see_each_value_in_a_file_of_solvers_alone(lab):
    file = lab.write("e.toml", 'solvers = [{ name = "clmz", options = { threads = [1, 2] } }]')
    assert list(labelled_solvers(file)) == ["clmz[threads=1]", "clmz[threads=2]"]


def test_a_dry_run_counts_what_is_left_and_touches_nothing(lab, sumbench):
    lab.write("a.py", "open('loaded', 'w')\n" + lab.solver("a.py").read_text())
    file = lab.write("e.toml", EXPERIMENT)
    printed = sumbench("run", file, "--out", "out", "--dry-run").stdout
    assert "24 of 24 runs would be made" in printed
    assert "would take 12 min" in printed
    assert {path.name for path in lab.folder.iterdir()} == {"a.py", "e.toml"}

    lab.run([{"name": "a.py", "options": {"k": 1}}], [BLOCK], eps=[0.1, 0.5])
    before = {path: path.read_bytes() for path in lab.out.iterdir()}
    printed = sumbench("run", file, "--out", "out", "--dry-run").stdout
    assert "a.py[k=1] pthree 9 0.1 1e-2 1 11 5.5 min" in " ".join(printed.split())
    assert "would move to retired.csv: 1." in printed
    assert before == {path: path.read_bytes() for path in lab.out.iterdir()}


def test_a_dry_run_allows_for_a_precision_and_finds_a_bad_family(lab, sumbench):
    lab.solver("a.py")
    lab.write("e.toml", 'precision = 0.1\nbudget = "270s"' + EXPERIMENT)
    assert "would take 60 min" in sumbench("run", "e.toml", "--dry-run").stdout
    lab.write("e.toml", EXPERIMENT.replace("pthree", "pfour"))
    assert sumbench("run", "e.toml", "--dry-run").exit_code == 2
    assert "--out" in sumbench("run", "e.toml").stderr
