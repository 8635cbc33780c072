"""Whole searches, in real workers. Counts and counters size them, so that no clock decides."""

import itertools
import json
import math
import shlex
import signal
import subprocess
import sys
import time
from random import Random

import pandas as pd
import pytest

import generators
import harness
import sumbench as front_door
from harness.analysis.slowest import AFRESH, parameters_of
from harness.checking import oracles
from harness.execution.job import Job
from harness.stress.search import Search
from harness.stress.space import Point, Space
from harness.verify import shape_space

# About one shape in twenty-five lies in the region.
PLANTED = """
    depth = target * len(items) / sum(items)
    time.sleep(0.04 * (15 < depth < 60 and 5 < len(items) / depth < 20))
    return []
"""


def stress(solvers, **settings):
    return front_door.stress(solvers, "out", **{"eps": 1e-3, "report": False} | settings)


def test_a_planted_region_is_found_and_carried(lab):
    lab.solver("planted.py", PLANTED)
    found = stress("planted.py", eps=[1e-4, 2e-4], calls=60)
    assert found.runs.seconds[found.runs.eps == 1e-4].iloc[0] > 0.04
    assert found.runs.groupby("eps").instance.nunique().tolist() == [60, 60]
    for file in found.finds.file:
        (instance,) = generators.read_instances(file)
        assert 15 < instance.capacity * instance.n / instance.items.sum() < 60


def test_the_climb_reaches_a_peak_that_random_draws_miss():
    def distance(point):
        shape, peak = dict(point.settings), {"depth": 30, "step": 3, "crowd": 10, "noise": 0.1}
        return math.hypot(*(math.log(shape.get(name, 1e9) / peak[name]) for name in peak))

    def nearest(progress):
        search = Search(Space(1e-4), 0, "work")
        for count in range(400):
            point = search.next_point(progress(count))
            stats = json.dumps({"work": 100 - distance(point)})
            search.record(point, {"repeat": 0, "status": "ok", "stats": stats})
        return distance(search.finalists[0])

    assert nearest(lambda count: count / 400) < 0.3 < nearest(lambda count: 0)


def test_luck_does_not_pick_the_slowest():
    """Every fifth timing is a hundred times too long."""
    search, calls = Search(Space(1e-3), 0, None), 0
    while (point := search.in_doubt()) or search.tried < 200:
        point, repeat = (point, 1) if point else (search.next_point(search.tried / 200), 0)
        calls += 1
        seconds = (1 + (point.family == "pthree")) * (100 if calls % 5 == 0 else 1)
        search.record(point, {"repeat": repeat, "status": "ok", "seconds": seconds})
    assert {point.family for point in search.finalists} == {"pthree"}


def test_the_command_finds_saves_swaps_and_draws(lab, sumbench):
    lab.solver("=slow's.py", "time.sleep(0.03 * (len(items) > 30))\nreturn []")
    lab.write("halves.py", "PARTITION_ONLY = True\n" + lab.solver("a.py").read_text())
    words = ["--solver", lab.folder / "=slow's.py", "halves.py", "--eps", "1e-2", "1e-3"]
    result = sumbench("stress", *words, "--calls", 8, "--out", "out")
    assert result.exit_code == 0
    runs = harness.load_results("out")
    assert set(runs.verdict) == {"pass"}
    assert set(runs.problem[runs.solver == "halves.py"]) == {"partition"}

    cases = pd.read_csv("out/cases.csv").set_index(["solver", "eps"])
    assert cases.n["'=slow's.py", 1e-3] > 30
    swapped = runs[runs.instance == cases.instance["halves.py", 1e-3]]
    assert set(swapped.repeat[swapped.solver == "=slow's.py"]) >= set(AFRESH)
    line = [line for line in result.stdout.splitlines() if "sumbench solve" in line][1]
    assert json.loads(sumbench(*shlex.split(line)[1:], "--json").stdout)["n"] > 30
    assert {"slow-map.png", "time-eps.svg"} <= {path.name for path in lab.out.glob("figures/*")}
    assert set(pd.read_csv("out/fits.csv").series) == {
        "slowest found",
        "slowest found on Partition",
    }
    assert not any(str(lab.folder) in file.read_text() for file in lab.out.glob("*.*"))


def test_wrong_answers_refusals_and_timeouts_are_findings(lab):
    body = """
        if len(items) % 4 == 0: raise MemoryError("too many")
        if len(items) % 4 == 1: raise ValueError("a bug")
        if len(items) == 42: time.sleep(60)
        return []
    """
    lab.solver("mine.py", body, "strong")
    found = stress("mine.py", calls=16, timeout=0.1)
    finds = found.finds.set_index("find")
    assert found.failed
    assert set(finds.index) == {"slowest", "violation", "error", "memory", "timeout"}
    assert (finds.result["slowest"], finds.n["slowest"]) == ("over 100 ms", 42)
    assert finds.n["memory"] == found.runs.n[found.runs.status == "memory"].min()
    assert "counterexamples" in finds.file["violation"]
    assert "a bug" in str(found)


def test_a_solver_that_refuses_everything_still_gets_a_report(lab, sumbench):
    lab.solver("mine.py", "raise NotImplementedError('never')")
    result = sumbench("stress", "--solver", "mine.py", "--eps", 0.01, "--calls", 3, "--out", "out")
    assert result.exit_code == 0
    assert "unsupported on 3, such as: " in result.stdout


def test_a_rivals_total_convicts_where_the_optimum_is_open(lab, monkeypatch):
    monkeypatch.setattr(oracles, "bracket", lambda instance: oracles.Bracket(0, instance.capacity))
    lab.solver("idle.py", guarantee="strong")
    lab.solver("rival.py", "return [items.index(min(items))]")
    assert not stress("idle.py", calls=2).failed
    runs = stress(["rival.py", "idle.py"], calls=2, seed=1).runs
    assert set(runs.verdict[runs.solver == "idle.py"]) == {"violation"}


def test_a_search_by_a_counter_resumes(lab):
    first, longer = (stress("kk", counter="differences", calls=calls) for calls in (10, 20))
    assert longer.runs.key[: len(first.runs)].equals(first.runs.key)
    assert longer.runs.instance.nunique() == 20
    assert longer.finds.result[0] == f"{longer.runs.stat_differences.max():.0f} differences"


def test_an_edit_starts_the_search_again_and_loses_no_row(lab):
    lab.solver("mine.py")
    first = stress("mine.py", calls=4).runs
    lab.solver("mine.py", "return [0] if items[0] <= target else []")
    assert not set(stress("mine.py", calls=4).runs.key) & set(first.key)
    assert len(lab.lines("out/retired.csv")) == len(first) + 1


def test_time_that_was_spent_stays_spent(lab):
    def nothing(items, target, eps, seed):
        return []

    first = stress(nothing, time=0.3, guarantee="none").runs
    assert stress(nothing, time=0.3, guarantee="none").runs.equals(first)


def test_an_executable_is_searched_through_an_experiment_file(lab):
    lab.write("mine.sh", "cat > /dev/null; echo")
    entry = '{ name = "mine", command = ["sh", "mine.sh"], guarantee = "none" }'
    lab.write("e.toml", f'solvers = [{entry}]\neps = 0.1\ninstances = [{{ family = "uniform" }}]')
    found = stress(None, experiment="e.toml", calls=3, problem="subset-sum")
    assert (set(found.runs.verdict), set(found.runs.problem)) == ({"pass"}, {"subset-sum"})
    assert "--experiment e.toml --solver mine" in found.finds.replay[0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--eps", "0.1"], "needs a solver"),
        (["--solver", "nobody", "--eps", "0.1"], "no solver is named 'nobody'"),
        (["--solver", "kk", "--eps", "0"], "eps[1]: should be greater"),
        (["--solver", "kk", "--eps", "0.1", "--time", "soon"], "must be a duration"),
        (["--solver", "kk", "--eps", "0.1", "--problem", "subset-sum"], "Partition only"),
        (["--solver", "mine.py", "--eps", "0.1", "--counter", "wrok"], "'wrok'; it has none"),
    ],
)
def test_bad_usage_names_its_cause(words, cause, lab, sumbench):
    lab.solver("mine.py", PLANTED)
    result = sumbench("stress", *words, "--out", "out")
    assert result.exit_code == 2
    assert cause in result.stderr.splitlines()[-1]


def test_another_commands_folder_is_left_alone(lab):
    manifest = {"tool": "sumbench", "format_version": 1, "experiment": {"solvers": ["dp"]}}
    lab.write("out/manifest.json", json.dumps(manifest))
    with pytest.raises(ValueError, match="left untouched"):
        stress("kk")
    assert json.loads((lab.out / "manifest.json").read_text()) == manifest


@pytest.mark.parametrize("problem", ["subset-sum", "partition"])
@pytest.mark.parametrize("eps", [0.9, 1e-2, 1e-4])
def test_every_point_is_an_instance_of_its_problem_and_reads_back_from_its_row(eps, problem):
    rng, space = Random(0), Space(eps, problem)
    points = [point for point, _ in zip(space.spread(0), range(80), strict=False)]
    points += [space.neighbour(rng, point) for point in points]
    points += [new for old in points[:8] for new in space.carried(old, min(0.9, 10 * eps))]
    for point in filter(space.holds, points):
        source = point.source(eps)
        instance = source.build()
        assert instance.problem == problem
        assert instance.n <= max(65, 1 / (8 * eps) + 1)
        row = {name: getattr(source, name) for name in ("family", "series", "n_from", "seed")}
        assert Point.of(row | {"n": instance.n}).source(eps).key == source.key


def test_a_shape_is_usable_on_its_own():
    shape = shape_space.random_shape(Random(0), 1e-3)
    assert parameters_of(Point("shape", None, 0).having(shape).source(1e-3).series) == shape
    sizes = [
        generators.generate("shape", eps=1e-5, **s).n
        for s in shape_space.carried(shape, 1e-3, 1e-5)
    ]
    assert max(sizes) > 50 * min(sizes)


def test_a_count_and_a_counter_decide_the_whole_search_even_if_it_stops(lab):
    """The times rank the inputs the other way round after the stop."""
    lab.solver(
        "mine.py", "return [], {'work': len(items), 'seconds': 1e-9 * eval(open('c').read())}"
    )
    settings = {"eps": [3e-4, 1e-4], "calls": 8, "counter": "work", "problem": "partition"}
    lab.write("c", "1 / len(items)")
    whole = stress("mine.py", **settings).runs
    assert (set(whole.problem), set(whole.clock)) == ({"partition"}, {"solver"})
    lab.write("c", "len(items)")
    lab.write("out/runs.csv", "\n".join([*lab.lines()[: len(whole) - 12], ""]))
    assert stress("mine.py", **settings).runs.key.equals(whole.key)


def test_one_timeout_that_is_confirmed_ends_the_search(lab, monkeypatch):
    measure = Job.measure
    monkeypatch.setattr(Job, "measure", lambda *call: measure(*call, "-") | {"status": "timeout"})
    found = stress("greedy", calls=50)
    assert found.runs.repeat.tolist() == [0, 0, 0, *AFRESH[:2]]
    assert "3 inputs (too few to cover the space)" in str(found)


def test_the_space_has_every_kind_of_shape_and_each_poses_its_problem():
    points = [*itertools.islice(Space(1e-3, "partition").spread(0), 200)]
    shapes = [point for point in points if point.family == "shape"]
    assert {point.source(1e-3).build().problem for point in shapes} == {"partition"}
    drawn = {setting for point in shapes for setting in point.settings}
    assert {("giant", 1), ("mix", 1), ("mix", 2), ("offsets", 1), ("wide", 64)} <= drawn
    assert max(value for name, value in drawn if name == "noise") > 10


def test_repeated_interrupts_end_a_search_without_a_traceback(lab):
    lab.solver("slow.py", "time.sleep(0.02)\nreturn []")
    words = ["stress", "--solver", "slow.py", "--eps", "1e-2", "--time", "60s", "--out", "out"]
    code = "from harness.cli import main; main()"
    search = subprocess.Popen([sys.executable, "-c", code, *words], stderr=subprocess.PIPE)
    assert search.stderr.read(1)  # The progress bar has started.
    time.sleep(0.5)
    while search.poll() is None:
        search.send_signal(signal.SIGINT)
        time.sleep(0.0002)
    assert search.communicate()[1].endswith(b"sumbench: interrupted\n")
    assert harness.load_results("out") is not None
