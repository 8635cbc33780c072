"""The one policy for time limits, memory limits, warm-up and killing.

- At its time limit a call is interrupted. If it has not ended half a second later, or if it passes
  its memory limit, the worker is killed with all that it started.
- Memory is that of the worker and its descendants together. While it has any, it is sampled.
- A solver is warmed up once in each worker, before any call that has a time limit.
- An error that a signal or an earlier interruption would explain is tried again in a new worker.
  So is a call that was timed, or timed out, while the job was suspended.
- A solver that remembers its answers gets a new worker for each timed call.
- A worker is replaced if a solver leaves something running or leaks memory, and is never metered
  after an interruption.
"""

import contextlib
import math
import pickle
import random
import time
from collections.abc import Callable, Generator, Iterator, Sequence

from harness.execution.worker.process import Settings, WorkerProcess
from harness.execution.worker.protocol import (
    Batch,
    Call,
    Declared,
    Limits,
    Outcome,
    out_of_memory,
    timed_out,
)
from harness.experiment.program import Load

_GRACE_SECONDS = 0.5
# A solver that has forked before is looked at sooner. Looking takes a tenth of the time at most.
_POLL_SECONDS, _QUICK_POLL_SECONDS, _SLOWEST_POLL_SECONDS, _REST_PER_LOOK = 0.02, 0.002, 0.25, 9
# The worker holds copies of the instance besides what the solver takes.
_SPARE_BYTES, _SPARE_BYTES_AN_ITEM = 2**25, 100
# The first import of a bundled solver may compile it.
_BUNDLED_LOAD_SECONDS, _LEAST_LOAD_SECONDS, _LEAST_LOAD_BYTES = 900, 60, 2 * 10**9
# Our solvers compile on import, so a long first call was warm for nearly all of its time.
_BUNDLED_WARM_SECONDS = 1.0
_SMALL_CALL, _SMALL_CALL_SECONDS = Call([31, 57, 73, 110, 139, 171, 206], None, 0.05, 0), 10
_LEAST_CALL = Call([2, 3, 4], None, 0.5, 0)
_LEFT_RUNNING = "it left processes or threads running, which were killed"
# A longer pause of this process is a suspension. A job that is suspended in turns must still end.
_LONGEST_PAUSE_SECONDS, _MOST_ATTEMPTS = 0.5, 5
# A solver remembers if, on each of so many new inputs, a second call is so many times quicker.
_MEMORY_TRIALS, _REMEMBERED_SPEEDUP = 3, 4
_REMEMBERS = "it remembers its answers, so it is timed once, in a new process"


class AbandonedError(Exception):
    """Whoever asked for the call no longer wants it."""


class Supervisor:
    """Holds one worker process, and starts another when that is lost.

    `threads` limits the numerical libraries. With `echo`, what a solver prints goes to stderr.
    With `fork`, a worker starts as a copy of this process where that is safe. That is much quicker
    than a new interpreter, but its times and memory then depend on this process's past.
    `abandoned` is asked several times a second during a call.
    """

    def __init__(
        self,
        cores: Sequence[int] = (),
        threads: int | None = 1,
        abandoned: Callable[[], bool] = lambda: False,
        echo: bool = False,
        fork: bool = False,
        on_progress: Callable[[Outcome], object] = lambda _: None,
    ) -> None:
        self._on_progress = on_progress
        self._settings, self._abandoned = Settings(cores, threads, echo, fork), abandoned
        self._worker: WorkerProcess | None = None
        self.loaded: dict[Load, Outcome] = {}
        self._warm: set[Load] = set()
        self._loaded_bytes, self._resident, self._interrupted = 0, 0, False
        # These outlast a worker.
        self.declared: dict[Load, Declared] = {}
        self.imports: dict[str, bool] = {}
        self._has_forked = False
        self._unloadable: dict[Load, Outcome] = {}
        self._never_warm: set[Load] = set()
        self._remembers: dict[Load, bool] = {}

    def load(self, load: Load, limits: Limits) -> Outcome:
        """Import a solver, outside every timing, and learn what it declares."""
        if self._worker and self._worker.has_spoken(0):
            self.close()  # It died while idle, which is no fault of the next call.
        if known := self.loaded.get(load) or self._unloadable.get(load):
            return known
        least = _BUNDLED_LOAD_SECONDS if load.program.bundled else _LEAST_LOAD_SECONDS
        roomy = Limits(max(limits.seconds, least), max(limits.memory, _LEAST_LOAD_BYTES))
        (outcome,) = self._exchange(load, [_SMALL_CALL], roomy)
        self._loaded_bytes = self._resident = self._memory(refresh=True)
        if outcome.status == "ok":
            self.declared[load] = outcome.value
        elif outcome.status != "refused":
            outcome = outcome._replace(reason=f"while loading: {outcome.reason}")
        if not (outcome.in_doubt or outcome.suspended):
            (self.loaded if outcome.status == "ok" else self._unloadable)[load] = outcome
        return outcome

    def outcomes(self, batch: Batch) -> Iterator[Outcome]:
        """The outcome of the first call, and of as many more as fit into the batch's turn."""
        for failures in range(_MOST_ATTEMPTS - 1):
            with contextlib.closing(self._attempt(batch)) as attempt:
                for place, outcome in enumerate(attempt):
                    # A batch system that ends a job signals all its processes.
                    if outcome.suspended or (outcome.in_doubt and not failures):
                        batch = batch._replace(calls=[batch.calls[place]])
                        break
                    yield outcome
                else:
                    return
            self.close()
        yield from self._attempt(batch)

    def start_up_seconds(self, load: Load, limits: Limits) -> float:
        """Warm a solver up, and return what even the least of calls then costs it."""
        self._warm_up(Batch(load, [], limits))
        if load.program.bundled or load in self._never_warm:
            return 0
        least = Batch(load, [_LEAST_CALL], limits._replace(seconds=_SMALL_CALL_SECONDS))
        (outcome,) = self.outcomes(least)
        return 0 if outcome.status == "timeout" else outcome.seconds

    def _warm_up(self, batch: Batch) -> list[Outcome]:
        """Warm a loaded solver up, if it is cold. Return any outcome that counts as the call's.

        A metered call warms up on its own input, whose caches matter, unless it must be made only
        once. A small input serves for what a user's solver imports or compiles in its first call.
        """
        load, limits = batch.load, batch.limits
        if load in self._warm or load.program.command or limits.seconds == math.inf:
            return []
        if batch.metered and not batch.once:
            (outcome,) = self._exchange(batch._replace(calls=batch.calls[:1]), batch.calls, limits)
            if outcome.status != "ok":
                return [outcome]
            self._warm.add(load)
            self._resident = self._memory()
            long = load.program.bundled and outcome.seconds > _BUNDLED_WARM_SECONDS
            return [outcome] if long else []
        if not (load.program.bundled or load in self._never_warm):
            roomy = limits._replace(seconds=_SMALL_CALL_SECONDS)
            small = Batch(load, [_SMALL_CALL], roomy, batch.metered)
            (outcome,) = self._exchange(small, small.calls, small.limits)
            if self._interrupted or not self._worker:
                self._never_warm.add(load)
                self.close()
                if (loaded := self.load(load, limits)).status != "ok":
                    return [loaded]
        self._warm.add(load)
        return []

    def close(self) -> None:
        worker, self._worker, self._interrupted = self._worker, None, False
        self.loaded.clear()
        self._warm.clear()
        if worker:
            worker.stop()

    def _attempt(self, batch: Batch) -> Generator[Outcome, None, None]:
        load = batch.load
        if batch.metered and self._remembers.get(load):
            self.close()
            batch = batch._replace(once=True)
        if (loaded := self.load(load, batch.limits)).status != "ok":
            yield loaded
            return
        early = self._warm_up(batch)
        is_users = not (load.program.bundled or load.program.command)
        if batch.metered and is_users and not early and load not in self._remembers:
            self._remembers[load] = self._is_quicker_again(batch)
            yield from self._attempt(batch)
            return
        for outcome in early or self._exchange(batch, batch.calls, batch.limits):
            if batch.once and outcome.status == "ok":
                outcome = outcome.noting(_REMEMBERS)
            yield self._tidied_after(outcome, batch) if outcome.last else outcome

    def _is_quicker_again(self, batch: Batch) -> bool:
        """The inputs share a size and a target, so a table that is only reused does not count."""
        for trial in range(_MEMORY_TRIALS):
            items = random.Random(trial).sample(range(500, 1000), 13)
            call, times = Call([*items, 13_001 - sum(items)], None, 0.01, 0), []
            for _ in range(2):
                asked = batch._replace(calls=[call], once=True)
                (outcome,) = self._exchange(asked, asked.calls, asked.limits)
                if outcome.status != "ok":
                    self.close()
                    return False
                times.append(outcome.seconds)
            if times[0] < _REMEMBERED_SPEEDUP * times[1]:
                return False
        return True

    def _tidied_after(self, outcome: Outcome, batch: Batch) -> Outcome:
        self._resident = self._memory()
        held = self._resident - self._loaded_bytes
        # A leak would otherwise get a fresh limit with every batch.
        if (
            outcome.left_running
            or held > batch.limits.memory / 2
            or (batch.metered and self._interrupted)
        ):
            self.close()
        if outcome.left_running and outcome.status not in ("timeout", "memory"):
            return outcome.noting(_LEFT_RUNNING)
        return outcome

    def _memory(self, refresh: bool = False) -> int:
        if self._worker and refresh:
            self._worker.family.refresh()
        return self._worker.family.resident() if self._worker else 0

    def _exchange(
        self, request: Load | Batch, calls: Sequence[Call], limits: Limits
    ) -> Iterator[Outcome]:
        worker = self._worker = self._worker or WorkerProcess(self._settings)
        spare = _SPARE_BYTES + max(len(call.items) for call in calls) * _SPARE_BYTES_AN_ITEM
        ceiling, is_idle = self._resident + limits.memory + spare, False
        try:
            worker.send(request)
            for call in calls:
                awaited = worker, request, limits, limits.seconds_for(call), ceiling
                while (outcome := self._awaited(*awaited)).status == "progress":
                    self._on_progress(outcome)
                self.imports |= outcome.imports or {}
                self._has_forked |= outcome.forked
                if outcome.status == "error" and self._interrupted:
                    outcome = outcome._replace(in_doubt=True)
                self._interrupted |= outcome.status == "timeout"
                if worker.ending:
                    self.close()
                is_idle = outcome.last or isinstance(request, Load) or self._worker is None
                yield outcome
                if is_idle:
                    return
        finally:
            if not is_idle and self._worker is worker:
                self.close()

    def _awaited(
        self,
        worker: WorkerProcess,
        request: Load | Batch,
        limits: Limits,
        allowed: float,
        ceiling: float,
    ) -> Outcome:
        # The worker measures itself, and an executable that is one process.
        measured = math.inf
        if isinstance(request, Batch) and request.metered:
            measured = 2 if request.load.program.command else 1
        pause = least_pause = _QUICK_POLL_SECONDS if self._has_forked else _POLL_SECONDS
        start, peak, pauses, outcome = time.monotonic(), 0, _Pauses(), None
        while not worker.has_spoken(pause):
            pauses.look()
            seconds, used = time.monotonic() - start, time.thread_time()
            if self._abandoned():
                raise AbandonedError
            worker.family.refresh()
            is_sampled = len(worker.family.members) > measured
            resident = worker.family.resident(at_least=peak if is_sampled else ceiling)
            if resident > ceiling or seconds > allowed + _GRACE_SECONDS:
                worker.stop()
                outcome = (out_of_memory if resident > ceiling else timed_out)(limits, seconds)
                break
            peak = max(peak, resident if is_sampled else 0)
            rest = _REST_PER_LOOK * (time.thread_time() - used)
            pause = min(max(least_pause, rest), _SLOWEST_POLL_SECONDS)
        pauses.look()
        outcome = outcome or _with_peak(_received(worker, time.monotonic() - start), peak, limits)
        is_timed = outcome.status == "timeout" or measured < math.inf
        was_stopped = pauses.longest > _LONGEST_PAUSE_SECONDS
        return outcome._replace(suspended=True) if is_timed and was_stopped else outcome


class _Pauses:
    """The longest time between two looks in which no thread of this process ran."""

    def __init__(self) -> None:
        self.longest, self._idle = 0.0, time.monotonic() - time.process_time()

    def look(self) -> None:
        before, self._idle = self._idle, time.monotonic() - time.process_time()
        self.longest = max(self.longest, self._idle - before)


def _received(worker: WorkerProcess, seconds: float) -> Outcome:
    try:
        message = worker.channel.recv_bytes()
    except (EOFError, OSError, MemoryError):
        ending = worker.stop()
        return Outcome("error", str(ending), seconds, in_doubt=ending.is_stop)
    try:
        return Outcome(*pickle.loads(message))
    except Exception:
        worker.stop()
        return Outcome("error", "the solver wrote into the worker's channel")


def _with_peak(outcome: Outcome, sampled: int, limits: Limits) -> Outcome:
    """Add what was seen of the whole family to what the worker saw, and apply the limit."""
    if outcome.base_bytes and sampled - outcome.base_bytes > (outcome.peak_bytes or 0):
        outcome = outcome._replace(peak_bytes=sampled - outcome.base_bytes)
    if (outcome.peak_bytes or 0) > limits.memory:
        reason = out_of_memory(limits, outcome.seconds).reason
        return outcome._replace(status="memory", reason=reason, in_doubt=False)
    return outcome
