"""Worker processes, held to their limits. A crash or a hang costs one case and a new worker."""

import contextlib
import os
import select
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection

import psutil

from harness.errors import HarnessError
from harness.supervision.executable import describe_exit
from harness.units import spell_bytes
from harness.verify.cases import Case
from harness.verify.messages import Call, Limits, Reply, Subject, Task
from solvers.registry import BUNDLED

MEMORY_LIMIT = 2 * 10**9
_POLL_SECONDS = 0.05
# A worker interrupts Python code by itself. Compiled code gets this much longer, and is killed.
_GRACE_SECONDS = 0.5
# The first import of a bundled solver may compile it.
_LOAD_SECONDS = {True: 900, False: 60}
# A user's solver may import or compile in its first call, which no case's limit has room for.
_WARM_UP, _WARM_UP_SECONDS = Call([31, 57, 73, 110, 139, 171, 206], None, 0.05, 0, {}), 10
_NO_CALL = Call([], None, 0, 0, {})
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


class _Worker:
    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            # With -P, a `solvers` or `harness` in the current folder cannot stand in for ours.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "harness.verify.worker", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
            )
        self._channel = Connection(ours.detach())
        self.loaded: dict[str, Reply] = {}
        self.alive, self.interrupted = True, False

    def load(self, name: str) -> Reply:
        if name not in self.loaded:
            (reply,) = self.ask(name, "load", [_NO_CALL], Limits(_LOAD_SECONDS[name in BUNDLED]))
            if reply.status != "ok":
                prefix = "" if name in reply.reason else f"solver {name} failed to load: "
                raise HarnessError(prefix + reply.reason)
            self.loaded[name] = reply
        return self.loaded[name]

    def ask(self, name: str, task: Task, calls: list[Call], limits: Limits) -> Iterator[Reply]:
        with contextlib.suppress(OSError):  # Reading will tell how it died.
            self._channel.send((name, task, calls, limits))
        last = False
        while not last:
            start = time.monotonic()
            try:
                lost = self._wait(start + limits.seconds + _GRACE_SECONDS)
                *fields, last = (*lost, True) if lost else self._channel.recv()
            except Exception:  # The channel closed, or the solver wrote into it.
                lost = Reply("error")
            if lost:
                self.kill()
                reason = lost.reason or describe_exit(self._process.returncode, "")
                yield Reply(lost.status, reason, time.monotonic() - start)
                return
            yield Reply(*fields)

    def _wait(self, deadline: float) -> Reply | None:
        while not select.select([self._channel], [], [], _POLL_SECONDS)[0]:
            if time.monotonic() > deadline:
                return Reply("timeout", "over the time limit")
            if psutil.Process(self._process.pid).memory_info().rss > MEMORY_LIMIT:
                return Reply("memory", f"over the memory limit of {spell_bytes(MEMORY_LIMIT)}")
        return None

    def kill(self) -> None:
        if self.alive:
            self.alive = False
            with contextlib.suppress(psutil.Error):
                for child in psutil.Process(self._process.pid).children(recursive=True):
                    child.kill()
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


class Pool:
    """Bundled solvers share workers. Each user's solver has its own. Threads may share the pool."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: defaultdict[str, list[_Worker]] = defaultdict(list)
        self._all: set[_Worker] = set()
        self._never_warm: set[str] = set()
        self._closed = False

    def subject(self, name: str, label: str) -> Subject:
        """Load a solver and read what it declares, or say why it is no solver."""
        with self._worker(name) as worker:
            return Subject(name, label, *worker.load(name).answer)

    def replies(
        self, name: str, task: Task, cases: Sequence[Case], limits: Limits
    ) -> Iterator[Reply]:
        """Replies to the first case, and to as many more as fit into a turn."""
        calls = [Call(case.items, case.target, case.eps, case.seed, case.options) for case in cases]
        with self._worker(name) as worker:
            for place, reply in enumerate(worker.ask(name, task, calls, limits)):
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

    @contextlib.contextmanager
    def _worker(self, name: str) -> Iterator[_Worker]:
        worker = self._take(name)
        if name not in worker.loaded:
            worker.load(name)
            if name not in BUNDLED and name not in self._never_warm:
                (reply,) = worker.ask(name, "solve", [_WARM_UP], Limits(_WARM_UP_SECONDS))
                if reply.status == "timeout" or not worker.alive:
                    self._never_warm.add(name)
                    worker.kill()
                    worker = self._take(name)
                    worker.load(name)
        yield worker
        with self._lock:
            if worker.alive:
                self._idle[_group(name)].append(worker)
            else:
                self._all.discard(worker)

    def _take(self, name: str) -> _Worker:
        with self._lock:
            if self._closed:
                raise HarnessError("the campaign was stopped")
            idle = self._idle[_group(name)]
            idle.sort(key=lambda worker: name in worker.loaded)
            worker = idle.pop() if idle else _Worker()
            self._all.add(worker)
            return worker


def _group(name: str) -> str:
    return "" if name in BUNDLED else name
