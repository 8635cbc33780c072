"""Run `clmz-plain` through `solve`, and turn the run's own record into a `Trace`."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

import solvers
from harness.paper.explain.trace import (
    Chain,
    Level,
    Merge,
    Part,
    Piece,
    Trace,
    Window,
    require_room,
)
from solvers import arguments
from solvers.kernels.sumsets import runs
from solvers.plain import record, scheme
from solvers.plain.chain import ChainSearch
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.registry import BUNDLED, Bundled
from solvers.tables.reduction import scaled

# With a width of an eighth of an item, rounding is coarse enough to see, a few items give a sparse
# tree, and a few dozen give a chain of several pieces.
_WIDTHS_PER_ITEM = 8
_ROUND_EPS = [Fraction(digit, 10**power) for power in range(2, 7) for digit in (5, 2, 1)]


@dataclass(frozen=True)
class _Watched(Bundled):
    """A bundled solver whose call is ours, so that `solve` prepares its input as for any other."""

    call: Any = None

    def load(self) -> Callable[..., Answer]:
        call: Callable[..., Answer] = self.call
        return call


def traced(items: Any, target: Any, eps: Any, seed: int, options: Mapping[str, Any]) -> Trace:
    items = list(items) if isinstance(items, Iterator) else items
    signed, unit = arguments.scaled_array(items)
    sizes, least = np.abs(signed), int(signed[signed < 0].sum())
    limit = int(sizes.sum()) // 2 if target is None else unit.units_within(target, "target") - least
    usable, positions = arguments.usable(sizes, limit)
    eps = _telling_eps(usable, limit) if eps is None else arguments.eps_of(eps)
    seed = arguments.seed_of(seed)
    run, calls = scheme.new_run(seed, **options), []

    def call(problem: Problem) -> Answer:
        calls.append(scheme.answer(problem, run))
        return calls[0]

    solver = _Watched(**vars(BUNDLED["clmz-plain"]), call=call)
    solution = solvers.solve(items, target, solver=solver, eps=eps, seed=seed)
    numbers = 3 * len(sizes) + 3 * sum(len(window.layout.leaves) for window in run.windows)
    require_room(numbers, int(sizes.sum()), "keeping this run's trees", "use fewer items")
    chosen = calls[0].indices if calls else np.arange(len(usable))
    total = int(usable[chosen].sum())
    partition = target is None
    trace = Trace(
        sizes.tolist(), limit, partition, unit.scale, least, eps, seed, solution, total, total
    )
    if run.sums is None:
        return trace

    *_, divisor = scaled(usable, limit, run.sums.error)
    is_chosen = np.zeros(len(usable), bool)
    is_chosen[chosen] = True
    reader = _Reader(positions, is_chosen, divisor)
    merges = zip(run.merge_widths, run.merges, strict=True)
    return replace(
        trace,
        value=run.sums.largest,
        width=run.sums.error,
        spent=run.sums.width,
        divisor=divisor,
        scaling_width=len(usable) * (divisor - 1),
        failure_probability=0.0 if run.certain else run.failure_probability,
        dense_stop=run.dense_stop,
        tiny=reader.tiny(run),
        classes=[reader.size_class(one, place) for place, one in enumerate(run.classes, 1)],
        merges=[Merge(width * divisor, merge.size) for width, merge in merges],
    )


def _telling_eps(usable: IntegerArray, target: int) -> Fraction:
    """A round number that suits the typical item, which is the median by weight."""
    ascending = np.sort(usable)
    totals = ascending.cumsum()
    typical = int(ascending[totals.searchsorted(totals[-1] // 2)]) if len(usable) else 0
    fine_enough = (eps for eps in _ROUND_EPS if _WIDTHS_PER_ITEM * eps * target <= typical)
    return next(fine_enough, _ROUND_EPS[-1])


@dataclass(frozen=True)
class _Reader:
    """From the run's positions to the caller's, and from its grid values to amounts."""

    positions: Int64Array
    is_chosen: Any
    divisor: int

    def tiny(self, run: record.Run) -> Part | None:
        is_tiny = np.ones(len(self.positions), bool)
        for size_class in run.classes:
            is_tiny[size_class.positions] = False
        tiny = np.flatnonzero(is_tiny)
        return self._part("tiny items", tiny, run.tiny_width, []) if len(tiny) else None

    def size_class(self, size_class: record.SizeClass, number: int) -> Part:
        windows = [self._window(size_class, window) for window in size_class.windows]
        return self._part(f"class {number}", size_class.positions, size_class.width, windows)

    def _part(self, name: str, own: Int64Array, width: int, windows: list[Window]) -> Part:
        taken = self._indices(own[self.is_chosen[own]])
        return Part(name, self._indices(own), width * self.divisor, windows, taken)

    def _indices(self, positions: Int64Array) -> list[int]:
        indices: list[int] = np.sort(self.positions[positions]).tolist()
        return indices

    def _window(self, size_class: record.SizeClass, window: record.Window) -> Window:
        layout, own = window.layout, size_class.positions
        dense = window.levels[-1] if window.chain else None
        levels = [self._level(level, level is dense) for level in window.levels]
        carried = own[[] if window.carried is None else window.carried]
        found, value = carried, None
        if (at_leaves := window.levels[0].taken) is not None:
            found = np.append(carried, own[layout.leaves[np.flatnonzero(at_leaves)]])
            value = window.asked * self.divisor if dense else levels[-1].taken[0]
        mirrored = value is not None and not np.array_equal(
            np.sort(found), np.sort(own[self.is_chosen[own]])
        )
        return Window(
            low=window.low * self.divisor,
            top=window.top * self.divisor,
            groups=layout.groups if layout.groups < len(layout.leaves) else 0,
            cap=layout.cap * self.divisor,
            leaves=np.append(self.positions[own].astype(object), [None])[layout.leaves].tolist(),
            levels=levels,
            chain=_chain(size_class, window, levels[-1]),
            value=value,
            found=self._indices(found),
            carried=self._indices(carried),
            mirrored=mirrored,
        )

    def _level(self, level: record.Level, dense: bool) -> Level:
        grid, error = level.grid * self.divisor, level.error * self.divisor
        taken = [] if level.taken is None else [cell * grid for cell in level.taken.tolist()]
        return Level(level.nodes, grid, error, level.size, level.bound, dense, taken, level.sets)


def _chain(size_class: record.SizeClass, window: record.Window, level: Level) -> Chain | None:
    if (chain := window.chain) is None:
        return None
    pools, grid = min(level.nodes, window.layout.groups), level.grid
    per_pool, pieces = level.nodes // pools, []
    for member, (first, last) in zip(chain.members.tolist(), chain.pieces.tolist(), strict=True):
        nodes = range(member * per_pool, min((member + 1) * per_pool, len(level.packed)))
        taken = sum(level.taken[nodes.start : nodes.stop]) if level.taken else None
        packed = runs.clipped(chain.sets[member], first, last)
        pieces.append(Piece(nodes, first * grid, last * grid, taken, grid, packed))
    gap = ChainSearch.of(size_class, window, np.zeros(pools, np.int64)).gap
    return Chain(gap * grid, chain.start * grid, chain.end * grid, pieces)
