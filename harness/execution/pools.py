"""Run several jobs at once on this machine."""

import contextlib
import queue
import threading
from collections.abc import Iterator
from typing import Any, Protocol

from harness.execution.job import Job
from harness.experiment.plan import Run
from harness.results.manifest import machine
from harness.results.table import Row

Finished = tuple[Run, Row, dict[str, Any]]


class Pool(Protocol):
    def capacity(self) -> int:
        """How many runs to have submitted at a time."""

    def check(self, run: Run) -> None:
        """Raise `HarnessError` if the run's solver cannot be used at all."""

    def submit(self, run: Run, reason_to_skip: str) -> None: ...

    def next_finished(self) -> Finished:
        """Wait for a run to finish. Return it, its row and its machine."""


class _LocalPool:
    """A thread for each job. They are daemons, so that Ctrl-C never waits for a generator."""

    def __init__(self, jobs: int, width: int) -> None:
        self._stopping = threading.Event()
        self._submitted: queue.SimpleQueue[tuple[Run, str] | None] = queue.SimpleQueue()
        self._finished: queue.SimpleQueue[Finished | BaseException] = queue.SimpleQueue()
        self._jobs = [Job(width, jobs, self._stopping.is_set) for _ in range(jobs)]
        self._threads = [
            threading.Thread(target=self._work, args=[job], daemon=True) for job in self._jobs
        ]
        for thread in self._threads:
            thread.start()

    def capacity(self) -> int:
        return len(self._jobs)

    def check(self, run: Run) -> None:
        self._jobs[0].check(run)

    def submit(self, run: Run, reason_to_skip: str) -> None:
        self._submitted.put((run, reason_to_skip))

    def next_finished(self) -> Finished:
        finished = self._finished.get()
        if isinstance(finished, BaseException):
            raise finished
        return finished

    def close(self) -> None:
        self._stopping.set()
        for _ in self._threads:
            self._submitted.put(None)
        for thread in self._threads:
            thread.join(timeout=2)

    def _work(self, job: Job) -> None:
        with contextlib.closing(job):
            try:
                while task := self._submitted.get():
                    self._finished.put((task[0], job.measure(*task), machine()))
            except BaseException as error:
                self._finished.put(error)


@contextlib.contextmanager
def local_pool(jobs: int, width: int) -> Iterator[Pool]:
    """`width` is how many cores each job holds."""
    with contextlib.closing(_LocalPool(jobs, width)) as pool:
        yield pool
