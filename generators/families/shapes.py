"""The family `shape`: noisy lattices over the whole space in which solvers are slowest."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from generators.families.draft import Draft, bracketed
from generators.families.lattices import FINE_STEPS_IN_A_STEP
from generators.families.spreads import handful
from generators.instance import Integers, narrowest

Floats = NDArray[np.float64]

# n is at most 1/eps over this.
DIVISOR = 8
_WIDEST_STEP, _TOTAL_LIMIT = 2**36, 2**60
_HEAVY_TAIL_POWER = 8
_MOST_EXCHANGES = 16
# The values of `mix`, and of `offsets`.
EQUAL_WEIGHTS, TWO_ENDS = 1, 2
BY_SIZE, POWER_LAW = 1, 2


def item_count(eps: Fraction, **settings: Any) -> int:
    """`crowd` times the depth, within the limit on n."""
    limit = max(2, math.floor(1 / (DIVISOR * eps)))
    wanted = settings["crowd"] * _depth(eps, settings["depth"], settings["power"], settings["step"])
    return min(limit, max(2, round(wanted))) if settings["crowd"] else limit


def shape(
    rng: Generator,
    n: int,
    eps: Fraction,
    *,
    depth: float,
    power: float,
    step: float,
    crowd: float,
    noise: float,
    heavy: int,
    octaves: float,
    even: int,
    outliers: int,
    fine: int,
    mix: int,
    offsets: int,
    giant: int,
    wide: int,
) -> Draft:
    """Items k q + noise, and a target just below a multiple of q.

    Multiples are at least 1, so a deep shape of many octaves has fewer items in a solution than its
    depth. The bounds on OPT are closest for deep shapes without outliers.
    """
    partition = crowd == 2
    depth = n / 2 if partition else max(1, min(_depth(eps, depth, power, step), n / 2))
    # With a giant, half of the total is all of the other items less what they must make up.
    has_giant = giant and n > 2 * depth
    points = max(2, round(1 / (eps * step) / (n / depth - 1 if has_giant else 1)))
    sizes = _sizes(rng.random(n), octaves, even, mix)
    # Rounding at random keeps the mean, even where multiples are small.
    multiples = sizes * (points / depth / sizes.mean()) + rng.random(n)
    multiples = np.maximum(1, multiples.astype(np.int64))
    if partition and multiples.sum() % 2 == 0:
        multiples[0] += 1

    widest = min(_WIDEST_STEP, _TOTAL_LIMIT // (int(multiples.sum()) + 2 * n + points))
    q = int(rng.integers(widest // 2, widest)) + 1 if widest > 1 else 1
    extras = (
        _noise(rng.random(n), multiples, heavy, offsets) * (min(noise, depth) * q / depth)
    ).astype(np.int64)
    strays = handful(rng, n, outliers)
    extras[strays] += q // FINE_STEPS_IN_A_STEP if fine else rng.integers(0, q, len(strays))

    target = None if partition else points * q - (q // 2 if giant else 1)
    if giant and target is not None and n > 1:
        draft = _with_giant(multiples, extras, q, target)
    else:
        draft = _bounded(multiples, extras, q, target)
    return _widened(draft, 2**wide + 1) if wide else draft


def _sizes(spread: Floats, octaves: float, even: int, mix: int) -> Floats:
    """From uniform draws, sizes from 1 to about 2^octaves."""
    ratio: float = 2**octaves
    if mix == EQUAL_WEIGHTS:
        return 1 / (1 - spread * (1 - 1 / ratio))
    if mix == TWO_ENDS:
        large = max(1, round(len(spread) / (ratio + 1)))
        return (1 + spread / 2) * np.where(np.arange(len(spread)) < large, ratio, 1)
    return 1 + (ratio - 1) * spread if even else 2 ** (octaves * spread)


def _noise(spread: Floats, multiples: Integers, heavy: int, offsets: int) -> Floats:
    """From uniform draws, each item's share of the most noise."""
    shares: Floats = spread ** (_HEAVY_TAIL_POWER if heavy else 1)
    if offsets == BY_SIZE:
        shares = (multiples / multiples.max()) ** 2
    elif offsets == POWER_LAW:
        shares = 1 / (1 + spread * len(spread))
    return shares


def _bounded(multiples: Integers, extras: Integers, q: int, target: int | None) -> Draft:
    items = multiples * q + extras
    rough = bracketed(items, target)
    capacity = int(items.sum()) // 2 if target is None else target
    order = np.argsort(-extras / multiples, kind="stable")
    lower = max(rough.opt_lower, _greedy_with_exchanges(items[order], capacity))
    upper = min(rough.opt_upper, _relaxed_bound(multiples[order], extras[order], q, capacity))
    return Draft(items, target, lower, upper)


def _with_giant(multiples: Integers, extras: Integers, q: int, target: int) -> Draft:
    """The last item becomes so large that its side of a partition has `target` left to fill."""
    rest = _bounded(multiples[:-1], extras[:-1], q, target)
    total = int(rest.items.sum())
    size = max(1, total - 2 * target)
    whole = bracketed(np.append(rest.items, size), None)
    if size == 1:
        return whole
    # Or the giant's side is the heavier, which takes a subset of the others above the target.
    order = np.argsort(-extras[:-1] / multiples[:-1], kind="stable")
    is_gap = _relaxed_bound(multiples[order], extras[order], q, target) < target
    upper = max(size + rest.opt_upper, total - (target // q + 1) * q) if is_gap else total - target
    lower = max(whole.opt_lower, size + rest.opt_lower)
    return Draft(whole.items, None, lower, min(whole.opt_upper, upper))


def _widened(draft: Draft, factor: int) -> Draft:
    items, target, lower, upper = draft
    wide_target = None if target is None else (target + 1) * factor - 1
    return Draft(
        narrowest(items.astype(object) * factor), wide_target, lower * factor, upper * factor
    )


def _depth(eps: Fraction, depth: float, power: float, step: float) -> float:
    """A solution has at most half as many items as n allows, or as there are lattice points."""
    return float(min(depth * float(1 / eps) ** power, 1 / (2 * max(DIVISOR, step) * eps)))


def _relaxed_bound(multiples: Integers, extras: Integers, q: int, target: int) -> int:
    """A feasible subset's multiples add up to at most C = t // q.

    For any price p >= 0, its extras then add up to at most p C plus all of max(0, extra - p k).
    The best price is the ratio at which the items, best ratio first, pass C.
    """
    capacity = target // q
    last = min(int(np.searchsorted(np.cumsum(multiples), capacity, "right")), len(multiples) - 1)
    price = int(extras[last]) // int(multiples[last])
    return (q + price) * capacity + int(np.maximum(0, extras - price * multiples).sum())


def _greedy_with_exchanges(items: Integers, target: int) -> int:
    """The sum of the prefix that fits, after the best trades of one item, or none, for another."""
    taken = np.append(np.cumsum(items) <= target, True)
    items = np.append(items, 0)
    room = target - int(items[taken].sum())
    ascending = np.argsort(items, kind="stable")
    for _ in range(_MOST_EXCHANGES):
        inside, outside = ascending[taken[ascending]], ascending[~taken[ascending]]
        if len(outside) == 0:
            break
        partners = outside[np.searchsorted(items[outside], items[inside] + room, "right") - 1]
        gains = items[partners] - items[inside]
        best = int(np.argmax(np.where(gains <= room, gains, 0)))
        if not 0 < gains[best] <= room:
            break
        taken[inside[best]], taken[partners[best]], taken[-1] = False, True, True
        room -= int(gains[best])
    return target - room
