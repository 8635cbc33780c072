"""Join equal items into bundles, which changes no subset sum.

While a value has three copies, two become one item of twice the value. The third serves any odd
count of them.
"""

import numpy as np

from solvers.kernels.any_size import any_size_kernel
from solvers.kernels.sumsets.runs import INTS
from solvers.problem import Int64Array, IntegerArray


@any_size_kernel(f"Tuple(({INTS}, {INTS}))({INTS}, int64, int64)")
def bundles_of(
    ascending: IntegerArray, most_joined: int, target: int
) -> tuple[IntegerArray, Int64Array]:
    """The ascending bundles, and each item's bundle, or -1 if that would pass `target`.

    Values over `most_joined` are not joined any further.
    """
    count = len(ascending)
    # Bundles are numbered after the items. They arise in ascending order, so two queues sort.
    values = np.concatenate((ascending, ascending))
    parents, kept = np.full(2 * count, -1), np.empty(count, np.int64)
    item = size = 0
    bundle = end = count
    while item < count or bundle < end:
        if bundle == end or (item < count and values[item] <= values[bundle]):
            node, item = item, item + 1
        else:
            node, bundle = bundle, bundle + 1
        if size > 1 and values[kept[size - 2]] == values[node] <= most_joined:
            size -= 2
            if 2 * values[node] <= target:
                parents[kept[size]] = parents[kept[size + 1]] = end
                values[end] = 2 * values[node]
                end += 1
        kept[size] = node
        size += 1
    owners = np.full(end, -1)
    for place in range(size):
        owners[kept[place]] = place
    for node in range(end - 1, -1, -1):
        if parents[node] >= 0:
            owners[node] = owners[parents[node]]
    return values[kept[:size]], owners[:count]
