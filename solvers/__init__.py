"""Subset Sum and Partition solvers. `solve` is the way in."""

from solvers.api import Solution, solve
from solvers.errors import InputError, InvalidAnswerError, LimitError, UnsupportedError

__all__ = [
    "InputError",
    "InvalidAnswerError",
    "LimitError",
    "Solution",
    "UnsupportedError",
    "solve",
]
