"""A search is one kind of case, offered to one solver in a fixed order, with its tally."""

import dataclasses
import itertools
from collections import Counter, deque
from collections.abc import Callable, Iterator
from functools import partial

from harness.paper.checks import risky_batch, sums_batch
from harness.verify.adversary import Adversary
from harness.verify.cases import Case
from harness.verify.constructed import constructed_batch
from harness.verify.findings import Finding, examine
from harness.verify.messages import Limits, Subject, Task
from harness.verify.pace import Pace
from harness.verify.pool import Pool
from harness.verify.small import small_batch

SIDES = ("shortfall", "overshoot")
UNANSWERED = ("timeout", "memory", "unsupported")


@dataclasses.dataclass(frozen=True)
class Kind:
    """`weight` is its share of the time, and `per_small` how many it gets for each small case."""

    weight: float
    per_small: float
    # Its time limit, as a multiple of that for a small case.
    patience: float = 1
    table_bytes: int = 2**24
    task: Task = "solve"


KINDS = {
    "small": Kind(4, 1),
    "medium": Kind(2.5, 1 / 100, patience=2.5, table_bytes=2**25),
    "large": Kind(1.5, 1 / 500, patience=5, table_bytes=2**26),
    "shortfall": Kind(2, 1 / 25),
    "overshoot": Kind(2, 1 / 25),
    "sums": Kind(1.5, 1 / 50, patience=2.5, task="sums"),
    "risky": Kind(1, 1 / 100, patience=2.5),
}


def kinds_for(subject: Subject) -> list[str]:
    """Only an allowance can be searched for its limit, and only `clmz` has inner parts to check."""
    sides = {"strong": SIDES[:1], "weak": SIDES}.get(subject.guarantee, ())
    is_clmz = subject.bundled and subject.name == "clmz"
    return ["small", "medium", "large", *sides, *["sums", "risky"] * is_clmz]


class Search:
    def __init__(self, subject: Subject, kind: str, seed: int, kept_rows: int) -> None:
        self.subject, self.kind = subject, kind
        self.counts: Counter[str] = Counter()
        self.seconds = 0.0
        # The first findings, the first faults, the smallest fault of each kind, and the worst case.
        self.sample: list[Finding] = []
        self.faults: dict[str, Finding] = {}
        self.worst: dict[str, Finding] = {}
        self._kept_rows = kept_rows
        self._adversary = Adversary(seed, kind) if kind in SIDES else None
        self._batches = self._stream(seed)
        self._pending: deque[Case] = deque()
        self._pace = Pace()

    def take_turn(self, pool: Pool, limits: Limits, slow_seconds: float, most: float) -> None:
        """Put up to `most` cases to the solver, for about one turn."""
        if not self._pending:
            offered = next(self._batches)
            self.counts["offered"] += len(offered)
            partition_only = self.subject.partition_only
            self._pending += [case for case in offered if case.target is None or not partition_only]
        admitted = deque(case for case in self._pending if self._pace.admits(case, self.seconds))
        self.counts["skipped"] += len(self._pending) - len(admitted)
        self._pending = admitted
        if cases := list(itertools.islice(admitted, int(min(most, len(admitted))))):
            task = KINDS[self.kind].task
            for reply in pool.replies(self.subject.name, task, cases, limits):
                finding = examine(self.subject, task, admitted.popleft(), reply)
                self._pace.observe(finding.case, reply.seconds, slow_seconds)
                self._record(finding)

    def _stream(self, seed: int) -> Iterator[list[Case]]:
        if self._adversary:
            return iter(self._adversary.next_batch, None)
        batches: dict[str, Callable[[int, int], list[Case]]] = {
            "small": small_batch,
            "medium": partial(constructed_batch, "medium"),
            "large": partial(constructed_batch, "large"),
            "sums": sums_batch,
            "risky": risky_batch,
        }
        return (batches[self.kind](seed, index) for index in itertools.count())

    def _record(self, finding: Finding) -> None:
        counts = self.counts
        counts["uncertain"] += not finding.certain
        if self.kind == "risky" and finding.fault == "below" and not finding.certain:
            counts.update(["cases", "misses"])  # This is the risk that the case asked for.
            return
        counts[finding.outcome] += 1
        if counts[finding.outcome] <= self._kept_rows:
            self.sample.append(finding)
        if finding.outcome in UNANSWERED:
            return
        counts["cases"] += 1
        if finding.fault:
            counts["failures"] += 1
            known = self.faults.get(finding.fault, finding)
            self.faults[finding.fault] = min(known, finding, key=complexity)
        if finding.judgement:
            for trait in finding.case.traits:
                counts[trait] += 1
            for side in SIDES:
                share = finding.share(side)
                if share > (self.worst[side].share(side) if side in self.worst else 0):
                    self.worst[side] = finding
        if self._adversary:
            self._adversary.observe(finding.case, finding.share(self.kind))


def complexity(finding: Finding) -> tuple[int, int]:
    return len(finding.case.items), sum(finding.case.items)
