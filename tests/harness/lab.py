"""Throwaway experiments, made-up tables, and real processes."""

import os
import subprocess
import sys
import textwrap
import time
import uuid
from pathlib import Path

import psutil

import harness
from harness.results.manifest import FORMAT_VERSION, write_manifest
from harness.results.table import RUNS, frame_of, write_runs

SUMBENCH = str(Path(sys.executable).with_name("sumbench"))
SOLVER = """\
import ctypes, os, signal, subprocess, sys, time
GUARANTEE = "{guarantee}"

def solve(items, target, eps, seed, **options):
{body}
"""
MARK = "SUMBENCH_TEST_LAB"


class Lab:
    """A folder for one experiment. Every process that it starts carries its mark."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.out, self.mark = folder, folder / "out", uuid.uuid4().hex
        monkeypatch.setenv(MARK, self.mark)
        monkeypatch.chdir(folder)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    def solver(self, name, body="return []", guarantee="none"):
        indented = textwrap.indent(textwrap.dedent(body), "    ")
        return self.write(name, SOLVER.format(guarantee=guarantee, body=indented))

    def run(self, solvers, instances=None, jobs=1, out=None, scheduler=None, **settings):
        instances = instances or [{"family": "pthree", "n": 12}]
        experiment = {"solvers": solvers, "eps": [0.1], "instances": instances} | settings
        return harness.run(
            experiment, out or self.out, jobs=jobs, scheduler=scheduler, report=False
        )

    def start(self, *command, **options):
        pipe = subprocess.PIPE
        return subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, **options)

    def lines(self, name="out/runs.csv"):
        path = self.folder / name
        return path.read_text().splitlines() if path.exists() else []

    def survivors(self):
        return [
            process
            for process in psutil.process_iter(["environ"])
            if (process.info["environ"] or {}).get(MARK) == self.mark and process.pid != os.getpid()
        ]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def made_up_rows(solver, seconds, sizes=(1e3, 1e4, 1e5, 1e6), seeds=3, repeats=1, **cells):
    """Rows on `lattice` that take `seconds(1/eps)`, and time out past the time limit."""
    rows = []
    for x in sizes:
        for seed in range(seeds):
            for repeat in range(repeats):
                row = {
                    "solver": solver,
                    "method": solver,
                    "guarantee": "strong",
                    "family": "lattice",
                    "series": "lattice",
                    "n_from": "eps",
                    "instance": f"lattice-n{x // 24:.0f}-s{seed}",
                    "n": int(x // 24),
                    "eps": 1 / x,
                    "seed": seed,
                    "repeat": repeat,
                    "status": "ok",
                    "verdict": "pass",
                    "seconds": seconds(x),
                    "peak_bytes": int(1000 * x),
                    "shortfall_share": 0.25,
                    "overshoot_share": 0.0,
                    "time_limit": 1e4,
                    "memory_limit": 10**11,
                    "host": "aaaa0000",
                    "jobs": 1,
                } | cells
                if row["seconds"] > row["time_limit"]:
                    row |= {"status": "timeout", "verdict": "", "seconds": None, "peak_bytes": None}
                rows.append(row)
    return rows


def made_up_frame(*groups):
    return frame_of([row for rows in groups for row in rows])


def made_up_folder(folder, *groups, **manifest):
    folder.mkdir()
    write_manifest(folder, {"tool": "sumbench", "format_version": FORMAT_VERSION} | manifest)
    write_runs(folder / RUNS, [row for rows in groups for row in rows])
    return folder
