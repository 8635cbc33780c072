"""The scheme's two entry points, and their options."""

import functools
from typing import Any

import numpy as np

from solvers import arguments
from solvers.kernels.large_items import allowed_loss
from solvers.kernels.sumsets.choice import Adder
from solvers.plain.record import Run
from solvers.plain.reduction import subset_sum_tables
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
from solvers.tables.options import ColourCoding, check_shared, with_defaults
from solvers.tables.reduction import scaled_tables
from solvers.tables.sums import ApproximateSums, checked_input
from solvers.tables.table import EMPTY_SUM


def solve(
    problem: Problem,
    *,
    dense_stop: bool = True,
    sparse_sumset: bool = True,
    colour_coding: ColourCoding = True,
    failure_probability: float = 1e-9,
) -> Answer:
    """Return a subset with (1 - eps) OPT <= total <= (1 + eps) t, in Õ(n + 1/eps) time (Theorem 1).

    The lower bound can fail, with at most `failure_probability`, only where `stats["certain"]` is
    0. Switching an idea off keeps the guarantee, and gives up the time bound.
    """
    run = new_run(
        problem.seed,
        dense_stop=dense_stop,
        sparse_sumset=sparse_sumset,
        colour_coding=colour_coding,
        failure_probability=failure_probability,
    )
    return answer(problem, run)


def answer(problem: Problem, run: Run) -> Answer:
    """Both phases of Section 2.1: approximate all the sums, and recover the largest."""
    sums = _approximate(problem.items, problem.target, allowed_loss(problem), run)
    upper_bound = sums.largest + sums.width if run.certain else problem.target
    return Answer(sums.subset(sums.largest), upper_bound, sums.stats)


def approximate_subset_sums(
    items: Any, target: Any, *, eps: Any = 1e-3, seed: int = 0, **options: Any
) -> ApproximateSums:
    """Definition 3, with additive error eps * target. Further keywords are those of `solve`."""
    values, usable, limit = checked_input(items, arguments.integer(target, "target"))
    run = new_run(arguments.seed_of(seed), **options)
    return _approximate(values, limit, int(arguments.eps_of(eps) * limit), run, usable)


def _approximate(
    items: IntegerArray, target: int, width: int, run: Run, positions: Int64Array | None = None
) -> ApproximateSums:
    top = min(target, int(items.sum()))
    scheme = functools.partial(subset_sum_tables, run=run)
    tables = scaled_tables(scheme, items, top, min(width, top)) if top else [EMPTY_SUM]
    run.sums = sums = ApproximateSums(tables, width, run.stats(), positions)
    if sums.width > width:
        raise AssertionError(f"clmz-plain spent a width of {sums.width} out of {width}")
    return sums


def new_run(seed: int, **options: Any) -> Run:
    """Check the options, which are those of `solve`."""
    options = with_defaults("clmz-plain", options, solve.__kwdefaults__ or {})
    check_shared(options, ("dense_stop", "sparse_sumset"))
    rng, adder = np.random.default_rng(seed), Adder(allow_sparse=options["sparse_sumset"])
    risk = float(options["failure_probability"])
    return Run(rng, adder, options["dense_stop"], options["colour_coding"], risk)
