"""What the harness raises for a user's mistake."""


class HarnessError(ValueError):
    """A bad experiment file or result folder. The message is one line that names the cause."""


class ProgramError(RuntimeError):
    """A user's solver crashed, failed or wrote too much. Its argument says how it ended."""
