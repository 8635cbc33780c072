"""What a solver's process is given, and what is measured of it and of its children."""

import json
import os
import sys
import time

import pytest

import harness
from harness.execution import cores, runner
from harness.execution.worker.environment import FIXED
from tests.harness.lab import SUMBENCH, wait_until

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who shares a page")
MB = 10**6
FORK = """
table = bytearray(b"x") * options.get("shared", 0)
children = []
for _ in range(options.get("children", 1)):
    if not (child := os.fork()):
        own = bytearray(b"y") * options.get("own", 0)
        end = time.process_time() + options.get("busy", 0)
        while time.process_time() < end: pass
        time.sleep(options.get("hold", 0.5))
        os._exit(0)
    children.append(child)
for child in children: os.waitpid(child, 0)
return []
"""


def forking(lab, memory="1GB", **options):
    lab.solver("forks.py", FORK)
    (row,) = lab.run([{"name": "forks.py", "options": options}], memory=memory).itertuples()
    return row


def test_a_solver_gets_one_environment_whatever_started_it(lab, monkeypatch):
    inherited = {"MALLOC_TRIM_THRESHOLD_": "1", "MALLOC_ARENA_MAX": "1", "OMP_NUM_THREADS": "9"}
    inherited |= {"GLIBC_TUNABLES": "glibc.malloc.top_pad=0:glibc.rtld.nns=4", "LICENCE": "mine"}
    for name, value in inherited.items():
        monkeypatch.setenv(name, value)
    lab.solver(
        "a.py", "import json; open('seen', 'w').write(json.dumps({**os.environ})); return []"
    )
    lab.run(["a.py"])
    seen = json.loads(lab.lines("seen")[0])
    assert [seen.get(name) for name in inherited] == [
        *(FIXED["MALLOC_TRIM_THRESHOLD_"], None, "1", "glibc.rtld.nns=4", "mine")
    ]
    recorded = json.loads((lab.out / "manifest.json").read_text())["solver_environment"]
    assert {name: recorded[name] for name in FIXED} == {name: seen[name] for name in FIXED}


@on_linux
def test_pages_that_children_share_count_once(lab):
    row = forking(lab, memory="150MB", shared=80 * MB, children=4)
    assert row.status == "ok"
    assert 75 * MB < row.peak_bytes < 95 * MB


@on_linux
def test_what_children_take_adds_up_and_so_does_their_time(lab):
    row = forking(lab, own=50 * MB, children=2, busy=0.05)
    assert 90 * MB < row.peak_bytes < 115 * MB
    assert row.cpu_seconds > 0.1
    assert forking(lab, memory="80MB", own=50 * MB, children=2, hold=5).status == "memory"


def test_processor_time_counts_a_pool_that_lives_on_and_no_sleep(lab):
    lab.write(
        "pool.py",
        """
        import multiprocessing, time
        GUARANTEE = "none"
        def spin():
            end = time.process_time() + 0.1
            while time.process_time() < end: pass
        pool = multiprocessing.get_context("fork").Pool(1)
        def solve(*_):
            time.sleep(0.15)
            return pool.apply(spin) or []
        """,
    )
    (row,) = lab.run(["pool.py"]).itertuples()
    assert row.seconds > 0.25
    assert 0.07 < row.cpu_seconds < 0.18


def test_a_short_call_is_timed_once_it_has_settled(lab):
    body = """
        calls = solve.__dict__[str(seed)] = solve.__dict__.get(str(seed), 0) + 1
        return [] if calls > 2 else time.sleep(0.001) or [0]
        """
    lab.solver("a.py", body)
    runs = lab.run(["a.py"], [{"family": "pthree", "n": 9, "seeds": list(range(20))}])
    assert (runs.total == 0).sum() > 5  # A busy machine may leave no time for a third call.


def test_a_solver_that_remembers_is_timed_on_an_input_that_is_new_to_it(lab):
    body = "if vars(solve).setdefault(str(items), n := object()) is n: time.sleep(0.01)\nreturn []"
    lab.solver("remembers.py", body)
    lab.solver("forgets.py", "time.sleep(0.01); return []")
    runs = lab.run(["remembers.py", "forgets.py"], repeats=2)
    assert (runs.seconds >= 0.01).all()
    assert runs.solver[runs.reason.str.contains("remembers")].tolist() == ["remembers.py"] * 2


@on_linux
def test_a_brief_executable_has_its_true_peak(lab):
    hold = "import sys; held = bytearray(b'x') * int(sys.argv[1])"
    commands = {str(size): [sys.executable, "-ISc", hold, str(size)] for size in (0, 8 * MB)}
    solvers = [{"name": n, "command": c, "guarantee": "none"} for n, c in commands.items()]
    peaks = lab.run(solvers, repeats=3).groupby("solver").peak_bytes
    assert 7 * MB < peaks.min()[str(8 * MB)] - peaks.max()["0"] < 9 * MB


@pytest.mark.parametrize("limit", ["0.5s", "30s"])
def test_a_suspended_job_stores_neither_a_timeout_nor_the_pause(lab, limit):
    body = """
        solve.calls = vars(solve).get("calls", 0) + (len(items) == 9)
        if solve.calls == 2 and not os.path.exists("started"):
            open("started", "w")
            while not os.path.exists("resumed"): time.sleep(0.01)
        return []
        """
    lab.solver("a.py", body)
    block = 'instances = { family = "pthree", n = [9, 20] }'
    lab.write("e.toml", f'solvers = "a.py"\neps = 0.1\ntimeout = "{limit}"\n{block}')
    code = "import sumbench; sumbench.run('e.toml', 'out', report=False)"
    process = lab.start(sys.executable, "-c", code)
    wait_until((lab.folder / "started").exists)
    for member in (job := lab.survivors()):
        member.suspend()
    time.sleep(1.1)
    lab.write("resumed", "")
    for member in reversed(job):
        member.resume()
    process.communicate()
    runs = harness.load_results(lab.out)
    assert runs.status.tolist() == ["ok", "ok"]
    assert runs.seconds.max() < 0.5


def test_a_control_groups_limits_cut_the_jobs_and_are_announced(lab, monkeypatch, capsys):
    monkeypatch.setattr(cores, "processor_quota", lambda: 1.5)
    monkeypatch.setattr(runner, "memory_rooms", lambda: [900 * MB, 500 * MB])
    lab.solver("a.py")
    assert lab.run(["a.py"], jobs=2).jobs.tolist() == [1]
    assert "control group leaves 500 MB" in capsys.readouterr().err


@on_linux
def test_solve_forks_a_worker_for_a_bundled_solver_that_dies_with_it(lab):
    os.mkfifo("items")
    process = lab.start(SUMBENCH, "solve", "items", "--solver", "greedy")
    with (lab.folder / "items").open("w"):  # The solver is loaded before the file is read.
        family = lab.survivors()
        assert len(family) == 3
        assert len({tuple(member.cmdline()) for member in family}) == 1
        process.kill()
        process.communicate()
    wait_until(lambda: not lab.survivors(), seconds=10)
