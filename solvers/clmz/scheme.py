"""The scheme's entry points."""

import numbers
from typing import Any

import numpy as np

from solvers import arguments
from solvers.clmz.all_items import subset_sum_tables
from solvers.clmz.record import ColourCoding, LevelRecord, Run
from solvers.errors import InputError
from solvers.kernels.large_items import allowed_loss
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.costs import KERNEL_NAMES
from solvers.problem import Answer, Int64Array, IntegerArray, Problem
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
    0. The paper's time is Õ(n + 1/eps). Source: Chen, Lian, Mao and Zhang, "Approximating
    Partition in Near-Linear Time". docs/clmz.md has the proof and the departures from the paper.

    A forced `kernel` gives way where it would cost 10^7 units of work more than the cheapest.
    """
    options = (sparse_sumset, partial_levels, colour_coding, failure_probability, threads)
    run = _new_run(problem.seed, True, *options, repeatable_items, kernel, bundles, selection)
    sums = _approximate(problem.items, problem.target, allowed_loss(problem), run)
    upper_bound = sums.largest + sums.width if run.certain else problem.target
    return Answer(sums.subset(sums.largest), upper_bound, sums.stats)


def approximate_subset_sums(
    items: Any, target: Any, *, eps: Any = 1e-3, seed: int = 0, **options: Any
) -> ApproximateSums:
    """Approximate the subset sums up to `target`, with additive error eps * target.

    Further keywords are the options of the solver `clmz`.
    """
    values, usable, limit = checked_input(items, arguments.integer(target, "target"))
    width = int(arguments.eps_of(eps) * limit)
    return _approximate(values, limit, width, _run_from_keywords(seed, False, options), usable)


def trace_levels(
    items: Any, target: Any = None, *, eps: Any = 1e-6, seed: int = 0, **options: Any
) -> list[LevelRecord]:
    """The levels that `solve` builds for this instance, in order. No target means Partition."""
    values, _, limit = checked_input(items, target)
    run = _run_from_keywords(seed, True, options)
    if (total := int(values.sum())) > limit:
        problem = Problem(values, limit, total, arguments.eps_of(eps))
        _approximate(values, limit, allowed_loss(problem), run)
    return run.levels


def _approximate(
    items: IntegerArray, target: int, width: int, run: Run, positions: Int64Array | None = None
) -> ApproximateSums:
    top = min(target, int(items.sum()))
    run.width = min(width, top)
    tables = subset_sum_tables(items, top, run.width, run) if top else [EMPTY_SUM]
    sums = ApproximateSums(tables, width, run.stats(), positions)
    if sums.width > width:
        raise AssertionError(f"clmz spent a width of {sums.width} out of {width}")
    return sums


def _run_from_keywords(seed: int, one_subset: bool, options: dict[str, Any]) -> Run:
    defaults = solve.__kwdefaults__ or {}
    for name in options.keys() - defaults.keys():
        raise InputError(f"clmz has no option {name!r}; its options are {', '.join(defaults)}")
    return _new_run(arguments.seed_of(seed), one_subset, **defaults | options)


def _new_run(
    seed: int,
    one_subset: bool,
    sparse_sumset: Any,
    partial_levels: Any,
    colour_coding: Any,
    failure_probability: Any,
    threads: Any,
    repeatable_items: Any,
    kernel: Any,
    bundles: Any,
    selection: Any,
) -> Run:
    switches = {
        "sparse_sumset": sparse_sumset,
        "partial_levels": partial_levels,
        "repeatable_items": repeatable_items,
        "bundles": bundles,
        "selection": selection,
    }
    for name, value in switches.items():
        if not isinstance(value, bool):
            raise InputError(f"{name} must be true or false, not {value!r}")
    if not isinstance(colour_coding, bool) and colour_coding != "always":
        raise InputError(f"colour_coding must be true, false or 'always', not {colour_coding!r}")
    if not (isinstance(failure_probability, numbers.Real) and 0 < float(failure_probability) < 1):
        raise InputError(
            f"failure_probability must be between 0 and 1, not {failure_probability!r}"
        )
    if arguments.integer(threads, "threads") < 1:
        raise InputError(f"threads must be at least 1, and is {threads}")
    if kernel is not None and kernel not in KERNEL_NAMES:
        raise InputError(f"kernel must be one of {', '.join(KERNEL_NAMES)}, not {kernel!r}")
    if kernel == "sparse" and not sparse_sumset:
        raise InputError("kernel = 'sparse' needs sparse_sumset = true")
    forced = None if kernel is None else KERNEL_NAMES.index(kernel)
    adder = Adder(sparse_sumset, int(threads), forced=forced)
    rng = np.random.default_rng(seed)
    risk = float(failure_probability)
    shortcuts = repeatable_items, bundles, selection
    return Run(rng, adder, partial_levels, colour_coding, risk, *shortcuts, one_subset)
