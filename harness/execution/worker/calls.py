"""The process that calls solvers. It lives for many runs, so that each finds it warm."""

import dataclasses
import functools
import gc
import os
import pickle
import socket
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import solvers
from harness.execution.worker.loading import failure_of, load_program
from harness.execution.worker.meter import Meter, release_free_memory
from harness.execution.worker.process import Ending, has_children
from harness.execution.worker.protocol import HEADER_BYTES, Call, Outcome, framed
from harness.execution.worker.yardstick import Yardstick
from harness.experiment.program import Load, Program
from solvers.api import check_options
from solvers.limits import MEMORY_VARIABLE
from solvers.plugins import Plugin, Solver
from solvers.problem import Answer
from solvers.registry import Bundled

# A call this short is mostly cache misses the first time, so it is made twice.
REPEATED_BELOW_SECONDS = 0.02


@dataclass
class _Probe(Meter):
    """Measures the solver's own function, inside the checks and conversions of `solvers.solve`."""

    notes: list[str] = field(default_factory=list)


_probe, _yardstick = _Probe(), Yardstick()


class _MeteredBundled(Bundled):
    def load(self) -> Callable[..., Answer]:
        function = super().load()

        @functools.wraps(function)
        def metered(*arguments: Any, **options: Any) -> Answer:
            with _probe.measuring():
                return function(*arguments, **options)

        return metered


def _metered_plugin(function: Callable[..., object]) -> Callable[..., object]:
    def metered(items: list[int], *arguments: Any, **options: Any) -> object:
        original = items.copy()
        with _probe.measuring():
            returned = function(items, *arguments, **options)
            if isinstance(returned, Iterator):
                returned = list(returned)
        if items != original:
            _probe.notes.append("it changed its input, and is judged on the original")
        return returned

    return metered


def serve(descriptor: int) -> None:
    channel, own_id = socket.socket(fileno=descriptor), os.getpid()
    requests = channel.makefile("rb")
    while header := requests.read(HEADER_BYTES):
        request = pickle.loads(requests.read(int.from_bytes(header)))
        outcome = _call(request) if isinstance(request, Call) else _load(request)
        if os.getpid() != own_id:
            return  # A solver forked, and both copies came back.
        busy = has_children() or (threading.active_count() > 1 and not request.program.bundled)
        del request
        channel.sendall(framed(dataclasses.replace(outcome, left_running=busy)))


@functools.cache
def _solver(program: Program) -> Solver:
    found = load_program(program, _probe)
    if program.command:
        return found
    if isinstance(found, Plugin):
        return dataclasses.replace(found, function=_metered_plugin(found.function))
    found.load_fully()
    return _MeteredBundled(**vars(found))


def _load(request: Load) -> Outcome:
    try:
        solver = _solver(request.program)
        check_options(solver, request.options)
    except solvers.InputError as error:
        return Outcome("refused", str(error))
    except BaseException as error:
        _, cause = failure_of(error)
        return Outcome("refused", f"solver {request.program.name} failed to load: {cause}")
    gc.freeze()  # No timed collection should have to walk what the imports made.
    return Outcome("ok", guarantee=solver.guarantee)


def _call(request: Call) -> Outcome:
    os.environ[MEMORY_VARIABLE] = str(release_free_memory() + request.memory_limit)
    before = _yardstick.read()
    outcome = _call_once(request)
    quick = outcome.indices is not None and (outcome.seconds or 0) < REPEATED_BELOW_SECONDS
    if quick and not has_children():
        outcome = _call_once(request)
    if not (outcome.seconds and _probe.stretch):
        return outcome
    yardstick = _probe.stretch * (before + _yardstick.read()) / 2
    return dataclasses.replace(outcome, yardstick_seconds=yardstick)


def _call_once(request: Call) -> Outcome:
    _probe.seconds, _probe.peak_bytes, _probe.notes = None, None, []
    solver = _solver(request.program)
    arguments: dict[str, Any] = {"solver": solver, "eps": request.eps, "seed": request.seed}
    solve = functools.partial(solvers.solve, request.items, request.target, **arguments)
    try:
        solution = solve(**request.options)
        if _probe.seconds is None:  # Everything fits, so `solve` answered by itself.
            with _probe.measuring():
                solve(**request.options)
    except BaseException as error:
        return _failed(error)
    return Outcome(
        "ok",
        "; ".join(_probe.notes),
        seconds=_probe.seconds,
        peak_bytes=_probe.peak_bytes,
        indices=np.array(solution.indices, dtype=np.int64),
        stats={name: np.asarray(value).item() for name, value in solution.stats.items()},
    )


def _failed(error: BaseException) -> Outcome:
    status, reason = failure_of(error)
    if status == "invalid":
        reason = "; ".join([reason, *_probe.notes])
        return Outcome("ok", reason, seconds=_probe.seconds, peak_bytes=_probe.peak_bytes)
    signalled = any(isinstance(cause, Ending) and cause.is_stop for cause in error.args)
    return Outcome(status, reason, stopped=signalled)
