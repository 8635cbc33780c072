"""The harness's own cost: each trivial run, and 100,000 rows resumed and reported.

Usage: python benchmarks/overhead.py. The rows are real, so it takes a few minutes.
Exits 1 if a target is missed.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import harness

ROWS = 100_000
MOST_SECONDS_A_RUN, MOST_SECONDS_TO_RESUME = 0.005, 30
SOLVER = 'GUARANTEE = "none"\ndef solve(items, target, eps, seed):\n    return []\n'
EXPERIMENT = """
solvers = ["nothing.py"]
eps = [0.1, 0.03, 0.01, 0.003, 0.001]
repeats = 4

[[instances]]
family = "pthree"
n = [6, 8, 10, 12]
seeds = {seeds}
"""


def seconds_for(function, *arguments, **keywords):
    start = time.perf_counter()
    function(*arguments, **keywords)
    return time.perf_counter() - start


def main(folder):
    experiment, out = folder / "trivial.toml", folder / "out"
    (folder / "nothing.py").write_text(SOLVER)
    experiment.write_text(EXPERIMENT.format(seeds=list(range(ROWS // 80))))
    each = seconds_for(harness.run, experiment, out, report=False) / ROWS
    assert harness.load_results(out).verdict.tolist() == ["pass"] * ROWS
    resumed = seconds_for(harness.run, experiment, out, report=False)
    command = [Path(sys.executable).with_name("sumbench"), "run", experiment, "--out", out]
    reported = seconds_for(subprocess.run, command, check=True, capture_output=True)
    print(f"A trivial run, all told: {each * 1e3:.2f} ms (at most {MOST_SECONDS_A_RUN * 1e3:g})")
    print(f"{ROWS:,} rows resumed and loaded: {resumed:.1f} s")
    print(
        f"Resumed and reported by the command: {reported:.1f} s (at most {MOST_SECONDS_TO_RESUME})"
    )
    print(f"Running them took {each * ROWS / reported:.0f} times as long as that")
    return each > MOST_SECONDS_A_RUN or reported > MOST_SECONDS_TO_RESUME


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
