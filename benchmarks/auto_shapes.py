"""Search the inputs of `sumbench stress` for those on which `auto` is furthest behind.

python benchmarks/auto_shapes.py [--eps E]... [--seconds S] [--seed S] [--finds FOLDER]...

The target is twice the time of our fastest strong solver, plus 10 ms. At each eps it tries the
hardest known shapes and random inputs, and then climbs from the worst. Each FOLDER is a result of
`sumbench stress`, whose slowest inputs are tried too. The exit status is 1 if the target is missed.
"""

import csv
import itertools
import math
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

import click
from timing import AUTO, Line, Timing, fastest_rival, print_verdicts, timed

from generators import Instance, read_instances
from harness.stress.space import Point, Space

FACTOR, GRACE_SECONDS, MOST_SECONDS = 2, 0.01, 10
CLIMBED_FROM = 5


class Trial(NamedTuple):
    """`share` is of the time allowed. It is at most that where no rival finished early enough,
    and not a number where no solver did."""

    share: float
    ours: Timing
    description: str


def trial(instance: Instance, eps: float) -> Trial:
    """`auto` is given long enough to miss the target against any rival that finishes."""
    ours = timed(AUTO, instance, eps, FACTOR * MOST_SECONDS, repeating=0.004)
    seconds = ours.seconds if ours.proves(eps) else math.inf
    description = f"{instance.name}: auto {ours} ({ours.note})"
    if seconds <= GRACE_SECONDS / 2:
        return Trial(seconds / GRACE_SECONDS, ours, description)
    patience = min(seconds, MOST_SECONDS)
    rival, best = fastest_rival(instance, eps, patience)
    if ours.seconds == best.seconds == math.inf and ours.note != "refused":
        return Trial(math.nan, ours, description)
    share = seconds / (FACTOR * min(best.seconds, patience) + GRACE_SECONDS)
    return Trial(share, ours, f"{description}, {rival} {best}")


def searched(eps: float, seconds: float, seed: int) -> list[Trial]:
    space, rng, start = Space(eps), Random(seed), time.monotonic()
    fresh, trials = itertools.chain(space.hard(seed), space.spread(seed)), dict[Point, Trial]()
    while (used := (time.monotonic() - start) / seconds) < 1:
        decided = [point for point, one in trials.items() if not math.isnan(one.share)]
        worst = sorted(decided, key=lambda point: -trials[point].share)[:CLIMBED_FROM]
        point = space.neighbour(rng, rng.choice(worst)) if used > 0.6 else next(fresh)
        if point not in trials and space.holds(point):
            trials[point] = trial(point.source(eps).build(), eps)
    return list(trials.values())


def found_by_stress(folder: Path) -> list[Trial]:
    with (folder / "cases.csv").open(newline="") as stream:
        files = {
            (row["instance"], float(row["eps"])): row["file"] for row in csv.DictReader(stream)
        }
    return [trial(read_instances(folder / file)[0], eps) for (_, eps), file in files.items()]


def verdict(measure: str, trials: list[Trial]) -> Line:
    undecided = [one for one in trials if math.isnan(one.share)]
    trials = sorted(set(trials) - set(undecided), key=lambda one: -one.share)
    missed, slowest = (
        sum(one.share > 1 for one in trials),
        max((one.ours for one in trials), default=Timing()),
    )
    figure = f"{len(trials) - missed} of {len(trials)}; slowest call {slowest}. Furthest behind:"
    for one in trials[: max(3, missed)]:
        figure += f"\n  {one.share:.2f} of the time allowed on {one.description}"
    for one in undecided:
        figure += f"\n  undecided, as no solver finished: {one.description}"
    return measure, "2 times our fastest + 10 ms", figure, not missed


@click.command(help=__doc__)
@click.option("--eps", "values", multiple=True, type=float, help="Default: 1e-4, 1e-5 and 1e-6.")
@click.option("--seconds", default=60.0, show_default=True, help="For the search at each eps.")
@click.option("--seed", default=0, show_default=True)
@click.option("--finds", multiple=True, type=click.Path(exists=True, path_type=Path))
def main(values: tuple[float, ...], seconds: float, seed: int, finds: tuple[Path, ...]) -> None:
    def lines() -> Iterator[Line]:
        for folder in finds:
            yield verdict(f"the finds in {folder.name}", found_by_stress(folder))
        for eps in values or (() if finds else (1e-4, 1e-5, 1e-6)):
            yield verdict(f"searched inputs, eps {eps:.0e}", searched(eps, seconds, seed))

    print_verdicts(lines())


if __name__ == "__main__":
    main()
