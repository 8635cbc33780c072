"""A solver in the form in which a worker is told to load it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from solvers.plugins import Returns
from solvers.registry import BUNDLED, Guarantee


@dataclass(frozen=True)
class Program:
    """A solver: bundled or installed by name, a file in `folder`, or a command to run there.

    It may also be a `pickled` function, whose imports are found on `search_path`. A command with
    no `guarantee` is asked what it declares.
    """

    name: str
    digest: str
    folder: str = ""
    command: tuple[str, ...] = ()
    guarantee: Guarantee | None = None
    partition_only: bool = False
    pickled: bytes = field(default=b"", repr=False, compare=False)
    search_path: tuple[str, ...] = ()
    max_bits: int | None = None
    returns: Returns | None = None

    @property
    def declarations(self) -> tuple[object, ...]:
        """In the order of `checked_plugin`."""
        return self.guarantee, self.partition_only, self.max_bits, self.returns

    @property
    def bundled(self) -> bool:
        return not (self.folder or self.pickled) and self.name in BUNDLED


@dataclass(frozen=True)
class Load:
    """With `lazily`, what a bundled solver imports only when it needs it is left until then."""

    program: Program
    options: dict[str, Any] = field(hash=False)
    lazily: bool = False


def as_flags(options: Mapping[str, Any]) -> list[str]:
    """Options as an executable gets them.

    >>> as_flags({"order": "given", "k": 2, "prune": False})
    ['--k=2', '--order=given', '--prune=false']
    """
    pairs = sorted(options.items())
    return [f"--{name}={v if isinstance(v, str) else json.dumps(v)}" for name, v in pairs]
