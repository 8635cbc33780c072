"""A solver in the form in which a worker is told to load it."""

from dataclasses import dataclass
from typing import Any

from solvers.registry import BUNDLED, Guarantee


@dataclass(frozen=True)
class Program:
    """A solver: bundled or installed by name, a file in `folder`, or a command to run there."""

    name: str
    digest: str
    folder: str = ""
    command: tuple[str, ...] = ()
    guarantee: Guarantee | None = None
    partition_only: bool = False

    @property
    def bundled(self) -> bool:
        return not self.folder and self.name in BUNDLED


@dataclass(frozen=True)
class Load:
    program: Program
    options: dict[str, Any]
