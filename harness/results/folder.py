"""A result folder: who may write it, and how its rows survive a crash."""

import contextlib
import os
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import filelock

from harness.common.errors import HarnessError
from harness.common.files import UNFINISHED
from harness.results.manifest import MANIFEST, read_manifest
from harness.results.table import COLUMNS, RUNS, Row, added_columns, csv_text, read_rows, write_runs

RETIRED = "retired.csv"
# The subfolder for the campaign of `reproduce`, and any campaign's table of solvers.
CAMPAIGN, CAMPAIGN_SUMMARY = "verify", "summary.csv"
# The subfolder for the searches of `reproduce`, and its table of the costliest inputs found.
# Reproductions that made searches of their own keep the finds here.
SLOWEST_RUNS = "slowest.csv"
_OTHER_RECORDS = ("cases.csv", "miss-rates.csv", "reached.csv", "tree.csv", "literal.csv")
_LOCK = ".lock"
_HARMLESS = (_LOCK, ".DS_Store")
_SYNC_SECONDS = 1.0


def check_ours(folder: Path) -> None:
    """Refuse a folder that is neither new, nor empty, nor a result folder."""
    if folder.exists() and (folder.is_file() or not all(map(_is_harmless, folder.iterdir()))):
        try:
            read_manifest(folder)
        except HarnessError as error:
            raise HarnessError(f"{error}, so it is left untouched") from None


def _is_harmless(path: Path) -> bool:
    return path.name in _HARMLESS or path.match(f"{MANIFEST}*{UNFINISHED}")


def check_not_stored(path: Path) -> None:
    """Refuse to write over what a result folder holds and could not draw again."""
    real = Path(os.path.realpath(path))
    stored = (MANIFEST, RUNS, RETIRED, SLOWEST_RUNS, CAMPAIGN_SUMMARY, *_OTHER_RECORDS)
    if real.name.lower() in stored and (real.parent / MANIFEST).exists():
        raise HarnessError(f"{path} holds a result folder's data, so it is left untouched")


@contextlib.contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Hold a folder that is new, empty or ours, against every other writer."""
    check_ours(folder)
    folder.mkdir(parents=True, exist_ok=True)
    # The system releases the lock however the process ends, so the file that stays does no harm.
    try:
        held = filelock.FileLock(folder / _LOCK).acquire(blocking=False)
    except filelock.Timeout:
        raise HarnessError(f"{folder} is locked: another sumbench is writing to it") from None
    with held:
        try:
            yield
        finally:
            if all(path.name == _LOCK for path in folder.iterdir()):
                (folder / _LOCK).unlink(missing_ok=True)  # A refused experiment leaves nothing.


class Archive:
    """Every row that a folder has ever finished. Of two with one key, that of runs.csv wins."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._retired, self.current = _by_key(folder / RETIRED), _by_key(folder / RUNS)
        self.rows = self._retired | self.current

    def keep_only(self, kept: Mapping[str, Row]) -> None:
        """Leave these in runs.csv. Others retire, and come back if an experiment asks for them."""
        if leaving := {key: row for key, row in self.current.items() if key not in kept}:
            write_runs(self._folder / RETIRED, (self._retired | leaving).values())
        if kept.keys() != self.current.keys() or not self._can_be_appended_to():
            write_runs(self._folder / RUNS, kept.values())

    def _can_be_appended_to(self) -> bool:
        """Not if its last line is torn, or if another program has saved it in its own way."""
        path = self._folder / RUNS
        data = path.read_bytes() if path.exists() else b""
        as_written = data.startswith(csv_text(list(COLUMNS), []).encode()) and data.endswith(b"\n")
        return as_written and data.count(b"\n") == len(self.current) + 1


def _by_key(path: Path) -> dict[str, Row]:
    return {row["key"]: row for row in keyed_rows(path)}


def keyed_rows(path: Path) -> list[Row]:
    """The rows of a table that can be written again without loss. A missing table has none."""
    if not path.exists():
        return []
    rows = read_rows(path)
    if added := added_columns(path):
        advice = "keep it in a copy, and take it out of this file"
        raise HarnessError(f"{path} has a column {added[0]!r} that a run would lose; {advice}")
    if not all(row["key"] for row in rows):
        raise HarnessError(f"{path} has rows that no experiment wrote, so it is left untouched")
    return rows


@contextlib.contextmanager
def appending(folder: Path) -> Iterator[Callable[[Row], None]]:
    """Give a function that adds a row to runs.csv, where it outlives the process at once.

    Quick runs share a sync to disk, which would otherwise cost more than they do. So a power cut
    can lose about the last second's rows, which then run again.
    """
    path, synced = folder / RUNS, 0.0
    with path.open("ab", buffering=0) as file:

        def append(row: Row) -> None:
            nonlocal synced
            line = csv_text(list(COLUMNS), [row], header=False).encode(errors="backslashreplace")
            try:
                while line:
                    line = line[file.write(line) :]
                if time.monotonic() - synced > _SYNC_SECONDS:
                    os.fsync(file.fileno())
                    synced = time.monotonic()
            except OSError as error:
                advice = "finished rows are kept, and the same command resumes"
                raise HarnessError(f"cannot write {path}: {error.strerror}; {advice}") from None

        yield append
        os.fsync(file.fileno())
