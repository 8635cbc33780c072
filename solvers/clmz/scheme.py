"""The scheme's entry points."""

from functools import partial
from typing import Any

from solvers import arguments
from solvers.clmz.bands import all_sums, best_sum
from solvers.clmz.record import LevelRecord, Options, Run
from solvers.kernels.large_items import allowed_loss
from solvers.problem import Answer, Problem
from solvers.tables.options import ColourCoding, with_defaults
from solvers.tables.reduction import scaled, scaled_tables
from solvers.tables.sums import ApproximateSums, checked_input
from solvers.tables.table import EMPTY_SUM

FAILURE_PROBABILITY = 1e-9


def solve(
    problem: Problem,
    *,
    sparse_sumset: bool = True,
    partial_levels: bool = True,
    colour_coding: ColourCoding = True,
    failure_probability: float = FAILURE_PROBABILITY,
    threads: int = 1,
    repeatable_items: bool = True,
    kernel: str | None = None,
    bundles: bool = True,
    selection: bool = True,
) -> Answer:
    """Return a subset with (1 - eps) OPT <= total <= (1 + eps) t.

    The lower bound can fail, with at most `failure_probability`, only where `stats["certain"]` is
    0. It has no proved bound on its time. docs/clmz.md has the options and the proof.
    """
    options = Options(
        sparse_sumset=sparse_sumset,
        partial_levels=partial_levels,
        colour_coding=colour_coding,
        failure_probability=failure_probability,
        threads=threads,
        repeatable_items=repeatable_items,
        kernel=kernel,
        bundles=bundles,
        selection=selection,
    )
    return _answer(problem, Run.of(options, problem.seed, best_only=True))


def approximate_subset_sums(
    items: Any, target: Any, *, eps: Any = 1e-3, seed: int = 0, **options: Any
) -> ApproximateSums:
    """Approximate the subset sums up to `target`, with additive error eps * target.

    Further keywords are the options of the solver `clmz`.
    """
    values, positions, limit = checked_input(items, arguments.integer(target, "target"))
    error, top = int(arguments.eps_of(eps) * limit), min(limit, int(values.sum()))
    run = new_run(seed, False, **options)
    tables = [EMPTY_SUM]
    if top:
        tables = scaled_tables(partial(all_sums, run=run), values, top, min(error, top))
    sums = ApproximateSums(tables, error, run.stats(), positions)
    if sums.width > error:
        raise AssertionError(f"clmz spent a width of {sums.width} out of {error}")
    return sums


def trace_levels(
    items: Any, target: Any = None, *, eps: Any = 1e-6, seed: int = 0, **options: Any
) -> list[LevelRecord]:
    """The levels that `solve` builds for this instance, in order. No target means Partition."""
    values, _, limit = checked_input(items, target)
    run = new_run(seed, True, **options)
    if (total := int(values.sum())) > limit:
        _answer(Problem(values, limit, total, arguments.eps_of(eps)), run)
    return run.levels


def new_run(seed: int, best_only: bool, /, **options: Any) -> Run:
    """The options not given are as in `solve`."""
    chosen = Options(**with_defaults("clmz", options, solve.__kwdefaults__ or {}))
    return Run.of(chosen, arguments.seed_of(seed), best_only)


def _answer(problem: Problem, run: Run) -> Answer:
    items, target, width, unit = scaled(problem.items, problem.target, allowed_loss(problem))
    taken, bound = best_sum(items, target, width, run)
    bound = bound * unit + len(items) * (unit - 1) if run.certain else problem.target
    return Answer(taken, min(bound, problem.target), run.stats())
