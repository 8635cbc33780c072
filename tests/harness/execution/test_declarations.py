"""What a user's solver may say of itself: its limits, its own time and its counters."""

import json
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sumbench as front_door
from harness.analysis.questions import three_answers
from solvers import InputError, InvalidAnswerError, UnsupportedError

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"


def program(lab, body, name="prog"):
    lab.write(name, f"#!/bin/sh\nread n target eps seed\n{body}\n").chmod(0o755)
    return f"./{name}"


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_the_example_is_an_fptas_with_its_own_clock(lab):
    subprocess.run(["c++", "-std=c++11", "-o", "fptas", EXAMPLES / "fptas.cpp"], check=True)
    (record,) = front_door.verify("./fptas", "checked", cases=300, jobs=1, report=False)
    counts = record.counts()
    assert (record.subject.guarantee, record.failed) == ("strong", False)
    assert counts["pass"] >= 300
    assert counts["unsupported"] > 0
    runs = lab.run(["./fptas"], [{"family": "uniform"}], eps=[1e-2, 1e-3]).sort_values("n")
    assert (set(runs.verdict), set(runs.clock)) == ({"pass"}, {"solver"})
    assert (runs.seconds < runs.harness_seconds).all()
    assert runs.stat_work.is_monotonic_increasing
    assert (runs.stat_work <= 4 * runs.n * (1 / runs.eps + 2)).all()


def test_a_row_says_whose_clock_it_has_and_no_impossible_time_counts(lab):
    cases = ["seconds=1.5e-05 cells=7 order=given", "seconds=900", "seconds=0", "seconds=soon", ""]
    body = "".join(f"[ $seed = {seed} ] && echo {text}\n" for seed, text in enumerate(cases))
    solver = program(lab, body + "echo guarantee=none 0")
    runs = lab.run([solver], [{"family": "pthree", "n": 9, "seeds": range(5)}]).sort_values("seed")
    assert set(runs.verdict) == {"pass"}
    assert runs.clock.tolist() == ["solver", *["harness"] * 4]
    assert runs.seconds.tolist() == [1.5e-5, *runs.harness_seconds[1:]]
    assert ["is not used" in reason for reason in runs.reason] == [False, True, True, True, False]
    assert runs.stats.tolist() == ['{"cells":7,"order":"given"}', *[""] * 4]


def test_a_python_solver_returns_counters():
    def solved(returned):
        return front_door.solve([1, 2, 3], 3, solver=lambda *_: returned)

    counters = {"work": np.int32(5), "vast": 2**80, "ratio": float("nan"), "how": "dp", "no": None}
    assert solved((iter([2]), counters)).stats == {"work": 5, "vast": 2.0**80, "how": "dp"}
    assert solved((0, 1)).indices == [0, 1]
    for bad in ({"work": [1]}, {7: 1}, {"peak_bytes": 1}):
        found = solved(([2], bad | {"cells": 4}))
        assert (found.total, found.stats["cells"], len(found.stats)) == (3, 4, 2)
        assert "counter" in found.stats["counter_note"]


def test_a_bad_counter_is_a_note_and_no_broken_guarantee(lab):
    lab.solver("a.py", "return [], {'sizes': [1, 2]}")
    (row,) = lab.run(["a.py"]).itertuples()
    campaign = front_door.verify("a.py", "checked", cases=20, report=False)
    assert (row.verdict, campaign.failed) == ("pass", False)
    assert all("the counter 'sizes' is left out" in text for text in (row.reason, str(campaign)))


def returning(form, returned):
    def solver(*_):
        return returned

    solver.RETURNS = form
    return solver


def test_a_solver_may_return_values_or_a_total():
    items = [5, 3, 5, 9]
    assert front_door.solve(items, 10, solver=returning("values", [5, 5.0])).indices == [0, 2]
    assert front_door.solve(items, solver=returning("values", iter([9, 5]))).total == 8
    split = front_door.solve(items, solver=returning("total", (np.int64(14), {"work": 2})))
    assert (split.total, split.indices, split.total_only, split.stats["work"]) == (8, [], True, 2)
    assert front_door.solve([-4, 6], 3, solver=returning("total", 6)).total == 2
    bad = {
        "values": [[3, 3], [4], [[5]], [5.5], 5, "5"],
        "total": [[5], -1, 23, 5.5, True, None, float("nan"), float("inf")],
    }
    for form, answers in bad.items():
        for answer in answers:
            with pytest.raises(InvalidAnswerError):
                front_door.solve(items, 10, solver=returning(form, answer))
    with pytest.raises(InputError, match="RETURNS to one of 'indices', 'values', 'total'"):
        front_door.solve(items, solver=returning("items", []))


@pytest.mark.parametrize(
    ("form", "answer", "verdict"),
    [
        ("values", "5 4", "pass"),
        ("values", "7", "violation"),
        ("values", "5 5", "invalid"),
        ("total", "9", "pass"),
        ("total", "7", "violation"),
        ("total", "10", "invalid"),
        ("total", "8", "invalid"),
    ],
)
def test_every_kind_of_solver_is_judged_by_what_it_returns(lab, form, answer, verdict):
    numbers = list(map(int, answer.split()))
    returned = numbers if form == "values" else numbers[0]
    file = lab.solver("a.py", f"return {returned}", "exact")
    lab.write("a.py", f"RETURNS = {form!r}\n{file.read_text()}")
    solvers = [
        program(lab, f"echo guarantee=exact returns={form} {answer}"),
        {"name": program(lab, f"echo {answer}", "silent"), "guarantee": "exact", "returns": form},
    ]
    if verdict == "pass":  # Each costs a worker, and they share the rest of their way.
        solvers += ["a.py", {"name": returning(form, returned), "guarantee": "exact"}]
    lab.write("items.txt", "7\n5\n4\n")
    runs = lab.run(solvers, [{"files": "items.txt", "target": 10}])
    assert set(zip(runs.verdict, runs.opt_lower, strict=True)) == {(verdict, 9)}
    said = "Only a total was checked" in three_answers(runs, [], pd.DataFrame())[1].verdict
    assert said == (form == "total")


def test_a_campaign_says_that_it_saw_only_totals_and_is_not_fooled_by_the_target(lab):
    solvers = [returning("total", 0), lambda items, target, *_: min(target, sum(items))]
    solvers[1].RETURNS = "total"
    campaign = front_door.verify(solvers, "out", cases=100, guarantee="none", report=False)
    assert [[one.fault for one in r.counterexamples] for r in campaign] == [[], ["invalid"]]
    assert "only its total was checked" in str(campaign)
    assert set(pd.read_csv("out/summary.csv").returns) == {"total"}


def test_indices_that_come_lazily_beside_counters_are_timed(lab):
    lab.solver("a.py", "return (time.sleep(0.03) or 0 for _ in [0]), {'work': len(items)}")
    runs = lab.run(["a.py"])
    assert runs.seconds[0] >= 0.03
    assert runs.stat_work.tolist() == [12]


def test_the_widest_integers_bound_the_total_and_the_target():
    def narrow(items, target, eps, seed):
        return []

    narrow.MAX_BITS = 8
    assert front_door.solve([200, -55], 200, solver=narrow).indices == [1]
    for items, target in [([200, 56], 10), ([1], 256), ([200, -56], None), ([0.25, 2.5], 1)]:
        with pytest.raises(UnsupportedError, match="at most 8 bits"):
            front_door.solve(items, target, solver=narrow)
    narrow.MAX_BITS = "int64"
    with pytest.raises(InputError, match="MAX_BITS"):
        front_door.solve([1], solver=narrow)


def test_no_kind_of_solver_is_accused_past_its_widest_integers(lab):
    def narrow(items, target, eps, seed):
        assert target < 2**20
        return []

    narrow.MAX_BITS, narrow.GUARANTEE = 20, "none"
    lab.write("a.py", "MAX_BITS = 20\n" + lab.solver("a.py", "return [target >> 20]").read_text())
    crash = "[ ${#target} -lt 8 ] || exit 1"
    entry = {"name": program(lab, crash, "silent"), "guarantee": "none", "max_bits": 20}
    printing = program(lab, f"echo guarantee=none max_bits=20; {crash}")
    both = {"name": "both", "command": printing, "guarantee": "none"}
    instances = [{"family": "pthree", "n": 9}, {"family": "todd", "n": 40}]
    runs = lab.run([narrow, "a.py", entry, printing, both], instances)
    assert runs.sort_values("n").status.tolist() == ["ok"] * 5 + ["unsupported"] * 5
    found = front_door.stress(printing, "searched", eps=0.01, calls=3, report=False)
    assert set(found.runs.status) - {"ok"} == {"unsupported"}


def test_a_program_is_named_by_its_path_and_searched_by_its_counter(lab, sumbench):
    solver = program(lab, "echo guarantee=none partition_only=1 work=$n")
    found = front_door.stress(solver, "out", eps=1e-3, calls=6, counter="work", report=False)
    assert set(found.runs.problem) == {"partition"}
    assert found.finds.result[0] == f"{found.runs.n.max()} work"
    replayed = json.loads(sumbench(*shlex.split(found.finds.replay[0])[1:], "--json").stdout)
    assert replayed["stats"] == {"work": found.runs.n.max()}


def test_a_program_that_declares_nothing_is_told_what_to_write(lab, sumbench):
    solver = program(lab, "echo 0", "my prog")
    lab.write("items.txt", "3\n4\n5\n")
    refusal = sumbench("solve", "items.txt", "--solver", solver)
    assert refusal.exit_code == 2
    lab.write("e.toml", refusal.stderr.partition("Or write ")[2].partition(" in an experiment")[0])
    answer = sumbench("solve", "items.txt", "--json", "--experiment", "e.toml", "--solver", "mine")
    assert json.loads(answer.stdout)["total"] == 3
    assert "./my prog" in sumbench("solve", "items.txt", "--solver", "my prog").stderr
