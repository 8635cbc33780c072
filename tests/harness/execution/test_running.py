import json
import platform
import subprocess
import sys

import pytest

from generators import InstanceError, generate
from harness.common.errors import HarnessError
from harness.execution.cores import usable_count


def test_every_run_is_a_judged_row_with_exact_numbers(lab):
    instances = [{"family": "todd", "n": 70}, {"family": "pthree", "n": 12, "seeds": [0, 1]}]
    runs = lab.run(["greedy", "kk", "dp"], instances, repeats=2)
    assert len(runs) == len(runs.drop_duplicates(["solver", "instance", "repeat"])) == 18
    outcomes = {(r.solver, r.family, r.status, r.verdict) for r in runs.itertuples()}
    assert outcomes == {
        ("greedy", "todd", "ok", "pass"),
        ("greedy", "pthree", "ok", "pass"),
        ("kk", "todd", "ok", "pass"),
        ("kk", "pthree", "unsupported", ""),
        ("dp", "todd", "memory", ""),
        ("dp", "pthree", "ok", "pass"),
    }
    assert set(runs.target[runs.family == "todd"]) == {generate("todd", 70).capacity}
    assert runs.solver.tolist() != sorted(runs.solver, key=["greedy", "kk", "dp"].index)
    written = "".join(path.read_text() for path in lab.out.iterdir())
    assert str(lab.folder) not in written
    assert f'"{platform.node()}"' not in written


def test_only_the_warm_call_is_measured(lab):
    lab.solver(
        "cold.py",
        """
        if not hasattr(solve, "warm"):
            solve.warm = time.sleep(0.6), bytearray(b"x") * 200_000_000
        held = bytearray(b"x") * options["size"]
        return []
        """,
    )
    sizes = [50_000_000, 5_000_000]
    runs = lab.run([{"name": "cold.py", "options": {"size": size}} for size in sizes])
    for size in sizes:
        (row,) = runs[runs.solver == f"cold.py[size={size}]"].itertuples()
        assert json.loads(row.options) == {"size": size}
        assert row.seconds < 0.6
        assert sys.platform != "linux" or size - 1e6 < row.peak_bytes < size + 4e6


def test_an_unknown_option_is_refused_before_any_run(lab):
    with pytest.raises(HarnessError, match="greedy has no option 'speed'"):
        lab.run([{"name": "greedy", "options": {"speed": 11}}])


def test_a_timeout_skips_only_larger_sizes_of_its_series_until_the_limit_is_raised(lab):
    lab.solver("slow.py", "time.sleep(0.3 if (len(items), eps) == (20, 0.01) else 0); return []")
    instances = [{"family": "pthree", "n": [30, 20, 10]}, {"family": "psix", "n": 40}]
    runs = lab.run(["slow.py"], instances, eps=[0.001, 0.01, 0.1], timeout="0.2s")
    stopped = {(r.n, r.eps): r.status for r in runs.itertuples() if r.status != "ok"}
    skipped = dict.fromkeys([(20, 0.001), (30, 0.01), (30, 0.001)], "skipped")
    assert stopped == {(20, 0.01): "timeout"} | skipped
    assert runs.reason[runs.status == "skipped"].str.contains("n = 20, eps = 1e-2").all()
    before = lab.lines()
    lab.run(["slow.py"], instances, eps=[0.001, 0.01, 0.1], timeout="0.2s")
    assert sorted(lab.lines()) == sorted(before)
    again = lab.run(["slow.py"], instances, eps=[0.001, 0.01, 0.1], timeout="20s")
    assert again.status.tolist() == ["ok"] * 12


@pytest.mark.skipif(usable_count() < 2, reason="needs two cores")
def test_jobs_overlap_on_the_cores_that_their_rows_name(lab):
    lab.solver(
        "pair.py",
        """
        cores = os.sched_getaffinity(0) if sys.platform == "linux" else []
        with open(f"seed{seed}", "w") as file:
            print(*cores, file=file)
        while not os.path.exists(f"seed{1 - seed}"):
            time.sleep(0.01)
        return []
        """,
    )
    runs = lab.run(["pair.py"], [{"family": "pthree", "n": 9, "seeds": [0, 1]}], jobs=2)
    assert runs.status.tolist() == ["ok", "ok"]
    assert runs.jobs.tolist() == [2, 2]
    pinned = runs[runs.cores != ""]  # Another sumbench may hold a core.
    assert pinned.cores.is_unique
    assert [lab.lines(f"seed{seed}")[0] for seed in pinned.seed] == pinned.cores.tolist()


def test_a_generator_of_ones_own_and_files(lab):
    lab.write(
        "evens.py",
        """
        def generate(n, eps, seed, step=2):
            if n == 13:
                raise ValueError("unlucky")
            return {"items": [step * i for i in range(n or round(1 / eps))], "target": 11}
        """,
    )
    lab.write("a/x.csv", "name,weight,size\np,3,1\nq,5,1\nr,9,1\n")
    lab.write("b/x.csv", "name,weight,size\np,4,1\nq,6,1\nr,9,1\n")
    lab.solver("first.py", "return [1]")
    instances = [
        {"family": "evens.py"},
        {"family": "evens.py", "n": [5, 13], "parameters": {"step": 3}},
        {"files": "*/x.csv", "column": "weight", "target": 11},
    ]
    runs = lab.run(["first.py"], instances)
    assert runs.instance.is_unique
    finished = runs[runs.status == "ok"]
    found = sorted(zip(finished.n, finished.total, finished.opt_upper, strict=True))
    assert found == [(3, 5, 9), (3, 6, 10), (5, 3, 9), (10, 2, 10)]
    assert runs.reason[runs.status == "error"].str.contains("ValueError: unlucky").tolist() == [
        True
    ]


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ("[1.5]", "must be an integer"),
        ("{'weights': [1]}", "must return items"),
        ("[-1]", "negative"),
    ],
)
def test_a_bad_generator_is_refused(lab, returned, cause):
    lab.write("bad.py", f"def generate(n, eps, seed): return {returned}")
    with pytest.raises(InstanceError, match=cause):
        lab.run(["greedy"], [{"family": "bad.py"}])


def test_an_instance_too_large_for_memory_costs_only_its_row(lab):
    lab.write("vast.py", "def generate(n, eps, seed): return [1] * 2**60")
    runs = lab.run(["greedy"], [{"family": "vast.py", "n": 5}, {"family": "pthree", "n": 12}])
    assert dict(zip(runs.family, runs.status, strict=True)) == {"vast.py": "memory", "pthree": "ok"}


def test_an_entry_point_runs_and_an_edit_reruns_it(lab, monkeypatch):
    lab.write("site/placeholder", "")
    lab.write("site/ours-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: ours\nVersion: 1\n")
    lab.write("site/ours-1.dist-info/entry_points.txt", "[sumbench.solvers]\nours = ours_module\n")
    monkeypatch.syspath_prepend(lab.folder / "site")
    monkeypatch.setenv("PYTHONPATH", str(lab.folder / "site"))
    lab.solver("site/ours_module.py")
    assert lab.run(["ours"]).verdict.tolist() == ["pass"]
    lab.solver("site/ours_module.py", guarantee="exact")
    assert lab.run(["ours"]).verdict.tolist() == ["violation"]


def test_a_users_folders_named_like_ours_hide_nothing(lab):
    for package in ("solvers", "harness", "generators"):
        lab.write(f"{package}/__init__.py", "raise SystemExit('the wrong package')")
    lab.solver("mine.py")
    assert lab.run(["mine.py"]).verdict.tolist() == ["pass"]


def test_pisingers_files_give_the_published_optima(lab, shared):
    files = str(shared / "instances" / "pisinger" / "*.csv")
    runs = lab.run(["dp", "kmps", "clmz"], [{"files": files}], eps=[0.01])
    lines = (shared / "instances" / "expected.jsonl").read_text().splitlines()
    known = [entry for entry in map(json.loads, lines) if entry["file"].startswith("pisinger/")]
    exact = runs[runs.solver == "dp"]
    assert dict(zip(exact.instance, exact.total, strict=True)) == {
        entry["instance"]: entry["optimum"] for entry in known
    }
    assert set(runs.verdict) == {"pass"}
    assert str(shared) not in (lab.out / "manifest.json").read_text()


def test_help_imports_nothing_heavy():
    code = (
        "import sys, harness.cli as c; c.main(['-h'], standalone_mode=False); print(*sys.modules)"
    )
    words = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "reproduce" in words
    assert not {"numpy", "pandas", "pydantic"} & set(words)


def test_list_shows_solvers_and_families(sumbench):
    lines = {line.split()[0]: line for line in sumbench("list").stdout.splitlines() if line}
    assert "weak" in lines["clmz"]
    assert "Partition" in lines["kk"]
    assert "1/(24 eps)" in lines["lattice"]
