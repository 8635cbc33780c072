"""Tables of approximate sums, and the state of the run that builds them.

A table has one part or two, each a set of integers with 0. Its *stored values* are the sums of one
element from each part. Two parts spare a tree its root, which is its dearest sumset. A table has
*width* D up to a cap if it is

- complete: each subset sum s up to the cap has a stored value in [s - D, s], and
- sound: each stored value v traces back to a subset whose sum is in [v, v + D].

Widths add when tables of disjoint items are added. A table's arrays all have the items' dtype.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solvers.kernels.class_tables.admission import Admission
from solvers.kernels.class_tables.gaps import Gaps
from solvers.kernels.class_tables.memory import Memory
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import Runs
from solvers.problem import Int64Array, IntegerArray


@dataclass(frozen=True)
class Table:
    """`subset` takes an element of each part, and returns positions among the table's items."""

    parts: list[Runs]
    subset: Callable[[IntegerArray], Int64Array]

    def at(self, positions: Int64Array) -> "Table":
        """The same table, for items that stand at these positions of a longer list."""
        return Table(self.parts, lambda values: positions[self.subset(values)])


@dataclass
class Run:
    """`width` is that of all tables together. `risk` is the chance that one may fail.

    A run that has an `admission` needs it for any long work.
    """

    target: int
    width: int
    seed: int
    risk: float
    adder: Adder
    memory: Memory
    gaps: Gaps = field(default_factory=Gaps)
    admission: Admission | None = None
    work: Counter[str] = field(default_factory=Counter)
    certain: bool = True
    _stream: int = 0

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng([self.seed, self._stream])

    def start_stream(self, stream: int) -> None:
        """Draw from the start of one of the seed's independent streams."""
        self._stream = stream
        vars(self).pop("rng", None)

    @property
    def work_done(self) -> int:
        own = sum(count for name, count in self.work.items() if name.endswith("_work"))
        return own + sum(self.adder.work.values())

    def affordable(self, work: float) -> float:
        """As much of this work as the run may do."""
        if self.admission is None:
            return work
        left = max(0, self.admission.trial_work - self.work_done)
        return work if work <= left or self.admission.is_granted else left

    def afford(self, work: float) -> None:
        """Refuse a run that is not admitted, unless this work leaves it short."""
        if self.affordable(work) < work:
            assert self.admission
            self.admission.require()


def fitting_count(ascending: IntegerArray, capacity: int) -> int:
    """The most items that fit together."""
    return int(ascending.cumsum().searchsorted(capacity, "right"))


def size_classes(ascending: IntegerArray) -> list[Int64Array]:
    """The positions of each class [x, 2x), laid from the least item up."""
    classes, start = [], 0
    while start < len(ascending):
        stop = int(ascending.searchsorted(2 * ascending[start]))
        classes.append(np.arange(start, stop))
        start = stop
    return classes
