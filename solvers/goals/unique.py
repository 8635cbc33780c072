"""Whether a subset is the only one with its total, by counting subsets from two halves."""

import numpy as np

from solvers.problem import IntegerArray

# The most sums that a half lists in each round. The last covers any 40 items, or 30 big integers.
_ROUNDS = (2**8, 2**14, 2**20)
_BIG_INTEGER_FACTOR, _MOST_ITEMS = 32, 2000


def is_unique(items: IntegerArray, indices: list[int]) -> bool | None:
    """True and False are proved. None means that no other subset was found in a partial search.

    >>> is_unique(np.array([3, 5, 9]), [0, 1]), is_unique(np.array([3, 5, 8]), [0, 1])
    (True, False)
    """
    taken = np.zeros(len(items), dtype=bool)
    taken[indices] = True
    # Taking an item -x is leaving out an item x, and a subset is as unique as its complement.
    sizes, taken = np.abs(items), taken ^ (items < 0)
    if 2 * int(sizes[taken].sum()) > int(sizes.sum()):
        taken = ~taken
    total = int(sizes[taken].sum())
    inside, outside = np.sort(sizes[taken]), np.sort(sizes[~taken & (sizes <= total)])
    if (sizes == 0).any() or _have_one_in_common(inside, outside):
        return False
    for longest in _ROUNDS:
        most = longest // _BIG_INTEGER_FACTOR if items.dtype == object else longest
        if (verdict := _search(inside, outside, total, most)) is not None:
            return verdict
    return None


def _have_one_in_common(first: IntegerArray, second: IntegerArray) -> bool:
    return bool((second.searchsorted(first, "right") > second.searchsorted(first)).any())


def _search(inside: IntegerArray, outside: IntegerArray, total: int, most: int) -> bool | None:
    """Choose anew among the smallest items of both kinds, and leave the others as they are."""
    turns = [
        (int(side[rank]), side is inside)
        for rank in range(min(max(len(inside), len(outside)), most, _MOST_ITEMS))
        for side in (inside, outside)
        if rank < len(side)
    ]
    halves = [np.zeros(1, inside.dtype)] * 2
    wanted = used = work = 0
    for item, is_inside in turns:
        halves.sort(key=len)
        work += len(halves[0])
        if 2 * len(halves[0]) > most or work > 8 * most:
            break
        halves[0] = np.append(halves[0], halves[0][halves[0] <= total - item] + item)
        wanted, used = wanted + item * is_inside, used + 1
    sums, rests = np.sort(halves[0]), np.sort(wanted - halves[1])
    if (sums.searchsorted(rests, "right") - sums.searchsorted(rests)).sum() > 1:
        return False
    return True if used == len(inside) + len(outside) else None
