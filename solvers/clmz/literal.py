"""What the paper's own constants come to. Nothing runs on them: see docs/clmz.md."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class LiteralConstants:
    """For the window [beta/eps, 2 beta/eps] over items in [1/eps, 2/eps].

    m, g and r are Lemma 10's and gamma is Lemma 22's. Section 3.5 bounds one level's rounding error
    by 2mg. The last two fields are multiples of the window's start, where the aim is about eps.
    """

    beta: int
    eps: float
    failure_probability: float
    m: int
    g: int
    r: int
    gamma: int
    level_error_over_window: float
    total_error_over_window: float


def literal_constants(beta: int, eps: float, failure_probability: float) -> LiteralConstants:
    logarithm = math.log2(4 * beta**2 / (eps * failure_probability))
    m = _next_power_of_two(4 * beta / logarithm)
    g = _next_power_of_two(36 * logarithm**2)
    gamma = max(4, math.ceil(4 * m * g / beta))
    level_error = 2 * m * g / (beta / eps)
    total_error = level_error * (m * g).bit_length()
    r = math.ceil(logarithm)
    return LiteralConstants(
        beta, eps, failure_probability, m, g, r, gamma, level_error, total_error
    )


def _next_power_of_two(number: float) -> int:
    return 1 << (math.ceil(number) - 1).bit_length()
