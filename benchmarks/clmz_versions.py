"""Compare the slowest inputs of two versions of `clmz`, in turns on the same shapes.

Usage: python benchmarks/clmz_versions.py CHECKOUT [--seed S] [--shapes N]
It takes about a quarter of an hour. The checkout's kernels are compiled first if they need to be.
"""

import argparse
import json
import math
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from random import Random

from harness.verify.cases import log_uniform
from harness.verify.shape_space import within_space

PROJECT = Path(__file__).resolve().parents[1]
SIZES = (1e-6, 3e-7, 1e-7)
# So many of each version's slowest shapes go on to the next size.
KEPT = (10, 3)
SERVER = """
import json
import sys
from shape_search import trial
from harness.verify.shape_space import hard_shapes
trial("clmz", {}, 1e-4)
for line in sys.stdin:
    print(json.dumps(eval(line)), flush=True)
"""


class Version:
    """A process that has imported one checkout."""

    def __init__(self, root):
        path = {"PYTHONPATH": os.pathsep.join([str(root), str(root / "benchmarks")])}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen(
            [sys.executable, "-c", SERVER], cwd=root, env=os.environ | path, **pipes
        )

    def _ask(self, expression):
        print(expression, file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def seconds(self, shape, eps):
        return self._ask(f"trial('clmz', {shape}, {eps}).seconds")

    def hard_shape(self, index, problem, eps):
        return self._ask(f"hard_shapes({eps}, {problem!r})[{index}]")

    def hard_count(self):
        return self._ask("len(hard_shapes(1e-6))")


def costly_shape(seed, problem, eps):
    """From where both versions are slow: a fine step, and a few times sqrt(1/eps) items."""
    rng = Random(seed)
    count, octaves = log_uniform(rng, 1, 25) / math.sqrt(eps), rng.uniform(0.2, 8)
    depth = count / 2 if problem == "partition" else 3 * (count / 6) ** rng.random()
    # Noise moves a sum furthest through its smallest items.
    noise = log_uniform(rng, 0.02, 0.7) * octaves * math.log(2) / (2**octaves - 1)
    shape = {"step": log_uniform(rng, 1, 3), "noise": noise, "octaves": octaves, "depth": depth}
    shape |= {"crowd": count / depth, "outliers": rng.choice([0, 0, 0, 3])}
    switches = {name: rng.randrange(2) for name in ("heavy", "even", "fine")}
    return within_space(shape | switches, eps, problem)


def compare(versions, problem, seed, count):
    makers = [partial(costly_shape, f"{seed} {index}", problem) for index in range(count)]
    for one in versions.values():
        makers += [partial(one.hard_shape, index, problem) for index in range(one.hard_count())]
    for eps, kept in zip(SIZES, (*KEPT, 0), strict=True):
        shapes = [make(eps) for make in makers]
        times = [
            {name: one.seconds(shape, eps) for name, one in versions.items()} for shape in shapes
        ]
        slowest = set()
        for name in versions:
            order = sorted(range(len(times)), key=lambda index, name=name: -times[index][name])
            slowest.update(order[:kept])
            total = sum(one[name] for one in times)
            print(
                f"{problem}, eps = {eps:g}, {name}: slowest {times[order[0]][name]:.2f} s, "
                f"all {len(times)} shapes {total:.0f} s. {shapes[order[0]]}",
                flush=True,
            )
        ratio = max(one["this"] / one["baseline"] for one in times)
        print(f"  this version takes at most {ratio:.1f} times as long on one shape", flush=True)
        makers = [makers[index] for index in sorted(slowest)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--shapes", type=int, default=80, help="random ones, for each problem")
    arguments = parser.parse_args()
    versions = {"baseline": Version(arguments.checkout.resolve()), "this": Version(PROJECT)}
    for problem in ("partition", "subset-sum"):
        compare(versions, problem, arguments.seed, arguments.shapes)


if __name__ == "__main__":
    main()
