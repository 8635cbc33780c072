"""Try what is cheap, and stop at the first proof that the answer is within eps.

Guarantee: (1 - eps) upper_bound <= total <= t and OPT <= upper_bound, for every seed. An answer is
returned only after that first inequality has been checked in integers. Predicted costs decide what
is tried and in which order, so a wrong prediction can cost time but not the guarantee.

Source: our own.
"""

import numbers
from contextlib import suppress
from fractions import Fraction

from solvers.auto import (
    budgets,
    coarse,
    divisor,
    exchanges,
    giants,
    handfuls,
    lattice,
    opening,
    slices,
)
from solvers.auto.methods import METHODS, PROBES, Cost, Method, table_solver
from solvers.auto.race import Entrant, race
from solvers.auto.search import Search, Steps
from solvers.errors import InputError, LimitError
from solvers.limits import fits_in_memory, in_units, memory_limit
from solvers.problem import Answer, Problem
from solvers.registry import BUNDLED

Plan = list[tuple[Cost, Method]]

MAX_SECONDS = 600
# Of the time that the quickest predictable method would take, the schemes on a budget have this.
_BUDGET_SHARE = 0.45
# And a coarse table after the race has this.
_LAST_COARSE_SHARE = 0.3
# No probe goes on for longer than this.
_PROBE_SECONDS = 1.5
# Even before a quick method, the race may go on for this long, or this many times its time.
_LEAST_HORIZON, _LEAST_HORIZON_FACTOR = 3e-3, 3
# For each item, to sort them and predict the costs.
_PLANNING_SECONDS = 8e-8
# The first two are found much sooner than the last.
_NUMBERS = (int, float, numbers.Real)


def solve(problem: Problem, max_seconds: float = MAX_SECONDS, exact_seconds: float = 0) -> Answer:
    """`max_seconds` limits the predicted time of any one method. Once the answer is within eps, a
    search for the optimum follows, with `exact_seconds` as that limit."""
    if not isinstance(max_seconds, _NUMBERS) or not max_seconds > 0:
        raise InputError(f"max_seconds must be a positive number, not {max_seconds!r}")
    if not isinstance(exact_seconds, _NUMBERS) or not exact_seconds >= 0:
        raise InputError(f"exact_seconds must be a number from 0 up, not {exact_seconds!r}")
    search = Search(problem)
    failed = _settle(search, max_seconds)
    if not search.is_proved():
        search.report()
        raise LimitError(_refusal(search, max_seconds, failed))
    if search.best_total < search.bound and _PLANNING_SECONDS * search.n < exact_seconds:
        search.eps = Fraction(0)
        _settle(search, exact_seconds)
    return search.answer()


def load_methods() -> None:
    """Load every compiled method now. Otherwise each loads in the first call that needs it."""
    slices.kernel()
    table_solver()
    for method in METHODS:
        if method.name in BUNDLED:
            BUNDLED[method.name].load()


def _settle(search: Search, max_seconds: float) -> list[Method]:
    """Try to prove the search. Return the methods that could have run, and did not prove it."""
    opening.exchange(search)
    if not search.is_proved():
        search.report()
        search.bound_by_count()
        exchanges.largest_first(search)
    if not search.is_proved() and (rest := giants.without_giants(search)):
        failed = _settle(rest, max_seconds)
        rest.report()
        return failed
    if search.is_proved():
        return []
    plan = _plan(search, search.eps, max_seconds)
    guessed = [entry for entry in plan if entry[1].on_budget]
    # Asking about memory is slow, so it waits.
    predictable = (
        (cost, method)
        for cost, method in plan
        if not method.on_budget and fits_in_memory(int(cost.bytes))
    )
    quickest = next(predictable, None)
    seconds = quickest[0].seconds if quickest else max_seconds
    budget = _BUDGET_SHARE * seconds if quickest else max_seconds
    entrants = [
        Entrant(probe_steps(search), 0.1, _PROBE_SECONDS),
        Entrant(divisor.steps(search, probe_steps), 0.05, _PROBE_SECONDS),
        Entrant(handfuls.steps(search), 0.1, _PROBE_SECONDS),
        Entrant(lattice.steps(search), 0.25, _PROBE_SECONDS),
        Entrant(coarse.steps(search), 0.1, _PROBE_SECONDS),
        Entrant(budgets.steps(search, guessed, budget), 1),
        Entrant(slices.steps(search), 1)
        if slices.proof_seconds(search) <= seconds
        else Entrant(slices.steps(search), 0.03, _PROBE_SECONDS),
    ]
    race(search, entrants, max(seconds, min(_LEAST_HORIZON, _LEAST_HORIZON_FACTOR * seconds)))
    if quickest and search.eps:
        # The best total is now as good as it will get, so a coarse table is likely to prove it.
        race(search, [Entrant(coarse.steps(search), _LAST_COARSE_SHARE)], seconds)
    while quickest and not search.is_proved():
        search.report()
        # It knows its own needs better than the prediction did.
        with suppress(LimitError):
            quickest[1].run(search)
        quickest = None if search.is_proved() else next(predictable, None)
    return [method for _, method in plan]


def probe_steps(search: Search) -> Steps:
    for probe in PROBES:
        if cost := probe.cost(search, search.eps):
            yield cost.seconds
            probe.run(search)


def _plan(search: Search, eps: Fraction, max_seconds: float) -> Plan:
    """The methods that are predicted to end in time, quickest first."""
    costs = ((method.cost(search, eps), method) for method in METHODS)
    timely = [(cost, method) for cost, method in costs if cost and cost.seconds <= max_seconds]
    return sorted(timely, key=lambda entry: entry[0].seconds)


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
