"""Each target for `auto` beside its figure: warm CPU time, side by side on one core.

python benchmarks/auto_targets.py [--files FOLDER] [--rows KIND]... [--family NAME]...

It needs the extra `peers`. FOLDER holds public instances and their optima in an expected.jsonl.
The exit status is 1 if a target is missed.
"""

import gc
import json
import math
import multiprocessing
import signal
import sys
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import click

from generators import FAMILIES, Instance, generate, read_instances
from solvers import LimitError, UnsupportedError, solve
from solvers.plugins import Solver, find_solver
from solvers.registry import BUNDLED, compile_all

AUTO = BUNDLED["auto"]
EXACT_PEERS = ("ortools-cp-sat", "ortools-bb", "numberpartitioning-ckk", "prtpy-ckk")
EPS_VALUES = (1e-3, 1e-4, 1e-5, 1e-6)

# What was measured, the target, the figure, and whether it is met.
Line = tuple[str, str, str, bool]


class Timing(NamedTuple):
    seconds: float = math.inf
    total: int = -1
    bound: int = -1
    note: str = "timed out"

    def __str__(self) -> str:
        return f"{self.seconds * 1e3:.2f} ms" if self.total >= 0 else self.note

    def proves(self, eps: float) -> bool:
        return self.total >= 0 and self.total >= (1 - Fraction(str(eps))) * self.bound


def timed(solver: Solver, instance: Instance, eps: float, limit: float) -> Timing:
    """The least time of several calls, in a fork that is ended if one takes `limit` CPU seconds."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def measure() -> None:
        times: list[float] = []
        while len(times) < 9 and sum(times) < 0.2:
            signal.setitimer(signal.ITIMER_PROF, limit)
            start = time.thread_time()
            try:
                found = solve(instance.items, instance.target, solver=solver, eps=eps)
            except (LimitError, UnsupportedError, RecursionError):
                sender.send(Timing(note="refused"))
                return
            times.append(time.thread_time() - start)
        sender.send(
            Timing(min(times), found.total, found.upper_bound, found.stats.get("method", ""))
        )

    # Or the collector would charge a solver in pure Python for all that this process has loaded.
    gc.freeze()
    child = multiprocessing.get_context("fork").Process(target=measure)
    child.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return Timing()
    finally:
        child.join()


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
    rivals = [s for s in BUNDLED.values() if s is not AUTO and s.guarantee != "none"]
    for name in names or FAMILIES:
        for eps in EPS_VALUES:
            instance = generate(name, None if FAMILIES[name].scales else 1000, eps)
            ours, times = timed(AUTO, instance, eps, 4 * limit), {}
            patience = min(ours.seconds, 4 * limit)
            for rival in rivals:
                if rival.guarantee != "weak" or instance.target is None:
                    found = timed(
                        rival, instance, eps, min(1.2 * patience, patience / 1.5 + 0.5) + 0.03
                    )
                    if found.proves(eps):
                        times[rival.name], patience = found, min(patience, found.seconds)
            best = min(times, key=times.__getitem__, default=None)
            figure = f"auto {ours} ({ours.note}), "
            figure += f"{best} {times[best]}" if best else "no rival finished soon enough to matter"
            is_met = ours.proves(eps) and (
                not best or ours.seconds <= 1.5 * times[best].seconds + 1e-3
            )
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

    compile_all()
    for solver in BUNDLED.values():
        solve([3**k for k in range(5, 15)] + [77, 1000], solver=solver, eps=1e-3)
    missed = 0
    for measure, target, figure, is_met in lines():
        missed += not is_met
        print(f"{'met' if is_met else 'MISSED':7}{measure:32}{target:35}{figure}", flush=True)
    print(f"{missed} missed")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
