"""What the benchmarks of solvers share: warm CPU times of one call, and lines of verdicts."""

import gc
import math
import multiprocessing
import signal
import sys
import time
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from generators import Instance
from solvers import LimitError, UnsupportedError, solve
from solvers.plugins import Solver
from solvers.registry import BUNDLED, compile_all

AUTO = BUNDLED["auto"]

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


def timed(
    solver: Solver, instance: Instance, eps: float, limit: float, repeating: float = 0.05
) -> Timing:
    """The least time of several calls, in a fork that is ended if one takes `limit` CPU seconds."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def measure() -> None:
        times: list[float] = []
        while len(times) < 9 and sum(times[1:]) < repeating and sum(times) < 0.3 + repeating:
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


def fastest_rival(instance: Instance, eps: float, patience: float) -> tuple[str, Timing]:
    """Of our solvers that prove a strong answer within `patience` seconds, the fastest."""
    name, best = "no rival", Timing(note=f"within {patience * 1e3:.0f} ms")
    for rival in BUNDLED.values():
        is_strong = rival.guarantee != "weak" or instance.target is None
        if rival is not AUTO and rival.guarantee != "none" and is_strong:
            # The first call in a fork is slower than those that count.
            found = timed(rival, instance, eps, 1.2 * min(patience, best.seconds) + 0.03)
            if found.proves(eps) and found.seconds < best.seconds:
                name, best = rival.name, found
    return name, best


def print_verdicts(lines: Iterable[Line]) -> None:
    """Warm every solver up first. Exit with 1 if a target is missed."""
    compile_all()
    for solver in BUNDLED.values():
        solve([3**k for k in range(5, 15)] + [77, 1000], solver=solver, eps=1e-3)
    missed = 0
    for measure, target, figure, is_met in lines:
        missed += not is_met
        print(f"{'met' if is_met else 'MISSED':7}{measure:38} {target:35}{figure}", flush=True)
    print(f"{missed} missed")
    sys.exit(bool(missed))
