"""What a run builds: size classes, their windows, and each window's levels. And its counters."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import HUGE, Runs, Sets
from solvers.problem import Int64Array, IntegerArray, Stats
from solvers.tables.options import ColourCoding
from solvers.tables.sums import ApproximateSums


@dataclass(frozen=True)
class Layout:
    """The item at each leaf, or -1. The leaves form `groups` equal stretches.

    Sums above `cap` are dropped inside a group. Without colour coding, each leaf is its own group.
    """

    leaves: Int64Array
    groups: int
    cap: int

    def weights(self, items: IntegerArray) -> IntegerArray:
        return np.append(items, 0)[self.leaves]


@dataclass
class Level:
    """A node's sums are `grid` times its set. They lie at most `error` below a subset's true sum.

    `size` counts the elements of the sumsets, before they were capped and rounded. None was above
    `span`, and `bound` is what the proof allows for the size. A dense level is neither capped nor
    rounded, and may have sets for only its first nodes. A recovery leaves each node's `taken`.
    """

    nodes: int
    sets: Sets
    grid: int
    error: int
    size: int = 0
    span: int = 0
    bound: int = 0
    taken: IntegerArray | None = None


@dataclass(frozen=True)
class Chain:
    """For each i, the elements of set `members[i]` from `pieces[i, 0]` to `pieces[i, 1]`."""

    members: Int64Array
    pieces: Runs
    sets: Sets

    @property
    def start(self) -> int:
        return int(self.pieces[:, 0].sum())

    @property
    def end(self) -> int:
        return int(self.pieces[:, 1].sum())


@dataclass
class Window:
    """The tree for sums up to `top`, from its leaves. No such sum has over `depth` items.

    A recovery from a chain leaves the value that it was `asked` for, and the items that `carried`.
    """

    top: int
    depth: int
    layout: Layout
    levels: list[Level] = field(default_factory=list)
    chain: Chain | None = None
    asked: int = 0
    carried: Int64Array | None = None

    @property
    def low(self) -> int:
        """The window is settled from here up."""
        return self.chain.start * self.levels[-1].grid if self.chain else 0

    @property
    def certain(self) -> bool:
        """A chain is a witness, so only a sparse tree can lose a sum to its caps."""
        return self.chain is not None or self.layout.cap == self.top


@dataclass
class SizeClass:
    """Ascending items within a factor of two, their positions, and their share of the width."""

    items: IntegerArray
    positions: Int64Array
    width: int
    windows: list[Window] = field(default_factory=list)

    @cached_property
    def total(self) -> int:
        return int(self.items.sum())


@dataclass(frozen=True)
class Merge:
    """The one sumset that adds a class's table to those before it."""

    size: int
    span: int


@dataclass
class Run:
    rng: np.random.Generator
    adder: Adder
    dense_stop: bool
    colour_coding: ColourCoding
    failure_probability: float
    classes: list[SizeClass] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    merge_widths: list[int] = field(default_factory=list)
    tiny_width: int = 0
    sums: ApproximateSums | None = None

    @property
    def windows(self) -> list[Window]:
        return [window for size_class in self.classes for window in size_class.windows]

    @property
    def certain(self) -> bool:
        return all(window.certain for window in self.windows)

    def stats(self) -> Stats:
        """docs/clmz-plain.md defines them. A merge counts as a level of one node."""
        windows = self.windows
        levels = [level for window in windows for level in window.levels[1:]]
        built: list[Level | Merge] = [*levels, *self.merges]
        counts = {
            "certain": int(self.certain),
            "size_classes": len(self.classes),
            "merges": len(self.merges),
            "windows": len(windows),
            "dense_windows": sum(window.chain is not None for window in windows),
            "lower_windows": sum(len(one.windows[1:]) for one in self.classes),
            "grouped_windows": sum(one.layout.groups < len(one.layout.leaves) for one in windows),
            "capped_windows": sum(window.layout.cap < window.top for window in windows),
            "levels": len(built),
            "level_elements": sum(level.size for level in built),
            "level_spans": sum(level.span + 1 for level in built),
            "sumset_work": self.adder.work.total(),
            "fft_length": self.adder.fft_length,
        }
        share = max((level.size / level.bound for level in levels), default=0.0)
        return {name: min(count, HUGE) for name, count in counts.items()} | {"bound_share": share}
