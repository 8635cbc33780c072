"""Other people's solvers, as plugins under the entry points that pyproject.toml names.

Each library is imported when its solver loads, so that no timed call pays for the import.
"""

import importlib
from collections.abc import Callable
from typing import Any

from solvers.errors import UnsupportedError
from solvers.registry import Guarantee

# From the library, the items and the target, to indices.
Call = Callable[[Any, list[int], int], list[int]]


class Peer:
    """What a plugin's module would define. It refuses items that add up to 2^`bits` or more."""

    def __init__(
        self,
        library: str,
        call: Call,
        guarantee: Guarantee,
        partition_only: bool = False,
        bits: int | None = None,
    ) -> None:
        self.GUARANTEE, self.PARTITION_ONLY = guarantee, partition_only
        self._package, self._call, self._bits = library.partition(".")[0], call, bits
        self._library, self._absence = None, ""
        try:
            self._library = importlib.import_module(library)
        except ImportError as error:
            self._absence = f"{self._package} did not load ({error}); install sumbench[peers]"

    def solve(self, items: list[int], target: int, eps: float, seed: int) -> list[int]:
        if self._library is None:
            raise UnsupportedError(self._absence)
        total = sum(items)
        if self._bits and total >> self._bits:
            raise UnsupportedError(f"{self._package} is exact only for totals below 2^{self._bits}")
        return self._call(self._library, items, min(target, total)) if total else []
