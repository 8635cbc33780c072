"""The time and peak memory of one call."""

import contextlib
import ctypes
import mmap
import resource
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
_STATUS, _RESET = Path("/proc/self/status"), Path("/proc/self/clear_refs")
RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass
class Meter:
    """`peak_bytes` is the growth of resident memory, and at least the one page that it resolves.

    `stretch` is how much longer the call took for having the core taken from it. A call that
    mostly waited by choice has none, since the core's speed says nothing about it.
    """

    seconds: float | None = None
    peak_bytes: int | None = None
    stretch: float | None = None

    def record(self, seconds: float, processor_seconds: float, waits: int) -> None:
        self.seconds = seconds
        if waits or not processor_seconds:
            self.stretch = 1 if 2 * processor_seconds > seconds else None
        else:
            self.stretch = max(1, seconds / processor_seconds)

    @contextlib.contextmanager
    def measuring(self) -> Iterator[None]:
        before = release_free_memory()
        # Where the mark cannot be reset, only a call that beats the old one shows its peak.
        stale_mark = 0
        try:
            _RESET.write_bytes(b"5")
        except OSError:
            stale_mark = high_water_mark()
        waits, used, start = _waits(), time.process_time(), time.perf_counter()
        yield
        self.record(time.perf_counter() - start, time.process_time() - used, _waits() - waits)
        if (mark := high_water_mark()) > stale_mark:
            self.peak_bytes = max(mark - before, mmap.PAGESIZE)


def _waits() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_nvcsw


def release_free_memory() -> int:
    """Return the resident size. Pages that an earlier call freed would hide this one's use."""
    if _trim:
        _trim(0)
    return resident_bytes()


def resident_bytes() -> int:
    return _status_bytes(b"VmRSS:") or psutil.Process().memory_info().rss


def high_water_mark() -> int:
    mark = _status_bytes(b"VmHWM:")
    return mark or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RUSAGE_UNIT


def _status_bytes(name: bytes) -> int | None:
    try:
        return int(_STATUS.read_bytes().split(name)[1].split(maxsplit=1)[0]) * 1024
    except (OSError, IndexError):
        return None
