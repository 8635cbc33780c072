"""Each target for `auto` beside its figure: warm CPU time, side by side on one core.

python benchmarks/auto_targets.py [--files FOLDER] [--rows KIND]... [--family NAME]...

It needs the extra `peers`. FOLDER holds public instances and their optima in an expected.jsonl.
The exit status is 1 if a target is missed.
"""

import json
import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import click
from timing import AUTO, Line, fastest_rival, print_verdicts, timed

from generators import FAMILIES, generate, read_instances
from solvers import solve
from solvers.plugins import find_solver

EXACT_PEERS = ("ortools-cp-sat", "ortools-bb", "numberpartitioning-ckk", "prtpy-ckk")
EPS_VALUES = (1e-3, 1e-4, 1e-5, 1e-6)


def peer_rows(limit: float) -> Iterator[Line]:
    many = generate("uniform", 100_000, low=1, high=2**40)
    ours = timed(AUTO, many, 1e-9, limit)
    theirs = timed(find_solver("numberpartitioning-kk"), many, 1e-9, limit)
    ratio = theirs.seconds / ours.seconds
    figure = f"{ratio:.0f} times: auto {ours}, numberpartitioning-kk {theirs}"
    is_met = ours.proves(1e-9) and 20 <= ratio < math.inf
    yield "100,000 40-bit items, eps 1e-9", "20 times faster, proved", figure, is_met

    few = generate("uniform", 40, low=1, high=2**48)
    ours, best = timed(AUTO, few, 0, limit), solve(few.items, solver="mitm").total
    peers = ", ".join(f"{name} {timed(find_solver(name), few, 0, limit)}" for name in EXACT_PEERS)
    figure = f"auto {ours}; with {limit:g} s each, {peers}"
    is_met = ours.total == best and ours.seconds <= 0.15
    yield "40 48-bit items, exact", "the optimum in 150 ms", figure, is_met

    near = generate("near-equal", 101)
    ours, theirs = (timed(s, near, 1e-6, limit) for s in (AUTO, find_solver("ortools-cp-sat")))
    is_met = ours.proves(1e-6) and ours.seconds <= theirs.seconds < math.inf
    figure = f"auto {ours}, ortools-cp-sat {theirs}"
    yield "near-equal, n = 101, eps 1e-6", "within eps, no slower than CP-SAT", figure, is_met


def file_row(folder: Path, limit: float) -> Line:
    expected = list(map(json.loads, (folder / "expected.jsonl").read_text().splitlines()))
    read = {name: read_instances(folder / name) for name in {line["file"] for line in expected}}
    cases = [
        (instance, Fraction(line["optimum"]) * instance.scale)
        for line in expected
        for instance in read[line["file"]]
        if line.get("instance") in (None, instance.name)
    ]
    # A peer stops at its first miss, so the likeliest ones come first.
    cases.sort(key=lambda case: -case[0].capacity)
    seconds, parts = {}, []
    for name in ("auto", *EXACT_PEERS):
        solver, seconds[name] = find_solver(name), 0.0
        for instance, optimum in cases:
            found = timed(solver, instance, 0, limit)
            seconds[name] += found.seconds if found.total == optimum else math.inf
            if found.total != optimum:
                cause = found.note if found.total < 0 else "was wrong"
                parts.append(f"{name} {cause} on {instance.name}")
                break
        else:
            parts.append(f"{name} all in {seconds[name]:.2f} s")
    is_met = seconds.pop("auto") < min(seconds.values())
    return f"{len(cases)} listed optima", "all, sooner than any peer", "; ".join(parts), is_met


def family_rows(names: tuple[str, ...], limit: float) -> Iterator[Line]:
    """A rival is stopped once it has taken too long to make `auto` miss."""
    for name in names or FAMILIES:
        for eps in EPS_VALUES:
            instance = generate(name, None if FAMILIES[name].scales else 1000, eps)
            ours = timed(AUTO, instance, eps, limit)
            rival, best = fastest_rival(instance, eps, min(ours.seconds, limit))
            figure = f"auto {ours} ({ours.note}), {rival} {best}"
            is_met = ours.proves(eps) and ours.seconds <= 1.5 * best.seconds + 1e-3
            yield f"{name}, eps {eps:.0e}", "1.5 times our fastest + 1 ms", figure, is_met


@click.command(help=__doc__)
@click.option("--files", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--rows", multiple=True, type=click.Choice(["peers", "files", "families"]))
@click.option("--family", multiple=True, type=click.Choice(list(FAMILIES)))
@click.option("--limit", default=15.0, show_default=True, help="CPU seconds for a call to a peer.")
def main(files: Path | None, rows: tuple[str, ...], family: tuple[str, ...], limit: float) -> None:
    def lines() -> Iterator[Line]:
        # Before the peers load, which would make each fork slower.
        if not rows or "families" in rows:
            yield from family_rows(family, limit)
        if not rows or "peers" in rows:
            yield from peer_rows(limit)
        if not rows or "files" in rows:
            unmeasured = "listed optima", "all, sooner than any peer", "needs --files", False
            yield file_row(files, limit) if files else unmeasured

    print_verdicts(lines())


if __name__ == "__main__":
    main()
