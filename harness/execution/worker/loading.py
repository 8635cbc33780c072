"""Turn a program into a solver that this process can call, and name how such a call failed."""

import dataclasses
import pickle
import re
import sys
import traceback
from pathlib import Path

import solvers
from harness.common.errors import ProgramError, is_out_of_memory
from harness.execution.worker import executable
from harness.experiment.program import Program
from solvers.plugins import Solver, checked_plugin, find_solver

OUT_OF_MEMORY = "the solver ran out of memory"
# How Python and NumPy refuse a table too large even to ask the system for.
_TABLE_TOO_LARGE = re.compile(
    "index-sized integer|too many digits in integer|array is too big|Maximum allowed"
)


def load_program(program: Program) -> Solver:
    if program.command:
        return executable.plugin_of(program)
    if program.pickled:
        # The caller's order, so that the function imports here what it would import there.
        sys.path[:] = dict.fromkeys([*program.search_path, *sys.path])
        return checked_plugin(program.name, pickle.loads(program.pickled), *program.declarations)
    found = find_solver(str(Path(program.folder, program.name)) if program.folder else program.name)
    return dataclasses.replace(found, name=program.name)


def failure_of(error: BaseException) -> tuple[str, str]:
    """The status and the reason of an `Outcome`."""
    if isinstance(error, solvers.InvalidAnswerError):
        return "invalid", str(error)
    if isinstance(error, solvers.UnsupportedError | NotImplementedError):
        return "unsupported", str(error)
    if isinstance(error, solvers.LimitError) or _TABLE_TOO_LARGE.search(str(error)):
        return "memory", str(error)
    if is_out_of_memory(error):
        return "memory", f"{OUT_OF_MEMORY}: {error}".removesuffix(": ")
    if isinstance(error, solvers.InputError):
        return "refused", str(error)
    if isinstance(error, ProgramError):
        return "error", str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return "error", f"{type(error).__name__}: {error!s:.200} ({place})"
