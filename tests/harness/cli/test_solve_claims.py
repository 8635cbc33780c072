"""`solve` claims no more than it has checked, and ends cleanly."""

import json
import os
import random
import signal

import psutil
import pytest

from harness.execution import single_calls
from tests.harness.cli.test_solve import sumbench
from tests.harness.lab import SUMBENCH, wait_until


def test_an_exact_match_says_whether_it_is_the_only_one():
    invoices = random.Random(0).sample(range(10**4, 5 * 10**5), 40)
    text = json.dumps({"items": invoices, "target": sum(invoices[:8])})
    assert "Another subset has the same total" in sumbench("solve", "-", stdin=text).stdout
    assert "No other subset" in sumbench("solve", "-", "--target", 9, stdin="7 5 4").stdout
    assert "subset" not in sumbench("solve", "-", "--target", 10, stdin="7 5 4").stdout
    assert json.loads(sumbench("solve", "-", "--json", stdin=text).stdout)["unique"] is False


def test_a_broken_guarantee_is_said_and_fails(lab):
    solver = lab.solver("first.py", "return [0]", "strong")
    lines = [{"items": items, "target": 9} for items in ([7, 5, 4], [7, 5, 6], [6, 5, 4, -1])]
    flags = ["--solver", solver, "--eps", 0.05, "--json"]
    result = sumbench("solve", "-", *flags, stdin="\n".join(map(json.dumps, lines)))
    first, second, third = map(json.loads, result.stdout.splitlines())
    assert (result.exit_code, first["total"], "violation" in second) == (1, 7, False)
    assert "broke its strong guarantee" in result.stderr
    assert third["violation"].endswith("it is 5, and OPT is at least 9")


def test_a_bare_total_is_shown_as_that(lab):
    source = 'GUARANTEE, RETURNS = "none", "total"\ndef solve(*_): return 9, {"work": [1]}'
    flags = ["solve", "-", "--target", 10, "--solver", lab.write("total.py", source)]
    result = sumbench(*flags, stdin="7 5 4")
    assert "no subset was checked" in result.stdout
    assert "Proved" not in result.stdout
    assert "work" in result.stderr
    assert sumbench(*flags, stdin="7 5 3").exit_code == 1
    assert sumbench(*flags, "--fewest", stdin="7 5 4").exit_code == 2


def test_the_time_limit_covers_loading(lab, monkeypatch):
    monkeypatch.setattr(single_calls, "_FREE_LOAD_SECONDS", 0)
    solver = lab.write("slow.py", "import time\ntime.sleep(600)")
    result = sumbench("solve", "-", "--solver", solver, "--time-limit", "200ms", stdin="7 5")
    assert result.exit_code == 3
    assert "time limit of 200 ms, while loading" in result.stderr
    assert not lab.survivors()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_being_killed_while_reading_leaves_no_traceback(lab, number):
    os.mkfifo("items")
    process = lab.start(SUMBENCH, "solve", "items", "--solver", "greedy")
    with (lab.folder / "items").open("w"):
        # The warden would race with the worker, and might kill it before it could complain.
        warden, worker = psutil.Process(process.pid).children(recursive=True)
        warden.suspend()
        process.send_signal(number)
        wait_until(lambda: worker.status() == psutil.STATUS_ZOMBIE)
        warden.resume()
    assert process.communicate() == ("", "")


@pytest.mark.parametrize("dots", [300, 1500])
def test_a_deeply_nested_experiment_is_refused(lab, dots):
    path = lab.write("e.toml", "a" + ".a" * dots + " = 1")
    result = sumbench("run", path, "--out", "out")
    assert result.exit_code == 2
    assert "nested past the limit" in result.stderr
