"""The parent of a worker. When the worker ends or standard input closes, it kills all below it.

It then prints the worker's exit status and last words as JSON. On macOS, a descendant that both
starts a new session and loses its parent escapes.
"""

import contextlib
import ctypes
import json
import os
import resource
import select
import signal
import sys
import traceback
from typing import NoReturn

import psutil

from harness.execution.worker.endings import STOP_SIGNALS

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_KEPT_BYTES = 2000


def main(channel: int, echo: int, *cores: int) -> NoReturn:
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    errors, errors_inlet = os.pipe()
    worker = os.fork()
    if worker == 0:
        _become_worker(channel, None if echo else errors_inlet, cores)
    os.close(errors_inlet)
    status, last_words = _watch(worker, errors)
    _kill_descendants(worker)
    with contextlib.suppress(OSError):  # The harness may be dead.
        os.write(1, json.dumps([status, last_words.decode(errors="replace")]).encode() + b"\n")
    os._exit(0)


def _prctl(option: int, value: int) -> None:
    """A subreaper adopts its orphaned descendants, so none escapes by starting a new session."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


def _become_worker(channel: int, errors: int | None, cores: tuple[int, ...]) -> NoReturn:
    """With no pipe for `errors`, all that it prints goes to the harness's standard error."""
    try:
        os.setpgid(0, 0)
        # Whatever the harness's shell ignores, a stop ends the worker and is no solver's exception.
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        _prctl(_PR_SET_CHILD_SUBREAPER, 1)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if cores and sys.platform == "linux":
            os.sched_setaffinity(0, cores)
        nothing = os.open(os.devnull, os.O_RDWR)
        for stream, source in enumerate((nothing, nothing, errors) if errors else (nothing, 2)):
            os.dup2(source, stream)
        os.set_inheritable(channel, False)
        from harness.execution.worker.calls import serve

        sys.set_int_max_str_digits(0)
        serve(channel)
    except (EOFError, ConnectionError):
        pass  # The harness is dead.
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


def _watch(worker: int, errors: int) -> tuple[int | None, bytes]:
    signals, signals_inlet = os.pipe()
    os.set_blocking(signals_inlet, False)
    signal.set_wakeup_fd(signals_inlet)
    for number in (signal.SIGCHLD, *STOP_SIGNALS):
        signal.signal(number, lambda *_: None)
    last_words, sources = b"", [0, signals, errors]
    while True:
        ended, status = os.waitpid(worker, os.WNOHANG)
        ready = select.select(sources, [], [], 0 if ended else None)[0]
        if errors in ready:
            if chunk := os.read(errors, 2**16):
                last_words = (last_words + chunk)[-_KEPT_BYTES:]
            else:
                sources.remove(errors)
        if ended:
            return os.waitstatus_to_exitcode(status), last_words
        if 0 in ready or (signals in ready and set(os.read(signals, 99)) != {signal.SIGCHLD}):
            return None, last_words


def _kill_descendants(worker: int) -> None:
    while True:
        descendants = psutil.Process().children(recursive=True)
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(worker, signal.SIGKILL)
        for process in descendants:
            with contextlib.suppress(psutil.Error):
                process.kill()
        try:
            os.wait()
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        except ChildProcessError:
            return
