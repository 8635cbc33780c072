"""The sums of a band, one *window* [0, T] at a time from the top (the paper's Definition 7).

A *strategy* settles the top of a window or all of it, or else declines. It may hand a smaller
problem to other strategies, but never to itself or one before it, except as `class_by_class` does.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from solvers.clmz import tuning
from solvers.clmz.record import MERGE_OF_CLASSES, Label, Run
from solvers.kernels.sumsets.runs import NO_LIMIT, Runs, Sets
from solvers.tables.exact_tree import added_in_pairs
from solvers.tables.memory import out_of_memory
from solvers.tables.merging import Part, merged_down, shares
from solvers.tables.reduction import Items, fitting_count
from solvers.tables.table import EMPTY_SUM, Table


@dataclass(frozen=True)
class Window:
    """The subset sums up to `top` are wanted, within `width`.

    A sum may also have any number of each of the `unbounded` items. With a `goal`, any one sum
    from its first value to its second will do in place of them all.
    """

    items: Items
    top: int
    width: int
    unbounded: Items | None = None
    goal: tuple[int, int] | None = None

    @cached_property
    def depth(self) -> int:
        """The most items in a sum up to the top."""
        return self._count_within(self.top)

    @cached_property
    def most_items(self) -> int:
        """A subset of more items is too large to be rounded down to the top plus the width."""
        return max(2, self._count_within(self.top + 3 * self.width))

    @property
    def cells(self) -> int:
        """The window's own 1/eps."""
        return self.top // (self.width + 1) + 1

    def small_budget(self) -> int:
        return min(NO_LIMIT, tuning.SMALL_BUDGET_PER_ROOT_CELL * (math.isqrt(self.cells) + 1))

    def budget(self, raises: int = 0) -> int:
        """The most runs in a level of a whole tree, after so many raises."""
        usual = tuning.BUDGET_PER_CELL * (self.cells + len(self.items))
        least = max(usual, tuning.BUDGET_GROWTH * self.small_budget())
        return int(min(NO_LIMIT, least * tuning.BUDGET_GROWTH**raises))

    def is_progress(self, low: int) -> bool:
        """The paper's windows halve. Any steady shrinking is cheaper than a raised budget."""
        return low <= tuning.MOST_LEFT * self.top

    def _count_within(self, capacity: int) -> int:
        if self.unbounded:
            return capacity // min(some.least for some in (self.items, self.unbounded) if some)
        return fitting_count(self.items.values, min(capacity, self.items.total))


@dataclass(frozen=True)
class Settled:
    """A table for the subset sums from `low` to the top of its window.

    A `dense` one has a value within its width under every number there, so it rests on no chance.
    """

    table: Table
    low: int
    dense: bool = False


# From a window and the strategies that come after this one.
Strategy = Callable[[Window, "Strategies", Run], Settled | None]
Strategies = Sequence[Strategy]


def settle(window: Window, strategies: Strategies, run: Run) -> Settled:
    """By the first strategy that does not decline. The last declines only for lack of memory."""
    label = run.label
    run.events["windows"] += 1
    for place, strategy in enumerate(strategies):
        run.label = label._replace(attempt=label.attempt + place)
        if settled := strategy(window, strategies[place + 1 :], run):
            return settled
    raise out_of_memory("a level of clmz")


def tables_by_window(
    items: Items, top: int, width: int, strategies: Strategies, run: Run, enough: int | None = None
) -> Iterator[Table]:
    """Tables within `width` for the subset sums up to `top`, each as soon as it is known.

    Sums above half of the items' total mirror those below. With `enough`, the caller must stop at
    the first table that has a value of at least that.
    """
    band, half, width = run.events["bands"], items.total // 2, min(width, items.total)
    run.events["bands"] += 1
    run.events["mirrored_classes"] += top > half
    high, goal = min(top, half), None
    if enough is not None:
        goal = (enough, top) if top <= half else (items.total - top, items.total - enough)
    for number in itertools.count():
        if high < 0:
            return
        run.label, settled = Label(band, number), Settled(EMPTY_SUM, 0)
        if high >= items.least:
            settled = settle(Window(items.up_to(high), high, width, goal=goal), strategies, run)
        yield settled.table
        if top > half:
            mirror = settled.table.mirrored(items.positions, items.total).within(0, top)
            yield from [mirror] if len(mirror.cells) else []
        high = settled.low - 1


def widths_of(parts: list[Items], top: int, width: int, merges: int) -> tuple[list[int], int]:
    """Each part's share of the width, and what is left for so many merges of their tables."""
    for_merges = width // 4 if merges > 0 else 0
    return shares(width - for_merges, [min(part.total, top) for part in parts]), for_merges


def merged_to(count: int, parts: list[Part], rounding: int, top: int, run: Run) -> list[Part]:
    """`merged_down`, with each merge on record."""

    def sumset(a: Runs, b: Runs, cap: int) -> Runs:
        started, run.label = time.perf_counter(), Label(MERGE_OF_CLASSES)
        sums = added_in_pairs(Sets.of(a, b), cap, run.adder)
        run.log_level(0, 1, sums, min(cap + 1, NO_LIMIT), False, started)
        return sums[0]

    return merged_down(parts, count, rounding, top, sumset)
