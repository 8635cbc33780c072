"""The plain record that families and file readers yield."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


class InstanceError(ValueError):
    """A bad family, parameter or instance file. The message is one line that names the cause."""


@dataclass(frozen=True, eq=False)
class Instance:
    """Items and a target, with whatever their origin proves about OPT.

    `items` is int64 while the absolute values add up to less than 2^62, and otherwise holds
    Python integers. No target means Partition. `opt_lower` is the sum of some feasible subset.
    """

    name: str
    family: str
    items: NDArray[Any]
    target: int | None = None
    opt_lower: int | None = None
    opt_upper: int | None = None

    @property
    def n(self) -> int:
        return len(self.items)

    @property
    def problem(self) -> str:
        return "partition" if self.target is None else "subset-sum"

    @property
    def capacity(self) -> int:
        """The target, which for Partition is half the total, rounded down."""
        return int(self.items.sum()) // 2 if self.target is None else self.target
