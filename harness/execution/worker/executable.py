"""Call a solver that is a program of its own. docs/your-solver.md gives the protocol."""

import codecs
import contextlib
import functools
import json
import os
import re
import resource
import select
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from typing import IO, Any, NamedTuple, get_args

from harness.common.errors import ProgramError
from harness.execution.worker.endings import Ending
from harness.execution.worker.meter import RUSAGE_UNIT, Meter, resident_bytes
from harness.experiment.program import Program, as_flags
from solvers import InputError, InvalidAnswerError, UnsupportedError
from solvers.plugins import Plugin, Returns, checked_plugin
from solvers.problem import Stats
from solvers.registry import Guarantee

UNSUPPORTED_STATUS = 64
_DECLARATIONS = ("guarantee", "partition_only", "max_bits", "returns")
_NAMED_VALUE = re.compile(rb"[^=]+=.+")
# Linux starts a process's peak memory at its parent's size, so a small shell forks the program and
# exits. The worker adopts the orphan, which starts once the shell's standard input is closed.
_LAUNCHER = 'exec 3<&0; { read _ <&3; exec "$@" <"/proc/self/fd/$0" 3<&-; } & echo $!'


class _Question(NamedTuple):
    items: list[int]
    target: int
    eps: float
    seed: int


# An instance of Partition, which every solver takes.
_FIRST_QUESTION = _Question([3, 5, 7, 11, 14], 20, 0.1, 0)


def plugin_of(program: Program) -> Plugin:
    """Unless the experiment states its guarantee, a first call shows what the program declares."""
    if program.guarantee:
        function = function_of(program, program.returns or "indices")
        return checked_plugin(program.name, function, *program.declarations)
    ending, words = _ask(program, None, _FIRST_QUESTION, {})
    stated = _named_values(words)
    if stated.get("guarantee") not in get_args(Guarantee):
        command = json.dumps(program.command, ensure_ascii=False)
        entry = f'{{ name = "mine", command = {command}, guarantee = "strong" }}'
        failure = f" (on a small instance: {ending})" if ending.status else ""
        raise InputError(
            f"{program.name} needs a guarantee: exact, strong, weak or none{failure}. Have it print"
            " the line guarantee=strong with every answer. Or write"
            f" solvers = [{entry}] in an experiment file, which solve, verify and stress take as"
            " --experiment FILE --solver mine"
        )
    returns = stated.setdefault("returns", program.returns or "indices")
    function = function_of(program, returns)
    return checked_plugin(program.name, function, *map(stated.get, _DECLARATIONS))


def function_of(
    program: Program, returns: Returns, meter: Meter | None = None
) -> Callable[..., object]:
    return functools.partial(_call, program, returns, meter)


def _call(
    program: Program, returns: Returns, meter: Meter | None, /, *arguments: Any, **options: Any
) -> tuple[list[int] | int, Stats]:
    asked = _Question(*arguments)
    ending, words = _ask(program, meter, asked, options)
    stated = _named_values(words)
    # A program whose guarantee the experiment states was not asked beforehand.
    bits = stated.get("max_bits")
    if isinstance(bits, int) and max(sum(asked.items), asked.target).bit_length() > bits:
        raise UnsupportedError(f"{program.name} declares integers of at most {bits} bits")
    if ending.status == UNSUPPORTED_STATUS:
        raise UnsupportedError(str(ending))
    if ending.status:
        raise ProgramError(ending)
    if stated.get("returns", returns) != returns:
        line = f'returns = "{stated["returns"]}"'
        raise InputError(f"{program.name} does not return {returns}; give its entry {line}")
    numbers = [word for word in words if not _NAMED_VALUE.fullmatch(word)]
    for word in numbers:
        if not word.removeprefix(b"-").isdigit():
            shown = word[:40].decode(errors="replace")
            raise InvalidAnswerError(f"expected {returns} or name=value on stdout, not {shown!r}")
    if returns == "total" and len(numbers) != 1:
        raise InvalidAnswerError(f"expected one total on stdout, not {len(numbers)} numbers")
    counters = {name: value for name, value in stated.items() if name not in _DECLARATIONS}
    return int(numbers[0]) if returns == "total" else list(map(int, numbers)), counters


def _named_values(words: list[bytes]) -> dict[str, Any]:
    """
    >>> _named_values(b"0 2 seconds=1e-05 cells=7 order=given partition_only=false".split())
    {'seconds': 1e-05, 'cells': 7, 'order': 'given', 'partition_only': False}
    """
    named = filter(_NAMED_VALUE.fullmatch, words)
    pairs = (word.decode(errors="replace").split("=", 1) for word in named)
    return {name: _value(text) for name, text in pairs}


def _value(text: str) -> object:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def _ask(
    program: Program, meter: Meter | None, asked: _Question, options: Mapping[str, Any]
) -> tuple[Ending, list[bytes]]:
    """The clock runs from the program's start to its exit, with its input already written."""
    items, target, eps, seed = asked
    command = [*program.command, *as_flags(options)]
    with _scratch_file() as question:
        question.write(f"{len(items)} {target} {eps!r} {seed}\n".encode())
        question.write("".join(f"{item}\n" for item in items).encode())
        most_bytes = 2**16 + 32 * len(items) + question.tell()
        question.seek(0)
        ending, answer = _execute(command, program.folder, question, meter, most_bytes)
    if len(answer) > most_bytes:
        raise ProgramError(f"wrote over {most_bytes} bytes to stdout, more than any answer needs")
    return ending, answer.removeprefix(codecs.BOM_UTF8).split()


def _scratch_file() -> IO[bytes]:
    """In memory where that can be had, so that a full disk is not held against the solver."""
    if sys.platform == "linux":
        return os.fdopen(os.memfd_create("question"), "w+b")
    return tempfile.TemporaryFile()


def _started(
    command: list[str], folder: str, question: IO[bytes], as_orphan: bool
) -> tuple[subprocess.Popen[Any], int, float]:
    """What holds the program's pipes, its process id, and when it started."""
    pipe = subprocess.PIPE
    start = functools.partial(subprocess.Popen, cwd=folder, stdout=pipe, stderr=pipe)
    if not as_orphan:
        now, process = time.perf_counter(), start(command, stdin=question)
        return process, process.pid, now
    words = ["/bin/sh", "-c", _LAUNCHER, str(question.fileno()), *command]
    shell = start(words, stdin=pipe, pass_fds=[question.fileno()])
    assert shell.stdin
    assert shell.stdout
    pid = int(shell.stdout.readline())
    shell.wait()
    now = time.perf_counter()
    shell.stdin.close()
    return shell, pid, now


def _execute(
    command: list[str], folder: str, question: IO[bytes], meter: Meter | None, most_bytes: int
) -> tuple[Ending, bytes]:
    as_orphan, meter = bool(meter) and sys.platform == "linux", meter or Meter()
    meter.base_bytes = resident_bytes()
    process, pid, start = _started(command, folder, question, as_orphan)
    assert process.stdout
    assert process.stderr
    ended, ended_inlet = os.pipe()

    def wait() -> None:
        # The pipes do not tell, since a grandchild may hold them open.
        _, status, usage = os.wait4(pid, 0)
        meter.record(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_nvcsw)
        process.returncode = os.waitstatus_to_exitcode(status)
        if as_orphan or usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
            meter.peak_bytes = usage.ru_maxrss * RUSAGE_UNIT
        os.close(ended_inlet)

    waiter = threading.Thread(target=wait)
    waiter.start()
    answer, last_words = bytearray(), bytearray()
    streams = {process.stdout.fileno(): answer, process.stderr.fileno(): last_words}
    while len(answer) <= most_bytes:
        if (ready := select.select([*streams, ended], [], [])[0]) == [ended]:
            break
        for stream in streams.keys() & ready:
            if chunk := os.read(stream, 2**16):
                streams[stream] += chunk
            else:
                del streams[stream]
        del last_words[:-2000]
    else:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    waiter.join()
    os.close(ended)
    process.stdout.close()
    process.stderr.close()
    return Ending(process.returncode, last_words.decode(errors="replace")), bytes(answer)
