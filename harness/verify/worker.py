"""The process that calls solvers, a batch at a time, and streams back one reply for each call.

The supervisor of `run` meters and repeats every call, which costs ten times what a small case does.
"""

import os
import re
import resource
import signal
import sys
import time
import traceback
from collections.abc import Callable
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil

import solvers
from harness.verify import clmz_probes
from harness.verify.messages import Call, Limits, Reply
from solvers.limits import MEMORY_VARIABLE
from solvers.plugins import Solver, find_solver
from solvers.registry import Bundled

# How Python and NumPy refuse a table too large even to ask the system for.
_TABLE_TOO_LARGE = re.compile(
    "index-sized integer|too many digits in integer|array is too big|Maximum allowed"
)


class _TimeIsUp(BaseException):
    pass


def serve(channel: Connection) -> None:
    own_id = os.getpid()
    while True:
        name, task, calls, limits = channel.recv()
        resident = psutil.Process().memory_info().rss
        os.environ[MEMORY_VARIABLE] = str(resident + limits.table_bytes)
        end = time.perf_counter() + limits.turn
        for call in calls:
            reply = _attempt(_TASKS[task], name, call, limits)
            if os.getpid() != own_id:
                os._exit(0)  # A solver forked, and both copies came back.
            last = call is calls[-1] or time.perf_counter() > end
            channel.send((*reply, last))
            if last:
                break


def _attempt(task: Callable[[str, Call], Any], name: str, call: Call, limits: Limits) -> Reply:
    signal.signal(signal.SIGALRM, _interrupt)
    # Unhandled, this signal ends a runaway worker even when the campaign has been killed.
    signal.setitimer(signal.ITIMER_PROF, (2 * limits.seconds + 2) * (os.cpu_count() or 1))
    start, answer = time.perf_counter(), None
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, limits.seconds)
            status, reason, answer = "ok", "", task(name, call)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except BaseException as error:
        status, reason = _classify(error, loading=task is _load)
    seconds = time.perf_counter() - start
    # The solver may have caught the interruption, and then answered or failed because of it.
    if seconds >= limits.seconds:
        return Reply("timeout", "over the time limit", seconds)
    return Reply(status, reason, seconds, answer)


def _interrupt(*_: object) -> None:
    raise _TimeIsUp


def _classify(error: BaseException, loading: bool) -> tuple[str, str]:
    if isinstance(error, solvers.InvalidAnswerError):
        return "invalid", str(error)
    if loading and isinstance(error, solvers.InputError):
        return "error", str(error)
    if isinstance(error, solvers.UnsupportedError | NotImplementedError):
        return "unsupported", str(error)
    if isinstance(error, solvers.LimitError | MemoryError) or _TABLE_TOO_LARGE.search(str(error)):
        return "memory", str(error) or "the solver ran out of memory"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return "error", f"{type(error).__name__}: {error!s:.200} ({place})"


@cache
def _solver(name: str) -> Solver:
    if name.endswith(".py"):
        # Last, so that a user's own `solvers` or `harness` hides neither of ours.
        sys.path.append(str(Path(name).resolve().parent))
        sys.dont_write_bytecode = True
    return find_solver(name)


def _load(name: str, _: Call) -> tuple[str, bool, bool, bool]:
    solver = _solver(name)
    if isinstance(solver, Bundled):
        solver.load_fully()
    return solver.guarantee, solver.partition_only, solver.randomised, isinstance(solver, Bundled)


def _solve(name: str, call: Call) -> tuple[list[int], int, bool]:
    items, target, eps, seed, options = call
    found = solvers.solve(items, target, solver=_solver(name), eps=eps, seed=seed, **options)
    return found.indices, found.upper_bound, bool(found.stats.get("certain", True))


_TASKS: dict[str, Callable[[str, Call], Any]] = {
    "load": _load,
    "solve": _solve,
    "sums": lambda _, call: clmz_probes.sums_and_subsets(call),
    "colouring": lambda _, call: clmz_probes.colouring_misses(call),
}

if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # A solver's own children must not hold the channel open after it dies.
    os.set_inheritable(int(sys.argv[1]), False)
    try:
        serve(Connection(int(sys.argv[1])))
    finally:
        os.killpg(0, signal.SIGKILL)
