"""The table of families, and `generate`, a pure function of parameters and seed."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from generators.families import classical, crowds, lattices, shapes, spreads
from generators.families.draft import Draft
from generators.instance import Instance, InstanceError

# Coarse values of eps would otherwise ask for no items at all.
FEWEST_SCALED_ITEMS = 9
MOST_ITEMS = 200_000_000
# The most 1/eps for a family that is laid out in terms of it.
MOST_CELLS = 10**10
_POWER_DIGITS = 14


@dataclass(frozen=True)
class Parameter:
    """A number that a family takes. It is whole unless `real` is set."""

    default: float
    description: str
    least: float = 1
    most: float | None = None
    real: bool = False


@dataclass(frozen=True)
class Family:
    """`build(rng, n, **parameters)`. With no n, a scaling family has eps^-power / divisor items.

    A family with `count` is laid out in terms of eps: it has `count(eps, **parameters)` items, at
    most as many as that, and is made by `build(rng, n, eps, **parameters)`.
    """

    build: Callable[..., Draft]
    description: str
    divisor: int | None = None
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    odd: bool = False
    most_items: int = MOST_ITEMS
    count: Callable[..., int] | None = None
    power: float = 1

    @property
    def scales(self) -> bool:
        """Whether it takes n from eps."""
        return self.divisor is not None


# Every family takes these. They only choose n, and default to the family's power and divisor.
GROWTH = {
    "n_power": Parameter(1, "n grows as 1/eps to this power", 0, 4, real=True),
    "n_divisor": Parameter(1, "n is that power over this", 1e-9, 1e9, real=True),
}
_STEP = {"step": Parameter(2**36, "the distance between lattice points", least=16)}
_HOLDS = {"holds": Parameter(6, "how many items the optimum has")}
_PERCENT = {
    "percent": Parameter(0, "the target as a share of the total; 0 for Partition", 0, 100),
}
_SHAPE = {
    "depth": Parameter(150, "how many items a solution has, about", 1e-3, 1e9, real=True),
    "power": Parameter(0, "multiplies the depth by (1/eps) to this power", 0, 1, real=True),
    "step": Parameter(3, "the distance between lattice points, over eps t", 0.01, 1e6, real=True),
    "crowd": Parameter(0, "n over the depth; 2 for Partition, 0 for the most", 0, 1e9, real=True),
    "noise": Parameter(0.2, "the depth times the most noise, over the step", 0, 1e9, real=True),
    "heavy": Parameter(0, "1 for heavy-tailed noise, 0 for uniform", 0, 1),
    "octaves": Parameter(1, "how many doublings the multiples span", 0, 20, real=True),
    "even": Parameter(0, "1 for multiples spread evenly, 0 for as many in each octave", 0, 1),
    "outliers": Parameter(0, "how many items lie off the lattice", 0),
    "fine": Parameter(0, "1 if outliers are off by a 16th of a step, 0 if at random", 0, 1),
    "mix": Parameter(0, "1 for equal weight in each octave, 2 for sizes at the two ends", 0, 2),
    "offsets": Parameter(0, "1 for noise that grows with size, 2 for a power law", 0, 2),
    "giant": Parameter(0, "1 for a huge item that turns a crowd into Partition", 0, 1),
    "wide": Parameter(0, "multiplies all numbers by 1 more than 2 to this power", 0, 1000),
}

FAMILIES: Mapping[str, Family] = {
    "lattice": Family(
        lattices.lattice, "small multiples of a step, plus noise; t between two points", 24, _STEP
    ),
    "lattice-wide": Family(
        lattices.wide, "a lattice whose noise matters, so that heuristics miss", 96, _STEP
    ),
    "lattice-nested": Family(
        lattices.nested, "a lattice with a second, finer step inside the first", 384, _STEP
    ),
    "lattice-distinct": Family(
        lattices.distinct,
        "a lattice on which no two items share a point",
        5,
        _STEP,
        most_items=1_000_000,
        power=0.5,
    ),
    "shape": Family(
        shapes.shape,
        "a noisy lattice of any depth, step and crowd; the slowest inputs known",
        shapes.DIVISOR,
        _SHAPE,
        count=shapes.item_count,
    ),
    "uniform": Family(
        spreads.uniform,
        "uniform items; the dense case",
        24,
        {
            "low": Parameter(2**38, "the least item", least=0),
            "high": Parameter(2**39, "one more than the greatest item"),
            **_PERCENT,
        },
    ),
    "near-equal": Family(
        spreads.near_equal,
        "items within a factor 1 + 1/n; for odd n, Karmarkar-Karp misses",
        24,
        {"low": Parameter(2**38, "the least item")},
        odd=True,
    ),
    "planted": Family(
        spreads.planted,
        "a hidden subset sums to t",
        24,
        {"bits": Parameter(0, "bits an item; 0 for n, or what int64 holds past n = 2048", 0, 8192)},
    ),
    "few-of-many": Family(
        spreads.few_of_many, "very many items, and a target that holds a handful", 24, _HOLDS
    ),
    "few-of-many-lattice": Family(
        lattices.few_of_many,
        "the same on a lattice, where only one handful is optimal",
        24,
        {"step": Parameter(2**16, "the distance between lattice points", least=16), **_HOLDS},
    ),
    "all-large": Family(
        crowds.all_large,
        "uniform from eps t to t, so that every bucket has items",
        crowds.DIVISOR,
        count=crowds.item_count,
    ),
    "repeated": Family(
        crowds.repeated,
        "many copies of four values just above eps t",
        crowds.DIVISOR,
        count=crowds.item_count,
    ),
    "multi-scale": Family(
        spreads.log_uniform,
        "log-uniform sizes",
        24,
        {"octaves": Parameter(20, "how many doublings the sizes span", 1, 40), **_PERCENT},
    ),
    "multi-scale-giants": Family(
        spreads.giants_over_crowd,
        "a few giants over a dense crowd, with t at the crowd's edge",
        96,
        {
            "giants": Parameter(3, "how many giants", 0, 64),
            "depth": Parameter(3, "how many of the crowd's items lie between t and the edge"),
            "top": Parameter(1, "1 for the crowd's upper edge, 0 for its lower", 0, 1),
        },
    ),
    "pthree": Family(classical.pthree, "uniform to 1,000; t = 250 n"),
    "psix": Family(classical.psix, "uniform to 1,000,000; t = 250,000 n"),
    "evenodd": Family(classical.evenodd, "even items to 1,000 and an odd target"),
    "avis": Family(classical.avis, "consecutive items that defeat branch and bound"),
    "todd": Family(classical.todd, "integers of about n bits; Partition", most_items=10_000),
    "somatoth": Family(
        classical.somatoth, "multiples of two coprime numbers, and a target that no sum hits"
    ),
}


def generate(
    family: str, n: int | None = None, eps: Any = None, seed: int = 0, **parameters: float
) -> Instance:
    """Make an instance of n items. A scaling family that is given no n takes it from eps.

    With `n_power` or `n_divisor`, any family takes n = eps^-n_power / n_divisor.
    """
    if not isinstance(family, str) or family not in FAMILIES:
        raise InstanceError(f"no family is named {family!r}; choose from {', '.join(FAMILIES)}")
    entry = FAMILIES[family]
    for name in parameters.keys() - entry.parameters.keys() - GROWTH.keys():
        offer = ", ".join([*entry.parameters, *GROWTH])
        raise InstanceError(f"{family} has no parameter {name!r}; it takes {offer}")
    settings = {
        name: _setting(parameters.get(name, known.default), name, known)
        for name, known in entry.parameters.items()
    }
    growth = {
        name: _setting(parameters[name], name, known)
        for name, known in GROWTH.items()
        if name in parameters
    }
    n = _n_from_eps(family, eps, settings, growth) if n is None else n
    n = _whole(n, "n", 1, entry.most_items)
    seed = _whole(seed, "seed", 0, None)
    changed = "".join(
        f"-{name}{value}"
        for name, value in settings.items()
        if value != entry.parameters[name].default
    )
    rng = np.random.default_rng(seed)
    if entry.count is None:
        draft = entry.build(rng, n, **settings)
    else:
        exact = Fraction(1, (entry.divisor or 1) * n) if eps is None else _exact_eps(family, eps)
        if exact * MOST_CELLS < 1:
            raise InstanceError(f"{family} needs an eps of at least {1 / MOST_CELLS}, not {eps}")
        draft = entry.build(rng, n, exact, **settings)
        changed = f"-eps{float(exact):g}{changed}"
    return Instance(f"{family}-n{n}{changed}-s{seed}", family, *draft)


def _n_from_eps(
    family: str, eps: Any, settings: Mapping[str, float], growth: Mapping[str, float]
) -> int:
    entry = FAMILIES[family]
    if not (entry.scales or growth):
        raise InstanceError(f"{family} needs n, or an n_power with which to take n from eps")
    if eps is None:
        raise InstanceError(f"{family} needs n, or an eps to take n from")
    exact = _exact_eps(family, eps)
    if entry.count is not None and not growth:
        return entry.count(max(exact, Fraction(1, MOST_CELLS)), **settings)
    divisor = Fraction(str(growth.get("n_divisor", entry.divisor or 1)))
    wanted = _raised(1 / exact, growth.get("n_power", entry.power)) / divisor
    return max(math.ceil(wanted), FEWEST_SCALED_ITEMS) | entry.odd


def _raised(base: Fraction, power: float) -> Fraction:
    """Exact for a whole power. One such as 2/3 is rounded, so that its float adds no item."""
    if power == int(power):
        return base ** int(power)
    fine = Context(prec=2 * _POWER_DIGITS)
    raised = fine.power(fine.divide(base.numerator, base.denominator), Decimal(str(power)))
    return Fraction(Context(prec=_POWER_DIGITS).plus(raised))


def _exact_eps(family: str, eps: Any) -> Fraction:
    try:
        exact = Fraction(str(eps))
    except ValueError:
        exact = Fraction(0)
    if not 0 < exact < 1:
        raise InstanceError(f"{family} takes n from an eps between 0 and 1, not {eps}")
    return exact


def _setting(value: Any, name: str, known: Parameter) -> float:
    if not known.real:
        return _whole(value, name, known.least, known.most)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise InstanceError(f"{name} must be a number, not {value!r}")
    _check_range(value, name, known.least, known.most)
    return int(number) if (number := float(value)).is_integer() else number


def _whole(value: Any, name: str, least: float, most: float | None) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InstanceError(f"{name} must be a whole number, not {value!r}")
    _check_range(int(value), name, least, most)
    return int(value)


def _check_range(value: Any, name: str, least: float, most: float | None) -> None:
    # Python refuses to print an integer of thousands of digits, but not a decimal.
    shown = Decimal(value) if type(value) is int else value
    if value < least:
        raise InstanceError(f"{name} must be at least {least}, and is {shown}")
    if most is not None and value > most:
        raise InstanceError(f"{name} must be at most {most}, and is {shown}")
