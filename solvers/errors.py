"""What a call to a solver can raise. Every message is one line that names the cause."""


class InputError(ValueError):
    """A bad item, target, eps, seed, option or solver name."""


class UnsupportedError(InputError):
    """A sound instance that this solver does not take, such as Subset Sum for `kk`."""


class LimitError(RuntimeError):
    """The solver gives up, because the work would pass a stated limit."""


class InvalidAnswerError(RuntimeError):
    """A solver returned something other than distinct positions in the items."""
