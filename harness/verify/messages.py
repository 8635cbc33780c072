"""What a campaign and its workers say to each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

# `solve` calls the solver. The other two look inside `clmz`.
Task = Literal["load", "solve", "sums", "colouring"]


@dataclass(frozen=True)
class Subject:
    """A solver under test. The user typed `name` and `experiment`; results show `label`."""

    name: str
    label: str
    guarantee: str
    partition_only: bool
    randomised: bool
    bundled: bool
    experiment: str | None = None


class Limits(NamedTuple):
    """For one call. A batch ends early once it has taken `turn` seconds."""

    seconds: float
    turn: float = 0
    # What a bundled solver may plan to use. It refuses at once beyond this, which costs no time.
    table_bytes: int = 2**28


class Call(NamedTuple):
    items: list[int]
    target: int | None
    eps: float
    seed: int
    options: Mapping[str, Any]


class Reply(NamedTuple):
    """`status` is that of a row, or `invalid` for an answer that is not a subset."""

    status: str
    reason: str = ""
    seconds: float = 0
    answer: Any = None
