"""Sample the family `shape`, and climb towards the shapes on which a solver does worst."""

import math
import time
from dataclasses import dataclass
from fractions import Fraction

import generators
import solvers

# The space that is searched. A crowd past the limit on n is cut to that limit.
RANGES = {"step": (0.5, 100), "noise": (0.01, 1), "octaves": (0.1, 8)}
SWITCHES = ("heavy", "even", "fine")
MOST_OUTLIERS = 10


@dataclass(frozen=True)
class Trial:
    shape: dict
    eps: float
    n: int
    seconds: float
    elements: int
    refused: bool

    def __str__(self):
        outcome = "refused after " if self.refused else ""
        settings = " ".join(f"{name}={value:g}" for name, value in self.shape.items())
        work = f", {self.elements * self.eps:.0f}/eps elements" if self.elements else ""
        return f"{outcome}{self.seconds:.2f} s{work}, n={self.n}: {settings}"


def trial(solver, shape, eps, **options):
    """One run, with recovery, in CPU time. Its answer is checked against the family's bounds."""
    instance = generators.generate("shape", eps=eps, **shape)
    start = time.process_time()
    try:
        found = solvers.solve(instance.items, instance.target, solver=solver, eps=eps, **options)
    except solvers.LimitError:
        return Trial(shape, eps, instance.n, time.process_time() - start, 0, True)
    seconds, exact = time.process_time() - start, Fraction(str(eps))
    total = int(instance.items[found.indices].sum())
    if not (1 - exact) * instance.opt_lower <= total <= (1 + exact) * instance.capacity:
        raise AssertionError(f"{solver} broke its guarantee on {instance.name}")
    return Trial(shape, eps, instance.n, seconds, found.stats.get("level_elements", 0), False)


def random_shape(rng, eps):
    """Even in the logarithms, but one in six is Partition and one in four has the most items."""

    def draw(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(max(low, high))))

    shape = {name: draw(*limits) for name, limits in RANGES.items()}
    shape["depth"] = draw(2, _deepest(shape, eps))
    most = 1 / (8 * eps * shape["depth"])
    shape["crowd"] = rng.choices([2, most, draw(2, most)], [2, 3, 7])[0]
    shape["outliers"] = rng.choice([0, rng.randint(1, MOST_OUTLIERS)])
    return within_space(shape | {name: rng.randrange(2) for name in SWITCHES}, eps)


def neighbour(rng, shape, eps):
    moved = dict(shape)
    for name in rng.sample(sorted(shape), rng.randint(1, 3)):
        if name in SWITCHES:
            moved[name] = 1 - moved[name]
        elif name == "outliers":
            moved[name] = rng.randint(0, MOST_OUTLIERS)
        else:
            moved[name] *= math.exp(rng.gauss(0, 0.5))
    return within_space(moved, eps)


def carried(shape, old_eps, eps):
    """The shape at a smaller eps, with its depth and crowd grown by each of a few powers."""
    growth = old_eps / eps
    powers = [(0, 0.5), (0, 1), (0.5, 0), (0.5, 0.5)]
    sizes = [
        {"depth": shape["depth"] * growth**deeper, "crowd": shape["crowd"] * growth**fuller}
        for deeper, fuller in powers
    ]
    return [within_space(shape | size, eps) for size in sizes]


def within_space(shape, eps):
    limits = RANGES | {"depth": (2, _deepest(shape, eps))}
    kept = shape | {name: min(max(shape[name], low), high) for name, (low, high) in limits.items()}
    kept["crowd"] = max(2, min(kept["crowd"], 1.01 / (8 * eps * kept["depth"])))
    return {name: float(f"{value:.3g}") for name, value in kept.items()}


def climb(solver, trials, measure, steps, rng, **options):
    """Try neighbours of the five worst so far. Returns all the trials, the worst first."""
    trials = sorted(trials, key=measure, reverse=True)
    for _ in range(steps):
        start = rng.choice(trials[:5])
        trials.append(trial(solver, neighbour(rng, start.shape, start.eps), start.eps, **options))
        trials.sort(key=measure, reverse=True)
    return trials


def _deepest(shape, eps):
    return 1 / (2 * max(8, min(shape["step"], RANGES["step"][1])) * eps)
