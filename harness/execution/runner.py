"""Run an experiment into a result folder, or resume it there."""

import math
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from generators import InstanceError
from harness.common.errors import HarnessError, is_out_of_memory
from harness.common.text import printable
from harness.common.units import spell_bytes
from harness.execution import cores
from harness.execution.agenda import Agenda, still_valid
from harness.execution.edits import EditWatch
from harness.execution.pools import Pool, local_pool
from harness.execution.provenance import Provenance
from harness.execution.repeats import Repeats
from harness.experiment.named_solvers import NamedSolver
from harness.experiment.plan import Run
from harness.experiment.schema import Experiment
from harness.results import folder as store
from harness.results.table import Row
from solvers.cgroups import memory_rooms

_SILENT_SECONDS, _MOST_FILES_SHOWN = 10, 6


def measure(
    experiment: Experiment,
    runs: list[Run],
    out: Path,
    jobs: int = 1,
    scheduler: str | None = None,
    retry_errors: bool = False,
) -> None:
    """Bring runs.csv to exactly one row for each run. The caller holds the folder."""
    provenance = Provenance(out, "run", experiment.model_dump(mode="json", exclude_unset=True))
    archive, repeats = store.Archive(out), Repeats(runs)
    runs = runs + repeats.further(archive.rows)
    done = _rows_to_keep(runs, archive, retry_errors)
    pending = [one for one in runs if one.key not in done]
    if pending:
        edits = EditWatch(list(_solvers(pending)))
        with _pool(pending, jobs, scheduler) as pool:
            check_instances(pending)
            _check_solvers(pending, pool)
            provenance.begin(done.values(), _solvers(runs), is_measuring=True)
            archive.keep_only(done)
            agenda = Agenda(runs, done, experiment.order_seed)
            with store.appending(out) as append:
                for row, machine in _work_through(agenda, len(pending), pool, repeats, done):
                    provenance.add(row, machine)
                    append(edits.vetted(row))
    else:
        provenance.begin(done.values(), _solvers(runs), is_measuring=False)
        archive.keep_only(done)
    if repeats.short:
        _say(f"{repeats.short:,} cases stopped short of their precision")
    provenance.warn()


def _rows_to_keep(runs: list[Run], archive: store.Archive, retry_errors: bool) -> dict[str, Row]:
    done = still_valid(runs, archive.rows, retry_errors)
    failed = sum(row["status"] == "error" for row in done.values())
    if done:
        hint = f"; --retry-errors would repeat the {failed:,} that ended in an error"
        message = f"{len(done):,} of {len(runs):,} runs are done already"
        _say(message + (hint if failed else ""))
        _say_what_is_watched([one for one in _solvers(runs) if one.program.folder])
    return done


def _say_what_is_watched(solvers: list[NamedSolver]) -> None:
    for method, files in {one.method: one.files for one in solvers}.items():
        more = len(files) - _MOST_FILES_SHOWN
        shown = ", ".join(files[:_MOST_FILES_SHOWN]) + f" and {more:,} more" * (more > 0)
        _say(f"  {method} runs again after a change to {shown or 'its command, and no file here'}")
    if solvers:
        _say('  To watch more, add files = ["lib/*.so"] to the solver\'s entry in the experiment')


def _pool(runs: list[Run], jobs: int, scheduler: str | None) -> AbstractContextManager[Pool]:
    if scheduler:
        if jobs != 1:
            raise HarnessError("--jobs does not go with --scheduler; each Dask thread is one job")
        try:
            from harness.execution.cluster import cluster_pool
        except ModuleNotFoundError:
            raise HarnessError('--scheduler needs Dask: pip install ".[cluster]"') from None
        return cluster_pool(scheduler)
    if jobs > (fitting := jobs_that_fit(runs, jobs)):
        _say(f"Running {fitting} at a time, so that no two jobs share a core")
    if (room := min(memory_rooms(), default=math.inf)) < max(one.memory_limit for one in runs):
        cause = f"This job's control group leaves {spell_bytes(room)}, less than the memory limit"
        _say(f"{cause}; the system may kill a solver that takes more")
    return local_pool(fitting, _width(runs))


def jobs_that_fit(runs: list[Run], jobs: int) -> int:
    return min(jobs, cores.usable_count() // _width(runs))


def _width(runs: list[Run]) -> int:
    return min(max(one.cores for one in _solvers(runs)), cores.usable_count())


def _solvers(runs: list[Run]) -> dict[NamedSolver, Run]:
    return {one.solver: one for one in runs}


def check_instances(runs: list[Run]) -> None:
    """Find a bad family or parameter now, not an hour in."""
    smallest: dict[tuple[str, str], Run] = {}
    for one in runs:
        kind = one.source.series, one.source.n_from
        if kind not in smallest or one.size < smallest[kind].size:
            smallest[kind] = one
        if one.source.n is None and not one.eps:
            raise HarnessError(f"{one.source.family} cannot take n from eps = 0; give it an n")
    for one in smallest.values():
        try:
            one.source.build()
        except (InstanceError, MemoryError) as error:
            if not is_out_of_memory(error):  # That costs a row, and the other runs go on.
                raise


def _check_solvers(runs: list[Run], pool: Pool) -> None:
    notice = "Loading the solvers; the first use after an install or an edit compiles them"
    patience = threading.Timer(_SILENT_SECONDS, _say, [notice])
    patience.start()
    try:
        for one in _solvers(runs).values():
            pool.check(one)
    finally:
        patience.cancel()


def _work_through(
    agenda: Agenda, count: int, pool: Pool, repeats: Repeats, done: dict[str, Row]
) -> Iterator[tuple[Row, dict[str, Any]]]:
    """Each new row with its machine: the agenda's, and then passes of further repeats."""
    running = 0
    # A log gets a line now and then, where a terminal gets a moving bar.
    interval = 0.2 if sys.stderr.isatty() else 30
    with tqdm(total=count, unit="run", mininterval=interval, maxinterval=60, smoothing=0) as bar:
        while count:
            while running < pool.capacity() and (ready := agenda.take()):
                pool.submit(ready, agenda.reason_to_skip(ready))
                running += 1
            finished, row, machine = pool.next_finished()
            yield row, machine
            agenda.finish(finished, row["status"])
            running, count = running - 1, count - 1
            if repeats.open_cases:
                done[finished.key] = row
            if not count and (further := repeats.further(done)):
                agenda.add(further)
                count = len(further)
                bar.total = bar.n + 1 + count
            bar.set_postfix_str(_brief(row), refresh=False)
            bar.update()


def _brief(row: Row) -> str:
    text = f"{row['solver']} on {row['instance']}: {row.get('verdict') or row['status']}"
    return printable(text)


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr)
