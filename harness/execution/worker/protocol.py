"""What a supervisor and its worker say to each other.

A `Load` gets one `Outcome`. A `Batch` gets one for each call made, up to that marked `last`. If
it asks for `progress`, a call's outcome may follow others that have this word as their status.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from harness.common.units import spell_bytes, spell_seconds
from harness.experiment.program import Load
from solvers.problem import Int64Array, IntegerArray, Stats

# Converting the items and the answer is not the solver's time.
_CONVERSION_SECONDS, _CONVERSION_SECONDS_AN_ITEM = 0.02, 2e-7


class Call(NamedTuple):
    """`options` add to those that the solver was loaded with."""

    items: list[int] | IntegerArray
    target: int | None
    eps: Any
    seed: int
    options: Mapping[str, Any] = {}


class Limits(NamedTuple):
    """For each call. A batch ends early once it has taken `turn` seconds."""

    seconds: float = math.inf
    memory: float = math.inf
    turn: float = 0
    # What a bundled solver may plan to use, if that is less than `memory`. It refuses beyond this.
    table_bytes: float = math.inf

    def seconds_for(self, call: Call) -> float:
        return self.seconds + _CONVERSION_SECONDS + len(call.items) * _CONVERSION_SECONDS_AN_ITEM


class Batch(NamedTuple):
    """Metering gives steady times and peak memory, and costs ten times what a small call does.

    It makes a short call several times, unless `once` is set.
    A `probe` is a function that the worker calls in place of the solver.
    """

    load: Load
    calls: Sequence[Call]
    limits: Limits = Limits()
    metered: bool = False
    probe: Callable[[Call], object] | None = None
    progress: bool = False
    once: bool = False


class Declared(NamedTuple):
    guarantee: str
    partition_only: bool
    randomised: bool
    returns: str


class Outcome(NamedTuple):
    """`status` is that of a row, `invalid` for no subset, or `refused` for bad input.

    `value` is a load's `Declared`, a probe's result, or the traceback of an error.
    """

    status: str
    reason: str = ""
    seconds: float = 0
    peak_bytes: int | None = None
    yardstick_seconds: float | None = None
    indices: Sequence[int] | Int64Array = ()
    total: int = 0
    upper_bound: int = 0
    stats: Stats | None = None
    value: Any = None
    last: bool = False
    left_running: bool = False
    # An error that may be no fault of the solver, such as a signal from outside.
    in_doubt: bool = False
    # The clock ran on while the whole job stood still, so the call's time means nothing.
    suspended: bool = False
    # Of the worker and all its descendants.
    cpu_seconds: float | None = None
    # The resident memory above which `peak_bytes` counts.
    base_bytes: int | None = None
    forked: bool = False
    # The top-level modules that were asked for since the last outcome, and whether each loaded.
    imports: Mapping[str, bool] | None = None

    def noting(self, note: str) -> "Outcome":
        return self._replace(reason="; ".join(filter(None, [self.reason, note])))


def timed_out(limits: Limits, seconds: float) -> Outcome:
    return Outcome("timeout", f"over the time limit of {spell_seconds(limits.seconds)}", seconds)


def out_of_memory(limits: Limits, seconds: float) -> Outcome:
    return Outcome("memory", f"over the memory limit of {spell_bytes(limits.memory)}", seconds)
