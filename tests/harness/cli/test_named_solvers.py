"""`verify` and `solve` take every kind of solver that `run` does."""

import contextlib
import json
import shlex
import sys

import pytest

from harness.execution.worker.protocol import Limits
from harness.verify.pool import Pool
from harness.verify.searches import Search

EXPERIMENT = """
solvers = [
    { name = "idle", command = ["sh", "idle.sh"], guarantee = "strong" },
    { name = "pick.py", label = "first", options = { chosen = [0] } },
    { name = "greedy", label = "fast", options = { speed = 11 } },
]
eps = 0.1
instances = { family = "pthree", n = 9 }
"""


@pytest.fixture
def experiment(lab, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    lab.write("set up/idle.sh", "true")
    lab.solver("set up/pick.py", "return options['chosen']")
    lab.write("items.txt", "3\n50\n60\n")
    return lab.write("set up/e.toml", EXPERIMENT)


def test_an_executable_is_verified_and_its_counterexample_replays(lab, sumbench, experiment):
    words = ["--experiment", experiment, "--solver", "idle", "--cases", 60, "--out", lab.out]
    result = sumbench("verify", *words)
    assert result.exit_code == 1
    (line,) = [line for line in result.stdout.splitlines() if "sumbench solve" in line]
    replayed = json.loads(sumbench(*shlex.split(line)[1:], "--json").stdout)
    assert (replayed["solver"], replayed["total"]) == ("idle", 0)
    assert replayed["upper_bound"] > 0
    assert not any(str(lab.folder) in file.read_text() for file in lab.out.glob("*.*"))


def test_options_come_from_the_experiment_unless_given(sumbench, experiment):
    words = ["solve", "items.txt", "--json", "--experiment", experiment, "--solver", "first"]
    assert json.loads(sumbench(*words).stdout)["total"] == 3
    assert json.loads(sumbench(*words, "--option", "chosen=[1]").stdout)["total"] == 50


@pytest.mark.parametrize("command", [["solve", "items.txt"], ["verify"]])
@pytest.mark.parametrize(
    ("name", "cause"), [("nobody", "it has idle, first, fast"), ("fast", "no option 'speed'")]
)
def test_a_mistake_gets_one_line(sumbench, experiment, command, name, cause):
    result = sumbench(*command, "--experiment", experiment, "--solver", name)
    assert result.exit_code == 2
    assert cause in result.stderr.splitlines()[-1]


def test_solve_names_the_failure_of_an_executable(lab, sumbench, experiment):
    lab.write("set up/idle.sh", "echo no licence >&2; exit 3")
    result = sumbench("solve", "items.txt", "--experiment", experiment, "--solver", "idle")
    assert result.exit_code == 1
    assert result.stderr.endswith("exited with status 3: no licence\n")


def test_solve_finds_the_modules_beside_a_solver(lab, sumbench, experiment):
    lab.write("set up/named_part.py", "CHOSEN = [1]")
    path = lab.solver("set up/mine.py", "import named_part\nreturn named_part.CHOSEN")
    assert (
        json.loads(sumbench("solve", "items.txt", "--solver", path, "--json").stdout)["total"] == 50
    )


@pytest.mark.parametrize("misdeed", ["sleep 600", "(sleep 600 &)"])
def test_what_an_executable_leaves_in_a_campaign_is_killed_at_once(lab, experiment, misdeed):
    lab.write("set up/idle.sh", f"[ -e did ] || {{ touch did; {misdeed}; }}")
    with contextlib.closing(Pool(str(experiment))) as pool:
        search = Search(pool.subject("idle", "idle"), "small", seed=0, kept_rows=0)
        while search.counts["cases"] < 10:
            search.take_turn(pool, Limits(1, turn=60), slow_seconds=60, most=10)
        assert (experiment.parent / "did").exists()
        assert "sleep" not in [process.name() for process in lab.survivors()]
