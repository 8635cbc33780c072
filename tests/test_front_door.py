"""`import sumbench`, with what people have in a notebook."""

import functools
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sumbench

SMALL = {"eps": 0.1, "instances": {"family": "pthree", "n": 9}}


def first_fit(items, target, eps, seed, skip=0):
    chosen = []
    for index, item in list(enumerate(items))[skip:]:
        if item <= target:
            chosen.append(index)
            target -= item
    return chosen


def python(code, folder):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_import_loads_nothing_heavy_and_every_name_is_a_function(tmp_path):
    loaded = python("import sys, sumbench; print(*sys.modules)", tmp_path).stdout.split()
    assert "sumbench" in loaded
    assert not {"numpy", "pandas", "numba", "solvers", "harness"} & set(loaded)
    assert all(callable(getattr(sumbench, name)) for name in dir(sumbench))


@pytest.mark.parametrize("hider", ["solvers.py", "harness.py", "generators/__init__.py"])
def test_a_users_module_that_hides_ours_is_named_and_not_run(tmp_path, hider):
    (tmp_path / hider).parent.mkdir(exist_ok=True)
    (tmp_path / hider).write_text("print('ran')")
    result = python("import sumbench", tmp_path)
    assert (result.returncode, result.stdout) == (1, "")
    assert f"{Path(hider).parts[0]} hides sumbench's own package" in result.stderr.splitlines()[-1]


def test_solve_takes_a_function_a_path_and_numpy_scalars(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (path := tmp_path / "last.py").write_text("GUARANTEE = 'none'\nsolve = lambda *_: [2]")
    solvers = [first_fit, functools.partial(first_fit, skip=1), path, np.str_("dp")]
    settings = {"eps": np.float32(0.1), "seed": np.uint8(3)}
    found = [
        sumbench.solve(np.array([7, 5, 4]), np.int64(9), solver=s, **settings) for s in solvers
    ]
    assert [one.indices for one in found] == [[0], [1, 2], [2], [1, 2]]


def test_run_takes_functions_paths_and_arrays(tmp_path):
    (data := tmp_path / "items.txt").write_text("7\n5\n4\n1\n")
    experiment = {
        "solvers": [first_fit, {"name": first_fit, "label": "bold", "guarantee": "exact"}],
        "eps": np.array([0.1, 0.01], dtype=np.float32),
        "instances": [
            {"family": "pthree", "n": pd.Series([9, 12]), "seeds": np.arange(2)},
            {"files": data, "target": np.int64(10), "seeds": np.int32(5)},
        ],
    }
    runs = sumbench.run(experiment, tmp_path / "out", jobs=np.int64(1), report=False)
    assert (len(runs), set(runs.eps), set(runs.seed)) == (20, {0.1, 0.01}, {0, 1, 5})
    read = runs[runs.n_from == "file"]
    assert set(zip(read.solver, read.total, read.verdict, strict=True)) == {
        ("first_fit", 8, "pass"),
        ("bold", 8, "violation"),
    }
    assert str(tmp_path) not in (tmp_path / "out" / "manifest.json").read_text()


def test_a_scripts_function_runs_again_only_when_it_or_what_it_uses_changes(tmp_path):
    script = """
        import functools, helper, sumbench
        GUARANTEE = "strong"
        @functools.cache
        def shift(depth): return shift(depth - 1) if depth else {}
        def mine(items, target, eps, seed): return [helper.FIRST + shift(2)]
        runs = sumbench.run({!r} | dict(solvers=mine), "out", report=False)
        print(runs.key[0], runs.status[0], runs.guarantee[0])
    """
    printed = []
    for blank_lines, shift, first in [(0, 0, "0"), (3, 0, "0"), (0, 1, "0"), (0, 1, "1 + 1")]:
        (tmp_path / "helper.py").write_text(f"FIRST = {first}")
        printed.append(python("\n" * blank_lines + script.format(shift, SMALL), tmp_path).stdout)
    assert all(line.split()[1:] == ["ok", "strong"] for line in printed)
    assert printed[0] == printed[1]
    assert len(set(printed)) == 3


def test_verify_catches_a_function_and_gives_a_line_that_replays_it(tmp_path, capsys):
    settings = {"cases": np.int64(300), "seed": np.int64(1), "report": False}
    assert not sumbench.verify(first_fit, tmp_path, **settings).failed
    assert "first_fit is held only to the target" in capsys.readouterr().err
    campaign = sumbench.verify([first_fit, "kmps"], tmp_path, guarantee="strong", **settings)
    assert [record.failed for record in campaign] == [True, False]
    (line,) = [line.strip() for line in str(campaign).splitlines() if "sumbench.solve" in line]
    names = {"sumbench": sumbench, "first_fit": first_fit}
    exec(line.replace("; ", "; found = "), names)
    assert names["found"].total < names["i"].opt_lower


def unsendable(items, target, eps, seed, source=(x for x in "ab")):
    return []


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda out: sumbench.solve([1], solver=None), "a name, a path or a function"),
        (lambda out: sumbench.solve([1], solver=np), "a name, a path or a function"),
        (lambda out: sumbench.solve([1], solver=lambda items: []), "must take"),
        (lambda out: sumbench.solve([1], eps=np.array([0.1, 0.2])), "eps must be a number"),
        (lambda out: sumbench.run(SMALL | {"solvers": [7]}, out), "a name, a path or a function"),
        (lambda out: sumbench.run(SMALL | {"solvers": unsendable}, out), "save it in a .py file"),
        (lambda out: sumbench.run(SMALL | {"solvers": "dp", "eps": np.eye(2)}, out), "eps"),
        (lambda out: sumbench.run(SMALL | {"solvers": "dp"}, None), "out must be a path"),
        (lambda out: sumbench.run(SMALL | {"solvers": "dp"}, out, jobs="2"), "jobs"),
        (lambda out: sumbench.run([SMALL], out), "must be a path"),
        (lambda out: sumbench.plot(3), "must be a path"),
        (lambda out: sumbench.read_instances(3), "must be a path"),
        (lambda out: sumbench.table(pd.DataFrame({"n": [1]})), "has no column 'solver'"),
        (lambda out: sumbench.load_results(3), "out must be a path"),
        (lambda out: sumbench.verify(3.5, out), "a name, a path or a function"),
        (lambda out: sumbench.verify([], out), "solvers is empty"),
        (lambda out: sumbench.verify("dp", out, time="soon"), "must be a duration"),
        (lambda out: sumbench.verify("dp", out, guarantee="weak"), "goes with a function"),
        (lambda out: sumbench.verify(first_fit, out, guarantee="best"), "guarantee"),
    ],
)
def test_anything_else_gets_a_clear_error(call, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        call(tmp_path)


def test_the_manuals_examples_run_as_written(tmp_path):
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text()
    result = python("".join(b.split("```")[0] for b in page.split("```python")[1:]), tmp_path)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "error.pdf").stat().st_size
    assert "relative error" in (tmp_path / "cost.md").read_text()
    assert "FAILED: first_fit." in result.stdout
    assert len(sumbench.load_results(tmp_path / "out")) == 12
