"""The `sumbench` command. A subcommand is imported only when it is called, to keep --help quick."""

import gc
import importlib
import math
import os
import signal
import sys
import threading
import time
from typing import NoReturn

import click

from _sumbench_imports import refuse_hidden_packages
from harness.common.errors import BrokenGuaranteeError, HarnessError, ProgramError, is_out_of_memory

SUMMARIES = {
    "reproduce": "Test the claim that Partition takes near-linear time.",
    "run": "Run an experiment file, or resume it.",
    "verify": "Hunt for instances on which a solver breaks its guarantee.",
    "stress": "Search for the inputs on which a solver is slowest.",
    "solve": "Solve the instances in a file.",
    "explain": "Watch the paper's algorithm run on a file.",
    "report": "Redraw the report of a result folder.",
    "plot": "Draw a figure for a paper from a result folder.",
    "table": "Write a table for a paper from a result folder.",
    "compare": "Compare the times and errors of two result folders.",
    "merge": "Join result folders from several machines.",
    "generate": "Write a test instance from one of the families.",
    "list": "Show the solvers and the instance families.",
}
BAD_INPUT, AT_LIMIT, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141
_OUT_OF_MEMORY = "ran out of memory; use a smaller input, or allow more memory"
_SECONDS_TO_STOP = 3


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUMMARIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # Imports and large tables make many objects and no garbage, which default settings rescan.
        gc.set_threshold(200_000)
        if cmd_name not in SUMMARIES:
            return None
        try:
            refuse_hidden_packages()
        except ImportError as error:
            _fail(str(error), BAD_INPUT)
        command: click.Command = importlib.import_module(f"harness.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(SUMMARIES.items()))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except click.exceptions.Exit:
            raise  # A subcommand's --help, which should not wait for the imports below.
        except click.UsageError as error:
            _fail(error.format_message(), BAD_INPUT)
        except KeyboardInterrupt:
            _fail("interrupted", INTERRUPTED)
        except BrokenPipeError:
            # Keep the interpreter's last flush from complaining too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(PIPE_CLOSED)
        except MemoryError:
            pass  # Reported below, once the traceback has let go of what filled the memory.
        except BrokenGuaranteeError as error:
            _fail(str(error), 1)
        except ProgramError as error:
            _fail(f"the solver failed: {error}", 1)
        except OSError as error:
            if is_out_of_memory(error):
                _fail(_OUT_OF_MEMORY, AT_LIMIT)
            place = f"{error.filename}: " if error.filename else ""
            _fail(f"{place}{error.strerror or error}", BAD_INPUT)
        except Exception as error:
            if isinstance(error, ImportError) and is_out_of_memory(error):
                _fail(_OUT_OF_MEMORY, AT_LIMIT)
            from generators.instance import InstanceError
            from solvers import InputError, InvalidAnswerError, LimitError

            if isinstance(error, HarnessError | InputError | InstanceError):
                _fail(str(error), BAD_INPUT)
            if isinstance(error, LimitError):
                _fail(str(error), AT_LIMIT)
            if isinstance(error, InvalidAnswerError):
                _fail(f"invalid answer: {error}", 1)
            raise
        return _fail(_OUT_OF_MEMORY, AT_LIMIT)


def _interrupt_once_in_a_while() -> None:
    """Pressing Ctrl-C again must not cut short the saving and the exit that the first began."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_TO_STOP:
            last = time.monotonic()
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)


def _fail(message: str, status: int) -> NoReturn:
    click.echo("sumbench: " + " ".join(message.splitlines()), err=True)
    sys.exit(status)


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sumbench")
def main() -> None:
    """Benchmark and verify solvers for Subset Sum and Partition.

    Subset Sum asks for the subset of some numbers whose sum is largest without exceeding a target.
    In Partition the target is half of their sum. A solver's guarantee says how near to the best sum
    it must come, usually as a relative error, eps.

    Each command has a --help of its own. The exit status is 1 for a wrong answer or a regression, 2
    for bad input, 3 when solve stops at a limit of time or memory, and 130 after Ctrl-C.
    """
    # Items and targets may have any number of digits; the readers state their own limit.
    sys.set_int_max_str_digits(0)
    _interrupt_once_in_a_while()
