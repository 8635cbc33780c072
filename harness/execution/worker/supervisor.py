"""Hold one worker process to its limits, and start another when it is lost."""

import dataclasses
import pickle
import select
import time
from collections.abc import Callable, Sequence

from harness.common.units import spell_bytes, spell_seconds
from harness.execution.worker.process import WorkerProcess
from harness.execution.worker.protocol import HEADER_BYTES, Call, Outcome, framed
from harness.experiment.program import Load, Program

_POLL_SECONDS = 0.02
_GRACE_SECONDS, _GRACE_SECONDS_AN_ITEM = 0.25, 2e-7
# The worker holds copies of the instance besides what the solver takes.
_SPARE_BYTES, _SPARE_BYTES_AN_ITEM = 2**25, 100
# The first import of a bundled solver may compile it.
_BUNDLED_LOAD_SECONDS, _LEAST_LOAD_SECONDS, _LEAST_LOAD_BYTES = 900, 20, 2 * 10**9
# Our solvers compile on import, so a long first call was warm for nearly all of its time.
_BUNDLED_WARM_SECONDS = 1.0


class AbandonedError(Exception):
    """Whoever asked for the run no longer wants it."""


class _LostError(Exception):
    """The worker has ended or must be ended. The argument is the `Outcome`."""


class Supervisor:
    def __init__(self, cores: Sequence[int], threads: int, abandoned: Callable[[], bool]) -> None:
        self._cores, self._threads, self._abandoned = cores, threads, abandoned
        self._worker: WorkerProcess | None = None
        self._loaded: dict[tuple[Program, str], Outcome] = {}
        self._unloadable: dict[tuple[Program, str], Outcome] = {}
        self._loaded_bytes = 0
        self._warm: set[tuple[Program, str]] = set()

    def load(self, request: Load, time_limit: float, memory_limit: int) -> Outcome:
        """Import a solver, outside every timing, and learn its guarantee."""
        identity = _identity(request)
        if self._worker and _poll(self._worker, select.POLLIN, 0):
            self.close()  # It died while idle, which is no fault of the next run.
        if known := self._loaded.get(identity) or self._unloadable.get(identity):
            return known
        least = _BUNDLED_LOAD_SECONDS if request.program.bundled else _LEAST_LOAD_SECONDS
        limits = max(time_limit, least), max(memory_limit, _LEAST_LOAD_BYTES)
        outcome = self._ask(Load(request.program, request.options), *limits)
        if outcome.status not in ("ok", "refused"):
            outcome = dataclasses.replace(outcome, reason=f"while loading: {outcome.reason}")
        if not outcome.stopped:
            (self._loaded if outcome.status == "ok" else self._unloadable)[identity] = outcome
        return outcome

    def call(self, request: Call, time_limit: float) -> Outcome:
        """Make one measured call. A solver's first call in a worker is a warm-up."""
        outcome = self._call(request, time_limit)
        if not outcome.stopped:
            return outcome
        # A batch system that ends a job signals all its processes. That must not become a row.
        self.close()  # The worker may have a signal of its own on the way.
        return self._call(request, time_limit)

    def close(self) -> None:
        worker, self._worker = self._worker, None
        self._loaded.clear()
        self._warm.clear()
        if worker:
            worker.stop()
            worker.channel.close()

    def _call(self, request: Call, time_limit: float) -> Outcome:
        loaded = self.load(request, time_limit, request.memory_limit)
        if loaded.status != "ok":
            status = "error" if loaded.status == "refused" else loaded.status
            return dataclasses.replace(loaded, status=status)
        outcome = self._ask(request, time_limit, request.memory_limit)
        if outcome.indices is not None and _identity(request) not in self._warm:
            self._warm.add(_identity(request))
            long = request.program.bundled and (outcome.seconds or 0) > _BUNDLED_WARM_SECONDS
            if not (long or request.program.command):
                outcome = self._ask(request, time_limit, request.memory_limit)
        if self._worker and self._worker.resident() - self._loaded_bytes > request.memory_limit / 2:
            self.close()  # Or a leak would get a fresh limit with every run.
        if outcome.left_running:
            self.close()
            notes = [outcome.reason, "it left processes or threads running, which were killed"]
            outcome = dataclasses.replace(outcome, reason="; ".join(filter(None, notes)))
        if (outcome.seconds or 0) > time_limit:
            outcome = _timeout(time_limit)
        elif (outcome.peak_bytes or 0) > request.memory_limit:
            outcome = _out_of_memory(request.memory_limit)
        return dataclasses.replace(outcome, guarantee=loaded.guarantee)

    def _ask(self, request: Load, time_limit: float, memory_limit: int) -> Outcome:
        if self._worker is None:
            self._worker = WorkerProcess(
                "harness.execution.worker.calls", self._cores, self._threads
            )
            self._worker.channel.setblocking(False)
        worker, message = self._worker, framed(request)
        count = len(request.items) if isinstance(request, Call) else 0
        try:
            check = self._watch(worker, time_limit, memory_limit, count)
            outcome = _exchange(worker, message, check)
        except _LostError as lost:
            self.close()
            outcome = lost.args[0]
        except (EOFError, ConnectionError):
            ending = worker.stop()
            self.close()
            return Outcome("error", str(ending), stopped=ending.is_stop)
        except BaseException:
            self.close()
            raise
        if not isinstance(request, Call) and self._worker:
            worker.list_family()
            self._loaded_bytes = worker.resident()
        return outcome

    def _watch(
        self, worker: WorkerProcess, time_limit: float, memory_limit: int, count: int
    ) -> Callable[[], None]:
        """A check to call often, which raises when a limit is passed."""
        polled = time.monotonic()
        deadline = polled + time_limit + _GRACE_SECONDS + count * _GRACE_SECONDS_AN_ITEM
        ceiling = worker.resident() + memory_limit + _SPARE_BYTES + count * _SPARE_BYTES_AN_ITEM

        def check() -> None:
            nonlocal polled
            now = time.monotonic()
            if now - polled < _POLL_SECONDS / 2:
                return
            polled = now
            if self._abandoned():
                raise AbandonedError
            if worker.resident(relist=True) > ceiling:
                raise _LostError(_out_of_memory(memory_limit))
            if now > deadline:
                raise _LostError(_timeout(time_limit))

        return check


def _exchange(worker: WorkerProcess, message: bytes, check: Callable[[], None]) -> Outcome:
    unsent, reply = memoryview(message), bytearray()
    while True:
        events = _poll(worker, select.POLLIN | (select.POLLOUT if unsent else 0), _POLL_SECONDS)
        if events & select.POLLOUT and unsent:
            unsent = unsent[worker.channel.send(unsent) :]
        if events & ~select.POLLOUT:
            if not (chunk := worker.channel.recv(2**18)):
                raise EOFError
            reply += chunk
            if len(reply) - HEADER_BYTES >= int.from_bytes(reply[:HEADER_BYTES]):
                break
        check()
    try:
        outcome: Outcome = pickle.loads(reply[HEADER_BYTES:])
    except Exception:
        raise _LostError(Outcome("error", "the solver wrote into the worker's channel")) from None
    return outcome


def _poll(worker: WorkerProcess, events: int, seconds: float) -> int:
    poller = select.poll()
    poller.register(worker.channel, events)
    return sum(happened for _, happened in poller.poll(seconds * 1000))


def _identity(request: Load) -> tuple[Program, str]:
    return request.program, repr(request.options)


def _timeout(limit: float) -> Outcome:
    return Outcome("timeout", f"over the time limit of {spell_seconds(limit)}")


def _out_of_memory(limit: int) -> Outcome:
    return Outcome("memory", f"over the memory limit of {spell_bytes(limit)}")
