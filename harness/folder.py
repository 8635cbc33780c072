"""A result folder: who may write it, and how its rows survive a crash."""

import contextlib
import fcntl
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from harness.errors import HarnessError
from harness.files import UNFINISHED
from harness.manifest import MANIFEST, read_manifest
from harness.table import COLUMNS, RUNS, Row, csv_text, read_rows, write_runs

RETIRED = "retired.csv"
_LOCK = ".lock"
_HARMLESS = {_LOCK, MANIFEST + UNFINISHED, ".DS_Store"}
_SYNC_SECONDS = 1.0


@contextlib.contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Hold a folder that is new, empty or ours, against every other writer."""
    if folder.exists() and (folder.is_file() or {p.name for p in folder.iterdir()} - _HARMLESS):
        try:
            read_manifest(folder)
        except HarnessError as error:
            raise HarnessError(f"{error}, so it is left untouched") from None
    folder.mkdir(parents=True, exist_ok=True)
    lock = folder / _LOCK
    # The system releases the lock however the process ends, so a stale file does no harm.
    with lock.open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if not lock.exists() or not os.path.samestat(lock.stat(), os.fstat(file.fileno())):
                raise BlockingIOError  # Its last holder removed it while we were opening it.
        except BlockingIOError:
            raise HarnessError(f"{folder} is locked: another sumbench is writing to it") from None
        try:
            yield
        finally:
            lock.unlink(missing_ok=True)


def stored_rows(folder: Path) -> dict[str, Row]:
    """Every row that the folder has ever finished, by key. The newest of a key wins."""
    return _by_key(folder / RETIRED) | _by_key(folder / RUNS)


def keep_only(folder: Path, kept: Iterable[Row], stored: Mapping[str, Row]) -> None:
    """Rewrite runs.csv. Other rows retire, and come back if an experiment asks for them again."""
    rows = {row["key"]: row for row in kept}
    if leaving := {key: row for key, row in stored.items() if key not in rows}:
        write_runs(folder / RETIRED, (_by_key(folder / RETIRED) | leaving).values())
    write_runs(folder / RUNS, rows.values())


def _by_key(path: Path) -> dict[str, Row]:
    rows = read_rows(path) if path.exists() else []
    if not all(row["key"] for row in rows):
        raise HarnessError(f"{path} has rows that no experiment wrote, so it is left untouched")
    return {row["key"]: row for row in rows}


@contextlib.contextmanager
def appending(folder: Path) -> Iterator[Callable[[Row], None]]:
    """Give a function that adds a row to runs.csv, where it outlives the process at once.

    Quick runs share a sync to disk, which would otherwise cost more than they do.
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
