"""One run's settings, and the account it keeps of its work."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.costs import KERNEL_NAMES
from solvers.kernels.sumsets.runs import Sets
from solvers.problem import Stats

ColourCoding = bool | Literal["always"]

MERGE_OF_CLASSES = -1
_EVENTS = (
    "size_classes",
    "windows",
    "dense_windows",  # Settled by the gap check or a probe.
    "probes",
    "mirrored_classes",  # Bands.
    "budget_raises",  # Attempts at a window after its first.
    "colour_coding_rounds",  # Random partitions drawn.
    "checked_colourings",  # Windows settled by a colouring that was verified,
    "trusted_colourings",  # and by groups or a colouring that hold by probability.
    "capped_groups",  # The groups of those trusted windows.
    "selections",  # Windows enclosed between a few items' sums and those with repeats,
    "checked_selections",  # and those that this settled.
    "repeatable_items",  # Items that each shortcut kept out of a tree, over all windows.
    "bundled_items",
    "level_elements",
    "small_tree_elements",  # The part of `level_elements` that is in windows' first attempts.
)
_OF_SETTLED_WINDOWS = ("trusted_colourings", "capped_groups", "repeatable_items", "bundled_items")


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
    rng: np.random.Generator
    adder: Adder
    partial_levels: bool
    colour_coding: ColourCoding
    failure_probability: float
    repeatable_items: bool
    bundles: bool
    selection: bool
    # Whether only one subset has to survive the colourings, as in `solve`, or one for every sum.
    one_subset: bool
    # The width of the whole run, which the parts of the items share.
    width: int = 0
    events: Counter[str] = field(default_factory=Counter)
    levels: list[LevelRecord] = field(default_factory=list)
    # Band, window and attempt of the tree being built.
    place: tuple[int, int, int] = (0, 0, 0)
    _work_before: Counter[str] = field(default_factory=Counter)

    @property
    def certain(self) -> bool:
        """Whether no table rests on a colouring that might have missed a subset."""
        return self.events["trusted_colourings"] == 0

    @property
    def first_attempt(self) -> bool:
        return self.place[2] == 0

    def next_share_of_failure(self) -> int:
        """The next draw may risk `failure_probability` over this. All draws add up to less."""
        drawn = self.events["random_draws"] + 1
        return drawn * (drawn + 1)

    @contextmanager
    def only_probing(self) -> Iterator[None]:
        """For tables that settle no window, so that a subset which they miss does no harm."""
        before = {name: self.events[name] for name in _OF_SETTLED_WINDOWS}
        yield
        for name, count in before.items():
            self.events[name] = count

    def new_part(self) -> int:
        """A number for the next band whose trees are built."""
        self.events["parts"] += 1
        return self.events["parts"] - 1

    def count_elements(self, sets: Sets) -> None:
        count = int(sets.shapes[:, 1].sum())
        self.events["level_elements"] += count
        is_small_tree = self.first_attempt and self.place[0] != MERGE_OF_CLASSES
        self.events["small_tree_elements"] += count * is_small_tree

    def log_level(
        self, height: int, nodes: int, sets: Sets | None, budget: int, partial: bool, seconds: float
    ) -> None:
        """`sets` is None for a level that was given up."""
        if sets is not None:
            self.count_elements(sets)
        size = 0 if sets is None else len(sets.runs)
        work, before = self.adder.work, self._work_before
        kernel = max(work, key=lambda name: work[name] - before[name], default=KERNEL_NAMES[0])
        self._work_before = work.copy()
        record = LevelRecord(*self.place, height, nodes, size, budget, partial, kernel, seconds)
        self.levels.append(record)

    def stats(self) -> Stats:
        """Sparse levels were built whole, and partial ones cut or only checked for gaps.

        `class_merges` are sumsets of two parts' tables, and `largest_level` is in runs. Work
        depends on the input and the seed, and on the machine only where memory caps a budget.
        """
        work = self.adder.work
        trees = [level for level in self.levels if level.size_class != MERGE_OF_CLASSES]
        partial = sum(level.partial for level in trees)
        return {
            "certain": int(self.certain),
            "sparse_levels": len(trees) - partial,
            "partial_levels": partial,
            "class_merges": len(self.levels) - len(trees),
            **{name: self.events[name] for name in _EVENTS},
            "largest_level": max((level.size for level in self.levels), default=0),
            "sumset_work": work.total(),
            **{
                f"{name}_work": work[name]
                for name in (*KERNEL_NAMES, "sweep", "partial", "gap_check")
            },
        }
