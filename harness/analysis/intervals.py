"""Estimates with confidence intervals."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """The ends are NaN where the data cannot give an interval."""

    value: float
    low: float = math.nan
    high: float = math.nan

    @property
    def has_interval(self) -> bool:
        return not math.isnan(self.low)

    def exp(self) -> "Estimate":
        return Estimate(*(math.exp(min(end, 700)) for end in (self.value, self.low, self.high)))

    def __format__(self, spec: str) -> str:
        ends = f" [{self.low:{spec}}, {self.high:{spec}}]" if self.has_interval else ""
        return f"{self.value:{spec}}{ends}"


def student(
    value: float, variance: float, freedom: float, confidence: float = CONFIDENCE
) -> Estimate:
    if freedom <= 0:
        return Estimate(value)
    margin = float(special.stdtrit(freedom, (1 + confidence) / 2)) * math.sqrt(variance)
    return Estimate(value, value - margin, value + margin)


def mean_of(sample: ArrayLike, confidence: float = CONFIDENCE) -> Estimate:
    values = np.asarray(sample, dtype=float)
    variance = values.var(ddof=1) / len(values) if len(values) > 1 else 0
    return student(float(values.mean()), variance, len(values) - 1, confidence)


def failure_rate_bound(failures: int, trials: int) -> float:
    """The one-sided Clopper-Pearson bound."""
    if failures >= trials:
        return 1.0
    return float(special.betaincinv(failures + 1, trials - failures, CONFIDENCE))
