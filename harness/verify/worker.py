"""The process that calls solvers, a batch at a time, and streams back one reply for each call.

The supervisor of `run` meters and repeats every call, which costs ten times what a small case does.
"""

import os
import signal
import time
from collections.abc import Callable
from functools import cache
from multiprocessing.connection import Connection
from typing import Any

import psutil

import solvers
from harness.execution.worker.loading import failure_of, load_program
from harness.execution.worker.process import has_children
from harness.experiment.program import Load
from harness.paper import probes as clmz_probes
from harness.verify.messages import Call, Limits, Reply
from solvers.api import check_options
from solvers.limits import MEMORY_VARIABLE
from solvers.registry import Bundled

_solver = cache(load_program)


class _TimeIsUp(BaseException):
    pass


def serve(descriptor: int) -> None:
    channel, own_id = Connection(descriptor), os.getpid()
    while True:
        entry, task, calls, limits = channel.recv()
        resident = psutil.Process().memory_info().rss
        os.environ[MEMORY_VARIABLE] = str(resident + limits.table_bytes)
        end = time.perf_counter() + limits.turn
        for call in calls:
            reply = _attempt(_TASKS[task], entry, call, limits)
            if os.getpid() != own_id:
                return  # A solver forked, and both copies came back.
            last = call is calls[-1] or time.perf_counter() > end or reply.status == "timeout"
            channel.send((*reply, last, last and task != "load" and has_children()))
            if last:
                break


def _attempt(task: Callable[[Load, Call], Any], entry: Load, call: Call, limits: Limits) -> Reply:
    signal.signal(signal.SIGALRM, _interrupt)
    start, answer = time.perf_counter(), None
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, limits.seconds)
            status, reason, answer = "ok", "", task(entry, call)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except BaseException as error:
        refused = task is _load and isinstance(error, solvers.InputError)
        status, reason = ("error", str(error)) if refused else failure_of(error)
    seconds = time.perf_counter() - start
    # The solver may have caught the interruption, and then answered or failed because of it.
    if seconds >= limits.seconds:
        return Reply("timeout", "over the time limit", seconds)
    return Reply(status, reason, seconds, answer)


def _interrupt(*_: object) -> None:
    raise _TimeIsUp


def _load(entry: Load, _: Call) -> tuple[str, bool, bool, bool]:
    solver = _solver(entry.program)
    check_options(solver, entry.options)
    if isinstance(solver, Bundled):
        solver.load_fully()
    return solver.guarantee, solver.partition_only, solver.randomised, isinstance(solver, Bundled)


def _solve(entry: Load, call: Call) -> tuple[list[int], int, bool]:
    solver, options = _solver(entry.program), {**entry.options, **call.options}
    found = solvers.solve(
        call.items, call.target, solver=solver, eps=call.eps, seed=call.seed, **options
    )
    return found.indices, found.upper_bound, bool(found.stats.get("certain", True))


_TASKS: dict[str, Callable[[Load, Call], Any]] = {
    "load": _load,
    "solve": _solve,
    "sums": lambda _, call: clmz_probes.sums_and_subsets(call),
    "colouring": lambda _, call: clmz_probes.colouring_misses(call),
}
