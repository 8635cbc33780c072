"""Grade the growth over the largest sizes. docs/measurement.md has the rule.

Nothing here knows a unit, so multiplying every measurement by a constant changes no result.
`benchmarks/growth_rule.py` measures the rule's error rates.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from harness.analysis.exponents import Samples, bend, exponent, typical
from harness.analysis.intervals import Estimate

# The powers of 1/eps in the bounds of the published schemes.
EXPONENTS = (1.25, 1.5, 1.67, 2)
LEAST_SIZES = 3
# A factor of ten, give or take the rounding of a size such as 1/3e-6.
DECADE = 9
# Slopes are told apart to two decimals, so that an exact power is never below itself.
_MARGIN = 0.005
_STEADY = 0.02
# An estimate this low counts as under 1 whatever its interval.
_WELL_UNDER_ONE = 0.9
# How much later than a power predicts a timeout must come to speak against that power.
_TIMEOUT_SLACK = 2


@dataclass(frozen=True)
class Growth:
    """`slope` is that over `sizes`, and `bend` is its change for each factor of ten.

    `below` is the least of `EXPONENTS` that the growth is surely below, if there is one.
    """

    sizes: list[float]
    slope: Estimate
    bend: Estimate
    below: float | None

    @property
    def is_under_one(self) -> bool:
        return is_under_one(self.slope)

    @property
    def trend(self) -> str:
        """Logarithms make a slope fall. A higher power, or a fading fixed cost, makes it rise."""
        if self.bend.high < -_MARGIN:
            return "falling"
        if self.bend.low > _MARGIN:
            return "rising"
        return "steady" if self.bend.low > -_STEADY and self.bend.high < _STEADY else "not resolved"


def is_under_one(slope: Estimate) -> bool:
    return slope.high < 1 - _MARGIN or slope.value < _WELL_UNDER_ONE


def growth(samples: Samples, exceeded: Mapping[float, float] = {}) -> Growth | None:
    """None if the range is too short. `exceeded` has lower bounds, from timeouts."""
    if len(samples) < LEAST_SIZES or max(samples) < DECADE * min(samples):
        return None
    last = largest_sizes(samples)
    below = next((b for b in EXPONENTS if _is_below(b, samples, last, exceeded)), None)
    return Growth(list(last), exponent(last), bend(largest_sizes(samples, DECADE**2, 4)), below)


def largest_sizes(samples: Samples, span: float = DECADE, least: int = 2) -> Samples:
    """The fewest of the last sizes that cover `span` and give an interval, or else all."""
    sizes = sorted(samples)
    for start in reversed(range(len(sizes) - least + 1)):
        last = {x: samples[x] for x in sizes[start:]}
        if sizes[-1] >= span * sizes[start] and exponent(last).has_interval:
            return last
    return {x: samples[x] for x in sizes}


def _is_below(
    power: float, samples: Samples, last: Samples, exceeded: Mapping[float, float]
) -> bool:
    values = typical(samples)
    end, fixed = max(values), _fixed_cost(values, power)
    if any(values[x] <= fixed for x in last) or any(
        x > end and bound > _TIMEOUT_SLACK * values[end] * (x / end) ** power
        for x, bound in exceeded.items()
    ):
        return False
    net = {x: _without(fixed, values[x], last[x]) for x in last}
    # A flat start can pull the slope of the whole range under that of a steep end.
    final_step = exponent(dict([*net.items()][-2:]))
    return exponent(net).high < power - _MARGIN and not final_step.low >= power - _MARGIN


def _fixed_cost(values: Mapping[float, float], power: float) -> float:
    """The c of the curve c + a x^power through the two smallest sizes, within what is possible."""
    (x0, y0), (x1, y1) = [*values.items()][:2]
    return max(0, min(y0 - (y1 - y0) / (math.pow(x1 / x0, power) - 1), *values.values()))


def _without(fixed: float, middle: float, values: Mapping[str, float]) -> dict[str, float]:
    """Subtract to first order in the logarithm, which keeps every value positive."""
    stretch = middle / (middle - fixed)
    return {
        name: (middle - fixed) * math.exp(max(-100, min(stretch * math.log(value / middle), 100)))
        for name, value in values.items()
    }
