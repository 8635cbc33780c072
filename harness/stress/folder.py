"""Run the search into a result folder, or resume it there."""

import contextlib
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from harness.common.errors import HarnessError
from harness.execution.edits import EditWatch
from harness.execution.job import Job
from harness.execution.provenance import Provenance
from harness.execution.signals import sigterm_as_ctrl_c
from harness.results.folder import Archive, appending, claim
from harness.results.manifest import MANIFEST, machine
from harness.results.table import Row, load_results
from harness.stress.contest import Contest
from harness.stress.finds import Stress, saved_finds
from harness.stress.request import Request, entrants_of

_SAVE_SECONDS = 2


def stress(asked: Request, out: Path) -> Stress:
    """Search, and write the table and the finds. `harness.report` draws the figures."""
    with sigterm_as_ctrl_c(), claim(out):
        entrants = entrants_of(asked)
        solvers = [one.solver for one in entrants]
        described = asked.model_dump(mode="json") | {"solvers": [one.label for one in solvers]}
        provenance = Provenance(out, "stress", {"stress": described})
        spent = provenance.lasting["seconds_spent"] = _spent(provenance.previous, out)
        contest, archive = Contest(asked, entrants, spent), Archive(out)
        kept = contest.resume(archive.rows)
        provenance.begin(kept.values(), solvers, is_measuring=True)
        archive.keep_only(kept)
        with (
            contextlib.closing(Job(max(one.cores for one in solvers), 1, bool)) as job,
            _storing(out, provenance, EditWatch(solvers)) as store,
        ):
            contest.run(job, store)
        provenance.warn()
        runs = load_results(out)
        return Stress(runs, saved_finds(runs, asked.counter, entrants, out), out, asked.counter)


def _spent(manifest: dict[str, Any], out: Path) -> dict[str, float]:
    spent = manifest.get("seconds_spent", {})
    if not isinstance(spent, dict) or not all(isinstance(x, int | float) for x in spent.values()):
        raise HarnessError(f"{out / MANIFEST} is damaged: seconds_spent must hold numbers")
    return spent


@contextlib.contextmanager
def _storing(
    out: Path, provenance: Provenance, edits: EditWatch
) -> Iterator[Callable[[Row], None]]:
    """Give a function that stores a row. The time spent is saved every few seconds too."""
    saved = time.monotonic()
    with appending(out) as append:

        def store(row: Row) -> None:
            nonlocal saved
            provenance.add(row, machine())
            append(edits.vetted(row))
            if time.monotonic() - saved > _SAVE_SECONDS:
                provenance.write()
                saved = time.monotonic()

        try:
            yield store
        finally:
            provenance.write()
