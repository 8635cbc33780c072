"""The inputs that are searched at one eps: every shape, and the other bundled families."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from random import Random

from generators import FAMILIES, InstanceError
from generators.families.shapes import DIVISOR
from harness.analysis.slowest import parameters_of
from harness.experiment.schema import Block
from harness.experiment.sources import Source, cases
from harness.results.table import Row
from harness.verify import shape_space
from harness.verify.cases import log_uniform

_SHAPES_A_FAMILY, _SEEDS = 3, 1000
# The share of random shapes whose noise is above 1, and of neighbours that change their kind.
_NOISY = _CHANGE_OF_KIND = 0.25
# A coarse eps would otherwise leave room for no items at all.
_FEWEST_ITEMS, _LEAST_LIMIT = 8, 64
# Parameters of a shape that change its kind, and the values that are drawn. 0 leaves it as it is.
_VARIANTS = {
    "mix": (0, 0, 1, 2),
    "offsets": (0, 0, 1, 2),
    "giant": (0, 0, 1),
    "wide": (0,) * 7 + (64,),
}


@dataclass(frozen=True)
class Point:
    """An instance, given eps. A shape has no `n`, since its parameters set that."""

    family: str
    n: int | None
    seed: int
    settings: tuple[tuple[str, float], ...] = ()

    @staticmethod
    def of(row: Row) -> "Point":
        n = row["n"] if row["n_from"] == "given" else None
        return Point(row["family"], n, row["seed"]).having(parameters_of(row["series"]))

    def having(self, parameters: Mapping[str, float]) -> "Point":
        return dataclasses.replace(self, settings=tuple(sorted(parameters.items())))

    def source(self, eps: float) -> Source:
        size = {"n": [self.n]} if self.n else {}
        described = {"family": self.family, "eps": [eps], "seeds": [self.seed], **size}
        block = Block.model_validate(described | {"parameters": dict(self.settings)})
        ((source, _, _),) = cases(block, Path())
        return source


@dataclass(frozen=True)
class Space:
    """With no `problem`, it holds both."""

    eps: float
    problem: str | None = None

    def spread(self, seed: int) -> Iterator[Point]:
        """Endless random points, the same for every solver. Each family first comes as it is."""
        rng = Random(f"spread {seed} {self.eps}")
        others = [name for name in FAMILIES if name != shape_space.FAMILY]
        for turn, family in enumerate(itertools.cycle(others)):
            for _ in range(_SHAPES_A_FAMILY):
                kind = self._kind({name: rng.choice(values) for name, values in _VARIANTS.items()})
                shape = shape_space.random_shape(rng, self.eps, self._posed(kind)) | kind
                if rng.random() < _NOISY:
                    shape["noise"] = round(log_uniform(rng, 1, shape_space.MOST_NOISE), 1)
                yield Point(shape_space.FAMILY, None, rng.randrange(_SEEDS)).having(shape)
            if turn < len(others):
                usual = self.eps ** -FAMILIES[family].power / (FAMILIES[family].divisor or DIVISOR)
                yield Point(family, self._count(family, usual), 0)
            else:
                n = self._count(family, log_uniform(rng, _FEWEST_ITEMS, self._most_items))
                yield self.neighbour(rng, Point(family, n, 0))

    def hard(self, seed: int) -> list[Point]:
        """Shapes that are known to be hard, so that a short search does not miss them."""
        shapes = shape_space.hard_shapes(self.eps, self.problem)
        return [Point(shape_space.FAMILY, None, seed % _SEEDS).having(shape) for shape in shapes]

    def neighbour(self, rng: Random, point: Point) -> Point:
        parameters = dict(point.settings)
        if point.n is None:
            shape, kind = _apart(parameters)
            if rng.random() < _CHANGE_OF_KIND:
                name = rng.choice(list(_VARIANTS))
                kind = self._kind(kind | {name: rng.choice(_VARIANTS[name])})
            return point.having(
                shape_space.neighbour(rng, shape, self.eps, self._posed(kind)) | kind
            )
        known = FAMILIES[point.family].parameters
        if known and rng.random() < 0.5:
            name = rng.choice(list(known))
            value = parameters.get(name, known[name].default) * rng.lognormvariate(0, 1)
            value = max(known[name].least, value + rng.choice((-1, 0, 1)))
            value = min(value, known[name].most or math.inf)
            parameters[name] = float(f"{value:.3g}") if known[name].real else round(value)
        n = self._count(point.family, point.n * rng.lognormvariate(0, 0.5))
        return Point(point.family, n, rng.randrange(_SEEDS)).having(parameters)

    def carried(self, point: Point, old_eps: float) -> list[Point]:
        """What a point of a coarser eps may become at this one."""
        if point.n is None:
            shape, kind = _apart(dict(point.settings))
            grown = shape_space.carried(shape, old_eps, self.eps, self._posed(kind))
            return [point.having(one | kind) for one in grown]
        counts = (point.n * old_eps / self.eps, point.n)
        return [dataclasses.replace(point, n=self._count(point.family, n)) for n in counts]

    def holds(self, point: Point) -> bool:
        """Whether it can be made, poses the problem, and has sums that fit into a machine word.

        Only shapes are tried wider, by a fixed number of bits. In other families the width can
        grow with n, and the published bounds count operations on words.
        """
        if point.n is None:
            return True
        try:
            instance = point.source(self.eps).build()
        except InstanceError:
            return False
        is_posed = self.problem in (None, instance.problem)
        return is_posed and instance.n == point.n and instance.items.dtype != object

    def _kind(self, drawn: Mapping[str, float]) -> dict[str, float]:
        """Without the defaults, and without a giant where Partition is not wanted."""
        unwanted = "giant" if self.problem == "subset-sum" else None
        return {name: value for name, value in drawn.items() if value and name != unwanted}

    def _posed(self, kind: Mapping[str, float]) -> str | None:
        """The problem of a shape's lattice. A giant makes Partition of a Subset Sum."""
        return "subset-sum" if "giant" in kind else self.problem

    @property
    def _most_items(self) -> float:
        return max(_LEAST_LIMIT, 1 / (DIVISOR * self.eps))

    def _count(self, family: str, wanted: float) -> int:
        most = min(self._most_items, FAMILIES[family].most_items)
        return round(min(max(wanted, _FEWEST_ITEMS), most)) | FAMILIES[family].odd


def _apart(parameters: Mapping[str, float]) -> tuple[dict[str, float], dict[str, float]]:
    """A shape's sizes, and its kind."""
    kind = {name: value for name, value in parameters.items() if name in _VARIANTS}
    return {name: value for name, value in parameters.items() if name not in kind}, kind
