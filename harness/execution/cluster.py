"""Send runs to a Dask cluster. Dask only carries them: each is supervised where it lands."""

import contextlib
import dataclasses
import functools
import logging
import queue
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

import distributed

from _sumbench_imports import PACKAGES
from harness.common.errors import HarnessError
from harness.common.fingerprint import PROJECT, digest, digest_files
from harness.execution.job import Job
from harness.execution.pools import Finished, Pool, local_pool
from harness.experiment.plan import Run
from harness.experiment.sources import Generated
from harness.results.manifest import machine

_CONNECT_SECONDS, _RECOUNT_SECONDS = 10, 2
# A Dask worker is not told when a client dies, so it frees its cores after this long unused.
_IDLE_SECONDS = 10
_RESUME = "finished rows are kept, and the same command resumes"

# A user's files: the relative path, the content and the permissions of each.
Parcel = tuple[tuple[str, bytes, int], ...]


class _ClusterPool:
    def __init__(self, client: Any, checker: Pool) -> None:
        self._client, self._checker = client, checker
        self._session = uuid.uuid4().hex
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._futures: dict[str, Any] = {}
        self._parcel = functools.cache(_pack)
        self._threads, self._counted = -1, -float("inf")

    def capacity(self) -> int:
        """A run waits behind each thread. Workers may come and go."""
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            before, self._threads = self._threads, sum(self._client.nthreads().values())
            self._counted = time.monotonic()
            if before and not self._threads:
                print("Waiting for a Dask worker to join", file=sys.stderr)
        return 2 * max(self._threads, 1)

    def check(self, run: Run) -> None:
        self._checker.check(run)

    def submit(self, run: Run, reason_to_skip: str) -> None:
        source = run.source
        solver = self._parcel(run.solver.program.folder, run.solver.files)
        generator = (
            self._parcel(source.folder, source.files) if isinstance(source, Generated) else ()
        )
        # Bound beforehand, so that Dask does not search the arguments for tasks.
        task = functools.partial(
            _measure, self._session, _installed_code(), run, reason_to_skip, solver, generator
        )
        future = self._client.submit(task, key=f"sumbench-{self._session}-{run.key}")
        self._futures[future.key] = future, run
        future.add_done_callback(self._finished.put)

    def next_finished(self) -> Finished:
        while self._client.status == "running":
            with contextlib.suppress(queue.Empty):
                future, run = self._futures.pop(self._finished.get(timeout=1).key)
                try:
                    return run, *future.result()
                except distributed.KilledWorker:
                    cause = f"Dask workers keep dying during a run of {run.solver.label}"
                    raise HarnessError(f"{cause}; {_RESUME}") from None
                except ModuleNotFoundError as error:
                    raise HarnessError(f"install sumbench on every Dask worker: {error}") from None
                except (CancelledError, OSError):
                    break
        raise HarnessError(f"the Dask scheduler dropped the work; {_RESUME}")

    def close(self) -> None:
        with contextlib.suppress(Exception):  # The stations also close by themselves.
            if self._client.status == "running":
                self._client.cancel([future for future, _ in self._futures.values()])
                self._client.run(_close_stations, self._session, on_error="ignore")


@contextlib.contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    # It would log a traceback for a lost scheduler, which gets one line from us.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        # A client that is given a malformed address hangs as it closes.
        distributed.comm.get_address_host_port(address)
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, NotImplementedError) as error:
        raise HarnessError(f"no Dask scheduler answers at {address}: {error}") from None
    # The local pool only loads the solvers, to find mistakes before any work is sent.
    with (
        client,
        local_pool(jobs=1, width=0) as checker,
        contextlib.closing(_ClusterPool(client, checker)) as pool,
    ):
        yield pool


def _pack(folder: str, names: tuple[str, ...]) -> Parcel:
    paths = {name: Path(folder, name) for name in names}
    return tuple((name, p.read_bytes(), p.stat().st_mode & 0o777) for name, p in paths.items())


@functools.cache
def _installed_code() -> str:
    return digest_files(file for name in PACKAGES for file in (PROJECT / name).rglob("*.py"))


class _Station:
    """What one thread of a Dask worker keeps between runs: a job, and the users' files."""

    def __init__(self, place: tuple[str, int, int], worker: Any) -> None:
        self.busy = threading.Lock()
        self.closed = False
        self._place, self._worker, self._task = place, worker, None
        self._scratch = tempfile.TemporaryDirectory(dir=worker.local_directory)
        self._job = Job(place[2], worker.state.nthreads, self._is_abandoned)
        self._idle = threading.Timer(_IDLE_SECONDS, self.close)

    def measure(self, run: Run, reason_to_skip: str, solver: Parcel, generator: Parcel) -> Any:
        self._idle.cancel()
        self._task = self._worker.state.tasks[self._worker.get_current_task()]
        if run.solver.program.folder:
            program = dataclasses.replace(run.solver.program, folder=self._unpack(solver))
            run = dataclasses.replace(run, solver=dataclasses.replace(run.solver, program=program))
        if isinstance(run.source, Generated) and generator:
            source = dataclasses.replace(run.source, folder=self._unpack(generator))
            run = dataclasses.replace(run, source=source)
        try:
            return self._job.measure(run, reason_to_skip), machine()
        finally:
            self._idle = threading.Timer(_IDLE_SECONDS, self.close)
            self._idle.daemon = True
            self._idle.start()

    def close(self) -> None:
        with self.busy:
            if not self.closed:
                self.closed = True
                del _stations[self._place]
                self._job.close()
                self._scratch.cleanup()

    def _is_abandoned(self) -> bool:
        """Dask cannot stop a running task, but it does mark one whose client has gone."""
        return getattr(self._task, "state", "") == "cancelled"

    def _unpack(self, parcel: Parcel) -> str:
        folder = Path(self._scratch.name, digest(hash(parcel)))
        if not folder.exists():
            folder.mkdir()
            for name, content, mode in parcel:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
                (folder / name).chmod(mode)
        return str(folder)


# By session, thread and number of cores.
_stations: dict[tuple[str, int, int], _Station] = {}


def _measure(session: str, code: str, run: Run, *details: Any) -> Any:
    if code != _installed_code():
        raise HarnessError(
            "a Dask worker has other sumbench code; install the same, and restart it"
        )
    place = session, threading.get_ident(), run.solver.cores
    for other, station in list(_stations.items()):
        if other[1] == place[1] and other != place:
            station.close()  # This thread needs its cores.
    while True:
        station = _stations.get(place) or _Station(place, distributed.get_worker())
        with station.busy:
            if not station.closed:
                _stations[place] = station
                return station.measure(run, *details)


def _close_stations(session: str) -> None:
    """This runs in the worker's event loop, which must not wait for a busy station."""
    for place, station in list(_stations.items()):
        if place[0] == session:
            threading.Thread(target=station.close, daemon=True).start()
