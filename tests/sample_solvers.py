"""Plain solvers for `verify` to judge: right ones, and ones with faults that real ones have.

`python -m tests.sample_solvers FOLDER` writes each as a one-file solver.
"""

import heapq
import itertools
import sys
from fractions import Fraction
from pathlib import Path

RIGHT, WRONG = {}, {}


def right(guarantee):
    return lambda function: RIGHT.setdefault(function.__name__, guarantee) and function


def wrong(guarantee, *faults):
    """`faults` are the ways in which it may be caught."""
    return lambda function: WRONG.setdefault(function.__name__, (guarantee, faults)) and function


def write(name, folder):
    guarantee = RIGHT.get(name) or WRONG[name][0]
    path = Path(folder, f"{name}.py")
    path.write_text(f"{Path(__file__).read_text()}\nGUARANTEE = {guarantee!r}\nsolve = {name}\n")
    return str(path)


def _indices(chain):
    found = []
    while chain:
        index, chain = chain
        found.append(index)
    return found


def _first_fit(items, order, room):
    taken = []
    for index in order:
        if items[index] <= room:
            room -= items[index]
            taken.append(index)
    return taken


def _greedy(items, target):
    return _first_fit(items, sorted(range(len(items)), key=lambda i: -items[i]), target)


def _buckets(items, target, eps, ends=(0, -1), total_of=int):
    """Keep both ends of each bucket of sums, then fill up with the small items."""
    width = int(Fraction(eps) * target) + 1
    states = {total_of(0): None}
    for index, item in enumerate(items):
        if item >= width:
            grown = {total_of(s + item): (index, chain) for s, chain in states.items()}
            states = {s: chain for s, chain in grown.items() if s <= total_of(target)} | states
            groups = [[*g] for _, g in itertools.groupby(sorted(states), lambda s: s // width)]
            states = {group[end]: states[group[end]] for group in groups for end in ends}
    large = _indices(states[max(states)])
    small = [index for index, item in enumerate(items) if item < width]
    return large + _first_fit(items, small, target - sum(items[index] for index in large))


def _rounded(items, target, unit):
    """Solve exactly for the items rounded down to a unit."""
    sizes, rows, top = [item // unit for item in items], [1], target // unit
    for size in sizes:
        rows.append(rows[-1] | (rows[-1] << size) & ((2 << top) - 1) if size <= top else rows[-1])
    rest, taken = rows[-1].bit_length() - 1, []
    for index in reversed(range(len(items))):
        if not sizes[index] or not rows[index] >> rest & 1:
            rest -= sizes[index]
            taken.append(index)
    return taken


def _weak_unit(items, target, eps, parts):
    return max(1, int(eps * sum(items[index] for index in _greedy(items, target))) // parts)


@right("strong")
def bucket_scheme(items, target, eps, seed):
    return _buckets(items, target, eps)


@right("weak")
def rounding_scheme(items, target, eps, seed):
    return _rounded(items, target, _weak_unit(items, target, eps, len(items) + 1))


@right("exact")
def one_big_bitset(items, target, eps, seed):
    return _rounded(items, target, 1)


@right("exact")
def every_subset(items, target, eps, seed):
    subsets = itertools.product((False, True), repeat=len(items))
    fitting = (taken for taken in subsets if sum(itertools.compress(items, taken)) <= target)
    best = max(fitting, key=lambda taken: sum(itertools.compress(items, taken)))
    return [index for index, taken in enumerate(best) if taken]


@right("strong")
def uses_all_its_allowance(items, target, eps, seed):
    """Solves finely, then gives back every item that it can spare."""
    taken = _buckets(items, target, eps / 4)
    total = sum(items[index] for index in taken)
    spare = total - (1 - Fraction(eps)) * min(target, total / (1 - Fraction(eps) / 4))
    return sorted(set(taken) - set(_first_fit(items, taken, spare)))


@wrong("strong", "below")
def differencing_with_a_guarantee(items, target, eps, seed):
    """An extra item turns the instance into Partition. The better of it and greedy is returned."""
    heap = [(-size, [i], []) for i, size in enumerate([*items, abs(sum(items) - 2 * target)])]
    heapq.heapify(heap)
    while len(heap) > 1:
        (first, a, b), (second, c, d) = heapq.heappop(heap), heapq.heappop(heap)
        heapq.heappush(heap, (first - second, a + d, b + c))
    sides = [_first_fit(items, [i for i in s if i < len(items)], target) for s in heap[0][1:]]
    return max([*sides, _greedy(items, target)], key=lambda side: sum(items[i] for i in side))


@wrong("strong", "below")
def eps_too_loose_below(items, target, eps, seed):
    return _buckets(items, target, min(1.5 * eps, 0.99))


@wrong("weak", "above", "below")
def eps_too_loose_above(items, target, eps, seed):
    """Looks as far as (1 + 1.5 eps) t, though only where nothing within t is close to it."""
    within = _buckets(items, target, eps)
    if sum(items[index] for index in within) >= (1 - eps) * target:
        return within
    return _buckets(items, target + int(1.5 * eps * target), eps / 4)


@wrong("weak", "above", "below")
def rounding_builds_up(items, target, eps, seed):
    """The unit is right for up to 64 items."""
    return _rounded(items, target, _weak_unit(items, target, eps, min(len(items) + 1, 64)))


@wrong("strong", "below")
def keeps_only_minima(items, target, eps, seed):
    return _buckets(items, target, eps / 2, ends=(0,))


@wrong("strong", "below")
def drops_tiny_items(items, target, eps, seed):
    least = eps * sum(items[index] for index in _greedy(items, target)) / 50
    return [index for index in _buckets(items, target, eps / 2) if items[index] >= least]


@wrong("strong", "below")
def merges_equal_items(items, target, eps, seed):
    firsts = list({item: index for index, item in enumerate(items)}.values())
    return [firsts[k] for k in _buckets([items[index] for index in firsts], target, eps)]


@wrong("strong", "invalid")
def uses_an_item_twice(items, target, eps, seed):
    return [items.index(items[index]) for index in _buckets(items, target, eps)]


@wrong("strong", "above", "below")
def sums_in_float64(items, target, eps, seed):
    return _buckets(items, target, eps, total_of=float)


@wrong("strong", "above", "below")
def overflows_int64(items, target, eps, seed):
    """Items and target that fit into int64 are added in it, and the sums wrap around."""
    if max([target, *items]) >= 2**63:
        return _buckets(items, target, eps)
    return _buckets(items, target, eps, total_of=lambda total: (total + 2**63) % 2**64 - 2**63)


@wrong("strong", "below")
def unlucky_one_seed_in_100(items, target, eps, seed):
    return _greedy(items, target) if seed % 100 == 37 else _buckets(items, target, eps)


@wrong("strong", "below")
def greedy_past_500_items(items, target, eps, seed):
    return _greedy(items, target) if len(items) > 500 else _buckets(items, target, eps)


@wrong("strong", "below")
def never_reaches_the_target(items, target, eps, seed):
    return _buckets(items, max(0, target - 1), eps)


@wrong("exact", "below")
def nearly_exact(items, target, eps, seed):
    return _buckets(items, target, 1e-3)


@wrong("strong", "crash")
def divides_by_an_item(items, target, eps, seed):
    return _buckets(items, target, eps) if all(target // item >= 0 for item in items) else []


if __name__ == "__main__":
    for solver in [*RIGHT, *WRONG]:
        print(write(solver, sys.argv[1]))
