"""A user's file runs as `python FILE` would."""

import subprocess
import sys

import pytest

import solvers
from tests.harness.lab import Lab

HEAD = "GUARANTEE = 'none'\n"


@pytest.fixture
def lab(tmp_path, monkeypatch):
    return Lab(tmp_path, monkeypatch)


@pytest.mark.parametrize("imported", ["on loading", "in the call"])
@pytest.mark.parametrize(
    "part", ["click", "queue", "solvers.greedy", "generators.parts", "harness.checker"]
)
@pytest.mark.parametrize("has_init", [True, False])
def test_a_neighbour_hides_any_other_module_and_only_from_this_solver(
    lab, part, imported, has_init
):
    lab.write(f"{part.replace('.', '/')}.py", "CHOSEN = [1]")
    if has_init and "." in part:
        lab.write(f"{part.partition('.')[0]}/__init__.py", "")
    top = part.partition(".")[0]
    before, path = __import__(top), [*sys.path]
    line = f"from {part} import CHOSEN"
    early, late = (line, "pass") if imported == "on loading" else ("", line)
    lab.write("mine.py", f"{HEAD}{early}\ndef solve(*_):\n {late}\n yield from CHOSEN")
    assert solvers.solve([3, 4], 9, solver="mine.py").total == 4
    assert (sys.modules[top], sys.path) == (before, path)
    assert solvers.solve([3, 4, 5], 9, solver="dp").total == 9


def test_files_of_the_same_names_in_two_folders_stay_apart(lab, monkeypatch):
    for index, folder in enumerate("ab"):
        lab.write(f"{folder}/twin_part.py", f"CHOSEN = [{index}]")
        lab.write(
            f"{folder}/mine.py", f"{HEAD}import twin_part\nsolve = lambda *_: twin_part.CHOSEN"
        )
    assert [solvers.solve([3, 4], 9, solver=f"{f}/mine.py").total for f in "aba"] == [3, 4, 3]


def test_a_file_may_have_the_name_of_a_module_that_it_imports(lab):
    lab.write("random.py", f"{HEAD}import random\nsolve = lambda *_: [random.randrange(1)]")
    assert solvers.solve([3, 4], 9, solver="random.py").total == 3


def test_a_solver_and_a_generator_keep_their_own_packages_in_an_experiment(lab):
    for package in ("solvers", "generators", "harness"):
        lab.write(f"{package}/__init__.py", "")
        lab.write(f"{package}/greedy.py", "ONE = 1")
    lines = "from solvers import greedy\nimport harness.greedy as h, generators.greedy as g\n"
    lab.write("mine.py", f"{HEAD}{lines}solve = lambda *_: [greedy.ONE * h.ONE * g.ONE]")
    lab.write("family.py", f"{lines}generate = lambda *_: [g.ONE, 50, 60]")
    assert lab.run(["mine.py"], [{"family": "family.py"}], repeats=2).total.tolist() == [50, 50]


@pytest.mark.parametrize("how", ["spawn", "forkserver"])
def test_workers_that_start_afresh_can_import_the_file(lab, how):
    lab.write(
        "set up/pooled.py",
        f"""
        import multiprocessing
        GUARANTEE = "none"
        def first(): return [0]
        def solve(*_):
            with multiprocessing.get_context("{how}").Pool(1) as pool:
                return pool.apply(first)
        """,
    )
    (row,) = lab.run(["set up/pooled.py"], timeout="20s").itertuples()
    assert (row.verdict, row.reason) == ("pass", "")


def test_a_cached_kernel_still_loads_under_the_users_own_import(lab):
    kernel = "@numba.njit(cache=True)\ndef first(): return np.zeros(1, np.int64)\n"
    lab.write("jit.py", f"{HEAD}import numba, numpy as np\n{kernel}solve = lambda *_: first()")
    assert solvers.solve([3, 4], 9, solver="jit.py").total == 3
    code = "import jit; jit.first(); print(sum(jit.first.stats.cache_hits.values()))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"
