"""The work of `sumbench solve` on each instance, under a clock, with what an early end leaves."""

import math
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import click

from generators.instance import Instance, Integers
from harness.checking.checker import FLOAT_SLACK, judge_claim, judge_total
from harness.checking.oracles import Bracket, bracket
from harness.cli.solution_output import Solved, as_written, spell_as_read, what_was_read
from harness.common.errors import BrokenGuaranteeError
from harness.common.text import printable
from harness.common.units import spell_seconds
from harness.execution.single_calls import Caller, Result
from harness.execution.worker.protocol import Call
from solvers import InvalidAnswerError, LimitError, Solution
from solvers.counters import COUNTER_NOTE
from solvers.goals.closest import Closest
from solvers.goals.fewest import Fewest
from solvers.goals.unique import is_unique

# The seconds before the first line of progress and between lines, on a terminal and in a log.
_ON_A_TERMINAL, _IN_A_LOG = (1.0, 0.5), (5.0, 30.0)
_CLEAR_LINE = "\r\x1b[K"
_TIME_LIMIT, _INTERRUPTED, _REFUSED = "time limit", "interrupted", "refused"
# A search for OPT can take a second, which a bundled solver is spared above this many items.
_ALWAYS_JUDGED = 20


class Request(NamedTuple):
    eps: Fraction
    seed: int
    closest: bool
    fewest: bool


class Watch:
    """The clock of one instance at a time. It shows the progress, and keeps why the work ended."""

    def __init__(self, limit: float) -> None:
        self.limit, self._is_terminal = limit, sys.stderr.isatty()
        self._delay, self._interval = _ON_A_TERMINAL if self._is_terminal else _IN_A_LOG
        self._start, self._next_line, self._is_shown = math.inf, math.inf, False
        self.stopped = self.cause = self.stage = ""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def start(self, instance: Instance, used: float) -> None:
        self._instance, self._next_line = instance, self._delay
        self._start = time.monotonic() - used
        self.stopped = self.cause = self.stage = ""

    def should_stop(self, best: Solution | None = None) -> bool:
        if self.seconds >= self._next_line:
            self._next_line = self.seconds + self._interval
            self._show(self.stage or self._described(best))
        if self.seconds >= self.limit and self.stopped != _INTERRUPTED:
            self.stopped = _TIME_LIMIT
            self.cause = f"stopped at the time limit of {spell_seconds(self.limit)}"
        # After a refusal, the other side of the target or fewer items are still worth a look.
        return self.stopped in (_TIME_LIMIT, _INTERRUPTED)

    def note(self, stop: BaseException | None) -> None:
        if isinstance(stop, KeyboardInterrupt):
            self.stopped = _INTERRUPTED
        elif isinstance(stop, LimitError):
            self.stopped, self.cause = _REFUSED, str(stop)

    def clear(self) -> None:
        if self._is_shown:
            click.echo(_CLEAR_LINE, err=True, nl=False, color=True)
        self._is_shown = False

    def _described(self, best: Solution | None) -> str:
        if best is None:
            return "no subset yet"
        amounts = best.total, best.upper_bound - best.total
        total, gap = (spell_as_read(amount, self._instance) for amount in amounts)
        return f"best so far {total}, at most {gap} from the optimum; Ctrl-C takes it"

    def _show(self, state: str) -> None:
        self.clear()
        line = printable(f"  {self.seconds:.0f} s, {state}")
        self._is_shown = self._is_terminal
        # A line that wraps could not be cleared.
        if self._is_terminal and len(line) >= (width := shutil.get_terminal_size().columns):
            line = line[: width - 4] + "..."
        click.echo(line, err=True, nl=not self._is_terminal)


def answers(
    instances: Sequence[Instance], request: Request, caller: Caller, watch: Watch
) -> Iterator[Solved]:
    """Ctrl-C is raised after the answer that it cut short, and other endings after all answers."""
    guarantee, causes, breaches = caller.load().guarantee, [], []
    calls = [Call(*as_written(instance), request.eps, request.seed) for instance in instances]
    # A worker that runs ahead could take no further call, and would start before the clock.
    is_one_by_one = request.closest or watch.limit < math.inf
    batches = [[call] for call in calls] if is_one_by_one else [calls]
    results = (result for batch in batches for result in caller.results(batch))
    for instance in instances:
        click.echo(what_was_read(instance), err=True)
        if is_one_by_one:
            caller.load()
        watch.start(instance, caller.load_seconds)
        caller.load_seconds = 0
        try:
            answer = _answer(instance, next(results), guarantee, request, caller, watch)
        finally:
            watch.clear()
        if answer is not None:
            yield answer
            if note := answer.solution.stats.get(COUNTER_NOTE):
                click.echo(printable(f"  note: {note}"), err=True)
            breaches += [f"{instance.name}: {answer.breach}"] * bool(answer.breach)
        if watch.stopped == _INTERRUPTED:
            raise KeyboardInterrupt
        if watch.stopped:
            is_late = answer is None and watch.stopped == _TIME_LIMIT
            causes.append(watch.cause + f", before {caller.name} had a subset to give" * is_late)
            if len(instances) > 1:
                click.echo(printable(f"  note: {causes[-1]}"), err=True)
    if breaches:
        more = f", and on {len(breaches) - 1:,} more instances" * (len(breaches) > 1)
        raise BrokenGuaranteeError(printable(breaches[0]) + more)
    if causes:
        count = f"{len(causes):,} of {len(instances):,} instances ended early; the first: "
        raise LimitError(count * (len(instances) > 1) + causes[0])


def _answer(
    instance: Instance,
    result: Result,
    guarantee: str,
    request: Request,
    caller: Caller,
    watch: Watch,
) -> Solved | None:
    watch.note(result.stop)
    if result.solution is None:
        return None
    answer = Solved(instance, caller.name, guarantee, request.eps, result.solution, result.seconds)
    breach = _breach(answer, caller.bundled, is_finished=result.stop is None)
    start = watch.seconds
    if request.closest and instance.target is not None:
        answer = _closest(answer, request, caller, watch)
    if request.fewest:
        answer = _fewest(answer, request, watch)
    further = watch.seconds - start if request.closest or request.fewest else 0
    if answer.is_exact_match and not watch.stopped:
        try:
            unique = is_unique(as_written(instance)[0], answer.solution.indices)
            answer = replace(answer, is_unique=unique)
        except KeyboardInterrupt as stop:
            watch.note(stop)
    return replace(answer, seconds=answer.seconds + further, stopped=watch.stopped, breach=breach)


def _breach(answer: Solved, is_bundled: bool, is_finished: bool) -> str:
    """How the answer falls short of its guarantee, if that can be shown. A worse fault raises."""
    instance, total = answer.instance, answer.solution.total - answer.least
    eps = answer.eps + FLOAT_SLACK * (not is_bundled)
    judge = judge_claim if answer.solution.total_only else judge_total
    known = Bracket(instance.opt_lower or 0, instance.capacity)
    found = judge(instance, total, answer.guarantee, eps, known)
    is_open = found.verdict == "undetermined" or answer.solution.total_only
    if is_open and is_finished and (not is_bundled or instance.n <= _ALWAYS_JUDGED):
        found = judge(instance, total, answer.guarantee, eps, bracket(instance))
    if found.verdict == "invalid":
        raise InvalidAnswerError(f"{answer.solver}: {found.reason}")
    if found.verdict != "violation" or not is_finished:
        return ""
    broke = f"{answer.solver} broke its {answer.guarantee} guarantee"
    if total > instance.capacity:
        raise InvalidAnswerError(f"{broke}, and exceeded the target by more than it may")
    gave, best = (spell_as_read(x + answer.least, instance) for x in (total, found.opt_lower))
    source = " by the file's own bound" * (found.opt_lower == instance.opt_lower)
    return f"{broke}, since {found.reason}: it is {gave}, and{source} OPT is at least {best}"


def _closest(answer: Solved, request: Request, caller: Caller, watch: Watch) -> Solved:
    def solve(items: Integers, target: int, eps: Fraction) -> Solution | None:
        if watch.should_stop():
            return None
        (result,) = caller.results([Call(items, target, eps, request.seed)])
        watch.note(result.stop)
        return result.solution

    watch.stage = "looking above the target"
    closest = Closest(as_written(answer.instance)[0], answer.target, answer.solution)
    closest.look_above(solve, request.eps)
    solution = replace(answer.solution, indices=closest.indices, total=closest.total)
    return replace(answer, solution=solution, least_distance=closest.least_distance)


def _fewest(answer: Solved, request: Request, watch: Watch) -> Solved:
    fewest = Fewest(as_written(answer.instance)[0], answer.solution.indices, request.seed)
    try:
        for _ in fewest.steps():
            watch.stage = f"{len(fewest.indices):,} items, and at least {fewest.least:,} are needed"
            if watch.should_stop():
                break
    except KeyboardInterrupt as stop:
        watch.note(stop)
    solution = replace(answer.solution, indices=fewest.indices)
    return replace(answer, solution=solution, least_count=fewest.least)
