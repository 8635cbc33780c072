"""Judge an answer from its indices alone, or else from its total, in exact integers."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from generators.instance import Instance
from harness.checking.oracles import Bracket, flip_shift, is_no_sum
from solvers.errors import InvalidAnswerError
from solvers.indices import checked_positions

Verdict = Literal["pass", "violation", "invalid", "undetermined"]
# A user's solver gets eps as a float, so its arithmetic with eps may be off by this much.
FLOAT_SLACK = Fraction(1, 2**50)


@dataclass(frozen=True)
class Judgement:
    """A verdict and its grounds. `reason` is empty for a pass.

    `shortfall_share` is (opt_upper - total) / (eps opt_upper), so it never flatters a solver, and
    `overshoot_share` is (total - t) / (eps t). Neither goes below 0. Both are None at eps = 0.
    """

    verdict: Verdict
    total: int | None
    opt_lower: int
    opt_upper: int
    reason: str = ""
    shortfall_share: float | None = None
    overshoot_share: float | None = None


def judge(
    instance: Instance,
    indices: object,
    guarantee: str,
    eps: float | Fraction | Decimal,
    bracket: Bracket,
) -> Judgement:
    """Hold a subset to a guarantee. For Partition, the lighter side of the split is judged.

    A float eps means its shortest decimal spelling. With negative items the guarantee applies after
    the usual flip, which adds their absolute total to every sum and to the target.
    """
    try:
        total = int(instance.items[checked_positions(indices, instance.n)].sum())
    except InvalidAnswerError as error:
        return Judgement("invalid", None, bracket.opt_lower, bracket.opt_upper, str(error))
    return judge_total(instance, total, guarantee, eps, bracket)


def judge_claim(
    instance: Instance,
    total: int,
    guarantee: str,
    eps: float | Fraction | Decimal,
    bracket: Bracket,
) -> Judgement:
    """The same for a total that comes with no subset, and so proves nothing about OPT."""
    lower, upper = bracket.opt_lower, bracket.opt_upper
    if upper < total <= instance.capacity or (total != lower and is_no_sum(instance, total)):
        return Judgement("invalid", total, lower, upper, "no subset has the total that it gave")
    return replace(judge_total(instance, total, guarantee, eps, bracket), opt_lower=lower)


def judge_total(
    instance: Instance,
    total: int,
    guarantee: str,
    eps: float | Fraction | Decimal,
    bracket: Bracket,
) -> Judgement:
    """The same for a total that `judge` has computed, once more is known about OPT."""
    target, lower, upper = instance.capacity, bracket.opt_lower, bracket.opt_upper
    if instance.target is None and total > target:
        total = int(instance.items.sum()) - total
    if total <= target:
        lower = max(lower, total)
    refuted = lower > upper
    if refuted:
        upper = target

    exact_eps = eps if isinstance(eps, Fraction) else Fraction(str(eps))
    shift = flip_shift(instance.items)
    allowed: dict[str, Fraction | int] = {"exact": 0, "strong": exact_eps, "weak": exact_eps}
    below = 1 if guarantee == "none" else allowed[guarantee]
    above = exact_eps if guarantee == "weak" else 0
    verdict: Verdict
    if _exceeds(total - target, above, target + shift):
        verdict, reason = "violation", f"the total is above {'(1+eps) t' if above else 't'}"
    elif _exceeds(lower - total, below, lower + shift):
        verdict, reason = "violation", f"the total is below {'(1-eps) OPT' if below else 'OPT'}"
    elif _exceeds(upper - total, below, upper + shift):
        cause = "a subset beats the stated optimum" if refuted else "OPT is not known well enough"
        verdict, reason = "undetermined", cause
    else:
        verdict, reason = "pass", ""
    shortfall = _share(upper - total, exact_eps, upper + shift)
    overshoot = _share(total - target, exact_eps, target + shift)
    return Judgement(verdict, total, lower, upper, reason, shortfall, overshoot)


def _exceeds(error: int, fraction: Fraction | int, whole: int) -> bool:
    return error * fraction.denominator > fraction.numerator * whole


def _share(error: int, eps: Fraction, whole: int) -> float | None:
    if not eps:
        return None
    try:
        return error * eps.denominator / (eps.numerator * whole) if error > 0 else 0.0
    except (OverflowError, ZeroDivisionError):
        return math.inf
