"""SIGTERM, which `timeout` and batch systems send, as Ctrl-C."""

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """A handler that the caller has set stays, and only the main thread can set one."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, _interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _interrupt(*_: object) -> None:
    # `timeout` sends it twice, and the second must not cut short the saving that follows.
    signal.signal(signal.SIGTERM, lambda *_: None)
    raise KeyboardInterrupt
