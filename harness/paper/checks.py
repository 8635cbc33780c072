"""Cases and measurements for the parts of `clmz` that `solve` at its defaults hardly shows."""

import dataclasses
from dataclasses import dataclass
from random import Random

from scipy.special import bdtrc

from harness.verify import small
from harness.verify.cases import Case, log_uniform, random_seed, some_sum, two_digits
from harness.verify.messages import Limits
from harness.verify.pool import Pool

RISKY_FAILURE_PROBABILITY = 0.9
# The chance, for one measurement, of accusing a colouring that keeps its bound.
_FALSE_ALARM = 1e-9
# Groups, buckets, the subset's size and the failure probability asked for.
_COLOURINGS = ((1, 16, 6, 0.5), (1, 8, 4, 0.1), (4, 16, 16, 0.3), (16, 64, 100, 0.2))


def sums_batch(seed: int, index: int) -> list[Case]:
    """Cases whose subset sums can all be listed: few items, or many with a small target."""
    rng = Random(f"sums {seed} {index}")
    cases = [small.random_case(rng) for _ in range(6)]
    cases = [case for case in cases if len(case.items) <= 14] + [_crowded(rng), _crowded(rng)]
    return [
        dataclasses.replace(
            case, target=case.capacity, options=rng.choice(({}, {"colour_coding": "always"}))
        )
        for case in cases
    ]


def _crowded(rng: Random) -> Case:
    step, noise, octaves = rng.choice((1, 40)), rng.randint(0, 1), rng.choice((1, 1, 6))
    items = [
        (rng.randint(200, 400) >> rng.randrange(octaves)) // step * step + rng.randint(0, noise)
        for _ in range(rng.randint(20, 120))
    ]
    target = rng.choice((some_sum(rng, items), sum(items[: rng.randint(2, 8)])))
    return Case("crowded", items, target, two_digits(log_uniform(rng, 3e-4, 0.3)), random_seed(rng))


def risky_batch(seed: int, index: int) -> list[Case]:
    """One handful is optimal, and colour coding is told that it may well lose it."""
    rng = Random(f"risky {seed} {index}")
    count, unit = rng.randint(2, 4), 2**20
    handful = [unit + rng.randrange(1000) for _ in range(count)]
    # With any of these, as many items overshoot by more than eps t, and fewer fall far short.
    others = [unit + unit // (2 * count) + rng.randrange(1000) for _ in range(rng.randint(20, 80))]
    options: dict[str, float | str] = {
        "colour_coding": "always",
        "failure_probability": RISKY_FAILURE_PROBABILITY,
    }
    target, eps, seed = sum(handful), two_digits(0.4 / count**2), rng.getrandbits(31)
    return [Case("one-handful", handful + others, target, eps, seed, target, options)]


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


def colouring_miss_rates(pool: Pool, seed: int, trials: int) -> list[MissRate]:
    """How often the colourings that `clmz` draws lose one given subset."""
    rates = []
    for groups, buckets, size, allowed in _COLOURINGS:
        options = {"groups": groups, "buckets": buckets, "subset_size": size, "trials": trials}
        case = Case("", [], None, 0, seed, options=options | {"failure_probability": allowed})
        (reply,) = pool.replies("clmz", "colouring", [case], Limits(600))
        if reply.status != "ok":
            raise RuntimeError(f"clmz could not draw a colouring: {reply.reason}")
        rounds, bound, misses = reply.answer
        what = f"{size} items, m = {groups}, g = {buckets}, r = {rounds}"
        rates.append(MissRate(what, trials, misses, bound))
    return rates
