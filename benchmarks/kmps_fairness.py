"""Time `kmps`, recovery included, against one compiled values-only pass of its programme.

Usage: python benchmarks/kmps_fairness.py [EPS ...]. Exits 1 if a ratio is above the target.
"""

import sys
import time
from fractions import Fraction
from functools import partial

import numpy as np

import generators
import solvers
from solvers.kernels.relaxed.reduction import reduce_items
from solvers.kernels.relaxed.table import dense_sums

MOST_RATIO = 3


def best_seconds(call):
    """The least CPU time of as many calls as fit in a second."""
    times = []
    while sum(times) < 1:
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def measure(family, eps):
    """The pass gets every advantage: reduced and sorted items, and only the buckets that matter."""
    instance = generators.generate(family, eps=float(eps))
    items, target = instance.items, instance.capacity
    gap = int(eps * target)
    kept = reduce_items(np.sort(items[items > gap]), target, gap)
    one_pass = partial(dense_sums, kept, target - int(kept[-1]) - gap, target + gap, gap + 1)
    whole = partial(solvers.solve, items, instance.target, solver="kmps", eps=eps)
    solvers.solve([2, 3, 4], solver="kmps")
    return best_seconds(one_pass), best_seconds(whole)


def main(arguments):
    print(f"{'family':8} {'eps':>7} {'pass, s':>9} {'kmps, s':>9} {'ratio':>6}")
    ratios = []
    for family in ("lattice", "uniform"):
        for eps in arguments or ["1e-4", "3e-5", "1e-5", "3e-6"]:
            one_pass, whole = measure(family, Fraction(eps))
            ratios.append(whole / one_pass)
            print(f"{family:8} {eps:>7} {one_pass:9.4f} {whole:9.4f} {ratios[-1]:6.2f}", flush=True)
    print(f"Largest ratio {max(ratios):.2f}; the target is at most {MOST_RATIO}.")
    return max(ratios) > MOST_RATIO


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
