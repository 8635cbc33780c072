"""Draw, move and carry the parameters of the family `shape`. Nothing here runs a solver.

A shape goes to `generate("shape", eps=eps, **shape)`. With no `problem`, both problems appear.
"""

import math
from collections.abc import Mapping
from random import Random

from generators.families.shapes import DIVISOR
from harness.verify.cases import log_uniform

Shape = dict[str, float]

FAMILY = "shape"
# The space that is searched. A crowd past the limit on n is cut to that limit.
RANGES = {"step": (0.5, 100.0), "noise": (0.01, 1.0), "octaves": (0.1, 8.0)}
SWITCHES = ("heavy", "even", "fine")
MOST_OUTLIERS = 10
# Noise above 1 makes the large sums dense, and leaves only the small ones on the lattice.
MOST_NOISE = 100.0
_NAMES = ("step", "noise", "octaves", "depth", "crowd", "outliers", *SWITCHES)
# The costliest that long searches have found for the near-linear scheme, as they are at `HARD_EPS`.
HARD_EPS = 1e-6
HARD: list[Shape] = [
    dict(zip(_NAMES, values, strict=True))
    for values in [
        (2.3, 0.089, 3, 3160, 2, 0, 0, 0, 0),
        (4.55, 0.771, 3.38, 10700, 2, 9, 1, 0, 0),
        (2.23, 0.0234, 4.47, 1080, 6.4, 0, 1, 1, 0),
        (2.4, 0.01, 8, 82, 91, 0, 0, 0, 0),
        (2.08, 0.056, 0.22, 57, 21, 0, 0, 0, 0),
        (2.9, 0.0167, 6.69, 16.4, 136, 6, 0, 0, 1),
        (2.21, 0.0827, 3.49, 10.1, 419, 0, 1, 0, 0),
        (1.94, 0.39, 0.38, 3.07, 258, 0, 0, 0, 0),
        (2.26, 0.0496, 3.04, 2.18, 6020, 1, 0, 1, 0),
    ]
]
# A crowd of exactly 2 is Partition.
_CROWDS = {None: (2, math.inf), "partition": (2, 2), "subset-sum": (2.01, math.inf)}


def random_shape(rng: Random, eps: float, problem: str | None = None) -> Shape:
    """Even in the logarithms, but one in six is Partition and one in four has the most items."""
    shape = {name: log_uniform(rng, *limits) for name, limits in RANGES.items()}
    shape["depth"] = log_uniform(rng, 2, _deepest(shape, eps))
    most = max(2, 1 / (DIVISOR * eps * shape["depth"]))
    shape["crowd"] = rng.choices([2, most, log_uniform(rng, 2, most)], [2, 3, 7])[0]
    shape["outliers"] = rng.choice([0, rng.randint(1, MOST_OUTLIERS)])
    return within_space(shape | {name: rng.randrange(2) for name in SWITCHES}, eps, problem)


def neighbour(
    rng: Random, shape: Mapping[str, float], eps: float, problem: str | None = None
) -> Shape:
    """The shape with one to three of its parameters moved."""
    moved = dict(shape)
    for name in rng.sample(sorted(shape), rng.randint(1, 3)):
        if name in SWITCHES:
            moved[name] = 1 - moved[name]
        elif name == "outliers":
            moved[name] = rng.randint(0, MOST_OUTLIERS)
        else:
            moved[name] *= math.exp(rng.gauss(0, 0.5))
    return within_space(moved, eps, problem)


def carried(
    shape: Mapping[str, float], old_eps: float, eps: float, problem: str | None = None
) -> list[Shape]:
    """The shape at a smaller eps, with its depth and crowd grown by each of a few powers."""
    growth = old_eps / eps
    powers = [(0, 0), (0, 0.5), (0, 1), (0.5, 0), (1, 0), (0.5, 0.5)]
    sizes = [
        {"depth": shape["depth"] * growth**deeper, "crowd": shape["crowd"] * growth**fuller}
        for deeper, fuller in powers
    ]
    return [within_space({**shape, **size}, eps, problem) for size in sizes]


def hard_shapes(eps: float, problem: str | None = None) -> list[Shape]:
    """`HARD` at this eps, with depth and crowd each in proportion to the root of 1/eps."""
    return [carried(shape, HARD_EPS, eps, problem)[-1] for shape in HARD]


def within_space(shape: Mapping[str, float], eps: float, problem: str | None = None) -> Shape:
    """Every parameter cut to its range, and rounded to three digits."""
    limits = RANGES | {"depth": (2, _deepest(shape, eps)), "noise": (0.01, MOST_NOISE)}
    kept = {**shape} | {name: _cut(shape[name], *ends) for name, ends in limits.items()}
    fullest = 1.01 / (DIVISOR * eps * kept["depth"])
    kept["crowd"] = _cut(min(kept["crowd"], fullest), *_CROWDS[problem])
    return {name: float(f"{value:.3g}") for name, value in kept.items()}


def _cut(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


def _deepest(shape: Mapping[str, float], eps: float) -> float:
    return max(2, 1 / (2 * _cut(shape["step"], DIVISOR, RANGES["step"][1]) * eps))
