"""The weak scheme of Mucha, Węgrzycki and Włodarczyk (2019), as a reconstruction.

Guarantee: (1 - eps) OPT <= total <= (1 + eps) t. The lower bound can fail, with probability at most
1e-9 over the seed, only where `stats["certain"]` is 0.

Proof. By `by_classes.scheme`, it suffices to give each class of the bundled items a table of its
width D. All items from gamma t up are one class, for `rounded_exact`. The others go by size. Such a
class has a ladder of width D for its middle sums, or else its margin reaches half of its total. The
margin's sums with gaps of D filled are complete and sound, and so are their complements.

Cost: at most 1/gamma large items fit, so they take Õ(1 / (gamma eps)). A small class's margin is
Õ(gamma t eps^-0.5) long (see `ladders`), and a quadratic programme on it takes Õ(gamma^2 eps^-3).
The two balance at gamma = eps^(2/3), which gives Õ(n + eps^(-5/3)).

The sweep used here takes only Õ(gamma eps^-2), so `gamma_power` = 0.5 would give eps^-1.5.

Source: "A Subquadratic Approximation Scheme for Partition", arXiv:1804.02269.
"""

import numbers
from fractions import Fraction

from solvers.errors import InputError
from solvers.problem import Answer, IntegerArray, Problem
from solvers.tables.by_classes.ladders import item_ladder, start_of, with_complements
from solvers.tables.by_classes.rounded_exact import rounded_exact
from solvers.tables.by_classes.scheme import Classes, Run, by_size, solve_by_classes
from solvers.tables.merging import Part
from solvers.tables.swept import swept_subset, swept_sums
from solvers.tables.table import Table

_COUNTERS = ("large_items", "coloured_layers", "ladders", "complements", "sweep_work")


def solve(problem: Problem, *, gamma_power: float = 2 / 3) -> Answer:
    """Items are large from gamma t up, where gamma is eps to the power `gamma_power`."""
    is_number = isinstance(gamma_power, numbers.Real) and not isinstance(gamma_power, bool)
    if not (is_number and 0 <= gamma_power <= 1):
        raise InputError(f"gamma_power must be a number from 0 to 1, not {gamma_power!r}")
    gamma = Fraction(float(problem.eps) ** float(gamma_power))

    def classify(ascending: IntegerArray, run: Run) -> Classes:
        small = int(ascending.searchsorted(int(gamma * run.target)))
        run.counts["large_items"] = len(ascending) - small
        large = [(slice(small, None), rounded_exact)] if small < len(ascending) else []
        return [*large, *by_size(small_class_parts)(ascending[:small], run)]

    return solve_by_classes(problem, classify, _COUNTERS, bundling=True)


def small_class_parts(ascending: IntegerArray, width: int, run: Run) -> list[Part]:
    ladder = item_ladder(ascending, width, run)
    top = start_of(ladder) if ladder else min(run.target, int(ascending.sum()) // 2)
    sums = swept_sums(ascending, top, width + 1, run.adder)
    margin = Table(sums, 1, width, lambda value: swept_subset(ascending, value, width + 1))
    return with_complements([ladder, margin] if ladder else [margin], ascending, run)
