"""What the supervisor and a worker say to each other."""

import pickle
from dataclasses import dataclass, field

from harness.experiment.program import Load
from solvers.problem import Int64Array, IntegerArray, Stats

HEADER_BYTES = 8


@dataclass(frozen=True)
class Call(Load):
    items: IntegerArray
    target: int | None
    eps: float
    seed: int
    memory_limit: int


@dataclass(frozen=True)
class Outcome:
    """A row's status, or `refused` for a program that is no solver.

    A call that is `ok` but has no indices returned something that is not a subset.
    """

    status: str
    reason: str = ""
    guarantee: str = ""
    seconds: float | None = None
    peak_bytes: int | None = None
    yardstick_seconds: float | None = None
    indices: Int64Array | None = None
    stats: Stats = field(default_factory=dict)
    left_running: bool = False
    # An error that a signal from outside would explain.
    stopped: bool = False


def framed(message: Load | Outcome) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(body).to_bytes(HEADER_BYTES) + body
