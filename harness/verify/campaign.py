"""Share out the time or the cases among searches, run them, and shrink what fails."""

import contextlib
import math
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import partial

from tqdm import tqdm

from harness.execution.worker.protocol import Limits
from harness.experiment.program import Program
from harness.verify.findings import Finding
from harness.verify.kinds import KINDS, Kind, MissRate, checks_of, kinds_for
from harness.verify.pool import MEMORY_LIMIT, Pool, Subject, labels_of
from harness.verify.rivals import BestTotals, reconsidered, witness_total
from harness.verify.searches import Search, complexity
from harness.verify.shrinking import repeated, shrink

# A solver that promises only to stay within t needs less of the time.
_NO_PROMISE_WEIGHT = 0.25
# An exact solver gets fewer of the larger cases, each of which can take it seconds.
_EXACT_SHARE = 0.1
# With counts, a search gives up on a solver that answers fewer than one case in this many.
_MOST_OFFERS_A_CASE = 50
# Or on one with so many more timeouts than answers. Each may cost a new worker.
_MOST_TIMEOUTS = 5
# About one case in this many is Partition.
_OFFERS_A_SPLIT = 3.7
# How often the main thread looks for new counterexamples.
_LOOK_SECONDS = 0.05


@dataclass(frozen=True)
class Plan:
    """A campaign ends after `seconds`, or when each solver has answered its number of `cases`.

    `cases` counts small cases, and the other kinds follow in proportion, or in that to `others`.
    `rows` is how many findings of each outcome a solver keeps, to be written as rows. With an
    `experiment` file, `solvers` are names that it gives. Those among `functions` stand for plain
    functions.
    """

    solvers: Sequence[str]
    seconds: float | None = None
    cases: Mapping[str, int] = field(default_factory=dict)
    seed: int = 0
    jobs: int = 1
    rows: int = 1000
    timeout: float | None = None
    experiment: str | None = None
    functions: Mapping[str, Program] = field(default_factory=dict)
    others: Mapping[str, int] = field(default_factory=dict)

    def limits(self, kind: Kind, turn: float = 0) -> Limits:
        small = self.timeout or min(2, max(0.2, (self.seconds or math.inf) / 100))
        return Limits(small * kind.patience, MEMORY_LIMIT, turn, kind.table_bytes)

    def quota(self, search: Search) -> float:
        small = self.cases.get(search.subject.name)
        if small is None:
            return math.inf
        if search.kind == "small":
            return small
        share = _EXACT_SHARE if search.subject.guarantee == "exact" else 1
        return math.ceil(
            self.others.get(search.subject.name, small) * search.settings.per_small * share
        )


@dataclass(frozen=True)
class Record:
    """All that a campaign learnt about one solver. Its searches may still be running."""

    subject: Subject
    searches: list[Search]
    counterexamples: list[Finding]
    miss_rates: list[MissRate]

    @property
    def failed(self) -> bool:
        return bool(self.counterexamples) or any(rate.broken for rate in self.miss_rates)

    def counts(self, *kinds: str) -> Counter[str]:
        chosen = [search for search in self.searches if not kinds or search.kind in kinds]
        return sum((search.counts.copy() for search in chosen), Counter())

    def worst(self, side: str) -> Finding | None:
        found = [search.worst[side] for search in self.searches if side in search.worst]
        return max(found, key=lambda finding: finding.share(side), default=None)


def run_campaign(
    plan: Plan, on_news: Callable[[list[Record]], None] = lambda _: None
) -> list[Record]:
    """`on_news` gets the records before the search, and whenever they have a new kind of fault."""
    # The pool closes first, which ends every thread's wait when the campaign is interrupted.
    with (
        ThreadPoolExecutor(plan.jobs) as threads,
        contextlib.closing(Pool(plan.experiment, plan.functions)) as pool,
    ):
        names = list(dict.fromkeys(plan.solvers))
        subjects = list(threads.map(pool.subject, names, labels_of(names)))
        searches = [
            Search(subject, kind, plan.seed, math.ceil(plan.rows / len(kinds_for(subject))))
            for subject in subjects
            for kind in kinds_for(subject)
        ]
        searches.sort(key=lambda search: search.kind != "small")
        told = -1

        def tell() -> list[Record]:
            nonlocal told
            records = [record_of(subject, searches) for subject in subjects]
            if (count := sum(len(record.counterexamples) for record in records)) > told:
                told = count
                on_news(records)
            return records

        tell()
        with contextlib.closing(_Schedule(plan, searches, pool)) as schedule:
            jobs = [threads.submit(schedule.work) for _ in range(plan.jobs)]
            while wait(jobs, _LOOK_SECONDS).not_done:
                tell()
            for job in jobs:
                job.result()
        tell()
        _settle(plan, pool, searches)
        records, failures = tell(), told
        patience = max(4, (plan.seconds or math.inf) / 4) * min(1, plan.jobs / max(1, failures))
        return list(threads.map(partial(_concluded, plan, pool, patience), records))


class _Schedule:
    """Hands each free thread the search that is furthest behind."""

    def __init__(self, plan: Plan, searches: list[Search], pool: Pool) -> None:
        self._plan, self._pool = plan, pool
        self._free, self._lock = [*searches], threading.Lock()
        self._deadline = time.monotonic() + (plan.seconds or math.inf)
        self._turn = min(0.2, (plan.seconds or math.inf) / (8 * len(searches)))
        total = sum(map(plan.quota, searches))
        self._progress = tqdm(
            total=total if total < math.inf else None,
            unit=" cases",
            mininterval=0.2 if sys.stderr.isatty() else 30,
            maxinterval=60,
            smoothing=0,
        )

    def work(self) -> None:
        try:
            while search := self._take():
                self._give_turn(search)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        self._deadline = 0

    def close(self) -> None:
        self.stop()
        self._progress.close()

    def _give_turn(self, search: Search) -> None:
        limits = self._plan.limits(search.settings, self._turn)
        # Against a clock, a case that finishes slowly still takes the place of a hundred others.
        slow = limits.seconds / (8 if self._plan.seconds and search.kind != "large" else 1)
        start, before = time.monotonic(), search.counts["cases"]
        search.take_turn(self._pool, limits, slow, self._plan.quota(search) - before)
        search.seconds += time.monotonic() - start
        with self._lock:
            self._free.append(search)
            self._progress.update(search.counts["cases"] - before)

    def _take(self) -> Search | None:
        with self._lock:
            self._free = list(filter(self._wants_more, self._free))
            if search := min(self._free, key=self._lead, default=None):
                self._free.remove(search)
            return search

    def _wants_more(self, search: Search) -> bool:
        if time.monotonic() > self._deadline:
            return search.kind == "small" and not search.seconds
        counts, quota = search.counts, self._plan.quota(search)
        hopeless = counts["timeout"] > _MOST_TIMEOUTS + counts["cases"]
        exhausted = counts["offered"] > _MOST_OFFERS_A_CASE * (quota + 10)
        return counts["cases"] < quota and not (hopeless or exhausted)

    def _lead(self, search: Search) -> float:
        if not self._plan.seconds:
            # All kinds end together, so the time left can be told from the start. Solvers with
            # equal counts keep in step, and share cached cases.
            offers = _OFFERS_A_SPLIT if search.subject.partition_only else 1
            return search.counts["offered"] / (offers * self._plan.quota(search))
        weight = _NO_PROMISE_WEIGHT if search.subject.guarantee == "none" else 1
        return search.seconds / (weight * search.settings.weight)


def _settle(plan: Plan, pool: Pool, searches: list[Search]) -> None:
    """Hold each undetermined answer to the other solvers' totals, and in time to the witness's."""
    deadline = time.monotonic() + max(2, (plan.seconds or math.inf) / 10)
    everyone = [search.best_totals for search in searches]
    for search in searches:
        for finding in search.undetermined:
            best = BestTotals.among(everyone, finding.case)
            settled = reconsidered(search.subject, finding, best)
            if not (settled.fault or search.faults) and time.monotonic() < deadline:
                best = witness_total(pool, finding.case, plan.limits(KINDS["large"]))
                settled = reconsidered(search.subject, finding, best)
            if settled.fault:
                search.convict(finding, settled)


def record_of(subject: Subject, searches: list[Search]) -> Record:
    """Keep the smallest case of each kind of fault."""
    own = [search for search in searches if search.subject == subject]
    found = sorted((f for search in own for f in search.faults.copy().values()), key=complexity)
    return Record(subject, own, list({f.fault: f for f in reversed(found)}.values()), [])


def _concluded(plan: Plan, pool: Pool, patience: float, record: Record) -> Record:
    """Shrink each counterexample for up to `patience` seconds, and measure miss rates."""
    subject, limits, shrunk = record.subject, plan.limits(KINDS["large"]), []
    for failure in record.counterexamples:
        smallest = shrink(pool, subject, failure, limits, time.monotonic() + patience)
        shrunk.append(repeated(pool, subject, smallest, limits))
    measure = checks_of(record.subject).miss_rates
    tallies = {search.kind: search.counts for search in record.searches}
    rates = measure(pool, record.subject, plan.seed, tallies) if measure else []
    return Record(record.subject, record.searches, shrunk, rates)
