"""Add items to a set of `stretches` as `bits` or `cells`, at a cost that its range alone decides.

For kernels.
"""

from solvers.kernels.compiled import subroutine
from solvers.kernels.sumsets import bits, cells
from solvers.problem import Int64Array

# Shifting this many bits takes as long as merging one stretch in step.
BITS_PER_STRETCH = 192
BITS_PER_CELL = 32
# Packing a set and unpacking it costs about as much as adding this many items to it.
FEWEST_ITEMS = 32


@subroutine
def open_below(ends: Int64Array, count: int, cap: int) -> int:
    """No item changes the set above this value, since a stretch that reaches `cap` is full."""
    return int(ends[count - 1]) if ends[len(ends) // 2 + count - 1] >= cap else cap


@subroutine
def pays(merges: int, reach: int, item: int, step: int) -> bool:
    """Whether adding the item to a packed set, up to `reach`, takes less than so many merges."""
    return merges > _work(reach, item, step) and step <= cells.LONGEST_STEP


@subroutine
def _work(reach: int, item: int, step: int) -> int:
    # A large item shifts little of the range, but all of it has to be packed.
    shifted = max(reach // 2, reach - item)
    return (shifted // step * min(step, BITS_PER_CELL)) // BITS_PER_STRETCH + 256


@subroutine
def add_items(
    ends: Int64Array, count: int, items: Int64Array, cap: int, step: int, limit: int
) -> tuple[Int64Array, int, int]:
    """A new set with the items added, its count or 0 if that is over `limit`, and the work."""
    reach, last, work = open_below(ends, count, cap), len(ends) // 2 + count - 1, 0
    ends[last] = min(ends[last], reach)
    for item in items:
        work += _work(reach, item, step)
    if step <= BITS_PER_CELL:
        ends, count = bits.add_items(ends, count, items, reach, step, limit)
    else:
        ends, count = cells.add_items(ends, count, items, reach, step, limit)
    if count and reach < cap:
        ends[len(ends) // 2 + count - 1] = cap
    return ends, count, work
