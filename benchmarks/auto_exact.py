"""`auto` at eps = 0 on structured instances, on few wide items, and on lists of invoices.

python benchmarks/auto_exact.py [PART]... [--seed S] [--seeds N]

The parts are structured, wide and invoices. The first two need the extra `peers`. The exit status
is 1 if a target is missed.
"""

import json
import math
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import click
import numpy as np
from numpy.random import Generator
from timing import AUTO, Line, Timing, print_verdicts, timed

from generators import Instance, generate
from solvers.plugins import find_solver
from solvers.registry import BUNDLED

PEER_SECONDS, GIGA = 3, 10**9
PROJECT = Path(__file__).resolve().parents[1]
PEAK_MEMORY = """import json, psutil, resource, sys, generators, solvers
solvers.solve([3, 4, 5], solver="schroeppel-shamir")
before = psutil.Process().memory_info().rss
solvers.solve(generators.generate("uniform", 64, low=1, high=2**56, seed=%d).items, eps=0)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([before, peak * (1 if sys.platform == "darwin" else 1024)]))"""
# A child would start from the peak memory of this process, but a grandchild does not.
RELAY = "import subprocess, sys; subprocess.run([sys.executable, '-c', sys.argv[1]], check=True)"


def near_equal(rng: Generator) -> Instance:
    large = GIGA + rng.integers(0, 10 ** rng.integers(2, 7), 1000)
    small = rng.integers(1, 10 ** rng.integers(2, 8), rng.integers(1, 9))
    target = int(np.sort(large)[-rng.integers(100, 900) :].sum() + small.sum()) + GIGA // 4
    return Instance("", "", rng.permutation(np.append(large, small)), target)


def near_multiples(rng: Generator) -> Instance:
    noise = 10 ** rng.integers(1, 6)
    items = rng.integers(1, 6, 1000) * GIGA + rng.integers(-noise * rng.integers(2), noise, 1000)
    return Instance("", "", items, int(rng.integers(300, 2500)) * GIGA + GIGA // 2)


def nearly_divisible(rng: Generator, n: int) -> Instance:
    divisor = int(rng.choice([6, 100, 1000, 7919, 10**5]))
    items = divisor * rng.integers(1, GIGA // divisor, n)
    strays = rng.choice(n, rng.integers(1, min(divisor.bit_length(), 10)), replace=False)
    items[strays] += rng.integers(1, divisor, len(strays))
    remainders = {0}
    for item in items[strays].tolist():
        remainders |= {(remainder + item) % divisor for remainder in remainders}
    missed = rng.choice(sorted(set(range(divisor)) - remainders))
    multiple = int(items.sum() * rng.uniform(0.1, 0.9)) // divisor
    return Instance("", "", items, multiple * divisor + int(missed))


def spread(timings: list[Timing]) -> str:
    least, most = min(timings), max(timings)
    return f"{least} to {most}" if str(least) != str(most) else str(least)


def against_cp_sat(measure: str, instances: list[Instance], seconds: float | None) -> Line:
    """Where it has a target of its own, one instance shows how CP-SAT fares."""
    ours = [timed(AUTO, one, 0, 60) for one in instances]
    peer, shown = find_solver("ortools-cp-sat"), instances[: 1 if seconds else None]
    theirs = [timed(peer, one, 0, PEER_SECONDS) for one in shown]
    is_met = all(one.proves(0) for one in ours)
    for own, other in zip(ours, theirs, strict=False):
        is_met &= other.total in (-1, own.total) and (bool(seconds) or own.seconds <= other.seconds)
    for own, one in zip(ours, instances, strict=True):
        is_met &= own.seconds <= (seconds or math.inf) and own.total >= (one.opt_lower or 0)
    target = f"{seconds:g} s" if seconds else "no slower than CP-SAT"
    return measure, target, f"auto {spread(ours)}; CP-SAT {spread(theirs)}", is_met


def structured(seeds: range) -> Iterator[Line]:
    def drawn(make: Callable[..., Instance], *arguments: int) -> list[Instance]:
        return [make(np.random.default_rng(seed), *arguments) for seed in seeds]

    yield against_cp_sat("near-equal and a few small", drawn(near_equal), None)
    yield against_cp_sat("near 1 to 5 times 1e9", drawn(near_multiples), None)
    for n in (1000, 10_000, 100_000):
        yield against_cp_sat(f"nearly divisible, n = {n:,}", drawn(nearly_divisible, n), 0.1)
    todds = [generate("todd", n) for n in (60, 61, 100, 250, 501, 1000)]
    yield against_cp_sat("todd, n = 60 to 1,000", todds, 0.1)


def wide(seeds: range) -> Iterator[Line]:
    for n, bits, seconds in ((56, 48, 2), (60, 48, 2), (64, 48, 2), (70, 48, 2), (64, 56, 20)):
        instances = [generate("uniform", n, low=1, high=2**bits, seed=seed) for seed in seeds]
        measure, target, figure, is_met = against_cp_sat(
            f"{n} {bits}-bit items", instances, seconds
        )
        alone = [timed(BUNDLED["schroeppel-shamir"], one, 0, 60) for one in instances]
        yield measure, target, f"{figure}; schroeppel-shamir {spread(alone)}", is_met
    before, peak = (size / 1e6 for size in output_of(RELAY, PROJECT, PEAK_MEMORY % seeds[0]))
    figure = f"{peak - before:.0f} MB for the call; {peak:.0f} MB with Python, NumPy and Numba"
    yield "64 56-bit items", "200 MB for the call", figure, peak - before <= 200


def invoices(seeds: range) -> Iterator[Line]:
    """Each list has a match. They go through the command, whose default this measures."""
    rng, lines = np.random.default_rng(seeds[0]), []
    for _list in range(200):
        cents = rng.lognormal(rng.uniform(9, 13), 1.2, int(10 ** rng.uniform(1, 3.3))).astype(int)
        target = int(cents[rng.random(len(cents)) < rng.uniform(0.05, 0.7)].sum())
        lines.append(json.dumps({"items": cents.tolist(), "target": target}))

    def answers(*flags: str) -> list[dict]:
        command = [sys.executable, "-c", "from harness.cli import main; main()", "solve", "-"]
        text = subprocess.check_output(
            [*command, "--json", *flags],
            input="\n".join(lines),
            stderr=subprocess.DEVNULL,
            text=True,
        )
        return list(map(json.loads, text.splitlines()))

    missed, before = (
        sum(one["total"] < one["target"] for one in answers(*flags))
        for flags in ((), ("--eps", "1e-6"))
    )
    figure = f"{missed} missed with no eps, {before} at 1e-6"
    yield "200 lists of invoices", "no match missed", figure, not missed
    fewest = answers("--fewest")
    proved = sum(len(one["indices"]) == one["least_count"] for one in fewest)
    seconds = [one["seconds"] for one in fewest]
    figure = (
        f"{proved} proved; median {statistics.median(seconds):.3f} s, most {max(seconds):.1f} s"
    )
    yield "the same with --fewest", "none", figure, True


def output_of(script: str, root: Path, *arguments: str) -> dict | list:
    command, environment = [sys.executable, "-c", script, *arguments], {"PYTHONPATH": str(root)}
    return json.loads(subprocess.check_output(command, cwd=root, env=os.environ | environment))


PARTS = {part.__name__: part for part in (structured, wide, invoices)}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--seed", default=0, show_default=True, help="The first seed.")
@click.option("--seeds", default=10, show_default=True, help="Instances of each kind.")
def main(parts: tuple[str, ...], seed: int, seeds: int) -> None:
    drawn = range(seed, seed + seeds)
    print_verdicts(line for part in parts or PARTS for line in PARTS[part](drawn))


if __name__ == "__main__":
    main()
