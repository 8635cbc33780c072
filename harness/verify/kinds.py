"""The kinds of case that every solver gets, and the checks that a solver can add to them."""

import functools
import pkgutil
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from scipy.special import bdtrc

from harness.execution.worker.protocol import Call
from harness.verify.cases import Case
from harness.verify.constructed import constructed_batch
from harness.verify.corners import corner_batch
from harness.verify.fine import fine_batch
from harness.verify.gaps import gap_batch
from harness.verify.needles import needle_batch
from harness.verify.pool import Pool, Subject
from harness.verify.shape_cases import shape_batch
from harness.verify.small import small_batch
from solvers.problem import Stats

# The further checks of particular solvers. By name, because that module builds on this package.
_OWN_CHECKS = "harness.paper.checks:CHECKS"
SIDES = ("shortfall", "overshoot")
# The chance, for one measurement, of accusing a solver that keeps its bound.
_FALSE_ALARM = 1e-9


@dataclass(frozen=True)
class Probe:
    """A call other than `solve`. The worker runs `call`, and `fault` says what is wrong with that.

    `counters` finds the solver's in the result. `replay` is Python code that repeats the call on
    an instance `i`, and exits with the fault.
    """

    name: str
    call: Callable[[Call], object]
    fault: Callable[[Case, Any], str]
    counters: Callable[[Any], Stats]
    replay: Callable[[Case], str]


@dataclass(frozen=True)
class Kind:
    """`weight` is its share of the time, and `per_small` how many it gets for each small case."""

    weight: float
    per_small: float
    # From the seed and the batch's number. With none, the adversary makes the cases.
    batch: Callable[[int, int], list[Case]] | None = None
    # Its time limit, as a multiple of that for a small case.
    patience: float = 1
    # What a bundled solver may plan to use, so that it refuses what would take it seconds.
    table_bytes: int = 2**24
    probe: Probe | None = None
    # The column of the summary that counts it, if not every solver gets it.
    column: str = ""
    # Whether its cases allow the solver to miss by chance. Such misses are counted, and no fault.
    allows_misses: bool = False
    # Whether its cases are drawn afresh, at the usual risk, and so count towards a failure rate.
    is_sample: bool = True


@dataclass(frozen=True)
class MissRate:
    what: str
    trials: int
    misses: int
    stated_bound: float

    @property
    def broken(self) -> bool:
        """Whether so many misses are all but impossible under the stated bound."""
        chance = bdtrc(self.misses - 1, self.trials, self.stated_bound) if self.misses else 1
        return bool(chance < _FALSE_ALARM)


@dataclass(frozen=True)
class Checks:
    """What one solver gets besides the common kinds. `miss_rates` are printed under `topic`.

    They are measured last, from the seed and the tally of each kind.
    """

    kinds: Mapping[str, Kind]
    topic: str = ""
    miss_rates: (
        Callable[[Pool, Subject, int, Mapping[str, Counter[str]]], list[MissRate]] | None
    ) = None


KINDS = {
    "small": Kind(4, 1, small_batch),
    "medium": Kind(2.5, 1 / 100, functools.partial(constructed_batch, "medium"), 2.5, 2**25),
    "large": Kind(1.5, 1 / 500, functools.partial(constructed_batch, "large"), 5, 2**26),
    "fine": Kind(2, 1 / 200, fine_batch, 2.5, 2**27),
    "shapes": Kind(1.5, 1 / 200, shape_batch, 2.5, 2**26),
    "gaps": Kind(3, 1 / 100, gap_batch, 2.5, 2**26),
    # The adversary's cases depend on earlier answers.
    "shortfall": Kind(2, 1 / 25, is_sample=False),
    "overshoot": Kind(2, 1 / 25, is_sample=False),
}
# For bundled solvers only.
CORNERS = Kind(1, 1 / 200, corner_batch, 2.5, 2**25, column="corners")
NEEDLES = Kind(1, 1 / 200, needle_batch, 2.5, 2**25, column="needles")


def checks_of(subject: Subject) -> Checks:
    return _own_checks().get(subject.name, Checks({})) if subject.bundled else Checks({})


def kinds_for(subject: Subject) -> dict[str, Kind]:
    """Only an allowance can be searched for its limit."""
    sides = {"strong": SIDES[:1], "weak": SIDES}.get(subject.guarantee, ())
    common = {name: kind for name, kind in KINDS.items() if name not in SIDES or name in sides}
    if subject.bundled:
        common["corners"] = CORNERS
    if subject.bundled and subject.randomised and sides:
        common["needles"] = NEEDLES
    return {**common, **checks_of(subject).kinds}


def own_columns() -> dict[str, str]:
    """The summary's columns for kinds that not every solver gets, each with its kind."""
    kinds = (entry for checks in _own_checks().values() for entry in checks.kinds.items())
    return {kind.column: name for name, kind in [*kinds, ("corners", CORNERS)] if kind.column}


def _own_checks() -> Mapping[str, Checks]:
    checks: Mapping[str, Checks] = pkgutil.resolve_name(_OWN_CHECKS)
    return checks
