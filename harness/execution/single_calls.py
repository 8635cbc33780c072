"""Calls whose answers are wanted for their own sake, as by `sumbench solve`."""

import contextlib
import functools
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import solvers
from harness.common.errors import ProgramError
from harness.execution.worker.protocol import Batch, Call, Limits, Outcome
from harness.execution.worker.supervisor import Supervisor
from harness.experiment.program import Load, Program
from solvers.problem import IntegerArray
from solvers.registry import BUNDLED

# From the items, the target, eps and the seed, to the solution and its seconds.
Solve = Callable[[IntegerArray, int | None, Any, int], tuple[solvers.Solution, float]]

_ERRORS = {
    "refused": solvers.InputError,
    "unsupported": solvers.UnsupportedError,
    "invalid": solvers.InvalidAnswerError,
    "memory": solvers.LimitError,
    "timeout": solvers.LimitError,
    "error": ProgramError,
}


@contextlib.contextmanager
def loaded_solver(
    name: str, experiment: str | None, options: dict[str, Any]
) -> Iterator[tuple[str, str, Solve]]:
    """Give a solver's guarantee, its name, and a function that calls it.

    A bundled solver has no limit to be held to and leaves nothing to kill, so it is spared the
    start of a worker, which takes longer than most small files do.
    """
    load = Load(Program(name, digest=""), {})
    if experiment:
        from harness.experiment.named_solvers import entry_named  # pydantic is slow to import.

        load = entry_named(name, experiment)
    load, name = Load(load.program, load.options | options), load.program.name
    if load.program.bundled:
        BUNDLED[name].load()
        yield BUNDLED[name].guarantee, name, functools.partial(_call_here, load)
        return
    with contextlib.closing(Supervisor(threads=None, echo=True)) as supervisor:
        declared = _succeeded(supervisor.load(load, Limits())).value
        yield declared.guarantee, name, functools.partial(_call_in_worker, supervisor, load)


def _call_here(
    load: Load, items: IntegerArray, target: int | None, eps: Any, seed: int
) -> tuple[solvers.Solution, float]:
    name, start = load.program.name, time.perf_counter()
    try:
        found = solvers.solve(items, target, solver=name, eps=eps, seed=seed, **load.options)
    except MemoryError:
        raise solvers.LimitError(f"{name} ran out of memory; try a larger eps") from None
    return found, time.perf_counter() - start


def _call_in_worker(
    supervisor: Supervisor, load: Load, *call: Any
) -> tuple[solvers.Solution, float]:
    (found,) = map(_succeeded, supervisor.outcomes(Batch(load, [Call(*call)])))
    indices = list(map(int, found.indices))
    solution = solvers.Solution(indices, found.total, found.upper_bound, found.stats or {})
    return solution, found.seconds


def _succeeded(outcome: Outcome) -> Outcome:
    if outcome.status == "ok":
        return outcome
    sys.stderr.write(outcome.value or "")
    raise _ERRORS[outcome.status](outcome.reason)
