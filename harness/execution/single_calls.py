"""Calls whose answers are wanted for their own sake, as by `sumbench solve`."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import solvers
from harness.common.errors import ProgramError
from harness.common.units import spell_seconds
from harness.execution.worker.loading import OUT_OF_MEMORY
from harness.execution.worker.protocol import Batch, Call, Declared, Limits, Outcome
from harness.execution.worker.supervisor import AbandonedError, Supervisor
from harness.experiment.program import Load, Program
from solvers.plugins import names_a_program

# A small instance takes less time to solve than to send by itself.
_BATCH_CALLS = 200
# Loading counts against a time limit after this long, so that a short limit still gets an answer.
_FREE_LOAD_SECONDS = 1.0
_ERRORS = {
    "refused": solvers.InputError,
    "unsupported": solvers.UnsupportedError,
    "invalid": solvers.InvalidAnswerError,
    "memory": solvers.LimitError,
    "timeout": solvers.LimitError,
    "error": ProgramError,
}


class Result(NamedTuple):
    """A call that ended early has the reason as `stop`, and any best solution that it reported."""

    solution: solvers.Solution | None
    seconds: float
    stop: solvers.LimitError | AbandonedError | KeyboardInterrupt | None = None


class Caller:
    """Calls one solver in a worker.

    While it waits, it gives `should_stop` the best solution that the call has reported.
    `load_seconds` is how much of `time_limit` the loading of workers has used.
    """

    def __init__(
        self, load: Load, should_stop: Callable[[solvers.Solution | None], bool], time_limit: float
    ) -> None:
        self.name, self.bundled, self._load = load.program.name, load.program.bundled, load
        self._best: solvers.Solution | None = None
        self._should_stop, self._time_limit, self.load_seconds = should_stop, time_limit, 0.0
        self._loading_since: float | None = None
        self.supervisor = Supervisor(
            threads=None,
            echo=True,
            fork=load.program.bundled,
            abandoned=self._is_abandoned,
            on_progress=self._keep,
        )

    def load(self) -> Declared:
        """Start a worker unless there is one."""
        self._loading_since = since = time.monotonic() + _FREE_LOAD_SECONDS
        try:
            declared: Declared = _succeeded(self.supervisor.load(self._load, Limits())).value
        except AbandonedError:
            cause = f"stopped at the time limit of {spell_seconds(self._time_limit)}"
            hint = "; its first use compiles it, so run it once without a limit" * self.bundled
            raise solvers.LimitError(f"{cause}, while loading {self.name}{hint}") from None
        finally:
            self._loading_since = None
        self.load_seconds += max(0, time.monotonic() - since)
        return declared

    def _is_abandoned(self) -> bool:
        if self._loading_since is None:
            return self._should_stop(self._best)
        return time.monotonic() - self._loading_since > self._time_limit

    def results(self, calls: Sequence[Call]) -> Iterator[Result]:
        outcomes: Iterator[Outcome] = iter(())
        for place in range(len(calls)):
            self._best, start = None, time.monotonic()
            try:
                if (found := next(outcomes, None)) is None:
                    self.load()
                    part, limits = calls[place : place + _BATCH_CALLS], Limits(turn=math.inf)
                    batch = Batch(self._load, part, limits, progress=True)
                    found = next(outcomes := self.supervisor.outcomes(batch))
                result = Result(_solution(_succeeded(found)), found.seconds)
            except (solvers.LimitError, AbandonedError, KeyboardInterrupt) as stop:
                result = Result(self._best, time.monotonic() - start, stop)
            yield result

    def _keep(self, outcome: Outcome) -> None:
        self._best = _solution(outcome)


@contextlib.contextmanager
def loaded_solver(
    name: str,
    experiment: str | None,
    options: dict[str, Any],
    should_stop: Callable[[solvers.Solution | None], bool],
    time_limit: float = math.inf,
) -> Iterator[Caller]:
    """Start a worker for the solver.

    A new interpreter takes longer to start than most small files take to solve. A bundled solver
    needs none, so its worker is forked. Enter this before reading a file, while there is little to
    copy.
    """
    load = Load(Program(name, digest=""), {})
    if experiment or names_a_program(name):
        from harness.experiment.named_solvers import entry_named  # pydantic is slow to import.

        load = entry_named(name, experiment)
    caller = Caller(
        Load(load.program, load.options | options, lazily=True), should_stop, time_limit
    )
    with contextlib.closing(caller.supervisor):
        caller.load()
        yield caller


def _solution(found: Outcome) -> solvers.Solution:
    indices = np.asarray(found.indices).tolist()
    return solvers.Solution(indices, found.total, found.upper_bound, found.stats or {})


def _succeeded(outcome: Outcome) -> Outcome:
    if outcome.status == "ok":
        return outcome
    sys.stderr.write(outcome.value or "")
    advice = "; try a larger eps" if outcome.reason.startswith(OUT_OF_MEMORY) else ""
    raise _ERRORS[outcome.status](outcome.reason + advice)
