"""Which edits rerun a solver."""

import shutil
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from _sumbench_imports import PACKAGES
from harness.common.errors import HarnessError
from harness.common.fingerprint import PROJECT, module_digest
from harness.experiment.named_solvers import resolve
from harness.experiment.schema import SolverEntry


def named(lab, name, **settings):
    return resolve(SolverEntry(name=name, **settings), lab.folder)


def test_an_installed_copy_has_the_digests_of_the_checkout(lab):
    for package in PACKAGES:
        shutil.copytree(PROJECT / package, lab.folder / package, ignore=lambda *_: ["__pycache__"])
    shutil.copy(PROJECT / "_sumbench_imports.py", lab.folder)
    lab.write("numba.py", "raise SystemExit('a library beside ours is no part of a solver')")
    code = "from harness.common.fingerprint import *; print(PROJECT, module_digest('solvers.auto'))"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed == f"{lab.folder} {module_digest('solvers.auto')}\n"


@pytest.mark.parametrize(
    "edited", ["parts/__init__.py", "parts/deep.py", f"fast{EXTENSION_SUFFIXES[0]}", "table.bin"]
)
def test_every_part_of_a_users_solver_counts_and_travels(lab, edited):
    lab.write("mine.py", "import fast, parts.deep")
    for name in ("parts/__init__.py", "parts/deep.py", "table.bin", "unused.py", edited):
        lab.write(name, "")
    before = named(lab, "mine.py", files="table.bin")
    assert edited in before.files
    lab.write("unused.py", "# edited")
    assert named(lab, "mine.py", files="table.bin") == before
    lab.write(edited, "# edited")
    assert named(lab, "mine.py", files="table.bin").program.digest != before.program.digest


@pytest.mark.parametrize(
    ("words", "edited", "files"),
    [
        ("Main", "Main$Inner.class", {}),
        ("-cp build:lib.jar my.Main", "build/my/Part.class", {}),
        ("-cp build:lib.jar my.Main", "lib.jar", {}),
        ("-m tool", "tool/part.py", {}),
        ("-m tool.cli", "tool/part.py", {}),
        ("-c true", "tool/part.py", {"files": "tool/**"}),
    ],
)
def test_a_command_is_watched_through_its_classes_and_modules(lab, words, edited, files):
    for name in ("Main.class", "build/x", "build/my/Main.class", "tool/__init__.py", edited):
        lab.write(name, "")
    lab.write("tool/__main__.py", "from . import cli")
    lab.write("tool/cli.py", "import tool.part")
    before = named(lab, "mine", command=["sh", *words.split()], **files)
    lab.write(edited, "# edited")
    after = named(lab, "mine", command=["sh", *words.split()], **files)
    assert edited in before.files
    assert after.program.digest != before.program.digest


def test_a_resumed_run_says_what_is_watched(lab, capsys):
    lab.write("part.py", "")
    lab.solver("a.py", "import part; return []")
    for _ in range(2):
        lab.run(["a.py"])
    said = capsys.readouterr().err
    assert "a.py runs again after a change to a.py, part.py" in said
    assert "add files = [" in said


def test_an_installed_solver_does_not_answer_for_its_libraries(lab, monkeypatch):
    lab.write("site/library.py", "")
    lab.write("site/theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1\n")
    lab.write("site/theirs-1.dist-info/entry_points.txt", "[sumbench.solvers]\ntheirs = theirs.a\n")
    lab.write("site/theirs/__init__.py", "")
    lab.write("site/theirs/a.py", "import library\nfrom . import b")
    lab.write("site/theirs/b.py", "")
    monkeypatch.syspath_prepend(lab.folder / "site")
    before = named(lab, "theirs")
    lab.write("site/library.py", "# upgraded")
    assert named(lab, "theirs") == before
    lab.write("site/theirs/b.py", "# edited")
    assert named(lab, "theirs") != before


@pytest.mark.parametrize(("name", "cause"), [("kmps", "files goes with"), ("mine.py", "gone.bin")])
def test_named_files_are_checked(lab, name, cause):
    lab.write("mine.py", "")
    with pytest.raises(HarnessError, match=cause):
        named(lab, name, files="gone.bin")
