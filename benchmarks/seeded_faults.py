"""Seed faults in the error budgets of the schemes, and time how soon `verify` catches each.

Usage: python benchmarks/seeded_faults.py [NAME]... [--seconds S] [--seed S] [--check]

seeded_faults.toml lists the faults, and a NAME chooses those whose solver or name contains it. Each
goes into a scratch copy of the project, where `sumbench verify --jobs 1` runs until its first
failure. The exit status is 1 if a fault is missed that is not shown to be harmless, or if a
harmless one is accused. --check only tests that every fault still applies.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path
from typing import NamedTuple

from _sumbench_imports import PACKAGES
from solvers.dependencies import PROJECT
from solvers.registry import BUNDLED


class Fault(NamedTuple):
    """It replaces `old` in a file under solvers/. `harmless` says why no guarantee can break."""

    solver: str
    name: str
    file: str
    old: str
    new: str
    harmless: str = ""

    def source(self):
        path = PROJECT / "solvers" / self.file
        text = path.read_text() if path.exists() else ""
        if (count := text.count(self.old)) != 1:
            sys.exit(f"{self.solver}, {self.name}: {self.file} has {self.old!r} {count} times")
        return text.replace(self.old, self.new)


# No fault is in compiled code, so the copy may use the kernels that were compiled without it.
SAME_KERNELS = Fault(
    "every solver",
    "the kernels' cache",
    "kernels/cache.py",
    "hashlib.sha256(file.read_bytes())",
    f"hashlib.sha256(({str(PROJECT)!r} / file.relative_to(Path.cwd().resolve())).read_bytes())",
)


def first_failure(fault, seconds, seed):
    """The seconds of searching until it, and its reason; or None."""
    with tempfile.TemporaryDirectory() as folder:
        for package in PACKAGES:
            shutil.copytree(PROJECT / package, Path(folder, package))
        shutil.copy(PROJECT / "_sumbench_imports.py", folder)
        for edit in (SAME_KERNELS, fault):
            Path(folder, "solvers", edit.file).write_text(edit.source())
        words = ["verify", "--solver", fault.solver, "--time", f"{seconds}s", "--seed", str(seed)]
        command = [sys.executable, "-c", "from harness.cli import main; main()", *words]
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        with subprocess.Popen(
            [*command, "--jobs", "1"], cwd=folder, text=True, **streams
        ) as verify:
            start, line = None, ""
            for line in verify.stderr:
                start = start or time.monotonic()  # The first line is its progress, at 0 cases.
                if reason := line.partition(f"{fault.solver} failed: ")[2]:
                    verify.terminate()
                    return time.monotonic() - start, reason.strip()
        if verify.returncode:
            sys.exit(f"{fault.solver}, {fault.name}: verify ended with {verify.returncode}: {line}")
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--check", action="store_true")
    asked = parser.parse_args()
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())
    faults = [Fault(solver, **entry) for solver, entries in listed.items() for entry in entries]
    faults = [f for f in faults if any(n in f"{f.solver} {f.name}" for n in asked.names or [""])]
    for fault in (SAME_KERNELS, *faults):
        compile(fault.source(), fault.file, "exec")
    if asked.check:
        return print(f"All {len(faults)} faults apply.")
    for name in {fault.solver for fault in faults}:
        BUNDLED[name].load_fully()
    wrong = 0
    for fault in faults:
        found = first_failure(fault, asked.seconds, asked.seed)
        result = f"{found[0]:4.1f} s  {found[1]:.70}" if found else fault.harmless or "MISSED"
        wrong += bool(found) == bool(fault.harmless)
        print(f"{fault.solver:20} {fault.name:52} {result}", flush=True)
    print(f"{len(faults) - wrong} of {len(faults)} faults were caught, or are harmless.")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
