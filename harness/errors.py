"""What the harness raises for a user's mistake."""


class HarnessError(ValueError):
    """A bad experiment file or result folder. The message is one line that names the cause."""
