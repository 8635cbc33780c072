"""Run an experiment into a result folder, or resume it there."""

import sys
import threading
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from generators import InstanceError
from harness.common.errors import HarnessError, is_out_of_memory
from harness.common.text import printable
from harness.execution import cores
from harness.execution.agenda import Agenda, still_valid
from harness.execution.edits import EditWatch
from harness.execution.pools import Pool, local_pool
from harness.experiment.named_solvers import NamedSolver, shown_path
from harness.experiment.plan import Run
from harness.experiment.schema import Experiment
from harness.results import folder as store
from harness.results.manifest import MANIFEST, new_manifest, read_manifest, write_manifest
from harness.results.table import Row

_SILENT_SECONDS = 10


def measure(
    experiment: Experiment,
    runs: list[Run],
    out: Path,
    jobs: int = 1,
    scheduler: str | None = None,
    retry_errors: bool = False,
) -> None:
    """Bring runs.csv to exactly one row for each run. The caller holds the folder."""
    previous = read_manifest(out) if (out / MANIFEST).exists() else {}
    if "campaign" in previous.get("experiment", {}):
        raise HarnessError(f"{out} holds a campaign of `sumbench verify`, so it is left untouched")
    archive = store.Archive(out)
    done = still_valid(runs, archive.rows)
    failed = [key for key, row in done.items() if row["status"] == "error"]
    for key in failed if retry_errors else []:
        del done[key]
    pending = [one for one in runs if one.key not in done]
    described = _without_paths(experiment.model_dump(mode="json", exclude_unset=True))
    # The date and commit are those of the last measurement, so a plain resume keeps them.
    manifest = (new_manifest({}) if pending else previous) | {
        "hosts": previous.get("hosts", {}),
        "experiment": described,
    }
    if done:
        hint = f"; --retry-errors would repeat the {len(failed):,} that ended in an error"
        message = f"{len(done):,} of {len(runs):,} runs are done already"
        print(message + (hint if failed and not retry_errors else ""), file=sys.stderr)
    if not pending:
        write_manifest(out, manifest)
        archive.keep_only(done)
        return
    edits = EditWatch(list(_solvers(pending)))
    with _pool(pending, jobs, scheduler) as pool:
        _check(pending, pool)
        write_manifest(out, manifest)
        archive.keep_only(done)
        agenda = Agenda(runs, done, experiment.order_seed)
        _work_through(agenda, len(pending), pool, edits, out, manifest)


def _pool(runs: list[Run], jobs: int, scheduler: str | None) -> AbstractContextManager[Pool]:
    if scheduler:
        if jobs != 1:
            raise HarnessError("--jobs does not go with --scheduler; each Dask thread is one job")
        try:
            from harness.execution.cluster import cluster_pool
        except ModuleNotFoundError:
            raise HarnessError('--scheduler needs Dask: pip install ".[cluster]"') from None
        return cluster_pool(scheduler)
    width = min(max(one.cores for one in _solvers(runs)), cores.usable_count())
    if jobs > (most := cores.usable_count() // width):
        print(f"Running {most} at a time, so that no two jobs share a core", file=sys.stderr)
    return local_pool(min(jobs, most), width)


def _solvers(runs: list[Run]) -> dict[NamedSolver, Run]:
    return {one.solver: one for one in runs}


def _check(runs: list[Run], pool: Pool) -> None:
    """Find a bad family, parameter or solver now, not an hour in."""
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
    notice = "Loading the solvers; the first use after an install or an edit compiles them"
    patience = threading.Timer(_SILENT_SECONDS, print, [notice], {"file": sys.stderr})
    patience.start()
    try:
        for one in _solvers(runs).values():
            pool.check(one)
    finally:
        patience.cancel()


def _work_through(
    agenda: Agenda, count: int, pool: Pool, edits: EditWatch, out: Path, manifest: dict[str, Any]
) -> None:
    running = 0
    # A log gets a line now and then, where a terminal gets a moving bar.
    interval = 0.2 if sys.stderr.isatty() else 30
    progress = tqdm(total=count, unit="run", mininterval=interval, maxinterval=60, smoothing=0)
    with store.appending(out) as append, progress:
        for _ in range(count):
            while running < pool.capacity() and (ready := agenda.take()):
                pool.submit(ready, agenda.reason_to_skip(ready))
                running += 1
            finished, row, machine = pool.next_finished()
            if machine["host"] not in manifest["hosts"]:
                manifest["hosts"][machine["host"]] = machine
                write_manifest(out, manifest)
            append(edits.vetted(row))
            agenda.finish(finished, row["status"])
            running -= 1
            progress.set_postfix_str(_brief(row), refresh=False)
            progress.update()


def _brief(row: Row) -> str:
    text = f"{row['solver']} on {row['instance']}: {row.get('verdict') or row['status']}"
    return printable(text)


def _without_paths(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _without_paths(member) for name, member in value.items()}
    if isinstance(value, list):
        return list(map(_without_paths, value))
    return shown_path(value) if isinstance(value, str) else value
