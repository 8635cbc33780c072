"""Measure `clmz` against its targets for the worst case.

Usage: python benchmarks/worst_case.py [slowest] [levels] [lattice] [reach] [--seed S]
With no part named it runs them all, in about 15 minutes. Exits 1 if a target is missed.
"""

import argparse
import math
import os
import random
import resource
import statistics
import sys
import time
from operator import attrgetter
from unittest import mock

import numpy as np
from shape_search import climb, trial

import generators
import solvers
from generators.families import lattices
from harness.verify.shape_space import carried, hard_shapes, random_shape
from solvers.limits import MEMORY_VARIABLE

SECONDS = attrgetter("seconds")
# Bundles leave little of a lattice for the tree, so it also races without them.
ENTRANTS = {"clmz, no bundles": {"solver": "clmz", "bundles": False}}
OURS = ["clmz", *ENTRANTS]


def verdict(measure, value, low=-math.inf, high=math.inf):
    target = f"at least {low:g}" if high == math.inf else f"at most {high:g}"
    met = low <= value <= high
    print(f"{'met' if met else 'MISSED'}: {measure}: {value:.3g} ({target})", flush=True)
    return met


def searched(solver, eps, measure, rng, drawn, steps, coarser=()):
    """Random and known shapes and the worst of a coarser eps, then a climb. The worst is first."""
    shapes = [random_shape(rng, eps) for _ in range(drawn)]
    shapes += hard_shapes(eps)
    shapes += [shape for one in coarser for shape in carried(one.shape, one.eps, eps)]
    trials = climb(solver, [trial(solver, shape, eps) for shape in shapes], measure, steps, rng)
    median = statistics.median(map(SECONDS, trials))
    print(f"{solver}, eps = {eps:g}: {len(trials)} shapes, median {median:.2f} s. The worst:")
    print(*(f"  {one}" for one in trials[:3]), sep="\n", flush=True)
    return trials


def timed_afresh(solver, trials):
    """So that luck does not pick the slowest: the highest median of three new runs."""
    runs = [[trial(solver, one.shape, one.eps).seconds for one in trials] for _ in range(3)]
    seconds = max(map(statistics.median, zip(*runs, strict=True)))
    print(f"  timed afresh: {seconds:.2f} s", flush=True)
    return seconds


def peak_gigabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def slowest(seed):
    os.environ[MEMORY_VARIABLE] = str(8 * 10**9)
    ours = searched("clmz", 1e-5, SECONDS, random.Random(seed), 240, 120)
    theirs = searched("kmps", 1e-5, SECONDS, random.Random(seed), 240, 30)
    coarse = timed_afresh("clmz", ours[:5])
    ratio = coarse / timed_afresh("kmps", theirs[:3])
    yield verdict("slowest clmz over slowest kmps, eps = 1e-5", ratio, high=4)

    finer = searched("clmz", 1e-6, SECONDS, random.Random(seed), 200, 30, ours[:3])
    fine = timed_afresh("clmz", finer[:2])
    print(f"The slowest time of clmz has exponent {math.log10(fine / coarse):.2f}.")
    yield verdict("refusals with 8 GB", sum(one.refused for one in ours + finer), high=0)
    yield verdict("peak memory, GB", peak_gigabytes(), high=8)
    shapes = [finer[0].shape, carried(theirs[0].shape, 1e-5, 1e-6)[-1]]
    rivals = [trial("kmps", shape, 1e-6) for shape in shapes]
    print("kmps on the worst shape of each solver:", *rivals, sep="\n  ")
    yield verdict("the same ratio, eps = 1e-6", fine / max(map(SECONDS, rivals)), high=1)
    del os.environ[MEMORY_VARIABLE]


def levels(seed):
    """Small trees can hold a few very long runs at small sizes, which would flatter the growth."""
    rng, worst = random.Random(seed), []
    sizes = {1e5: (200, 200), 1e6: (100, 50), 3e6: (50, 30)}
    measures = {"level_elements": "elements", "count without small trees": "later_elements"}
    largest = {name: [] for name in measures}
    for cells, (drawn, steps) in sizes.items():
        worst = searched(
            "clmz", 1 / cells, attrgetter("later_elements"), rng, drawn, steps, worst[:1]
        )
        every = climb("clmz", worst, attrgetter("elements"), steps // 4, rng)
        for name, field in measures.items():
            largest[name].append(max(getattr(one, field) for one in every))
            print(f"  {name}, of {len(every)} shapes: {largest[name][-1] / cells:.0f}/eps")
        print(f"  the slowest of them: {max(every, key=SECONDS)}", flush=True)
    for name, values in largest.items():
        exponent = math.log(values[-1] / values[0]) / math.log(max(sizes) / min(sizes))
        yield verdict(f"exponent of the largest {name}", exponent, high=1.25)


def lattice_instance(variant, eps, seed):
    if variant == "lattice":
        return generators.generate("lattice", eps=eps, seed=seed)
    with mock.patch.object(lattices, "MULTIPLES", range(5, 9)):
        return generators.generate("lattice", math.ceil(1 / (27 * eps)), seed=seed)


def race(variant, eps, names, seed, passes=3):
    """For each solver, a time for each instance and pass. Solvers take turns."""
    times = {name: [] for name in names}
    for instance in [lattice_instance(variant, eps, seed + offset) for offset in range(3)] * passes:
        for name in names:
            start = time.process_time()
            found = solvers.solve(instance.items, eps=eps, **ENTRANTS.get(name, {"solver": name}))
            times[name].append(time.process_time() - start)
            if not (1 - eps) * instance.opt_lower <= found.total <= instance.capacity:
                raise AssertionError(f"{name} broke its guarantee on {instance.name}")
    for name, own in times.items():
        spread = f"{min(own):.3g} to {max(own):.3g}"
        print(f"  {variant}, eps = {eps:g}: {name} {statistics.median(own):.3g} s ({spread})")
    return [np.array(own) for own in times.values()]


def ratio_verdict(measure, slower, faster, low):
    ratios = slower / faster
    return verdict(f"{measure} ({min(ratios):.3g} to {max(ratios):.3g})", np.median(ratios), low)


def lattice(seed):
    for variant in ("lattice", "multiples 5 to 8"):
        sizes = [1e4, 3e4, 1e5, 3e5, 1e6]
        medians = np.median([race(variant, 1 / size, OURS, seed) for size in sizes], axis=2)
        for name, exponent in zip(
            OURS, np.polyfit(np.log(sizes), np.log(medians), 1)[0], strict=True
        ):
            yield verdict(f"exponent of time of {name} on {variant}", exponent, high=1.3)
        theirs, *ours = race(variant, 1e-6, ["kmps", *OURS], seed, passes=1)
        for name, times in zip(OURS, ours, strict=True):
            yield ratio_verdict(f"kmps over {name} on {variant}", theirs, times, low=12)
    theirs, *ours = race("lattice", 5e-7, ["bringmann-nakos", *OURS], seed, passes=5)
    for name, times in zip(OURS, ours, strict=True):
        yield ratio_verdict(f"bringmann-nakos over {name} at 1/eps = 2e6", theirs, times, low=1)


def reach(seed):
    os.environ[MEMORY_VARIABLE] = str(20 * 10**9)
    instance, start = generators.generate("lattice", eps=1e-8, seed=seed), time.process_time()
    found = solvers.solve(instance.items, solver="clmz", eps=1e-8)
    print(f"lattice at eps = 1e-8: {time.process_time() - start:.0f} s")
    shortfall = (instance.opt_upper - found.total) * 10**8 / instance.opt_upper
    yield verdict("shortfall over eps OPT", shortfall, high=1)
    yield verdict("peak memory, GB", peak_gigabytes(), high=20)


def main():
    parts = {part.__name__: part for part in (slowest, levels, lattice, reach)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for name in set(arguments.parts) - parts.keys():
        parser.error(f"no part is named {name!r}")
    for name in ("clmz", "kmps", "bringmann-nakos"):
        solvers.solve([2, 3, 4], solver=name)
    verdicts = [met for name in arguments.parts or parts for met in parts[name](arguments.seed)]
    return not all(verdicts)


if __name__ == "__main__":
    sys.exit(main())
