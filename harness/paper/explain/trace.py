"""One run of `clmz-plain` as plain data. docs/explain.md lists the fields.

Every amount is a sum of `Trace.items`, never a multiple of a grid, and every index is a position in
the caller's items.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from solvers import Solution
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs, Sets
from solvers.limits import require_memory

# A Python integer and its place in a list, with the arrays that it passes through.
_BYTES_PER_NUMBER = 64


@dataclass(frozen=True, eq=False)
class Level:
    """Up to the window's top, a node's sums lie at most `error` below true sums of its items.

    `size` counts the sumsets' elements before they were capped and rounded to `grid`, and the proof
    allows `bound`. The leaves have neither. `taken` is the sum that the recovery took from each
    node, and is empty if it did not pass this way.
    """

    nodes: int
    grid: int
    error: int
    size: int
    bound: int
    dense: bool
    taken: list[int] = field(repr=False)
    packed: Sets = field(repr=False)

    @cached_property
    def sets(self) -> list[list[int]]:
        """Each node's sums, ascending. A dense level may have stopped before its last nodes."""
        _require_room(self.packed.runs, self.grid)
        return [_listed(self.packed[node], self.grid) for node in range(len(self.packed))]


@dataclass(frozen=True, eq=False)
class Piece:
    """The sums from `first` to `last` of one node, or of the `nodes` of one group."""

    nodes: range
    first: int
    last: int
    taken: int | None
    grid: int = field(repr=False)
    packed: Runs = field(repr=False)

    @cached_property
    def sums(self) -> list[int]:
        _require_room(self.packed, self.grid)
        return _listed(self.packed, self.grid)


@dataclass(frozen=True)
class Chain:
    """The pieces' sumset runs from `start` to `end`, with no gap over `gap`."""

    gap: int
    start: int
    end: int
    pieces: list[Piece] = field(repr=False)


@dataclass(frozen=True)
class Window:
    """A tree that settles the sums from `low` to `top`. `leaves` has an index or None for each.

    With `groups`, which is 0 without colour coding, no sum inside a group is above `cap`. If the
    recovery passed this way, it asked for `value`, and found the items `found`. Those include the
    ones that `carried` a chain up to the value. The class gave its other items if `mirrored`.
    """

    low: int
    top: int
    groups: int
    cap: int
    leaves: list[int | None] = field(repr=False)
    levels: list[Level] = field(repr=False)
    chain: Chain | None
    value: int | None
    found: list[int] = field(repr=False)
    carried: list[int] = field(repr=False)
    mirrored: bool


@dataclass(frozen=True)
class Part:
    """A size class or the tiny items, its share of the width, and the items `taken` from it."""

    name: str
    indices: list[int] = field(repr=False)
    width: int
    windows: list[Window] = field(repr=False)
    taken: list[int] = field(repr=False)


@dataclass(frozen=True)
class Merge:
    """The sumset that adds a class to the parts before it, and its share of the width."""

    width: int
    size: int


@dataclass(frozen=True, repr=False)
class Trace:
    """`items` are the caller's, times `scale`, without signs. `target` is raised by `-least`.

    `least` is the sum of the negative items. The run may err by `width`, and `spent` some of it.
    Wide items are first rounded down to multiples of `divisor`, which costs `scaling_width` on top
    of any level's error. The largest approximate sum is `value`, and the subset behind it weighs
    `total`. If all the items fit, nothing ran, and there are no parts.
    """

    items: list[int]
    target: int
    partition: bool
    scale: int
    least: int
    eps: Fraction
    seed: int
    solution: Solution
    value: int
    total: int
    width: int = 0
    spent: int = 0
    divisor: int = 1
    scaling_width: int = 0
    failure_probability: float = 0.0
    dense_stop: bool = True
    tiny: Part | None = None
    classes: list[Part] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)

    @property
    def parts(self) -> list[Part]:
        """In the order in which they are merged."""
        return [self.tiny, *self.classes] if self.tiny else self.classes

    @property
    def windows(self) -> list[Window]:
        return [window for part in self.classes for window in part.windows]

    @cached_property
    def window(self) -> Window | None:
        """The one that is told in full: the one in which the recovery found the most weight."""
        windows = [window for part in self.classes[::-1] for window in part.windows]
        return max(windows, key=lambda window: self.weight(window.found), default=None)

    @property
    def answer(self) -> int:
        """`total`, or for Partition the lighter side."""
        return min(self.total, sum(self.items) - self.total) if self.partition else self.total

    @property
    def upper_bound(self) -> int:
        """On the optimum. It is wrong with at most `failure_probability`."""
        return min(self.target, self.value + self.spent)

    @property
    def error(self) -> Fraction:
        """The answer's excess over the target, or the most that it can fall short, as a share."""
        if self.answer > self.target:
            return Fraction(self.answer - self.target, self.target)
        return Fraction(self.upper_bound - self.answer, self.upper_bound or 1)

    def weight(self, indices: list[int]) -> int:
        return sum(self.items[index] for index in indices)

    def class_of(self, window: Window) -> Part:
        return next(part for part in self.classes if any(one is window for one in part.windows))


def require_room(count: int, largest: int, what: str, advice: str) -> None:
    """Raise `LimitError` unless that many integers fit in memory as lists."""
    require_memory(count * (_BYTES_PER_NUMBER + largest.bit_length() // 7), what, advice)


def _require_room(packed: Runs, grid: int) -> None:
    count, largest = runs.element_count(packed), int(packed.max()) * grid
    advice = "use a larger eps; the text and the figure need no such list"
    require_room(count, largest, "listing these sums", advice)


def _listed(packed: Runs, grid: int) -> list[int]:
    return [cell * grid for cell in runs.to_values(packed).tolist()]
