"""Medium cases whose subset sums are all known, and have gaps beside which one lost sum shows."""

import functools
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from harness.checking.oracles import listed_sums
from harness.verify.cases import Case, balanced, log_uniform, random_seed, two_digits

FAMILY = "gapped-lattice"
# The oracle's time grows as n t, and is a tenth of a second at this.
_MOST_WORK = 5 * 10**9
_LEAST_WIDTH = 24
# The first batches have fewer cells, so that a short campaign is quick.
_FEWEST_CELLS, _MOST_CELLS, _RAMP = 100, 30_000, 12
_TARGETS_AN_INSTANCE = 8
Ranges = Sequence[tuple[float, float]]
# In widths. Schemes take sums for dense up to a step of about one width, or of two.
_STEPS: Ranges = ((0.8, 1.1), (1.8, 3.2), (0.3, 12))


class Lattice(NamedTuple):
    """It is meant for an error of about `width` in sums up to `top`."""

    items: list[int]
    top: int
    width: int


def noisy_lattice(
    rng: Random, cells: float, depth: float, many: float, steps: Ranges = _STEPS
) -> Lattice:
    """About so `many` near multiples of a step, of which `depth` fit in `cells` widths.

    Their sums form clusters. The gaps between those are on either side of what a scheme may take
    for dense, and the outermost sums of a cluster need particular items.
    """
    widest = max(_LEAST_WIDTH, min(_MOST_WORK / many, 2**23) / cells)
    width = int(log_uniform(rng, _LEAST_WIDTH, widest))
    top = int(cells * width)
    count = max(4, min(round(many), _MOST_WORK // top))
    step = int(width * log_uniform(rng, *rng.choice(steps)))
    octaves, tail = rng.choice((0.3, 1, 1, 3, 6)), rng.choice((1, 8, 8, 40))
    noise = log_uniform(rng, 0.03, 1.5) * step / depth
    sizes = [2 ** (octaves * rng.random()) for _ in range(count)]
    scale = top / step / depth / (sum(sizes) / count)
    items = [
        max(1, int(size * scale + rng.random())) * step + int(rng.random() ** tail * (noise + 1.2))
        for size in sizes
    ]
    sign = rng.choice((-1, 1))
    for place in range(min(count, rng.choice((0, 0, 1, 2, 4, 16)))):
        items[place] += sign * rng.randrange(min(step // 2, 3 * width))
    rng.shuffle(items)
    return Lattice(items, top, width)


def cells_of_batch(rng: Random, index: int, most: float) -> float:
    finest = _FEWEST_CELLS * (most / _FEWEST_CELLS) ** min(1, (index + 3) / _RAMP)
    return log_uniform(rng, _FEWEST_CELLS, finest)


@functools.lru_cache(maxsize=64)
def gap_batch(seed: int, index: int) -> list[Case]:
    """The target is the first sum above a gap, or so far below that sum that it is not allowed."""
    rng = Random(f"gaps {seed} {index}")
    cells = cells_of_batch(rng, index, _MOST_CELLS)
    depth = log_uniform(rng, 2, cells / 12)
    many = min(8000, depth * log_uniform(rng, 2, max(8, 2000 / depth)))
    items, top, width = noisy_lattice(rng, cells, depth, many)
    sums = listed_sums(items, top)
    wide = np.flatnonzero((np.diff(sums) > width // 2) & (sums[:-1] > 0))
    cases = []
    for _ in range(_TARGETS_AN_INSTANCE if len(wide) else 0):
        place = wide[int(len(wide) * rng.random() ** 0.3)]
        below, above = sums[place : place + 2].tolist()
        # The error allowed is less than the gap, and often only just.
        error = min(above - below - 1, 4 * width) * rng.choice((0.94, 0.94, rng.uniform(0.4, 0.9)))
        cases.append(_beside_gap(rng, items, below, above, error))
    return cases


def _beside_gap(rng: Random, items: list[int], below: int, above: int, error: float) -> Case:
    eps, seed, total = two_digits(error / above), random_seed(rng), sum(items)
    if total < 8 * above and rng.random() < 0.6:
        half = sum(even := balanced(items, above)) // 2
        return Case(FAMILY, even, None, two_digits(error / half), seed, half)
    if rng.random() < 0.5:
        return Case(FAMILY, items, above, eps, seed, above)
    return Case(FAMILY, items, max(below, above - 1 - int(eps * above)), eps, seed, below)
