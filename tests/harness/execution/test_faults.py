"""Each fault costs one row, with its cause. The `lab` fixture checks that no process survives."""

import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.harness.lab import SUMBENCH, wait_until

HANG = "signal.signal(signal.SIGTERM, signal.SIG_IGN); time.sleep(600)"
DAEMON = "subprocess.run('sleep 600 &', shell=True, start_new_session=sys.platform == 'linux')"
EAT = "held = [bytearray(b'x') * 10**7 for _ in range(60)]; time.sleep(600)"
FAULTS = {
    "ignores SIGTERM": (f"{DAEMON}; {HANG}", "timeout", "time limit of 400 ms"),
    "floods its output": ("while 1: print('x' * 999); os.write(2, b'y' * 999)", "timeout", "limit"),
    "leaves a grandchild": ("subprocess.Popen(['sleep', '600']); " + DAEMON, "pass", "left proc"),
    "segfaults": ("ctypes.string_at(0)", "error", "signal SIGSEGV"),
    "kills itself": ("os.kill(os.getpid(), signal.SIGKILL)", "error", "signal SIGKILL"),
    "kills its warden": (f"os.kill(os.getppid(), 9); {HANG}", "error", "signal SIGKILL"),
    "stops itself": ("os.kill(os.getpid(), signal.SIGSTOP)", "timeout", "time limit"),
    "asks for an impossible table": ("[0] * 2**70", "memory", "index-sized"),
    "exits": ("sys.exit(0)", "error", "SystemExit"),
    "exits at once": ("os.write(2, b'gave up'); os._exit(7)", "error", "status 7: gave up"),
    "raises": ("open(__file__ + '.gone')", "error", "'faulty.py.gone' (faulty.py, line 6)"),
    "eats memory": (EAT, "memory", "memory limit of 50 MB"),
    "has a child eat memory": (
        f"subprocess.run([sys.executable, '-c', {f'import time; {EAT}'!r}])",
        "memory",
        "50 MB",
    ),
    "changes its input": ("items[:] = [0] * len(items); return range(12)", "violation", "changed"),
    "writes into the channel": ("os.write(int(sys.argv[2]), bytes(9))", "error", "channel"),
    "returns nonsense": ("return 'forty-two'", "invalid", "expected a list of indices"),
    "returns an index twice": ("return [1, 1]", "invalid", "twice"),
    "declines": ("raise NotImplementedError('too many items')", "unsupported", "too many items"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_costs_one_row(lab, fault):
    code, outcome, cause = FAULTS[fault]
    lab.solver("faulty.py", f"if seed == 1:\n    {code}\nreturn [0]")
    instances = [
        {"family": "pthree", "n": 12, "seeds": [1]},
        {"family": "pthree", "n": 12, "eps": 0.01},
    ]
    instances[1]["timeout"] = "30s"
    timeout = "0.4s" if outcome == "timeout" else "30s"
    faulty, sound = lab.run(["faulty.py"], instances, timeout=timeout, memory="50MB").itertuples()
    assert (faulty.verdict or faulty.status) == outcome
    assert cause in faulty.reason
    assert (sound.verdict, sound.reason) == ("pass", "")


def test_the_time_limit_holds_to_within_a_second(lab):
    beat = "while True:\n    with open('beats', 'a') as file: print(time.monotonic(), file=file)"
    lab.solver("hang.py", beat + "\n    time.sleep(0.02)")
    assert lab.run(["hang.py"], timeout="0.3s").status.tolist() == ["timeout"]
    beats = list(map(float, lab.lines("beats")))
    assert beats[-1] - beats[0] < 1.3


def test_a_crash_on_import_costs_its_rows_alone(lab):
    lab.write("crash.py", "import ctypes; ctypes.string_at(0)")
    lab.solver("sound.py")
    runs = lab.run(["crash.py", "sound.py"]).set_index("solver")
    assert runs.reason["crash.py"] == "while loading: killed by signal SIGSEGV"
    assert runs.verdict["sound.py"] == "pass"


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.parametrize("words", [["run", "e.toml"], ["verify", "--solver", "hang.py"]])
def test_nothing_outlives_the_harness(lab, words, number):
    lab.solver("hang.py", f"{DAEMON}; open('started', 'w'); {HANG}")
    lab.write(
        "e.toml", 'solvers = ["hang.py"]\neps = 0.1\ninstances = { family = "pthree", n = 9 }'
    )
    process = lab.start(SUMBENCH, *words, "--out", "out")
    wait_until((lab.folder / "started").exists)
    assert len(lab.survivors()) >= 4
    process.send_signal(number)
    start = time.monotonic()
    assert "Traceback" not in process.communicate(timeout=30)[1]
    wait_until(lambda: not lab.survivors(), seconds=10 - (time.monotonic() - start))
    assert not lab.lines()[1:]


@pytest.mark.parametrize("victims", ["os.getpid()", "os.getppid()", "os.getppid(), os.getpid()"])
@pytest.mark.parametrize("number", ["SIGTERM", "SIGKILL", "SIGINT"])
def test_a_signal_from_outside_is_not_held_against_the_solver(lab, victims, number):
    lab.solver(
        "once.py",
        f"""
        if not os.path.exists("signalled"):
            open("signalled", "w")
            for victim in [{victims}]: os.kill(victim, signal.{number})
            time.sleep(600)
        return [0]
        """,
    )
    assert lab.run(["once.py"]).verdict.tolist() == ["pass"]


def test_a_signal_that_the_shell_ignores_still_stops_a_solver(lab, request):
    previous = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    request.addfinalizer(lambda: signal.signal(signal.SIGHUP, previous))
    lab.solver("hangs_up.py", "os.kill(os.getpid(), signal.SIGHUP); return [0]")
    assert lab.run(["hangs_up.py"]).reason.tolist() == ["killed by signal SIGHUP"]


@pytest.mark.parametrize("victims", ["$$", "$PPID $$"])
def test_an_executable_that_is_signalled_once_runs_again(lab, victims):
    lab.write("once.sh", f"[ -e signalled ] || {{ touch signalled; kill {victims}; }}; echo 0")
    solver = {"name": "sh", "command": ["sh", "once.sh"], "guarantee": "none"}
    assert lab.run([solver]).verdict.tolist() == ["pass"]


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_c_program_is_measured_and_judged(lab):
    source = Path(__file__).parents[3] / "docs" / "examples" / "first_fit.c"
    subprocess.run(["cc", "-o", "first-fit", source], check=True)
    lab.write("items.txt", "7\n5\n4\n1\n")
    solvers = [{"name": g, "command": "./first-fit", "guarantee": g} for g in ("none", "exact")]
    runs = lab.run(solvers, [{"files": "items.txt", "target": 10}, {"family": "todd", "n": 70}])
    assert {(r.solver, r.status, r.total, r.verdict) for r in runs.itertuples()} == {
        ("none", "ok", 8, "pass"),
        ("exact", "ok", 8, "violation"),
        ("none", "unsupported", None, ""),
        ("exact", "unsupported", None, ""),
    }
    assert runs.peak_bytes[runs.status == "ok"].between(2e5, 5e6).all()


def test_faults_of_an_executable(lab):
    lab.write(
        "faults.sh",
        f"""
        read n target eps seed
        case $seed in
        0) echo 0 $(( n - 1 ));;
        1) yes 0;;
        2) echo no licence >&2; exit 3;;
        3) echo one two;;
        4) sleep 600 & echo 0;;
        5) trap '' TERM; sleep 600;;
        6) kill -SEGV $$;;
        7) exec {sys.executable} -c 'bytearray(b"x") * 150_000_000';;
        esac
        """,
    )
    solver = {"name": "sh", "command": ["sh", "faults.sh"], "guarantee": "none"}
    block = {"family": "pthree", "n": 12}
    instances = [block | {"seeds": 5, "timeout": "0.2s"}, block | {"seeds": list(range(8))}]
    runs = lab.run([solver], instances).set_index("seed").sort_index()
    assert runs.verdict.where(runs.status == "ok", runs.status).tolist() == [
        *("pass", "error", "error", "invalid", "pass", "timeout", "error", "pass")
    ]
    for seed, cause in enumerate(["", "stdout", "no licence", "'one'", "left", "limit", "SIGSEGV"]):
        assert cause in runs.reason[seed]
    assert 1.5e8 < runs.peak_bytes[7] < 2e8
