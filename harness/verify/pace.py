"""Give a slow solver the sizes that it can finish."""

from collections import deque

from harness.verify.cases import Case

# The share of the time that slow cases may take. While they take less, nothing is held back.
_SLOW_SHARE = 0.2
# Old ones are forgotten, since a case may have been slow for some reason other than its size.
_REMEMBERED = 12
# Past this many bits, a target is hopeless for any solver whose time depends on it.
_MOST_BITS = 24


class Pace:
    """Holds back the cases that are at least as large, in every way, as a recent slow one."""

    def __init__(self) -> None:
        self._slow: deque[tuple[float, float, int]] = deque(maxlen=_REMEMBERED)
        self._slow_seconds = 0.0

    def admits(self, case: Case, seconds_so_far: float) -> bool:
        if self._slow_seconds <= _SLOW_SHARE * seconds_so_far:
            return True
        n, work, bits = _size(case)
        return not any(n >= slow[0] and work >= slow[1] and bits >= slow[2] for slow in self._slow)

    def observe(self, case: Case, seconds: float, slow_seconds: float) -> None:
        if seconds >= slow_seconds:
            n, work, bits = _size(case)
            shrunk = slow_seconds / seconds
            self._slow.append((n * shrunk**0.25, work * shrunk, bits))
            self._slow_seconds += seconds


def _size(case: Case) -> tuple[int, float, int]:
    n = len(case.items)
    return n, n / case.eps, min(case.capacity.bit_length(), _MOST_BITS)
