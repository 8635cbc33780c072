"""Each target for `clmz` beside its figure, in CPU time.

python benchmarks/clmz_targets.py [PART]... [--eps E]... [--seed S]

The parts are rivals, wide and first-call. The exit status is 1 if a target is missed.
"""

import math
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click
from timing import Line, print_verdicts, timed

from generators import FAMILIES, Instance, generate
from solvers.registry import BUNDLED

PROJECT = Path(__file__).resolve().parents[1]
CLMZ, RIVALS, MOST_SECONDS = BUNDLED["clmz"], ("bundled-dp", "bringmann-nakos"), 120
_NAMES = ("step", "noise", "octaves", "depth", "crowd", "outliers", "heavy", "even", "fine")
# Slow shapes that `sumbench stress` found, as they are at eps = 1e-6.
HARD = {
    "deep Partition": (2.3, 0.089, 3, 3160, 2, 0, 0, 0, 0),
    "deep crowd": (2.23, 0.0234, 4.47, 1080, 6.4, 0, 1, 1, 0),
    "many octaves": (2.4, 0.01, 8, 82, 91, 0, 0, 0, 0),
    "shallow crowd": (2.21, 0.0827, 3.49, 10.1, 419, 0, 1, 0, 0),
    "great crowd": (3, 0.3, 1, 10, 3000, 0, 0, 0, 0),
    "outliers": (10.8, 0.2, 3, 6, 3000, 8, 0, 1, 0),
}
FIRST_CALL = """import sumbench
items = sumbench.generate("lattice", eps=1e-6).items
sumbench.solve(items, solver="clmz", eps=1e-6)"""


def hard_instance(name: str, eps: float, seed: int) -> Instance:
    """The depth, and the crowd unless it is Partition's, grow as the root of 1/eps."""
    shape, growth = dict(zip(_NAMES, HARD[name], strict=True)), math.sqrt(1e-6 / eps)
    shape["depth"] *= growth
    shape["crowd"] *= 1 if shape["crowd"] == 2 else growth
    return generate("shape", eps=eps, seed=seed, **shape)


def rivals(eps_values: tuple[float, ...], seed: int) -> Iterator[Line]:
    """A rival is stopped once it has taken too long to make `clmz` miss."""
    for eps in eps_values:
        for name in (name for name, family in FAMILIES.items() if family.scales):
            instance = generate(name, eps=eps, seed=seed)
            ours = timed(CLMZ, instance, eps, MOST_SECONDS)
            theirs = {one: timed(BUNDLED[one], instance, eps, ours.seconds + 0.1) for one in RIVALS}
            quicker = min(theirs, key=lambda one: theirs[one].seconds)
            is_met = ours.total >= 0 and ours.seconds <= 2 * theirs[quicker].seconds + 0.02
            figure = f"clmz {ours}, {quicker} {theirs[quicker]}"
            yield f"{name}, eps {eps:.0e}", "2 times the quicker + 20 ms", figure, is_met


def wide(eps_values: tuple[float, ...], seed: int) -> Iterator[Line]:
    for eps in eps_values:
        for name in HARD:
            instance = hard_instance(name, eps, seed)
            usual = timed(CLMZ, instance, eps, MOST_SECONDS, repeating=1)
            for bits in (14, 90):
                items = instance.items.astype(object) << bits
                larger = replace(
                    instance,
                    items=items,
                    target=instance.target and instance.target << bits,
                    opt_lower=None,
                    opt_upper=None,
                )
                ours = timed(CLMZ, larger, eps, MOST_SECONDS, repeating=1)
                ratio = ours.seconds / usual.seconds
                figure = f"{ratio:.2f}: {ours} against {usual}"
                yield f"{name} times 2^{bits}, eps {eps:.0e}", "1.5 times", figure, ratio <= 1.5


def first_call(*_: object) -> Iterator[Line]:
    """In a copy of the code that has no compiled kernels."""
    with tempfile.TemporaryDirectory() as folder:
        for package in ("solvers", "generators", "harness"):
            unwanted = shutil.ignore_patterns("__pycache__")
            shutil.copytree(PROJECT / package, Path(folder, package), ignore=unwanted)
        for module in PROJECT.glob("*.py"):
            shutil.copy(module, folder)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        environment = os.environ | {"NUMBA_CACHE_DIR": ""}
        subprocess.run([sys.executable, "-c", FIRST_CALL], cwd=folder, env=environment, check=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    yield "first solve of lattice, eps 1e-06", "40 s", f"{seconds:.0f} s", seconds <= 40


PARTS = {"rivals": rivals, "wide": wide, "first-call": first_call}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--eps", "values", multiple=True, type=float, help="Default: 1e-6 and 1e-7.")
@click.option("--seed", default=0, show_default=True)
def main(parts: tuple[str, ...], values: tuple[float, ...], seed: int) -> None:
    eps_values = values or (1e-6, 1e-7)
    print_verdicts(line for part in parts or PARTS for line in PARTS[part](eps_values, seed))


if __name__ == "__main__":
    main()
