"""Notice a user's solver being edited or rebuilt while an experiment runs."""

import sys
from pathlib import Path

from harness.common.fingerprint import digest, digest_files
from harness.experiment.named_solvers import NamedSolver
from harness.results.table import Row

_NOTE = "its files changed during the experiment"


class EditWatch:
    def __init__(self, solvers: list[NamedSolver]) -> None:
        self._files = {
            one.label: [Path(one.program.folder, name) for name in one.files] for one in solvers
        }
        self._stamps = {label: _stamps(files) for label, files in self._files.items()}
        self._digests = {label: _content(files) for label, files in self._files.items()}
        self._edited: set[str] = set()

    def vetted(self, row: Row) -> Row:
        """A row that either version may have made gets a note, and a key that no run will match."""
        label = row["solver"]
        if label not in self._edited and self._has_changed(label):
            self._edited.add(label)
            print(f"\n{label}: {_NOTE}; the same command will measure it again", file=sys.stderr)
        if label not in self._edited:
            return row
        reason = "; ".join(filter(None, [row.get("reason"), _NOTE]))
        return {**row, "key": digest(row["key"], _NOTE), "reason": reason}

    def _has_changed(self, label: str) -> bool:
        before, self._stamps[label] = self._stamps[label], _stamps(self._files[label])
        if before == self._stamps[label]:
            return False
        return _content(self._files[label]) != self._digests[label]


def _stamps(files: list[Path]) -> list[tuple[int, int]] | None:
    try:
        return [(status.st_mtime_ns, status.st_size) for status in map(Path.stat, files)]
    except OSError:
        return None


def _content(files: list[Path]) -> str | None:
    try:
        return digest_files(files)
    except OSError:
        return None
