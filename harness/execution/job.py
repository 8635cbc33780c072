"""One job's place of work, local or on a cluster: it turns a run into a row."""

import contextlib
import json
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from generators import Instance, InstanceError
from harness.checking import checker, oracles
from harness.common.errors import HarnessError, is_out_of_memory
from harness.execution import cores
from harness.execution.worker.protocol import Batch, Call, Limits, Outcome
from harness.execution.worker.supervisor import Supervisor
from harness.experiment.named_solvers import NamedSolver
from harness.experiment.plan import Run
from harness.experiment.sources import Source
from harness.results.manifest import machine
from harness.results.table import Row
from harness.results.versions import Installed
from solvers.counters import COUNTER_NOTE, TOTAL_ONLY

_CACHED_BYTES = 10**9
_REASON_LENGTH = 300


class _Instances:
    """Recent instances and their brackets, since shuffled runs keep coming back to them."""

    def __init__(self) -> None:
        self._held: OrderedDict[str, tuple[Instance, oracles.Bracket]] = OrderedDict()
        self._bytes = 0

    def get(self, source: Source) -> tuple[Instance, oracles.Bracket]:
        if source.key not in self._held:
            instance = source.build()
            self._held[source.key] = instance, oracles.bracket(instance)
            self._bytes += _size(instance)
        self._held.move_to_end(source.key)
        while self._bytes > _CACHED_BYTES and len(self._held) > 1:
            self._bytes -= _size(self._held.popitem(last=False)[1][0])
        return self._held[source.key]


def _size(instance: Instance) -> int:
    items = instance.items
    return 1000 + items.nbytes + (sum(map(int.__sizeof__, items)) if items.dtype == object else 0)


class Job:
    """Holds its cores, and a worker for each user's solver. The bundled solvers share one."""

    def __init__(self, width: int, jobs: int, abandoned: Callable[[], bool]) -> None:
        self._jobs, self._abandoned = jobs, abandoned
        self._held = contextlib.ExitStack()
        self._cores = self._held.enter_context(cores.reserved(width))
        self._supervisors: dict[object, Supervisor] = {}
        self._instances, self._installed = _Instances(), Installed()

    def close(self) -> None:
        self._held.close()

    def check(self, run: Run) -> None:
        """Refuse what is no solver, or an option that it lacks. A crash is left to cost a row."""
        supervisor = self._supervisor(run.solver)
        outcome = supervisor.load(run.solver.load, Limits(run.time_limit, run.memory_limit))
        if outcome.status == "refused":
            raise HarnessError(_tidy(outcome.reason, run))

    def measure(self, run: Run, reason_to_skip: str = "") -> Row:
        solver = run.solver
        row: dict[str, Any] = {
            "solver": solver.label,
            "method": solver.method,
            "options": solver.options,
            "family": run.source.family,
            "series": run.source.series,
            "n_from": run.source.n_from,
            "n": run.source.n,
            "eps": run.eps,
            "seed": run.seed,
            "repeat": run.repeat,
            "time_limit": run.time_limit,
            "memory_limit": run.memory_limit,
            "host": machine()["host"],
            "jobs": self._jobs,
            "cores": " ".join(map(str, self._cores[: solver.cores])),
            "key": run.key,
        }
        try:
            instance, bracket = self._instances.get(run.source)
        except (InstanceError, MemoryError) as error:
            name = f"{run.source.series}-n{run.source.n or ''}-s{run.seed}"
            status = "memory" if is_out_of_memory(error) else "error"
            cause = "ran out of memory while making it" if status == "memory" else error
            reason = _tidy(f"no instance: {cause}", run)
            return row | {"instance": name, "status": status, "reason": reason}
        row |= {
            "instance": instance.name,
            "problem": instance.problem,
            "n": instance.n,
            "target": instance.capacity,
            "scale": instance.scale,
            "opt_lower": bracket.opt_lower,
            "opt_upper": bracket.opt_upper,
        }
        if reason_to_skip:
            return row | {"status": "skipped", "reason": reason_to_skip}
        supervisor, limits = self._supervisor(solver), Limits(run.time_limit, run.memory_limit)
        call = Call(instance.items, instance.target, run.eps, run.seed)
        try:
            (outcome,) = supervisor.outcomes(Batch(solver.load, [call], limits, metered=True))
            declared = supervisor.declared.get(solver.load)
            guarantee = declared.guarantee if declared else ""
            row |= _judged(outcome, guarantee, instance, bracket, run.eps)
        except MemoryError:
            row |= {"status": "memory", "reason": "ran out of memory outside the solver"}
        versions = self._installed.cell(solver.program.bundled, supervisor.imports, row["status"])
        return row | {"reason": _tidy(row["reason"], run), "versions": versions}

    def _supervisor(self, solver: NamedSolver) -> Supervisor:
        worker = None if solver.program.bundled else solver.program, solver.cores
        if worker not in self._supervisors:
            supervisor = Supervisor(self._cores[: solver.cores], solver.cores, self._abandoned)
            self._held.callback(supervisor.close)
            self._supervisors[worker] = supervisor
        return self._supervisors[worker]


def _judged(
    outcome: Outcome, guarantee: str, instance: Instance, bracket: oracles.Bracket, eps: float
) -> Row:
    status = {"invalid": "ok", "refused": "error"}.get(outcome.status, outcome.status)
    row: dict[str, Any] = {"status": status, "reason": outcome.reason, "guarantee": guarantee}
    if status != "ok":
        return row
    counters = dict(outcome.stats or {})
    outcome = outcome.noting(str(counters.pop(COUNTER_NOTE, "")))
    row |= {"reason": outcome.reason, **_clocked(outcome, counters.pop("seconds", None))}
    stats = json.dumps(counters, separators=(",", ":"), default=np.generic.item)
    row |= {
        "cpu_seconds": _rounded(outcome.cpu_seconds, 6),
        "peak_bytes": outcome.peak_bytes,
        "yardstick_seconds": _rounded(outcome.yardstick_seconds, 3),
        "stats": stats if counters else "",
    }
    if outcome.status == "invalid":
        return row | {"verdict": "invalid"}
    if TOTAL_ONLY in counters:
        judgement = checker.judge_claim(instance, outcome.total, guarantee, eps, bracket)
    else:
        judgement = checker.judge(instance, outcome.indices, guarantee, eps, bracket)
    reason = "; ".join(filter(None, [judgement.reason, row["reason"]]))
    return row | vars(judgement) | {"reason": reason}


def _clocked(outcome: Outcome, own: object) -> Row:
    """A solver's own time counts if it can be true: it lies within the time of the whole call."""
    whole = _rounded(outcome.seconds, 6)
    row = {"seconds": whole, "clock": "harness", "harness_seconds": whole}
    if own is None:
        return row
    if isinstance(own, int | float) and 0 < own <= outcome.seconds:
        return row | {"seconds": _rounded(float(own), 6), "clock": "solver"}
    note = f"seconds={own!s:.20} is not used: it must be above 0, and within the call's {whole:.3g}"
    return row | {"reason": outcome.noting(note).reason}


def _rounded(seconds: float | None, digits: int) -> float | None:
    return seconds and float(f"{seconds:.{digits}g}")


def _tidy(reason: str, run: Run) -> str:
    """Shorten a message, and take this machine's folders out of it."""
    folders = [run.solver.program.folder, getattr(run.source, "folder", ""), str(Path.home())]
    for folder in folders if reason else []:
        if len(folder) > 1:
            reason = reason.replace(folder + "/", "")
    return reason[:_REASON_LENGTH]
