"""The paper's Definition 3, checked against the list of all subset sums."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from generators.instance import Instance
from harness.checking.oracles import listed_sums
from harness.execution.worker.protocol import Call
from harness.paper import probes
from harness.verify import small
from harness.verify.cases import Case, log_uniform, random_seed, two_digits
from harness.verify.gaps import FAMILY, Lattice, cells_of_batch, noisy_lattice
from harness.verify.kinds import Probe
from solvers.errors import InvalidAnswerError
from solvers.indices import checked_positions

Switches = Sequence[Mapping[str, Any]]

_MOST_LISTED, _CALLS_AN_INSTANCE = 14, 4


def few_items_batch(switches: Switches, seed: int, index: int) -> list[Case]:
    rng = Random(f"sums {seed} {index}")
    cases = [small.random_case(rng) for _ in range(8)]
    return [
        dataclasses.replace(case, target=case.capacity, options=rng.choice(switches))
        for case in cases
        if len(case.items) <= _MOST_LISTED
    ]


def lattice_batch(switches: Switches, most_cells: int, seed: int, index: int) -> list[Case]:
    """From a few dozen items to thousands, of which a handful fit, or hundreds."""
    rng = Random(f"all sums {most_cells} {seed} {index}")
    cells = cells_of_batch(rng, index, most_cells)
    if index % 2:
        cells = max(cells, cells_of_batch(rng, index, most_cells))
    depth = log_uniform(rng, 2, rng.choice((4, 40, cells / 12)))
    many = log_uniform(rng, max(1.5 * depth, 50), 8000)
    return _calls(rng, noisy_lattice(rng, cells, depth, many), switches)


def crowd_batch(switches: Switches, seed: int, index: int) -> list[Case]:
    """So many items, with sums so far from dense, that a shortcut is predicted to pay."""
    rng = Random(f"crowds {seed} {index}")
    cells = log_uniform(rng, 500, 10_000)
    depth, many = log_uniform(rng, 3, cells / 12), log_uniform(rng, 5000, 20_000)
    return _calls(rng, noisy_lattice(rng, cells, depth, many, [(2.1, 3.2), (2.1, 12)]), switches)


def _calls(rng: Random, lattice: Lattice, switches: Switches) -> list[Case]:
    """One list of sums serves them all."""
    narrow, top, width = lattice
    # A larger unit leaves room for rounding, and the remainders keep it from being a divisor.
    unit = rng.choice((1, 2**20, 2**20, 2**20, 2**44, 2**70))
    unit += rng.randrange(unit)
    items = [item * unit + rng.randrange(2) % unit for item in narrow]
    cases = []
    for _ in range(_CALLS_AN_INSTANCE):
        target = top - rng.randrange(top // 50 + 1)
        eps = two_digits(width * rng.uniform(0.7, 1.3) / target)
        asked = target * unit, eps, random_seed(rng)
        cases.append(Case(FAMILY, items, *asked, options=rng.choice(switches), unit=unit))
    return cases


def definition_3_fault(case: Case, values: list[int], subsets: dict[int, list[int]]) -> str:
    """What is wrong, if anything. As documented, a value's subset must not be below the value."""
    error, unit = int(case.exact_eps * case.capacity), case.unit
    if not values or values != sorted(set(values)):
        return "the approximate sums do not ascend"
    for value, subset in subsets.items():
        try:
            taken = checked_positions(subset, len(case.items))
        except InvalidAnswerError as fault:
            return f"what is recovered for {value} is not a subset: {fault}"
        if not 0 <= sum(case.items[index] for index in taken) - value <= error:
            return f"what is recovered for {value} is not within eps t above it"
    if values[0] < -error or values[-1] > case.capacity + error:
        return "an approximate sum is further than eps t from the range 0 to t"
    top = case.capacity + 2 * error
    # In units, a true sum is from a listed one to `slack` above it.
    slack = sum(item % unit for item in case.items)
    sums = _listed(tuple(item // unit for item in case.items), _rounded_up(top // unit))
    dtype = sums.dtype

    def in_units(below: int, above: int) -> tuple[Any, Any]:
        lows = np.array([-((below + slack - value) // unit) for value in values], dtype)
        return lows, np.array([(value + above) // unit for value in values], dtype)

    lows, highs = in_units(0, error)
    for place in np.flatnonzero(sums.searchsorted(lows) == sums.searchsorted(highs, "right"))[:1]:
        return f"no subset sum is within eps t above the approximate sum {values[place]}"
    # The sums that lie between the reaches of two neighbouring values are lost.
    lows, highs = in_units(error, error)
    end = (case.capacity - slack) // unit + 1
    firsts = sums.searchsorted(np.append(-1, highs), "right")
    ends = sums.searchsorted(np.minimum(np.append(lows, np.array([end], dtype)), end))
    for place in firsts[firsts < ends][:1]:
        return f"no approximate sum is within eps t of the subset sum {int(sums[place]) * unit}"
    return ""


@functools.lru_cache(maxsize=4)
def _listed(items: tuple[int, ...], top: int) -> Any:
    return listed_sums(list(items), top)


def _rounded_up(top: int) -> int:
    """To three leading bits, so that the calls of a batch share a list."""
    return top | (1 << max(0, top.bit_length() - 3)) - 1


def probe_of(solver: str) -> Probe:
    def replay(case: Case) -> str:
        settings = f"{solver!r}, {case.eps}, {case.seed}, {case.unit}, {dict(case.options)}"
        return f"from {__name__} import replay; replay(i, {settings})"

    return Probe(
        "sums",
        functools.partial(probes.sums_and_subsets, solver),
        lambda case, found: definition_3_fault(case, found.values, found.subsets),
        lambda found: found.stats,
        replay,
    )


def replay(
    instance: Instance, solver: str, eps: float, seed: int, unit: int, options: dict[str, Any]
) -> None:
    """Exit with status 1 if the call breaks Definition 3."""
    items = instance.items.tolist()
    found = probes.sums_and_subsets(solver, Call(items, instance.target, eps, seed, options))
    case = Case("", items, instance.target, eps, seed, unit=unit)
    if fault := definition_3_fault(case, found.values, found.subsets):
        raise SystemExit(f"violation: {fault}")
    print("The approximate sums keep to Definition 3.")
