"""The size from which one solver stays ahead of another."""

import math
from dataclasses import dataclass
from typing import Literal

from harness.analysis.curves import Curve
from harness.common.units import spell_power

# A line says little this many times past its last point.
FURTHEST_EXTRAPOLATION = 1e4


@dataclass(frozen=True)
class Crossover:
    """`ahead` is the quicker from `size` on.

    measured: between two timed sizes. bounded: at `size` or before, as shown by a timeout.
    extrapolated: past the last size. throughout: ahead from the first size, which is `size`.
    """

    ahead: str
    behind: str
    size: float
    kind: Literal["measured", "bounded", "extrapolated", "throughout"]

    def describe(self, axis: str) -> str:
        place = f"{axis} = {spell_power(self.size)}"
        if self.kind == "throughout":
            return f"{self.ahead} leads at every size"
        if self.kind == "bounded":
            return f"{self.ahead} overtakes by {place} ({self.behind} timed out)"
        return f"{self.ahead} overtakes at {place} ({self.kind})"


def crossover(first: Curve, second: Curve) -> Crossover | None:
    leads = _leads(first, second)
    sizes = sorted(leads)
    if len(sizes) < 2:
        return None
    last = sizes[-1]
    ahead, behind = (first, second) if leads[last] > 0 else (second, first)
    timed = first.times.keys() & second.times.keys()
    if trailing := [x for x in sizes if (leads[x] > 0) != (leads[last] > 0)]:
        before, after = trailing[-1], sizes[sizes.index(trailing[-1]) + 1]
        if not {before, after} <= timed:
            return Crossover(ahead.solver, behind.solver, after, "bounded")
        share = leads[before] / (leads[before] - leads[after])
        return Crossover(
            ahead.solver, behind.solver, before * (after / before) ** share, "measured"
        )
    if last in timed and (factor := _factor_to_catch_up(ahead, behind, abs(leads[last]))):
        return Crossover(behind.solver, ahead.solver, last * factor, "extrapolated")
    return Crossover(ahead.solver, behind.solver, sizes[0], "throughout")


def _leads(first: Curve, second: Curve) -> dict[float, float]:
    """log(second's time / first's time), wherever at least its sign is known."""
    ours, theirs = first.time_bounds | first.times, second.time_bounds | second.times
    leads = {x: math.log(theirs[x] / ours[x]) for x in ours.keys() & theirs.keys()}
    return {x: lead for x, lead in leads.items() if x in (first if lead > 0 else second).times}


def _factor_to_catch_up(ahead: Curve, behind: Curve, lead: float) -> float | None:
    fits = [curve.time_fit for curve in (ahead, behind)]
    slopes = [fit.exponent.value for fit in fits if fit and not fit.caveat]
    if len(slopes) < 2 or lead >= (slopes[0] - slopes[1]) * math.log(FURTHEST_EXTRAPOLATION):
        return None
    return math.exp(lead / (slopes[0] - slopes[1]))
