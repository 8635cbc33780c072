"""One run's options, and the account that it keeps of its work."""

import math
import time
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers import arguments
from solvers.errors import InputError
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.costs import KERNEL_NAMES
from solvers.kernels.sumsets.runs import Sets
from solvers.problem import Stats
from solvers.tables.options import ColourCoding, check_shared

MERGE_OF_CLASSES = -1
_EVENTS = (
    "size_classes",
    "windows",
    "dense_windows",  # Settled by the gap check or a probe.
    "probes",
    "mirrored_classes",  # Bands.
    "budget_raises",  # Trees that did not settle their window.
    "colour_coding_rounds",  # Random partitions drawn.
    "checked_colourings",  # Always 0.
    "trusted_colourings",  # Windows settled by groups or a colouring that hold by probability.
    "capped_groups",  # The groups of those windows.
    "selections",  # Windows enclosed between a few items' sums and those with repeats,
    "checked_selections",  # and those that this settled.
    "repeatable_items",  # Items that each shortcut kept out of a tree, over all windows.
    "bundled_items",
    "level_elements",
    "small_tree_elements",  # The part of `level_elements` that is in small trees.
)
_KINDS_OF_WORK = (*KERNEL_NAMES, "sweep", "partial", "gap_check")


@dataclass(frozen=True)
class Options:
    """docs/clmz.md describes each."""

    sparse_sumset: bool
    partial_levels: bool
    colour_coding: ColourCoding
    failure_probability: float
    threads: int
    repeatable_items: bool
    kernel: str | None
    bundles: bool
    selection: bool

    def __post_init__(self) -> None:
        switches = ("sparse_sumset", "partial_levels", "repeatable_items", "bundles", "selection")
        check_shared(vars(self), switches)
        if arguments.integer(self.threads, "threads") < 1:
            raise InputError(f"threads must be at least 1, and is {self.threads}")
        if self.kernel is not None and self.kernel not in KERNEL_NAMES:
            known = ", ".join(KERNEL_NAMES)
            raise InputError(f"kernel must be one of {known}, not {self.kernel!r}")
        if self.kernel == "sparse" and not self.sparse_sumset:
            raise InputError("kernel = 'sparse' needs sparse_sumset = true")


class Label(NamedTuple):
    """Where a level was built, for the record alone: in which band, window and strategy."""

    size_class: int = 0
    window: int = 0
    attempt: int = 0


@dataclass(frozen=True)
class LevelRecord:
    """One level as it was built. `size` and `budget` count runs; `kernel` did most of the work."""

    size_class: int
    window: int
    attempt: int
    height: int
    nodes: int
    size: int
    budget: int
    partial: bool
    kernel: str
    seconds: float


@dataclass
class Run:
    """With `best_only`, the caller wants only the greatest sum, as `solve` does."""

    options: Options
    rng: np.random.Generator
    adder: Adder
    best_only: bool
    # The width of the whole run, which the parts of the items share.
    width: int = 0
    events: Counter[str] = field(default_factory=Counter)
    levels: list[LevelRecord] = field(default_factory=list)
    label: Label = field(default_factory=Label)
    _work_before: Counter[str] = field(default_factory=Counter)

    @staticmethod
    def of(options: Options, seed: int, best_only: bool) -> "Run":
        forced = None if options.kernel is None else KERNEL_NAMES.index(options.kernel)
        adder = Adder(options.sparse_sumset, int(options.threads), forced=forced)
        return Run(options, np.random.default_rng(seed), adder, best_only)

    @property
    def certain(self) -> bool:
        """Whether no table rests on a random draw that might have missed a subset."""
        return self.events["trusted_colourings"] == 0

    def next_risk(self, top: int) -> float:
        """The next draw may lose a given subset up to `top` with a chance of e to the minus this.

        Draw j gets 1 / (j (j + 1)) of `failure_probability`, and those shares add up to less than
        1. The greatest sum needs one subset to survive, and a whole table one for each sum.
        """
        draw, subsets = self.events["random_draws"] + 1, 1 if self.best_only else top + 1
        return math.log(subsets * draw * (draw + 1)) - math.log(self.options.failure_probability)

    def count_elements(self, sets: Sets) -> None:
        self.events["level_elements"] += int(sets.shapes[:, 1].sum())

    def log_level(
        self, height: int, nodes: int, sets: Sets | None, budget: int, partial: bool, started: float
    ) -> None:
        """`sets` is None for a level that was given up. `started` is by `time.perf_counter`."""
        if sets is not None:
            self.count_elements(sets)
        size, seconds = 0 if sets is None else len(sets.runs), time.perf_counter() - started
        work, before = self.adder.work, self._work_before
        kernel = max(work, key=lambda name: work[name] - before[name], default=KERNEL_NAMES[0])
        self._work_before = work.copy()
        record = LevelRecord(*self.label, height, nodes, size, budget, partial, kernel, seconds)
        self.levels.append(record)

    def stats(self) -> Stats:
        """Sparse levels were built whole, and partial ones cut or only checked for gaps.

        `class_merges` are sumsets of two parts' tables, and `largest_level` is in runs. Work
        depends on the input and the seed, and on the machine only where memory caps a budget.
        """
        trees = [level for level in self.levels if level.size_class != MERGE_OF_CLASSES]
        partial = sum(level.partial for level in trees)
        return {
            "certain": int(self.certain),
            "sparse_levels": len(trees) - partial,
            "partial_levels": partial,
            "class_merges": len(self.levels) - len(trees),
            **{name: self.events[name] for name in _EVENTS},
            "largest_level": max((level.size for level in self.levels), default=0),
            **{f"{name}_work": 0 for name in _KINDS_OF_WORK},
            **self.adder.counters(),
        }
