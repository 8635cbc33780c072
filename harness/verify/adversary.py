"""Local search for the small case that uses most of a solver's allowance on one side."""

from random import Random

from harness.verify import small
from harness.verify.cases import Case, log_uniform, part_of, random_seed, some_sum, two_digits

_STARTS, _NEIGHBOURS, _PATIENCE = 32, 12, 10
# A climb ends when its gains stay below this, or once it has broken the guarantee.
_LEAST_GAIN = 0.002


class Adversary:
    """Hill climbing with restarts. Each batch is made from the shares seen in the last."""

    def __init__(self, seed: int, side: str) -> None:
        self._rng = Random(f"adversary {seed} {side}")
        self._best: Case | None = None
        self._share = self._milestone = 0.0
        self._idle = 0

    def next_batch(self) -> list[Case]:
        self._idle += 1
        if self._share > self._milestone + _LEAST_GAIN:
            self._milestone, self._idle = self._share, 0
        if self._best is None or self._idle > _PATIENCE or self._share > 1:
            self._best, self._share, self._milestone, self._idle = None, 0.0, 0.0, 0
            return [small.random_case(self._rng) for _ in range(_STARTS)]
        return [_neighbour(self._rng, self._best) for _ in range(_NEIGHBOURS)]

    def observe(self, case: Case, share: float) -> None:
        """Equal shares are accepted too, so that the search drifts across level ground."""
        if share >= self._share:
            self._best, self._share = case, share


def _neighbour(rng: Random, case: Case) -> Case:
    items, target, eps, seed = [*case.items] or [1], case.target, case.eps, case.seed
    for _ in range(rng.randint(1, 3)):
        step = rng.choice((-1, 1)) * (part_of(case.capacity, eps * log_uniform(rng, 1e-3, 2)) + 1)
        one, other = rng.randrange(len(items)), rng.randrange(len(items))
        match rng.randrange(11):
            case 0 if len(items) > 1:
                del items[one]
            case 1 if len(items) < small.MOST_ITEMS:
                items.append(rng.choice((items[one], abs(step), rng.randint(0, case.capacity))))
            case 2:
                moved = min(abs(step), items[one])
                items[one] -= moved
                items[other] += moved
            case 3 if target is not None:
                target = max(0, target + step)
            case 4 if target is not None:
                target = some_sum(rng, items)
            case 5:
                items = [max(0, item + step // len(items)) for item in items]
            case 6 if case.capacity < 10**6:
                items, target = [2 * item for item in items], target and 2 * target
            case 7:
                eps = max(1e-6, min(0.9, two_digits(eps * log_uniform(rng, 0.7, 1.4))))
            case 8:
                items[one], items[other], seed = items[other], items[one], random_seed(rng)
            case _:
                items[one] = max(0, items[one] + step)
    return Case("adversary", items, target, eps, seed)
