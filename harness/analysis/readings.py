"""A curve's value at each size, with its spread: what a point or a table's cell shows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, geometric_mean, stdev

from harness.analysis.curves import ERROR, ERRORS, REPEATED, CaseSummary, Curve
from harness.common.formula import Formula
from harness.results.table import STAT_PREFIX

# Why a size has no value, in the order in which a cause is named.
STOPS = {"timeout": "timeout", "memory": "out of memory", "error": "failed", "skipped": "skipped"}
_NAMES = {
    "seconds": ("time", "s"),
    "cpu_seconds": ("CPU time", "s"),
    "harness_seconds": ("time of the whole call", "s"),
    "peak_bytes": ("peak memory", "bytes"),
    ERROR: ("relative error", ""),
}


@dataclass(frozen=True)
class Reading:
    """`value` is NaN unless `status` is ok, and `stopped` of the size's `cases` had that status.

    `low`, `high` and `spread`, the standard deviation over the mean, describe the cases, or the
    repeats of a lone case. An error's `high` is the greatest of any run, and it `is_bound` if it is
    from an upper bound on the optimum.
    """

    size: float
    eps: float
    n: float
    cases: int
    time_limit: float
    status: str = "ok"
    stopped: int = 0
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    spread: float = math.nan
    is_bound: bool = False


def name_of(measure: str) -> str:
    return _NAMES[measure][0] if measure in _NAMES else measure.removeprefix(STAT_PREFIX)


def unit_of(measure: str) -> str:
    return _NAMES[measure][1] if measure in _NAMES else ""


def label_of(measure: str, shown: Iterable[Reading] = (), per: Formula | None = None) -> str:
    remark = "at most" if any(reading.is_bound for reading in shown) else unit_of(measure)
    return name_of(measure) + (f" ({remark})" if remark else "") + (f" per {per}" if per else "")


def readings(curve: Curve, measure: str, per: Formula | None = None) -> list[Reading]:
    """By ascending size, with each case divided by `per` at its own n and eps.

    There are none if the solver finished, and never gave this measure.
    """
    found = [_reading(size, cases, measure, per) for size, cases in sorted(curve.cases.items())]
    kept = [one for one in found if one.status != "ok" or math.isfinite(one.value)]
    is_absent = len(kept) < len(found) and all(one.status != "ok" for one in kept)
    return [] if is_absent else kept


def _reading(size: float, cases: list[CaseSummary], measure: str, per: Formula | None) -> Reading:
    n, limit = fmean(case["n"] for case in cases), min(case["time_limit"] for case in cases)
    place = size, cases[0]["eps"], n, len(cases), limit
    if unfinished := [case for case in cases if not case["finished"]]:
        counts = {status: sum(case[status] for case in unfinished) for status in STOPS}
        status = next(filter(counts.get, STOPS))
        return Reading(*place, status, counts[status])
    divided = [(case, per(case["n"], case["eps"]) if per else 1) for case in cases]
    values = [case[measure] / divisor for case, divisor in divided]
    if not all(map(math.isfinite, values)):
        return Reading(*place)
    repeats = []
    if measure in ERRORS or (len(cases) == 1 and measure in REPEATED):
        every = (getattr(run, measure) / by for case, by in divided for run in case["runs"])
        repeats = [*filter(math.isfinite, every)]
    sample = values if measure in ERRORS else repeats or values
    # One exact answer would make a geometric mean of errors zero.
    mean = fmean if measure in ERRORS or min(values) <= 0 else geometric_mean
    centre = abs(fmean(sample))
    return Reading(
        *place,
        value=values[0] if len(set(values)) == 1 else mean(values),
        low=min(values + repeats),
        high=max(values + repeats),
        spread=stdev(sample) / centre if len(sample) > 1 and centre else math.nan,
        is_bound=measure in (ERROR, "shortfall_share")
        and any(case["opt_unknown"] and case[measure] for case in cases),
    )
