"""Try what is cheap, and stop at the first proof that the answer is within eps.

Guarantee: (1 - eps) upper_bound <= total <= t and OPT <= upper_bound, for every seed. An answer is
returned only after that first inequality has been checked in integers. Predicted costs decide what
is tried and in which order, so a wrong prediction can cost time but not the guarantee.
"""

import math
import numbers
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice

import numpy as np

from solvers.auto.methods import METHODS, PROBES, Cost, Method
from solvers.auto.search import Search
from solvers.errors import InputError, LimitError
from solvers.limits import fits_in_memory, in_units, memory_limit
from solvers.problem import Answer, Problem
from solvers.registry import BUNDLED

# Probes may take this share of the time that the quickest sure method would, within these limits.
_PROBE_SHARE = 0.04
_LEAST_PROBE_SECONDS, _MOST_PROBE_SECONDS = 4.5e-4, 1.0


def solve(problem: Problem, max_seconds: float = 600) -> Answer:
    """`max_seconds` limits the predicted time of any one method."""
    if not isinstance(max_seconds, numbers.Real) or not max_seconds > 0:
        raise InputError(f"max_seconds must be a positive number, not {max_seconds!r}")
    search = Search(problem)
    fitting = search.items.cumsum().searchsorted(search.target, "right")
    search.offer("first-fit", np.arange(fitting))
    if search.is_proved():
        return search.answer()
    search.bound_by_count()

    plan = _plan(search, search.eps, max_seconds)
    quickest = list(islice(plan, 1))
    sure = quickest[0][0].seconds if quickest else math.inf
    seconds = min(max(_PROBE_SHARE * sure, _LEAST_PROBE_SECONDS), sure / 2, _MOST_PROBE_SECONDS)
    for probe in PROBES:
        if search.is_proved():
            break
        cost = probe.cost(search, search.eps)
        if cost is not None and cost.seconds <= seconds:
            seconds -= cost.seconds
            probe.run(search)
    if search.is_proved():
        return search.answer()
    failed = []
    for _, method in chain(quickest, plan):
        # It knows its own needs better than the prediction did.
        with suppress(LimitError):
            method.run(search)
        if search.is_proved():
            return search.answer()
        failed.append(method)
    raise LimitError(_refusal(search, max_seconds, failed))


def load_methods() -> None:
    """Load every compiled method now. Otherwise each loads in the first call that needs it."""
    for method in METHODS:
        if method.name in BUNDLED:
            BUNDLED[method.name].load()


def _plan(search: Search, eps: Fraction, max_seconds: float) -> Iterator[tuple[Cost, Method]]:
    """The methods that fit the limits, quickest first. Asking about memory is slow, so it waits."""
    costs = ((method.cost(search, eps), method) for method in METHODS)
    timely = [(cost, method) for cost, method in costs if cost and cost.seconds <= max_seconds]
    timely.sort(key=lambda entry: entry[0].seconds)
    return (entry for entry in timely if fits_in_memory(int(entry[0].bytes)))


def _refusal(search: Search, max_seconds: float, failed: list[Method]) -> str:
    def would_fit(eps: Fraction) -> bool:
        # Twice the predicted memory, since what is free changes from run to run.
        return search.is_proved(eps) or any(
            method.is_sure(search) and method not in failed and fits_in_memory(2 * int(cost.bytes))
            for cost, method in _plan(search, eps, max_seconds)
        )

    power = 0
    while (
        power < 300 and search.eps < (finer := Fraction(1, 10 ** (power + 1))) and would_fit(finer)
    ):
        power += 1
    goal = "an answer within this eps" if search.eps else "the exact optimum"
    limits = f"{max_seconds:g} s and {in_units(memory_limit())}"
    advice = f"eps = 1e-{power} would fit" if power else "raise its option max_seconds"
    return f"auto has no method that proves {goal} within {limits}; {advice}"
