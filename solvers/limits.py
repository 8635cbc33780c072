"""How much memory a solver may plan to use, so that it can refuse before the work starts."""

import os
import resource
from decimal import Decimal
from pathlib import Path

import psutil

from solvers.errors import InputError, LimitError

# A supervisor states its limit here, in bytes, and its children inherit it.
MEMORY_VARIABLE = "SUMBENCH_MEMORY_BYTES"
# Asking the system costs more than a small solve does, and this much is always there.
_NEGLIGIBLE_BYTES = 2**24
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> int:
    """Bytes that this process can still take: the least that any limit on it leaves."""
    used = psutil.Process().memory_info()
    room = [psutil.virtual_memory().available]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        room.append(address_space - used.vms)
    room += [limit - used.rss for limit in _resident_limits()]
    return max(_NEGLIGIBLE_BYTES, min(room))


def fits_in_memory(needed: int) -> bool:
    return needed <= _NEGLIGIBLE_BYTES or needed <= memory_limit()


def require_memory(needed: int, purpose: str, advice: str = "") -> None:
    """Raise `LimitError` unless `needed` bytes are to be had for `purpose`, a noun phrase."""
    if not fits_in_memory(needed):
        cause = f"{purpose} needs {in_units(needed)} of memory"
        limit = f"the limit is {in_units(memory_limit())}"
        raise LimitError(f"{cause}, and {limit}" + (f"; {advice}" if advice else ""))


def in_units(size: int) -> str:
    """Spell a number of bytes, however large."""
    if size < 10**9:
        return f"{size / 10**6:.0f} MB"
    gigabytes = Decimal(size).scaleb(-9)
    return f"{gigabytes:.1f} GB" if gigabytes < 10**6 else f"{gigabytes:.1e} GB"


def _resident_limits() -> list[int]:
    limits = []
    if stated := os.environ.get(MEMORY_VARIABLE):
        if not stated.isdecimal():
            raise InputError(f"{MEMORY_VARIABLE} must be a number of bytes, not {stated!r}")
        limits.append(int(stated))
    for path in _CONTAINER_LIMITS:
        try:
            limits.append(int(Path(path).read_text()))
        except (OSError, ValueError):
            continue  # No such control group, or its limit is "max".
    return limits
