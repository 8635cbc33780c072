"""Make a failing case as small as it will go while it fails in the same way, and repeat it."""

import dataclasses
import itertools
import time
from collections.abc import Iterator
from typing import Any

from harness.execution.worker.protocol import Limits
from harness.verify.cases import Case
from harness.verify.findings import Finding, examine
from harness.verify.pool import Pool, Subject
from harness.verify.rivals import reconsidered, witness_total

_MOST_ATTEMPTS = 1500
_REPEATS, _REPEATING_SECONDS = 20, 3


def shrink(
    pool: Pool, subject: Subject, failure: Finding, limits: Limits, deadline: float
) -> Finding:
    """Each pass goes on from where it last succeeded, and passes repeat until one gains nothing."""
    attempts, place, since_gain = 0, 0, 0
    while attempts < _MOST_ATTEMPTS and time.monotonic() < deadline:
        case = next(itertools.islice(_simpler(failure.case), place, None), None)
        if case is None:
            if since_gain >= place:
                break
            place = 0
            continue
        attempts += 1
        finding = _retry(pool, subject, failure, case, limits)
        if finding.fault == failure.fault:
            failure, since_gain = finding, 0
        else:
            place, since_gain = place + 1, since_gain + 1
    return failure


def repeated(pool: Pool, subject: Subject, failure: Finding, limits: Limits) -> Finding:
    """Note if the answer varies. A user's solver starts in a new process, as in a replay."""
    repeats = [_retry(pool, subject, failure, failure.case, limits, afresh=not subject.bundled)]
    deadline = time.monotonic() + _REPEATING_SECONDS
    while len(repeats) < _REPEATS and time.monotonic() < deadline:
        repeats.append(_retry(pool, subject, failure, failure.case, limits))
    # A timeout, or an optimum that is not known, shows no other answer.
    repeats = [one for one in repeats if one.outcome not in ("timeout", "memory", "undetermined")]
    if len({(one.fault, one.judgement and one.judgement.total) for one in [failure, *repeats]}) < 2:
        return failure
    failed = sum(one.fault == failure.fault for one in repeats)
    tally = f"it failed in this way in {failed} of {len(repeats)} repeats"
    return failure._replace(variation=f"the answer varies under one seed: {tally}")


def _retry(
    pool: Pool, subject: Subject, failure: Finding, case: Case, limits: Limits, afresh: bool = False
) -> Finding:
    probe = failure.probe
    (reply,) = pool.outcomes(subject.load, [case], limits, probe.call if probe else None, afresh)
    finding = examine(subject, probe, case, reply)
    if finding.outcome != "undetermined" or failure.fault != "below":
        return finding
    # The construction's proof is gone, but any better subset, once checked, proves a shortfall.
    return reconsidered(subject, finding, witness_total(pool, case, limits))


def _simpler(case: Case) -> Iterator[Case]:
    """Fewer items, then smaller and rounder numbers. Every one is simpler, so shrinking ends."""
    items, target = case.items, case.target

    def changed(items: list[int], target: int | None, **others: Any) -> Case:
        unproved: dict[str, Any] = {"optimum": None, "bounds": (None, None)}
        return dataclasses.replace(case, items=items, target=target, **unproved, **others)

    for length in _halvings(len(items)):
        # A few places for each length: a long list that is at its limit fails at all of them.
        for start in range(0, len(items), max(length, len(items) // 24)):
            rest = items[:start] + items[start + length :]
            yield changed(rest, target)
            if target and 0 < (dropped := sum(items[start : start + length])) <= target:
                yield changed(rest, target - dropped)
    for bits in _halvings(max([target or 0, *items]).bit_length()):
        yield changed([item >> bits for item in items], target and target >> bits)
    if case.seed:
        yield changed(items, target, seed=0)
    if (rounded := float(f"{case.eps:.1g}")) != case.eps and rounded < 1:
        yield changed(items, target, eps=rounded)
    for position, item in enumerate(items[:24]):
        for smaller in _rounder(item):
            yield changed([*items[:position], smaller, *items[position + 1 :]], target)
    for smaller in _rounder(target or 0):
        yield changed(items, smaller)


def _halvings(count: int) -> list[int]:
    return [count >> times for times in range(count.bit_length())]


def _rounder(number: int) -> list[int]:
    unit = 10 ** (len(str(number)) - 1)
    return sorted({min(1, number), number // 2, number // unit * unit} - {number})
