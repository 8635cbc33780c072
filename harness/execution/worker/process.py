"""A worker and its warden, as the harness sees them."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

from harness.execution.worker.warden import STOP_SIGNALS

# Listing descendants reads every process on the machine, so it is not done at every look.
_LISTING_SECONDS = 0.2
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
# With -P, a `solvers` or `harness` in the current folder cannot stand in for ours.
_BOOT = """import sys
if sys.argv[1] not in sys.path: sys.path.insert(0, sys.argv[1])
from harness.execution.worker.warden import main
main(sys.argv[2], int(sys.argv[3]), [int(core) for core in sys.argv[4:]])"""


class Ending(NamedTuple):
    """A negative status is a signal. There is none if the warden ended the worker."""

    status: int | None
    last_words: str = ""

    @property
    def is_stop(self) -> bool:
        """Whether a person or a batch system may have done it, and not the solver."""
        return self.status is None or -self.status in (*STOP_SIGNALS, signal.SIGKILL)

    def __str__(self) -> str:
        if self.status is None:
            return "the worker was stopped"
        if self.status < 0:
            names = {number.value: number.name for number in signal.Signals}
            cause = f"killed by signal {names.get(-self.status, -self.status)}"
        else:
            cause = f"exited with status {self.status}"
        lines = self.last_words.strip().splitlines()
        return f"{cause}: {lines[-1]}" if lines else cause


class WorkerProcess:
    """Runs `serve(descriptor)` of a module, on the other end of `channel`."""

    def __init__(self, module: str, cores: Sequence[int] = (), threads: int = 1) -> None:
        self.channel, theirs = socket.socketpair()
        root = Path(__file__).resolve().parents[3]
        arguments = map(str, [root, module, theirs.fileno(), *cores])
        with theirs:
            self._warden = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=os.environ
                | {f"{name}_NUM_THREADS": str(threads) for name in _THREAD_VARIABLES},
                start_new_session=True,
            )
        self._family: list[psutil.Process] = []
        self._listed = time.monotonic()
        self._stopping = threading.Lock()
        self.ending: Ending | None = None

    def list_family(self) -> None:
        self._listed = time.monotonic()
        with contextlib.suppress(psutil.Error):
            self._family = psutil.Process(self._warden.pid).children(recursive=True) or self._family

    def resident(self, *, relist: bool = False) -> int:
        """The memory of the worker and its descendants. `relist` looks for new ones at times."""
        if relist and time.monotonic() - self._listed > _LISTING_SECONDS:
            self.list_family()
        total = 0
        for process in self._family:
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def stop(self) -> Ending:
        """End the worker and all that it started. Any thread may call this, at any time."""
        with self._stopping:
            if self.ending is None:
                self.ending = self._dismiss_warden()
            return self.ending

    def _dismiss_warden(self) -> Ending:
        try:
            report, _ = self._warden.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            self._warden.kill()
            report, _ = self._warden.communicate()
        if report:
            return Ending(*json.loads(report))
        for process in self._family:  # The warden was killed, so its work falls to us.
            with contextlib.suppress(psutil.Error):
                process.kill()
        return Ending(self._warden.returncode)


def has_children() -> bool:
    """For a worker, which adopts the orphans of whatever a solver starts."""
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return True
