"""How a worker, or an executable solver, ended."""

import signal
from typing import NamedTuple

STOP_SIGNALS = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT)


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
