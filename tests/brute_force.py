"""The plainest way to find OPT, which everything cleverer is tested against."""

import numpy as np

from generators.instance import Instance


def all_sums(items):
    sums = {0}
    for item in items:
        sums |= {total + item for total in sums}
    return sums


def optimum(items, target=None):
    limit = sum(items) // 2 if target is None else target
    return max(total for total in all_sums(items) if total <= limit)


def instance_of(items, target=None, **bounds):
    dtype = np.int64 if sum(map(abs, items)) < 2**62 else object
    return Instance("example", "example", np.array(items, dtype=dtype), target, **bounds)


def with_item(sums, item):
    """Ascending sums, with and without the item. `np.union1d` takes many times as long."""
    both = np.sort(np.concatenate([sums, sums + item]), kind="stable")
    return both[np.append(True, both[1:] != both[:-1])]


def exact_sums(items, target):
    bits, mask = 1, (2 << target) - 1
    for item in items:
        bits |= bits << item & mask
    packed = np.frombuffer(bits.to_bytes(target // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little"))
