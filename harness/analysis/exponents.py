"""Fit y = c x^a and y = c x log^k x. docs/measurement.md states the rules."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from harness.analysis.intervals import Estimate, mean_of, student

# Size, then instance, then a positive measurement.
Samples = Mapping[float, Mapping[str, float]]

# For y = c + a x, the slope on log axes is below one half exactly where c is above a x.
FLAT_SLOPE = 0.5
# An interval wider than this cannot tell a constant from a quadratic.
WIDEST_INTERVAL = 2


@dataclass(frozen=True)
class Fit:
    """`sizes` were fitted. `left_out` are the smaller ones at which fixed cost dominates."""

    exponent: Estimate
    log_power: Estimate
    sizes: list[float]
    left_out: list[float]
    mostly_fixed_cost: bool = False

    @property
    def caveat(self) -> str:
        """Why nothing should be concluded from this fit, if there is a reason."""
        if self.mostly_fixed_cost:
            return "fixed cost dominates"
        is_vague = self.exponent.high - self.exponent.low > WIDEST_INTERVAL
        return "too uncertain" if is_vague else ""


def typical(samples: Samples) -> dict[float, float]:
    """The geometric mean over instances, by ascending size."""
    return {x: math.exp(fmean(map(math.log, samples[x].values()))) for x in sorted(samples)}


def local_slopes(samples: Samples) -> dict[tuple[float, float], float]:
    return {
        (x0, x1): math.log(y1 / y0) / math.log(x1 / x0)
        for (x0, y0), (x1, y1) in pairwise(typical(samples).items())
    }


def fit(samples: Samples, floor: float = 0) -> Fit | None:
    """Leave out the leading sizes that are below `floor` or flat, and fit the rest."""
    values, slopes = typical(samples), local_slopes(samples)
    if not slopes:
        return None
    starts = (x for (x, _), slope in slopes.items() if values[x] >= floor and slope >= FLAT_SLOPE)
    start = next(starts, None)
    sizes = [x for x in values if start is None or x >= start]
    kept = {x: samples[x] for x in sizes}
    left_out = [x for x in values if x not in kept]
    return Fit(exponent(kept), log_power(kept), sizes, left_out, mostly_fixed_cost=start is None)


def exponent(samples: Samples) -> Estimate:
    return _slope(np.log(list(samples)), [_logs(values) for values in samples.values()])


def log_power(samples: Samples) -> Estimate:
    if min(samples) <= 1:
        return Estimate(math.nan)
    return _slope(np.log(np.log(list(samples))), [_logs(ys, x) for x, ys in samples.items()])


def _logs(values: Mapping[str, float], divisor: float = 1) -> dict[str, float]:
    return {instance: math.log(value / divisor) for instance, value in values.items()}


def _slope(x: NDArray[np.float64], groups: list[dict[str, float]]) -> Estimate:
    """The least-squares slope through the groups' means. Its interval is over instances.

    A percentile bootstrap covers far too rarely with the three or so instances that a size has.
    """
    centred = x - x.mean()
    weights = centred / (centred @ centred)
    means = np.array([fmean(group.values()) for group in groups])
    slope = float(weights @ means)
    counts = np.array([len(group) for group in groups])
    if counts.min() < 2:
        residuals = means - means.mean() - slope * centred
        freedom = len(x) - 2
        return student(
            slope, residuals @ residuals / max(freedom, 1) / (centred @ centred), freedom
        )
    if all(group.keys() == groups[0].keys() for group in groups):
        # The same instances at every size: each has a slope of its own.
        return mean_of([weights @ [group[name] for group in groups] for name in groups[0]])
    parts = weights**2 * [np.var(list(group.values()), ddof=1) for group in groups] / counts
    if not (variance := float(parts.sum())):
        return Estimate(slope, slope, slope)
    return student(slope, variance, 1 / ((parts / variance) ** 2 / (counts - 1)).sum())
