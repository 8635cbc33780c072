"""Take the solvers through each eps: search, time the finalists afresh, then swap the worst."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator, Mapping

from tqdm import tqdm

from harness.analysis.slowest import AFRESH, slowest_rows
from harness.checking.checker import judge_total
from harness.checking.oracles import Bracket
from harness.common.errors import HarnessError
from harness.common.fingerprint import digest
from harness.common.text import printable
from harness.common.units import spell_power
from harness.execution.job import Job
from harness.experiment.plan import Run
from harness.results.table import Row, frame_of
from harness.stress.request import Entrant, Request
from harness.stress.search import FINALISTS, Search
from harness.stress.space import Point, Space

# Each call, with its eps and repeat. Its row is recorded before the next is chosen.
Calls = Iterator[tuple[Entrant, float, Point, int]]

# A counter that none of this many answers has is taken for a mistake.
_ANSWERS_WITHOUT_COUNTER = 20
_CARRIED = 2


class Contest:
    """`spent` has the seconds that each search has used, and is kept up to date."""

    def __init__(self, asked: Request, entrants: list[Entrant], spent: dict[str, float]) -> None:
        self._asked, self._entrants, self._spent = asked, entrants, spent
        self._searches = {
            (entrant, eps): Search(Space(eps, entrant.problem), asked.seed, asked.counter)
            for entrant in entrants
            for eps in asked.eps
        }
        self._best_totals: dict[tuple[Point, float], int] = {}

    def resume(self, stored: Mapping[str, Row]) -> dict[str, Row]:
        """Take in the stored rows that still hold, and return them."""
        by_label, kept = {one.solver.label: one for one in self._entrants}, {}
        for key, row in stored.items():
            entrant = by_label.get(row["solver"])
            if not entrant or row["eps"] not in self._asked.eps:
                continue
            run = self._run(entrant, row["eps"], point := Point.of(row), row["repeat"])
            # A raised limit may turn a finalist's timeouts into times.
            is_outgrown = row["status"] == "timeout" and row["time_limit"] < run.time_limit
            if run.key == key and not (is_outgrown and run.repeat in AFRESH):
                self._record(entrant, point, row)
                kept[key] = row
        return kept

    def run(self, job: Job, store: Callable[[Row], None]) -> None:
        eps = self._asked.eps[0]
        for entrant in self._entrants:  # Loading is no part of a search's time.
            job.check(self._run(entrant, eps, next(Space(eps).spread(0)), 0))
        interval = 0.2 if sys.stderr.isatty() else 30
        with tqdm(unit=" calls", mininterval=interval, maxinterval=60, smoothing=0) as progress:
            for entrant, eps, point, repeat in self._calls():
                run = self._run(entrant, eps, point, repeat)
                row = self._against_rivals(job.measure(run), run, point)
                self._record(entrant, point, row)
                store(row)
                doing = f"{entrant.solver.label} at eps = {spell_power(eps)}"
                progress.set_postfix_str(printable(doing), refresh=False)
                progress.update()

    def _calls(self) -> Calls:
        coarser = None
        for eps in self._asked.coarse_to_fine:
            for entrant in self._entrants:
                if coarser:
                    self._carry(entrant, coarser, eps)
                yield from self._search(entrant, eps)
                yield from self._confirm(entrant, eps)
            yield from self._swap(eps)
            coarser = eps

    def _carry(self, entrant: Entrant, coarser: float, eps: float) -> None:
        before, search = self._searches[entrant, coarser], self._searches[entrant, eps]
        points = [*map(Point.of, _slowest(before, self._asked.counter)), *before.finalists]
        chosen = [*dict.fromkeys(points)][:_CARRIED]
        search.carried = [new for old in chosen for new in search.space.carried(old, coarser)]

    def _search(self, entrant: Entrant, eps: float) -> Calls:
        search, name = self._searches[entrant, eps], digest(entrant.identity, eps)
        seconds = self._asked.seconds_for(eps, len(self._entrants))
        limit = self._asked.timeout_for(eps, len(self._entrants))
        start = time.monotonic() - self._spent.get(name, 0)
        while True:
            left = max(seconds / 2, seconds - self._seconds_to_confirm(search, limit))
            calls = self._asked.calls or math.inf
            progress = max(self._spent.get(name, 0) / left, search.tried / calls)
            if point := search.in_doubt():
                yield entrant, eps, point, 1
            elif progress >= 1 or search.has_only_timeouts_left(limit):
                break
            else:
                yield entrant, eps, search.next_point(progress), 0
            self._spent[name] = round(time.monotonic() - start, 3)
            if search.tried == _ANSWERS_WITHOUT_COUNTER:
                self._require_counter(entrant, search)
        self._require_counter(entrant, search)

    def _seconds_to_confirm(self, search: Search, limit: float) -> float:
        """Its own finalists, and as long again for each find of another solver's."""
        times = [
            search.rows[point][0].get("harness_seconds") or limit for point in search.finalists
        ]
        return len(AFRESH) * sum(times) * (1 + (len(self._entrants) - 1) / FINALISTS)

    def _require_counter(self, entrant: Entrant, search: Search) -> None:
        if not (counter := self._asked.counter):
            return
        rows = [row for rows in search.rows.values() for row in rows.values()]
        answers = [json.loads(row["stats"] or "{}") for row in rows if row["status"] == "ok"]
        known = {name for one in answers for name in one if not isinstance(one[name], str)}
        if answers and counter not in known:
            offer = f"it has {', '.join(sorted(known))}" if known else "it has none"
            raise HarnessError(f"{entrant.solver.label} has no counter {counter!r}; {offer}")

    def _confirm(self, entrant: Entrant, eps: float) -> Calls:
        """Time the finalists afresh, up to one that times out: none can be seen to be slower."""
        search = self._searches[entrant, eps]
        for point in search.finalists:
            yield from self._time_afresh(entrant, eps, point)
            afresh = [row for repeat, row in search.rows[point].items() if repeat in AFRESH]
            if 2 * sum(row["status"] == "timeout" for row in afresh) > len(AFRESH):
                return

    def _time_afresh(self, entrant: Entrant, eps: float, point: Point) -> Calls:
        """It stops once most of the repeats have failed, since the last cannot change a median."""
        rows = self._searches[entrant, eps].rows[point]
        for repeat in AFRESH:
            failed = sum(rows[done]["status"] != "ok" for done in AFRESH if done in rows)
            if repeat not in rows and 2 * failed < len(AFRESH):
                yield entrant, eps, point, repeat

    def _swap(self, eps: float) -> Calls:
        searches = [self._searches[entrant, eps] for entrant in self._entrants]
        finds = [row for search in searches for row in _slowest(search, self._asked.counter, True)]
        for entrant in self._entrants:
            for row in finds:
                if entrant.problem in (None, row["problem"]):
                    yield from self._time_afresh(entrant, eps, Point.of(row))

    def _run(self, entrant: Entrant, eps: float, point: Point, repeat: int) -> Run:
        source, limit = point.source(eps), self._asked.timeout_for(eps, len(self._entrants))
        key = digest(entrant.identity, source.key, eps, repeat)
        return Run(key, entrant.solver, source, eps, point.seed, repeat, limit, self._asked.memory)

    def _record(self, entrant: Entrant, point: Point, row: Row) -> None:
        self._searches[entrant, row["eps"]].record(point, row)
        if row.get("opt_lower") is not None:
            place = point, row["eps"]
            self._best_totals[place] = max(row["opt_lower"], self._best_totals.get(place, 0))

    def _against_rivals(self, row: Row, run: Run, point: Point) -> Row:
        """Where OPT is unknown, a better subset from an earlier call may prove a shortfall."""
        best = self._best_totals.get((point, run.eps), 0)
        if row.get("verdict") != "undetermined" or best <= row["opt_lower"]:
            return row
        known = Bracket(best, row["opt_upper"])
        found = judge_total(run.source.build(), row["total"], row["guarantee"], run.eps, known)
        return {**row, **vars(found), "opt_lower": best}


def _slowest(search: Search, counter: str | None, own_only: bool = False) -> list[Row]:
    """A row of the point that was slowest when timed afresh, or none."""
    points = search.finalists if own_only else search.rows
    rows = [row for p in points for repeat, row in search.rows[p].items() if repeat in AFRESH]
    return [rows[place] for place in slowest_rows(frame_of(rows), counter).index[:1]]
