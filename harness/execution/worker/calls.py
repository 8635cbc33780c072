"""The process that calls solvers. It lives for many calls, so that each finds it warm."""

import contextlib
import dataclasses
import functools
import gc
import math
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import psutil

import solvers
from harness.execution.worker import executable
from harness.execution.worker.endings import Ending
from harness.execution.worker.imports import ImportLog
from harness.execution.worker.loading import failure_of, load_program
from harness.execution.worker.meter import Meter, release_free_memory, resident_bytes
from harness.execution.worker.protocol import Batch, Call, Declared, Outcome, timed_out
from harness.execution.worker.yardstick import Yardstick
from harness.experiment.program import Load, Program
from solvers.api import check_options
from solvers.counters import split_answer
from solvers.limits import MEMORY_VARIABLE
from solvers.plugins import Solver
from solvers.problem import Answer
from solvers.registry import Bundled

# A call this short is mostly cache misses the first time, so metering makes it again. One of under
# a millisecond takes several calls to settle, so it goes on for a while, and the quickest counts.
REPEATED_BELOW_SECONDS = 0.02
_REPEATING_SECONDS, _MOST_CALLS = 0.01, 8
_LONGEST_ALARM, _LONG_LIST = 1e8, 100
_SERVERS = ("from multiprocessing.resource_tracker ", "from multiprocessing.forkserver ")


class _TimeIsUp(BaseException):
    pass


# It measures the solver's own function, inside the checks and conversions of `solvers.solve`.
_meter = Meter()
_yardstick, _imports = Yardstick(), ImportLog()


class _MeteredBundled(Bundled):
    def load(self) -> Callable[..., Answer]:
        function = super().load()

        @functools.wraps(function)
        def metered(*arguments: Any, **options: Any) -> Answer:
            with _meter.measuring():
                return function(*arguments, **options)

        return metered


def _metered_plugin(function: Callable[..., object]) -> Callable[..., object]:
    def metered(items: list[int], *arguments: Any, **options: Any) -> object:
        original = items.copy()
        with _meter.measuring():
            indices, counters = split_answer(function(items, *arguments, **options))
            if isinstance(indices, Iterator):
                indices = list(indices)
        if items != original:
            _meter.note = "it changed its input, and is judged on the original"
        return indices, counters

    return metered


def serve(descriptor: int) -> None:
    channel, own_id = Connection(descriptor), os.getpid()
    sys.meta_path.insert(0, _imports)
    while True:
        request = channel.recv()
        if isinstance(request, Batch) and request.progress:
            request = _reporting(request, channel)
        for outcome in _outcomes(request) if isinstance(request, Batch) else [_load(request)]:
            if os.getpid() != own_id:
                return  # A solver forked, and both copies came back.
            news = _imports.news()
            channel.send(tuple(outcome._replace(imports=news) if news else outcome))
        del request, outcome


def _reporting(batch: Batch, channel: Connection) -> Batch:
    def send(found: solvers.Solution) -> None:
        channel.send(tuple(_outcome_of(found)._replace(status="progress")))

    calls = [call._replace(options={**call.options, "on_progress": send}) for call in batch.calls]
    return batch._replace(calls=calls)


@functools.cache
def _solver(program: Program, metered: bool) -> Solver:
    if not metered:
        return load_program(program)
    plain = _solver(program, False)
    if isinstance(plain, Bundled):
        return _MeteredBundled(**vars(plain))
    if program.command:
        function = executable.function_of(program, plain.returns, _meter)
        return dataclasses.replace(plain, function=function)
    return dataclasses.replace(plain, function=_metered_plugin(plain.function))


def _with_few_collections(load: Callable[[], object]) -> None:
    """Importing Numba makes many objects and no garbage, which default settings rescan."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        load()
    finally:
        gc.set_threshold(*usual)


def _load(request: Load) -> Outcome:
    # Bytecode is matched by size and whole seconds, and so can outlive a user's quick edit.
    sys.dont_write_bytecode |= not request.program.bundled
    try:
        solver = _solver(request.program, False)
        check_options(solver, request.options)
        if isinstance(solver, Bundled):
            _with_few_collections(solver.load if request.lazily else solver.load_fully)
    except BaseException as error:
        status, cause = failure_of(error)
        if status == "memory":
            return Outcome(status, cause)
        prefix = "" if status == "refused" else f"solver {request.program.name} failed to load: "
        return Outcome("refused", prefix + cause)
    gc.freeze()  # No timed collection should have to walk what the imports made.
    returns = "indices" if isinstance(solver, Bundled) else solver.returns
    declared = Declared(solver.guarantee, solver.partition_only, solver.randomised, returns)
    return Outcome("ok", value=declared)


def _outcomes(batch: Batch) -> Iterator[Outcome]:
    limits = batch.limits
    if (room := min(limits.memory, limits.table_bytes)) < math.inf:
        resident = release_free_memory() if batch.metered else resident_bytes()
        os.environ[MEMORY_VARIABLE] = str(resident + int(room))
    end = time.perf_counter() + limits.turn
    for place, call in enumerate(batch.calls, start=1):
        outcome = (_metered_call if batch.metered else _call)(batch, call)
        if place == len(batch.calls) or time.perf_counter() > end or outcome.status == "timeout":
            # Threads only disturb timings, where processes may hold anything.
            threads = (
                batch.metered and not batch.load.program.bundled and threading.active_count() > 1
            )
            yield outcome._replace(last=True, left_running=_left_children() or threads)
            return
        yield outcome


def _metered_call(batch: Batch, call: Call) -> Outcome:
    before, end = _yardstick.read(), time.perf_counter() + _REPEATING_SECONDS
    best, stretch = _call(batch, call), _meter.stretch
    is_short = best.status == "ok" and best.seconds < REPEATED_BELOW_SECONDS and not batch.once
    for repeat in range(_MOST_CALLS - 1 if is_short else 0):
        if best.status != "ok" or _left_children() or (repeat and time.perf_counter() > end):
            break
        outcome = _call(batch, call)
        if not repeat or outcome.status != "ok" or outcome.seconds < best.seconds:
            best, stretch = outcome, _meter.stretch
    if not stretch:
        return best
    return best._replace(yardstick_seconds=stretch * (before + _yardstick.read()) / 2)


def _call(batch: Batch, call: Call) -> Outcome:
    _meter.reset()
    limits, start = batch.limits, time.perf_counter()
    try:
        with _alarm(limits.seconds_for(call)):
            outcome = Outcome("ok", value=batch.probe(call)) if batch.probe else _solve(batch, call)
    except BaseException as error:
        outcome = _failed(error)
    seconds = _meter.seconds or time.perf_counter() - start
    # The solver may have caught the interruption, and then answered or failed because of it.
    if outcome.status == "timeout" or seconds > limits.seconds:
        return timed_out(limits, seconds)
    return outcome._replace(
        reason="; ".join(filter(None, [outcome.reason, _meter.note])),
        seconds=seconds,
        cpu_seconds=_meter.cpu_seconds,
        base_bytes=_meter.base_bytes,
        peak_bytes=_meter.peak_bytes,
        forked=_meter.forked,
    )


def _solve(batch: Batch, call: Call) -> Outcome:
    solver = _solver(batch.load.program, batch.metered)
    keywords = {**batch.load.options, **call.options, "eps": call.eps, "seed": call.seed}
    found = solvers.solve(call.items, call.target, solver=solver, **keywords)
    if batch.metered and _meter.seconds is None:  # Everything fits, so `solve` answered by itself.
        with _meter.measuring():
            solvers.solve(call.items, call.target, solver=solver, **keywords)
    return _outcome_of(found)


def _outcome_of(found: solvers.Solution) -> Outcome:
    # A long list is slow to send and to check, and a short array is too.
    is_long = len(found.indices) > _LONG_LIST
    indices = np.fromiter(found.indices, np.int64, len(found.indices)) if is_long else found.indices
    return Outcome(
        "ok",
        indices=indices,
        total=found.total,
        upper_bound=found.upper_bound,
        stats=dict(found.stats),
    )


def _failed(error: BaseException) -> Outcome:
    if isinstance(error, _TimeIsUp):
        return Outcome("timeout")
    status, reason = failure_of(error)
    endings = [cause for cause in error.args if isinstance(cause, Ending)]
    trace = traceback.format_exc() if status == "error" and not endings else ""
    return Outcome(status, reason, value=trace, in_doubt=any(end.is_stop for end in endings))


@contextlib.contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Interrupt Python code. Compiled code does not notice, and is the supervisor's to kill."""
    signal.signal(signal.SIGALRM, _interrupt)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST_ALARM))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def _interrupt(*_: object) -> None:
    raise _TimeIsUp


def _left_children() -> bool:
    """A worker adopts the orphans of whatever a solver starts."""
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return not all(map(_serves_multiprocessing, psutil.Process().children()))


def _serves_multiprocessing(child: psutil.Process) -> bool:
    """Python keeps these two for as long as it runs, and they are idle between calls."""
    try:
        return not child.children() and any(word.startswith(_SERVERS) for word in child.cmdline())
    except psutil.Error:
        return False
