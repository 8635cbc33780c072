"""Hold one worker process to its limits, and start another when it is lost."""

import contextlib
import dataclasses
import json
import os
import pickle
import select
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil

from harness.supervision.executable import describe_exit
from harness.supervision.messages import HEADER_BYTES, Call, Load, Outcome, Program, framed
from harness.units import spell_bytes, spell_seconds

_POLL_SECONDS = 0.02
# Listing descendants reads every process on the machine, so it is done less often.
_LISTING_SECONDS = 0.2
_GRACE_SECONDS, _GRACE_SECONDS_AN_ITEM = 0.25, 2e-7
# The worker holds copies of the instance besides what the solver takes.
_SPARE_BYTES, _SPARE_BYTES_AN_ITEM = 2**25, 100
# The first import of a bundled solver may compile it.
_BUNDLED_LOAD_SECONDS, _LEAST_LOAD_SECONDS, _LEAST_LOAD_BYTES = 900, 20, 2 * 10**9
# Our solvers compile on import, so a long first call was warm for nearly all of its time.
_BUNDLED_WARM_SECONDS = 1.0
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
# With -P, a `solvers` or `harness` in the current folder cannot stand in for ours.
_BOOT = """import sys
if sys.argv[1] not in sys.path: sys.path.insert(0, sys.argv[1])
from harness.supervision.warden import main
main(int(sys.argv[2]), [int(core) for core in sys.argv[3:]])"""


class AbandonedError(Exception):
    """Whoever asked for the run no longer wants it."""


class _LostError(Exception):
    """The worker has ended or must be ended. The argument is the `Outcome`."""


class Supervisor:
    def __init__(self, cores: Sequence[int], threads: int, abandoned: Callable[[], bool]) -> None:
        self._cores, self._threads, self._abandoned = cores, threads, abandoned
        self._warden: subprocess.Popen[bytes] | None = None
        self._loaded: dict[tuple[Program, str], Outcome] = {}
        self._unloadable: dict[tuple[Program, str], Outcome] = {}
        self._loaded_bytes = 0
        self._warm: set[tuple[Program, str]] = set()

    def load(self, request: Load, time_limit: float, memory_limit: int) -> Outcome:
        """Import a solver, outside every timing, and learn its guarantee."""
        identity = _identity(request)
        if self._warden and self._poll(select.POLLIN, 0):
            self.close()  # It died while idle, which is no fault of the next run.
        if known := self._loaded.get(identity) or self._unloadable.get(identity):
            return known
        least = _BUNDLED_LOAD_SECONDS if request.program.bundled else _LEAST_LOAD_SECONDS
        limits = max(time_limit, least), max(memory_limit, _LEAST_LOAD_BYTES)
        outcome = self._ask(Load(request.program, request.options), *limits)
        if outcome.status not in ("ok", "refused"):
            outcome = Outcome(outcome.status, f"while loading: {outcome.reason}")
        (self._loaded if outcome.status == "ok" else self._unloadable)[identity] = outcome
        return outcome

    def call(self, request: Call, time_limit: float) -> Outcome:
        """Make one measured call. A solver's first call in a worker is a warm-up."""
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
        if self._warden and self._resident() - self._loaded_bytes > request.memory_limit / 2:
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

    def close(self) -> str:
        """End the worker and all that it started. Return how it had ended, if it had."""
        warden, self._warden = self._warden, None
        self._loaded.clear()
        self._warm.clear()
        if warden is None:
            return ""
        try:
            report, _ = warden.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            warden.kill()
            report, _ = warden.communicate()
        self._channel.close()
        if not report:  # The warden was killed, so its work falls to us.
            for process in self._family:
                with contextlib.suppress(psutil.Error):
                    process.kill()
        status, last_words = json.loads(report) if report else (warden.returncode, "")
        return (
            "the worker stopped answering" if status is None else describe_exit(status, last_words)
        )

    def _start(self) -> None:
        self._channel, theirs = socket.socketpair()
        root = str(Path(__file__).resolve().parents[2])
        threads = {f"{name}_NUM_THREADS": str(self._threads) for name in _THREAD_VARIABLES}
        with theirs:
            self._warden = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-c",
                    _BOOT,
                    root,
                    *map(str, [theirs.fileno(), *self._cores]),
                ],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                env=os.environ | threads,
                start_new_session=True,
            )
        self._channel.setblocking(False)
        self._family: list[psutil.Process] = []

    def _ask(self, request: Load, time_limit: float, memory_limit: int) -> Outcome:
        if self._warden is None:
            self._start()
        count = len(request.items) if isinstance(request, Call) else 0
        message = framed(request)
        try:
            outcome = self._exchange(message, self._watch(time_limit, memory_limit, count))
        except _LostError as lost:
            self.close()
            outcome = lost.args[0]
        except (EOFError, ConnectionError):
            return Outcome("error", self.close())
        except BaseException:
            self.close()
            raise
        if not isinstance(request, Call) and self._warden:
            self._list_family()
            self._loaded_bytes = self._resident()
        return outcome

    def _exchange(self, message: bytes, check: Callable[[], None]) -> Outcome:
        unsent, reply = memoryview(message), bytearray()
        while True:
            events = self._poll(select.POLLIN | (select.POLLOUT if unsent else 0), _POLL_SECONDS)
            if events & select.POLLOUT and unsent:
                unsent = unsent[self._channel.send(unsent) :]
            if events & ~select.POLLOUT:
                if not (chunk := self._channel.recv(2**18)):
                    raise EOFError
                reply += chunk
                if len(reply) - HEADER_BYTES >= int.from_bytes(reply[:HEADER_BYTES]):
                    break
            check()
        try:
            outcome: Outcome = pickle.loads(reply[HEADER_BYTES:])
        except Exception:
            raise _LostError(
                Outcome("error", "the solver wrote into the worker's channel")
            ) from None
        return outcome

    def _poll(self, events: int, seconds: float) -> int:
        poller = select.poll()
        poller.register(self._channel, events)
        return sum(happened for _, happened in poller.poll(seconds * 1000))

    def _watch(self, time_limit: float, memory_limit: int, count: int) -> Callable[[], None]:
        """A check to call often, which raises when a limit is passed."""
        polled = listed = time.monotonic()
        deadline = polled + time_limit + _GRACE_SECONDS + count * _GRACE_SECONDS_AN_ITEM
        ceiling = self._resident() + memory_limit + _SPARE_BYTES + count * _SPARE_BYTES_AN_ITEM

        def check() -> None:
            nonlocal polled, listed
            now = time.monotonic()
            if now - polled < _POLL_SECONDS / 2:
                return
            polled = now
            if self._abandoned():
                raise AbandonedError
            if now - listed > _LISTING_SECONDS:
                listed = now
                self._list_family()
            if self._resident() > ceiling:
                raise _LostError(_out_of_memory(memory_limit))
            if now > deadline:
                raise _LostError(_timeout(time_limit))

        return check

    def _list_family(self) -> None:
        assert self._warden
        with contextlib.suppress(psutil.Error):
            self._family = psutil.Process(self._warden.pid).children(recursive=True) or self._family

    def _resident(self) -> int:
        total = 0
        for process in self._family:
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total


def _identity(request: Load) -> tuple[Program, str]:
    return request.program, repr(request.options)


def _timeout(limit: float) -> Outcome:
    return Outcome("timeout", f"over the time limit of {spell_seconds(limit)}")


def _out_of_memory(limit: int) -> Outcome:
    return Outcome("memory", f"over the memory limit of {spell_bytes(limit)}")
