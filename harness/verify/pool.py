"""Worker processes, held to their limits. A crash or a hang costs one case and a new worker."""

import contextlib
import dataclasses
import select
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection

from harness.common.errors import HarnessError
from harness.common.units import spell_bytes
from harness.execution.worker.process import WorkerProcess
from harness.experiment.named_solvers import entry_named, shown_path
from harness.experiment.program import Load
from harness.verify.cases import Case
from harness.verify.messages import Call, Limits, Reply, Subject, Task

MEMORY_LIMIT = 2 * 10**9
_POLL_SECONDS = 0.05
# A worker interrupts Python code by itself. Compiled code gets this much longer, and is killed.
_GRACE_SECONDS = 0.5
# The first import of a bundled solver may compile it.
_LOAD_SECONDS = {True: 900, False: 60}
# A user's solver may import or compile in its first call, which no case's limit has room for.
_WARM_UP, _WARM_UP_SECONDS = Call([31, 57, 73, 110, 139, 171, 206], None, 0.05, 0, {}), 10
_NO_CALL = Call([], None, 0, 0, {})


class _Worker:
    def __init__(self) -> None:
        self._process = WorkerProcess("harness.verify.worker")
        self._channel = Connection(self._process.channel.detach())
        self.loaded: dict[str, Reply] = {}
        self.interrupted = False

    @property
    def alive(self) -> bool:
        return self._process.ending is None

    def load(self, name: str, entry: Load) -> Reply:
        if name not in self.loaded:
            limits = Limits(_LOAD_SECONDS[entry.program.bundled])
            (reply,) = self.ask(entry, "load", [_NO_CALL], limits)
            if reply.status != "ok":
                is_named = shown_path(entry.program.name) in reply.reason
                prefix = "" if is_named else f"solver {name} failed to load: "
                raise HarnessError(prefix + reply.reason)
            self.loaded[name] = reply
        return self.loaded[name]

    def ask(self, entry: Load, task: Task, calls: list[Call], limits: Limits) -> Iterator[Reply]:
        with contextlib.suppress(OSError):  # Reading will tell how it died.
            self._channel.send((entry, task, calls, limits))
        last = False
        while not last:
            start = time.monotonic()
            try:
                lost = self._wait(start + limits.seconds + _GRACE_SECONDS)
                *fields, last, left_running = (*lost, True, True) if lost else self._channel.recv()
            except Exception:  # The channel closed, or the solver wrote into it.
                lost = Reply("error", str(self._process.stop()))
            if lost:
                self.kill()
                yield lost._replace(seconds=time.monotonic() - start)
                return
            if left_running:
                self.kill()
            yield Reply(*fields)

    def _wait(self, deadline: float) -> Reply | None:
        while not select.select([self._channel], [], [], _POLL_SECONDS)[0]:
            if time.monotonic() > deadline:
                return Reply("timeout", "over the time limit")
            if self._process.resident(relist=True) > MEMORY_LIMIT:
                return Reply("memory", f"over the memory limit of {spell_bytes(MEMORY_LIMIT)}")
        return None

    def kill(self) -> None:
        self._process.stop()


class Pool:
    """Bundled solvers share workers. Each user's solver has its own. Threads may share the pool.

    With an experiment file, names are those of its solvers.
    """

    def __init__(self, experiment: str | None = None) -> None:
        self._experiment = experiment
        self._entries: dict[str, Load] = {}
        self._lock = threading.Lock()
        self._idle: defaultdict[str, list[_Worker]] = defaultdict(list)
        self._all: set[_Worker] = set()
        self._never_warm: set[str] = set()
        self._closed = False

    def subject(self, name: str, label: str) -> Subject:
        """Load a solver and read what it declares, or say why it is no solver."""
        with self._worker(name) as worker:
            subject = Subject(name, label, *worker.load(name, self._entry(name)).answer)
        return dataclasses.replace(subject, experiment=self._experiment)

    def replies(
        self, name: str, task: Task, cases: Sequence[Case], limits: Limits
    ) -> Iterator[Reply]:
        """Replies to the first case, and to as many more as fit into a turn."""
        calls = [Call(case.items, case.target, case.eps, case.seed, case.options) for case in cases]
        with self._worker(name) as worker:
            for place, reply in enumerate(worker.ask(self._entry(name), task, calls, limits)):
                if reply.status == "error" and worker.interrupted:
                    # Being cut short may have left it broken, so a new worker decides.
                    worker.kill()
                    yield from self.replies(name, task, cases[place : place + 1], limits)
                    break
                worker.interrupted |= reply.status == "timeout"
                yield reply

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.kill()

    def _entry(self, name: str) -> Load:
        if name not in self._entries:
            self._entries[name] = entry_named(name, self._experiment)
        return self._entries[name]

    def _group(self, name: str) -> str:
        return "" if self._entry(name).program.bundled else name

    @contextlib.contextmanager
    def _worker(self, name: str) -> Iterator[_Worker]:
        worker, entry = self._take(name), self._entry(name)
        if name not in worker.loaded:
            worker.load(name, entry)
            if not (entry.program.bundled or entry.program.command or name in self._never_warm):
                (reply,) = worker.ask(entry, "solve", [_WARM_UP], Limits(_WARM_UP_SECONDS))
                if reply.status == "timeout" or not worker.alive:
                    self._never_warm.add(name)
                    worker.kill()
                    worker = self._take(name)
                    worker.load(name, entry)
        yield worker
        with self._lock:
            if worker.alive:
                self._idle[self._group(name)].append(worker)
            else:
                self._all.discard(worker)

    def _take(self, name: str) -> _Worker:
        with self._lock:
            if self._closed:
                raise HarnessError("the campaign was stopped")
            idle = self._idle[self._group(name)]
            idle.sort(key=lambda worker: name in worker.loaded)
            worker = idle.pop() if idle else _Worker()
            self._all.add(worker)
            return worker
