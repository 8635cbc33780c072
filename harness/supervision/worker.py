"""The process that calls solvers. It lives for many runs, so that each finds it warm."""

import dataclasses
import functools
import gc
import os
import pickle
import socket
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import solvers
from harness.supervision import executable
from harness.supervision.messages import HEADER_BYTES, Call, Load, Outcome, Program, framed
from harness.supervision.meter import Meter, release_free_memory
from solvers.api import check_options
from solvers.limits import MEMORY_VARIABLE
from solvers.plugins import Plugin, Solver, find_solver
from solvers.problem import Answer
from solvers.registry import Bundled

# A call this short is mostly cache misses the first time, so it is made twice.
REPEATED_BELOW_SECONDS = 0.02


@dataclass
class _Probe(Meter):
    """Measures the solver's own function, inside the checks and conversions of `solvers.solve`."""

    notes: list[str] = field(default_factory=list)


_probe = _Probe()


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
    sys.set_int_max_str_digits(0)
    channel, own_id = socket.socket(fileno=descriptor), os.getpid()
    requests = channel.makefile("rb")
    while header := requests.read(HEADER_BYTES):
        request = pickle.loads(requests.read(int.from_bytes(header)))
        outcome = _call(request) if isinstance(request, Call) else _load(request)
        if os.getpid() != own_id:
            return  # A solver forked, and both copies came back.
        busy = _has_children() or (threading.active_count() > 1 and not request.program.bundled)
        del request
        channel.sendall(framed(dataclasses.replace(outcome, left_running=busy)))


@functools.cache
def _solver(program: Program) -> Solver:
    if program.command:
        assert program.guarantee
        function = functools.partial(executable.call, program, _probe)
        return Plugin(program.name, program.guarantee, function, program.partition_only)
    if program.folder:
        # Last, so that a user's own `solvers` or `harness` hides neither of ours.
        sys.path.append(program.folder)
        # Bytecode is matched by size and whole seconds, and so can outlive a quick edit.
        sys.dont_write_bytecode = True
    found = find_solver(str(Path(program.folder, program.name)) if program.folder else program.name)
    if isinstance(found, Plugin):
        metered = _metered_plugin(found.function)
        return dataclasses.replace(found, name=program.name, function=metered)
    found.load_fully()
    return _MeteredBundled(**vars(found))


def _load(request: Load) -> Outcome:
    try:
        solver = _solver(request.program)
        check_options(solver, request.options)
    except solvers.InputError as error:
        return Outcome("refused", str(error))
    except BaseException as error:
        return Outcome("refused", f"solver {request.program.name} failed to load: {_cause(error)}")
    gc.freeze()  # No timed collection should have to walk what the imports made.
    return Outcome("ok", guarantee=solver.guarantee)


def _call(request: Call) -> Outcome:
    os.environ[MEMORY_VARIABLE] = str(release_free_memory() + request.memory_limit)
    outcome = _call_once(request)
    quick = outcome.indices is not None and (outcome.seconds or 0) < REPEATED_BELOW_SECONDS
    return _call_once(request) if quick and not _has_children() else outcome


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
    except solvers.InvalidAnswerError as error:
        reason = "; ".join([str(error), *_probe.notes])
        return Outcome("ok", reason, seconds=_probe.seconds, peak_bytes=_probe.peak_bytes)
    except (solvers.UnsupportedError, NotImplementedError) as error:
        return Outcome("unsupported", str(error))
    except (solvers.LimitError, MemoryError) as error:
        return Outcome("memory", str(error) or "the solver ran out of memory")
    except executable.ProgramError as error:
        return Outcome("error", str(error))
    except BaseException as error:
        return Outcome("error", _cause(error))
    return Outcome(
        "ok",
        "; ".join(_probe.notes),
        seconds=_probe.seconds,
        peak_bytes=_probe.peak_bytes,
        indices=np.array(solution.indices, dtype=np.int64),
        stats={name: np.asarray(value).item() for name, value in solution.stats.items()},
    )


def _cause(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"


def _has_children() -> bool:
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return True
