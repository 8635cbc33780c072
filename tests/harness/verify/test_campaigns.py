"""Whole campaigns, in real worker processes. They are sized by counts, so no clock decides them."""

import contextlib
import csv
import errno
import json
import os
import shlex
import textwrap
from random import Random

import pytest
from click.testing import CliRunner

import generators
import harness
from generators.atomic import replace_file
from harness.api import verify
from harness.checking.oracles import Bracket
from harness.cli import main
from harness.common import files
from harness.execution.worker.protocol import Limits
from harness.report.study import study_of
from harness.verify import campaign, kinds
from harness.verify.campaign import Plan, run_campaign
from harness.verify.cases import Case
from harness.verify.kinds import KINDS, SIDES, Kind
from harness.verify.pace import Pace
from harness.verify.pool import Pool
from harness.verify.searches import Search
from harness.verify.shrinking import shrink
from harness.verify.summary import summary_row
from tests import sample_solvers
from tests.brute_force import optimum
from tests.harness.lab import SUMBENCH, wait_until

NO_HURRY = Limits(60, turn=60)
# Where each fault shows first. Those not listed show in small cases.
HUNTING_GROUND = {
    "rounding_builds_up": "medium",
    "drops_tiny_items": "medium",
    "greedy_past_500_items": "large",
}


@pytest.fixture
def pool():
    with contextlib.closing(Pool()) as workers:
        yield workers


@pytest.fixture(autouse=True)
def _only_quick_cases(monkeypatch):
    """A fixed rule stands in for the pacing, which goes by the clock."""

    def admits(_, case, seconds):
        is_for_bundled = case.family in ("noisy-lattice", "gapped-lattice") or any(case.bounds)
        return is_for_bundled or len(case.items) < 3e4 * case.eps

    monkeypatch.setattr(Pace, "admits", admits)


def search_of(pool, path, kind):
    return Search(pool.subject(path, "solver"), kind, seed=0, kept_rows=0)


def advance(pool, search, cases, until=lambda: False):
    while search.counts["cases"] < cases and not until():
        search.take_turn(pool, NO_HURRY, NO_HURRY.seconds, cases - search.counts["cases"])


def write_solver(folder, body, guarantee="none", name="mine.py"):
    path = folder / name
    head = f"import os, signal, time\nGUARANTEE = {guarantee!r}\n"
    head += "def solve(items, target, eps, seed):\n"
    path.write_text(head + textwrap.indent(textwrap.dedent(body), "    "))
    return str(path)


def sumbench(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.mark.parametrize("name", sample_solvers.WRONG)
def test_a_wrong_solver_is_caught(name, pool, tmp_path):
    search = search_of(
        pool, sample_solvers.write(name, tmp_path), HUNTING_GROUND.get(name, "small")
    )
    advance(pool, search, int(60_000 * KINDS[search.kind].per_small), until=lambda: search.faults)
    assert search.faults
    assert set(search.faults) <= set(sample_solvers.WRONG[name][1])


@pytest.mark.parametrize("name", ["bucket_scheme", "uses_all_its_allowance"])
def test_the_adversary_drives_a_right_solver_to_its_limit_and_no_further(name, pool, tmp_path):
    search = search_of(pool, sample_solvers.write(name, tmp_path), "shortfall")
    advance(pool, search, 400)
    advance(pool, search, 5000, until=lambda: search.worst["shortfall"].share("shortfall") > 0.98)
    assert search.counts["pass"] == search.counts["cases"]
    assert 0.98 < search.worst["shortfall"].share("shortfall") <= 1


def test_a_right_solver_that_computes_with_a_float_eps_is_not_accused(pool, tmp_path):
    search = search_of(pool, sample_solvers.write("rounding_scheme", tmp_path), "small")
    advance(pool, search, 400)
    assert search.counts["pass"] == 400


def test_a_failure_shrinks_to_its_essence(pool, tmp_path):
    search = search_of(pool, sample_solvers.write("merges_equal_items", tmp_path), "medium")
    advance(pool, search, 100, until=lambda: search.faults)
    case = shrink(pool, search.subject, search.faults["below"], NO_HURRY, float("inf")).case
    assert len(case.items) <= 4 < len(search.faults["below"].case.items)
    assert max(case.items) < 100


def test_a_counterexample_is_saved_and_its_line_replays_it(tmp_path):
    (tmp_path / "my solvers").mkdir()
    path = write_solver(tmp_path / "my solvers", "return []", "strong", "=it's.py")
    out = tmp_path / "the results"
    result = sumbench("verify", "--solver", path, "--cases", 100, "--out", out)
    assert result.exit_code == 1
    (line,) = [line for line in result.stdout.splitlines() if "sumbench solve" in line]
    words = shlex.split(line)[1:]
    (instance,) = generators.read_instances(words[1])
    replayed = json.loads(sumbench(*words, "--json").stdout)
    assert replayed["total"] == 0 < optimum(instance.items.tolist(), instance.target)
    assert instance.n <= 2

    runs = harness.load_results(out)
    assert set(runs.verdict) == {"pass", "violation"}
    assert (out / "figures" / "allowance.png").exists()
    (row,) = csv.DictReader((out / "summary.csv").read_text().splitlines())
    assert (row["solver"], row["small"], row["large"]) == ("'=it's.py", "100", "1")
    assert not any(str(tmp_path) in file.read_text() for file in out.glob("*.*"))


@pytest.mark.parametrize(
    ("misdeed", "outcome", "cause"),
    [
        ("os.kill(os.getpid(), signal.SIGSEGV)", "error", "SIGSEGV"),
        ("os._exit(7)", "error", "status 7"),
        ("raise SystemExit", "error", "SystemExit"),
        ("return None", "invalid", "list of indices"),
        ("time.sleep(600)", "timeout", "time limit"),
        ("signal.signal(signal.SIGALRM, signal.SIG_IGN); time.sleep(600)", "timeout", "time limit"),
        ("[0] * 2**70", "memory", "index-sized"),
        ("raise NotImplementedError('too few')", "unsupported", "too few"),
    ],
)
def test_a_misdeed_costs_one_case_and_the_campaign_goes_on(misdeed, outcome, cause, pool, tmp_path):
    body = f"print('noise' * 999)\nif (items, target, eps) == ([1], 1, 0.3): {misdeed}\nreturn []"
    search = Search(pool.subject(write_solver(tmp_path, body), "mine"), "small", 0, kept_rows=1)
    while search.counts["pass"] < 50:
        search.take_turn(pool, Limits(1, turn=60), slow_seconds=60, most=50)
    (finding,) = [finding for finding in search.sample if finding.outcome != "pass"]
    assert (finding.outcome, search.counts[outcome]) == (outcome, 1)
    assert cause in finding.reason
    assert bool(search.faults) == (outcome in ("error", "invalid"))


def test_a_solver_is_not_blamed_for_what_an_interruption_broke(pool, tmp_path):
    body = """
        assert "BUSY" not in os.environ
        os.environ["BUSY"] = "yes"
        time.sleep(600 * ((items, target, eps) == ([1], 1, 0.3)))
        del os.environ["BUSY"]
        return []
    """
    search = search_of(pool, write_solver(tmp_path, body), "small")
    while search.counts["cases"] < 30:
        search.take_turn(pool, Limits(0.5, turn=60), slow_seconds=60, most=30)
    assert (search.counts["timeout"], search.faults) == (1, {})


def test_a_slow_first_call_is_made_outside_the_limits(pool, tmp_path):
    body = "if not hasattr(os, 'warm'): time.sleep(0.6); os.warm = True\nreturn []"
    search = search_of(pool, write_solver(tmp_path, body), "small")
    search.take_turn(pool, Limits(0.5), slow_seconds=60, most=1)
    assert search.counts["pass"] == 1


def test_a_solver_that_always_dies_is_still_judged(pool, tmp_path):
    search = search_of(pool, write_solver(tmp_path, "os._exit(3)"), "small")
    advance(pool, search, 1)
    assert search.faults["crash"].reason == "exited with status 3"


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_ctrl_c_and_sigterm_keep_what_was_found(name, tmp_path):
    body = f"""
        if (items, target, eps) == ([3], 3, 0.1):
            os.kill({os.getpid()}, signal.{name})
            time.sleep(600)
        return []
    """
    path, out = write_solver(tmp_path, body, "exact"), tmp_path / "out"
    result = sumbench("verify", "--solver", path, "--time", "60s", "--jobs", 1, "--out", out)
    assert result.exit_code == 130
    assert "FAILED: mine.py" in result.stdout
    assert len(list(out.glob("counterexamples/*"))) == 1


def test_a_counterexample_outlives_a_kill(lab):
    path = write_solver(lab.folder, "return []", "exact")
    process = lab.start(SUMBENCH, "verify", "--solver", path, "--jobs", "1", "--out", lab.out)
    assert any("mine.py failed: the total is below OPT" in line for line in process.stderr)
    process.kill()
    process.communicate()
    wait_until(lambda: not lab.survivors())
    (case,) = csv.DictReader(lab.lines("out/cases.csv"))
    assert (lab.out / case["file"]).exists()
    assert study_of(lab.out).campaign.violation[0] > 0


@pytest.mark.parametrize("full_at", ["runs.csv", "summary.csv"])
def test_a_full_disk_leaves_the_last_campaign_whole_and_the_verdict_printed(
    full_at, tmp_path, monkeypatch
):
    def stored():
        return {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}

    def filling(path, parts):
        if path.name == full_at:
            raise OSError(errno.ENOSPC, "No space left on device")
        replace_file(path, parts)

    verify("greedy", out := tmp_path / "out", cases=20, report=False)
    before = stored()
    monkeypatch.setattr(files, "replace_file", filling)
    path = write_solver(tmp_path, "return []", "exact")
    result = sumbench("verify", "--solver", path, "--cases", 20, "--out", out)
    assert (result.exit_code, stored()) == (1, before)
    assert "FAILED: mine.py" in result.stdout
    assert "not saved: eps = " in result.stdout
    assert "No space left" in result.stderr


@pytest.mark.parametrize(("rate", "varies"), [(1, False), (0.5, True)])
def test_an_answer_that_varies_under_one_seed_is_said_to(rate, varies, tmp_path):
    body = f"import random\nreturn [len(items)] if random.random() < {rate} else []"
    text = str(verify(write_solver(tmp_path, body), tmp_path / "out", cases=40, report=False))
    assert ("the answer varies under one seed: it failed in this way in" in text) == varies


def test_a_program_that_is_slow_to_start_gets_its_small_cases(pool, lab):
    lab.write("slow", "#!/bin/sh\nsleep 0.15; echo guarantee=none").chmod(0o755)
    search = search_of(pool, "./slow", "small")
    for _ in range(3):
        search.take_turn(pool, Limits(0.1), slow_seconds=0.1, most=1)
    assert (search.counts["pass"], search.counts["timeout"]) == (3, 0)
    pool.close()


def test_a_solver_that_answers_nothing_is_not_called_clean(tmp_path):
    path = write_solver(tmp_path, "raise NotImplementedError")
    result = sumbench("verify", "--solver", path, "--time", "0.2s", "--out", tmp_path / "out")
    assert result.exit_code == 0
    assert "Not checked, having answered no case: mine.py" in result.stdout


def test_a_fault_that_needs_dozens_of_items_and_a_tiny_eps_is_caught(pool, tmp_path):
    path = write_solver(tmp_path, "assert not (25 < len(items) < 35 and eps < 2e-8)\nreturn []")
    search = search_of(pool, path, "fine")
    advance(pool, search, 50, until=lambda: search.faults)
    assert set(search.faults) == {"crash"}


@pytest.mark.parametrize("has_rival", [True, False])
def test_a_better_total_convicts_where_the_oracles_cannot(has_rival, tmp_path, monkeypatch):
    """The solver gives the best subset that the oracles know. A hidden one is far better."""
    rng = Random(0)
    items = [rng.randrange(2**40, 2**41) for _ in range(60)]
    hidden = Case("hidden", items, sum(items[:30]), 0.01, 0)
    weak = sorted(range(60), key=items.__getitem__)[:30]
    vars(hidden)["bracket"] = Bracket(sum(items[index] for index in weak), hidden.capacity)
    monkeypatch.setattr(kinds, "KINDS", {"small": Kind(1, 1, lambda *_: [hidden])})
    names = [write_solver(tmp_path, f"return {weak}", "strong")]
    if has_rival:
        names.append(write_solver(tmp_path, "return range(30)", name="rival.py"))
        monkeypatch.setattr(campaign, "witness_total", lambda *_: 0)
    monkeypatch.setattr(campaign, "shrink", lambda pool, subject, failure, *_: failure)
    record = run_campaign(Plan(names, cases=dict.fromkeys(names, 1), timeout=60))[0]
    assert (record.counts()["violation"], record.counts()["undetermined"]) == (1, 0)
    assert [finding.fault for finding in record.counterexamples] == ["below"]


def test_an_undetermined_answer_counts_against_the_failure_rate(tmp_path, monkeypatch):
    kinds.own_columns()  # Loads the solvers' own checks, which need the real kinds.
    unknown = Case("unknown", [5, 9], 10, 0.01, 0)
    vars(unknown)["bracket"] = Bracket(9, 10)
    monkeypatch.setattr(kinds, "KINDS", {"small": Kind(1, 1, lambda *_: [unknown])})
    monkeypatch.setattr(campaign, "witness_total", lambda *_: 0)
    name = write_solver(tmp_path, "return [1]", "strong")
    row = summary_row(run_campaign(Plan([name], cases={name: 20}, timeout=60))[0])
    assert (row["undetermined"], row["left_to_chance"], row["failure_rate_bound"]) == (20, 20, 1)


def test_a_second_campaign_keeps_the_first_and_a_clean_one_says_what_it_missed(tmp_path):
    out, settings = tmp_path / "out", {"cases": 20, "report": False}
    assert verify(write_solver(tmp_path, "return []", "exact"), out, **settings).failed
    first = {name: (out / name).read_text() for name in ("summary.csv", "runs.csv", "cases.csv")}
    body = "if len(items) > 999: raise NotImplementedError\nreturn []"
    text = str(verify(write_solver(tmp_path, body), out, **settings))
    assert "never reached: the kind large; " in text
    assert "No failure. Solvers that promise nothing kept to the target" in text
    earlier = out / "earlier" / "1"
    assert {name: (earlier / name).read_text() for name in first} == first
    assert "violation" in set(harness.load_results(earlier).verdict)
    assert (earlier / next(csv.DictReader(first["cases.csv"].splitlines()))["file"]).exists()


def test_the_other_kinds_can_be_counted_apart_and_keep_pace_with_the_small(monkeypatch):
    turns, take_turn = [], Search.take_turn

    def logged(search, *arguments):
        turns.append(search.kind)
        take_turn(search, *arguments)

    monkeypatch.setattr(Search, "take_turn", logged)
    plan = Plan(["greedy"], cases={"greedy": 3000}, others={"greedy": 600}, timeout=60)
    (record,) = run_campaign(plan)
    assert (record.counts("small")["cases"], record.counts("medium")["cases"]) == (3000, 6)
    assert "medium" in turns[len(turns) // 2 :]


def test_the_bundled_solvers_pass_a_short_campaign():
    # The others refuse or outlast the large cases, and have tests at sizes that suit them.
    names = ["auto", "clmz", "kmps", "bringmann-nakos", "dp", "mitm", "greedy", "kk"]
    plan = Plan(names, cases=dict.fromkeys(names, 300), timeout=60)
    records = {record.subject.name: record for record in run_campaign(plan)}
    for record in records.values():
        row = summary_row(record)
        assert not record.failed
        assert (row["small"], row["large"], row["undetermined"]) == (300, 1, 0)
        assert row["defeat_greedy"] > 0
    clmz = summary_row(records["clmz"])
    assert clmz["definition_3"] > 0
    assert min(clmz["fine"], clmz["shapes"], clmz["forced_kernels"]) > 0
    assert clmz["needles"] <= clmz["left_to_chance"] < clmz["small"] / 10
    assert all(records["clmz"].worst(side) for side in SIDES)
    assert sum(rate.misses > 0 for rate in records["clmz"].miss_rates) >= 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--solver", "nobody"], "no solver is named 'nobody'"),
        (["--solver", "missing.py"], "missing.py does not exist"),
        (["--time", "soon"], "must be a duration"),
        (["--cases", "many"], "--cases must be N or SOLVER=N"),
        (["--solver", "dp", "--cases", "kk=5"], "not being verified"),
        (["--cases", "kk=5"], "a number of cases for every solver"),
        (["--cases", "5", "--others", "few"], "--others must be N or SOLVER=N"),
        (["--others", "5"], "others goes with a number of cases"),
    ],
)
def test_bad_usage_gets_one_line(arguments, cause, tmp_path):
    result = sumbench("verify", *arguments, "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert cause in result.stderr
    assert len(result.stderr.splitlines()) == 1


def test_an_experiments_results_are_never_overwritten(tmp_path):
    manifest = {"tool": "sumbench", "format_version": 1, "experiment": {"solvers": ["dp"]}}
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    result = sumbench("verify", "--solver", "greedy", "--cases", 1, "--out", tmp_path)
    assert result.exit_code == 2
    assert [file.name for file in tmp_path.iterdir()] == ["manifest.json"]
