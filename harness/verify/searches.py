"""A search is one kind of case, offered to one solver in a fixed order, with its tally."""

import itertools
from collections import Counter, deque
from collections.abc import Iterator
from functools import partial

from harness.execution.worker.protocol import Limits
from harness.verify.adversary import Adversary
from harness.verify.cases import Case
from harness.verify.findings import Finding, counters_of, examine
from harness.verify.kinds import SIDES, kinds_for
from harness.verify.pace import Pace
from harness.verify.pool import START_UP_MARGIN, Pool, Subject
from harness.verify.reach import Reach
from harness.verify.rivals import BestTotals
from solvers.counters import COUNTER_NOTE
from solvers.problem import Stats

UNANSWERED = ("timeout", "memory", "unsupported")
_MOST_UNDETERMINED = 500


class Search:
    def __init__(self, subject: Subject, kind: str, seed: int, kept_rows: int) -> None:
        self.subject, self.kind, self.settings = subject, kind, kinds_for(subject)[kind]
        self.counts: Counter[str] = Counter()
        # For each of the solver's counters, the cases in which it was not zero.
        self.reached: Counter[str] = Counter()
        self.seconds, self.counter_note = 0.0, ""
        # The first findings, the first faults, the smallest fault of each kind, and the worst case.
        self.sample: list[Finding] = []
        self.faults: dict[str, Finding] = {}
        self.worst: dict[str, Finding] = {}
        self.reach, self.best_totals = Reach(), BestTotals()
        self.undetermined: list[Finding] = []
        self._kept_rows = kept_rows
        self._adversary: Adversary | None = None
        self._batches: Iterator[list[Case]]
        if self.settings.batch:
            self._batches = map(partial(self.settings.batch, seed), itertools.count())
        else:
            self._adversary = Adversary(seed, kind)
            self._batches = iter(self._adversary.next_batch, None)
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
            probe = self.settings.probe
            for reply in pool.outcomes(
                self.subject.load, cases, limits, probe.call if probe else None
            ):
                finding = examine(self.subject, probe, admitted.popleft(), reply)
                work = reply.seconds - START_UP_MARGIN * self.subject.start_up
                self._pace.observe(finding.case, work, slow_seconds)
                self._record(finding)
                self._tally(counters_of(reply, probe))

    def convict(self, undetermined: Finding, violation: Finding) -> None:
        """Change a verdict, now that more is known about OPT."""
        self.counts.update(undetermined=-1, violation=1)
        self.sample = [violation if one is undetermined else one for one in self.sample]
        self._record_fault(violation)

    def _tally(self, counters: Stats) -> None:
        self.counter_note = self.counter_note or str(counters.get(COUNTER_NOTE, ""))
        self.reached.update([n for n, v in counters.items() if v and not isinstance(v, str)])

    def _record_fault(self, finding: Finding) -> None:
        known = self.faults.get(finding.fault, finding)
        self.faults[finding.fault] = min(known, finding, key=complexity)

    def _record(self, finding: Finding) -> None:
        counts = self.counts
        counts["uncertain"] += not finding.certain and finding.outcome not in UNANSWERED
        if self.settings.allows_misses and finding.fault == "below" and not finding.certain:
            counts.update(["cases", "misses"])  # This is the risk that the case asked for.
            return
        counts[finding.outcome] += 1
        if counts[finding.outcome] <= self._kept_rows:
            self.sample.append(finding)
        if finding.outcome in UNANSWERED:
            return
        counts["cases"] += 1
        # An undetermined answer is no success.
        counts["uncertain_failures"] += not finding.certain and finding.outcome != "pass"
        self.reach.observe(finding.case)
        self.best_totals.observe(finding)
        if finding.fault:
            self._record_fault(finding)
        elif finding.outcome == "undetermined" and len(self.undetermined) < _MOST_UNDETERMINED:
            self.undetermined.append(finding)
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
