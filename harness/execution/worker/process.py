"""A worker and its warden, as the harness sees them."""

import contextlib
import json
import os
import select
import socket
import struct
import subprocess
import sys
import time
from collections.abc import Sequence
from multiprocessing.connection import Connection

import psutil

from harness.common.fingerprint import PROJECT
from harness.execution.worker.endings import Ending

# Listing descendants reads every process on the machine, so it is not done at every look.
_LISTING_SECONDS = 0.2
# Half a message, from a worker that is stopped or that a solver wrote over, must not hang us.
_STALLED_SECONDS = 10
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
# With -P, a `solvers` or `harness` in the current folder cannot stand in for ours.
_BOOT = """import sys
if sys.argv[1] not in sys.path: sys.path.insert(0, sys.argv[1])
from harness.execution.worker.warden import main
main(*map(int, sys.argv[2:]))"""


class WorkerProcess:
    """Runs `calls.serve`, on the other end of `channel`."""

    def __init__(self, cores: Sequence[int], threads: int | None, echo: bool) -> None:
        ours, theirs = socket.socketpair()
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            ours.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", _STALLED_SECONDS, 0))
        self.channel = Connection(ours.detach())
        self._poller = select.poll()
        self._poller.register(self.channel, select.POLLIN)
        arguments = map(str, [PROJECT, theirs.fileno(), int(echo), *cores])
        variables = {f"{name}_NUM_THREADS": str(threads) for name in _THREAD_VARIABLES if threads}
        with theirs:
            self._warden = subprocess.Popen(
                [sys.executable, "-Pu" if echo else "-P", "-c", _BOOT, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=os.environ | variables,
                start_new_session=True,
            )
        self._family: list[psutil.Process] = []
        self._listed = time.monotonic()
        self.ending: Ending | None = None

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # Reading will tell how it died, or that it hangs.
            self.channel.send(message)

    def has_spoken(self, seconds: float) -> bool:
        """Wait this long for a message, or for the channel to close."""
        return bool(self._poller.poll(seconds * 1000))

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
        """End the worker and all that it started."""
        if self.ending is None:
            self.ending = self._dismiss_warden()
            self.channel.close()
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
