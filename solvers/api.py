"""`solve`: check the input, remove its trivial parts, call a solver, and map the answer back."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import Any

import numpy as np

from solvers import arguments, progress
from solvers.counters import TOTAL_ONLY, checked_counters, split_answer
from solvers.errors import InputError, UnsupportedError
from solvers.indices import as_list, checked_positions, checked_total, positions_of
from solvers.plugins import Plugin, Solver, as_solver
from solvers.problem import Answer, Int64Array, Problem, Stats
from solvers.registry import Bundled
from solvers.spelling import spelt


@dataclass(frozen=True)
class Solution:
    """`total` and `upper_bound` are exact: integers for integer items, `Fraction` where any item
    is one, and otherwise `Decimal`."""

    indices: list[int]
    total: Any
    upper_bound: Any
    stats: Stats

    @property
    def total_only(self) -> bool:
        """Whether a user's solver gave a total and no subset. `indices` is then empty."""
        return TOTAL_ONLY in self.stats

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={spelt(value)}" for name, value in vars(self).items())
        return f"Solution({fields})"


def solve(
    items: Any,
    target: Any = None,
    *,
    solver: str | PathLike[str] | Callable[..., object] | Solver = "auto",
    eps: Any = 1e-6,
    seed: int = 0,
    on_progress: Callable[[Solution], object] | None = None,
    **options: Any,
) -> Solution:
    """Find a subset whose sum is as large as possible within the target.

    With no target the problem is Partition, and the answer is the lighter side.
    The solver is a name, a .py file, or a function of (items, target, eps, seed) that returns
    indices, or (indices, counters). Further keywords are the solver's own options.

    During a long call, `auto` and `schroeppel-shamir` give `on_progress` their best answer so far.

    Items may be negative. The solver then sees their absolute values, where taking one stands for
    leaving it out, so its guarantee measures sums from the least one, that of all negative items.
    """
    chosen = as_solver(solver)
    check_options(chosen, options)
    posed = _Posed(items, target)
    exact_eps, seed = arguments.eps_of(eps), arguments.seed_of(seed)
    if chosen.partition_only and target is not None:
        raise UnsupportedError(f"{chosen.name} solves Partition only, so it takes no target")
    if isinstance(chosen, Plugin):
        return _run_plugin(chosen, posed, exact_eps, seed, options)

    problem = posed.reduced(exact_eps, seed)
    if problem.total <= problem.target:
        everything = np.arange(len(problem.items))
        return posed.solution(Answer(everything, problem.total, {"everything_fits": 1}))
    if on_progress is None:
        return posed.solution(chosen.load()(problem, **options))
    with progress.heard_by(lambda answer: on_progress(posed.solution(answer))):
        return posed.solution(chosen.load()(problem, **options))


class _Posed:
    """The caller's instance in whole numbers that are not negative, and the way back from them."""

    def __init__(self, items: Any, target: Any) -> None:
        values, self._unit = arguments.scaled_array(items)
        self._negative, self._least = None, 0
        self._smallest = arguments.least(values) if len(values) else 0
        if self._smallest < 0:
            self._negative = values < 0
            values, self._least = np.abs(values), int(values[self._negative].sum())
        self.values, self.total = values, arguments.total_of(values)
        self._partition = target is None
        self._usable: Int64Array | None = None
        if self._partition:
            self.target = self.total // 2
        else:
            self.target = self._unit.units_within(target, "target") - self._least
        if self.target < 0 and self._least:
            raise InputError("target is below the sum of all negative items, so no subset fits")
        if self.target < 0:
            raise InputError("target must not be negative where no item is")

    def reduced(self, eps: Fraction, seed: int) -> Problem:
        """Without the items that no subset needs. From now on, answers count without them too."""
        items, total = self.values, self.total
        if self._smallest <= 0 or arguments.greatest(items) > self.target:
            items, self._usable = arguments.usable(items, self.target)
            total = arguments.total_of(items)
        return Problem(items, self.target, total, eps, seed, self._partition)

    def solution(self, answer: Answer) -> Solution:
        if self._usable is None:
            taken = _ascending(answer.indices, len(self.values))
        else:
            taken = self._usable[_ascending(answer.indices, len(self._usable))]
        subtotal = arguments.total_of(self.values.take(taken))
        is_heavier = self._partition and subtotal > self.target
        if is_heavier or self._negative is not None:
            is_taken = np.full(len(self.values), is_heavier)
            is_taken[taken] = not is_heavier
            taken = np.flatnonzero(
                is_taken if self._negative is None else is_taken ^ self._negative
            )
        return self.with_total(as_list(taken), subtotal, int(answer.upper_bound), answer.stats)

    def with_total(self, indices: list[int], subtotal: int, bound: int, stats: Stats) -> Solution:
        lighter = min(subtotal, self.total - subtotal) if self._partition else subtotal
        total, bound = lighter + self._least, min(bound, self.target) + self._least
        return Solution(indices, self._unit.amount(total), self._unit.amount(bound), stats)


def _ascending(indices: Int64Array, count: int) -> Int64Array:
    """Checked and sorted. Those that already ascend need only their ends checked."""
    is_plain = type(indices) is np.ndarray and indices.dtype == np.int64 and indices.ndim == 1
    has_ends = is_plain and len(indices) and indices[0] >= 0 and indices[-1] < count
    if has_ends and not np.count_nonzero(indices[1:] <= indices[:-1]):
        return indices
    return np.sort(checked_positions(indices, count))


def check_options(solver: Solver, options: Mapping[str, Any]) -> None:
    if isinstance(solver, Plugin) or not options:
        return
    known = _option_names(solver)
    for name in options:
        if name not in known:
            offer = f"its options are {', '.join(known)}" if known else "it has none"
            raise InputError(f"{solver.name} has no option {name!r}; {offer}")


@functools.cache
def _option_names(solver: Bundled) -> list[str]:
    return list(inspect.signature(solver.load()).parameters)[1:]


def _run_plugin(
    solver: Plugin, posed: _Posed, eps: Fraction, seed: int, options: Mapping[str, Any]
) -> Solution:
    values, target, total = posed.values, posed.target, posed.total
    bits = max(total, target).bit_length()
    if solver.max_bits and bits > solver.max_bits:
        wide = "the target has" if target > total else "the items' total has"
        limit = f"{solver.name} declares integers of at most {solver.max_bits} bits"
        raise UnsupportedError(f"{limit}, and {wide} {bits}")
    # A generator runs the solver's code while it is read.
    with solver.file.in_force() if solver.file else contextlib.nullcontext():
        returned = solver.function(values.tolist(), target, float(eps), seed, **options)
        subset, counters = split_answer(returned)
        if solver.returns == "total":
            stats = {**checked_counters(counters), TOTAL_ONLY: 1}
            return posed.with_total([], checked_total(subset, total), total, stats)
        if solver.returns == "values":
            subset = positions_of(subset, values.tolist())
        positions = checked_positions(subset, len(values))
    return posed.solution(Answer(positions, total, checked_counters(counters)))
