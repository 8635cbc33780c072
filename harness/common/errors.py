"""What the harness raises for a user's mistake."""

import re

# How the system refuses a new process, and a library that does not fit in the address space.
_NO_ROOM = re.compile("Cannot allocate memory|failed to map segment|cannot map zero-fill pages")
_LONGEST_CHAIN = 10


class HarnessError(ValueError):
    """A bad experiment file or result folder. The message is one line that names the cause."""


class ProgramError(RuntimeError):
    """A user's solver crashed, failed or wrote too much. Its argument says how it ended."""


class BrokenGuaranteeError(RuntimeError):
    """A solver gave a subset that is worse than it promised."""


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether lack of memory lies behind an error, such as that of a generator or of an import."""
    for _ in range(_LONGEST_CHAIN):
        if error is None:
            break
        if isinstance(error, MemoryError) or (
            isinstance(error, ImportError | OSError) and _NO_ROOM.search(str(error))
        ):
            return True
        error = error.__cause__ or error.__context__
    return False
