"""Compiled kernels are reused until a file that they depend on changes, and no longer."""

import os
import shutil
import subprocess
import sys

import pytest

from solvers.dependencies import PROJECT

KERNEL = """\
from solvers.kernels.compiled import kernel
{imports}

@kernel("int64()")
def value():
    return {value}
"""
FILES = {
    "constant": "STEP = 1\n",
    "part": "from solvers.kernels.compiled import subroutine\nfrom solvers.constant import STEP\n"
    "@subroutine\ndef part():\n    return 10 + STEP\n",
    "caller": KERNEL.format(imports="from solvers.part import part", value="part()"),
    "apart": KERNEL.format(imports="", value=7),
}
SHOW = """
from solvers import apart, caller
for kernel in caller.value, apart.value:
    print(kernel(), "cached" if kernel.compiled().stats.cache_hits else "compiled")
"""


@pytest.fixture
def copy(tmp_path):
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(PROJECT / "solvers", tmp_path / "solvers", ignore=unwanted)
    shutil.copy(PROJECT / "_sumbench_imports.py", tmp_path)
    for name, text in FILES.items():
        (tmp_path / "solvers" / f"{name}.py").write_text(text)
    return tmp_path / "solvers"


def start(copy, code=SHOW, **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-Bc", code]
    return subprocess.run(command, cwd=copy.parent, env=environment, capture_output=True, text=True)


def test_an_edit_two_imports_away_recompiles_its_dependents_alone(copy):
    assert start(copy).stdout == "11 compiled\n7 compiled\n"
    (copy / "constant.py").write_text("STEP = 2\n")
    assert start(copy).stdout == "12 compiled\n7 cached\n"
    assert len(list(copy.glob("__pycache__/caller.*"))) == 2
    (index,) = copy.glob("__pycache__/apart.*.nbi")
    index.write_bytes(index.read_bytes()[:30])
    assert start(copy).stdout == "12 cached\n7 compiled\n"


def test_code_that_was_edited_after_its_import_is_not_saved(copy):
    edit = "import solvers.part, time; time.sleep(0.05); open('solvers/constant.py', 'w')"
    assert start(copy, edit + SHOW).stdout == "11 compiled\n7 compiled\n"
    assert {file.name.split(".")[0] for file in copy.glob("__pycache__/*")} == {"apart"}


def test_kernels_run_where_no_cache_can_be_written(copy):
    blocked = copy / "__pycache__"
    blocked.write_text("A file in the folder's place stops even root.")
    result = start(copy, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert result.stdout == "11 compiled\n7 compiled\n"
    notice, warning = result.stderr.splitlines()
    assert "compiled once" in notice
    assert "set NUMBA_CACHE_DIR" in warning


def test_only_the_kernel_that_is_called_is_compiled_and_a_warm_start_says_nothing(copy):
    call = "from solvers import apart, caller; apart.value()"
    assert "compiled once" in start(copy, call).stderr
    assert {file.name.split(".")[0] for file in copy.glob("__pycache__/*")} == {"apart"}
    assert start(copy, call).stderr == ""


@pytest.mark.parametrize("has_a_home", [True, False])
def test_a_read_only_install_uses_its_compiled_kernels(copy, has_a_home):
    start(copy)
    home = str(copy.parent / "home" if has_a_home else copy / "apart.py")
    # Permissions do not stop root, so this fails the write by which Numba tests a folder.
    read_only = f"""
import tempfile
def refuse(dir, usual=tempfile.TemporaryFile):
    return open("/") if dir.startswith({str(copy)!r}) else usual(dir=dir)
tempfile.TemporaryFile = refuse
"""
    result = start(copy, read_only + SHOW, HOME=home, XDG_CACHE_HOME=home)
    assert (result.stdout, result.stderr) == ("11 cached\n7 cached\n", "")
