"""runs.csv: its columns, and how rows are written and read. One row is always one line."""

import csv
import io
import itertools
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.common.errors import HarnessError
from harness.common.files import as_path, decode, write_atomically
from harness.common.text import as_cell
from harness.results import resaved
from harness.results.manifest import read_manifest

if TYPE_CHECKING:
    import pandas as pd

RUNS = "runs.csv"
STATUSES = ("ok", "timeout", "memory", "error", "unsupported", "skipped")
VERDICTS = ("pass", "violation", "invalid", "undetermined")
STAT_PREFIX = "stat_"

# `int` columns are exact at any size. docs/experiments.md says what each column means.
COLUMNS: Mapping[str, type] = {
    "solver": str,
    "family": str,
    "instance": str,
    "problem": str,
    "n": int,
    "eps": float,
    "seed": int,
    "repeat": int,
    "status": str,
    "seconds": float,
    "peak_bytes": int,
    "target": int,
    "total": int,
    "opt_lower": int,
    "opt_upper": int,
    "verdict": str,
    "reason": str,
    "shortfall_share": float,
    "overshoot_share": float,
    "guarantee": str,
    "method": str,
    "options": str,
    "series": str,
    "n_from": str,
    "scale": int,
    "time_limit": float,
    "memory_limit": int,
    "host": str,
    "jobs": int,
    "cores": str,
    "yardstick_seconds": float,
    "cpu_seconds": float,
    "versions": str,
    "stats": str,
    "clock": str,
    "harness_seconds": float,
    "key": str,
}
_EXACT = ("target", "total", "opt_lower", "opt_upper", "scale")
_MEASURED = ("n", "peak_bytes", "memory_limit", "jobs", "repeat")
_REQUIRED = list(COLUMNS)[: list(COLUMNS).index("verdict") + 1]
# A negative number that we spelt, perhaps with its interval: -3.9 [-11.1, 3.4].
_ESTIMATE = re.compile(r"-\d+\.\d+( \[-?\d+\.\d+, -?\d+\.\d+\])?")

Row = Mapping[str, Any]


def csv_text(columns: Sequence[str], rows: Iterable[Row], *, header: bool = True) -> str:
    """Any table as CSV in which integers stay exact and text stays text."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column), column) for column in columns] for row in rows)
    return text.getvalue()


def write_runs(path: Path, rows: Iterable[Row]) -> None:
    """Replace a table of runs. A column that a row lacks is left empty."""
    write_atomically(path, csv_text(list(COLUMNS), rows))


def write_frame(path: Path, frame: "pd.DataFrame") -> None:
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    write_atomically(path, csv_text(list(frame.columns), rows))  # type: ignore[arg-type]


def _cell(value: object, column: str = "") -> str:
    if isinstance(value, str):
        # Names that users chose stand under the headings of runs.csv, and stay text in any case.
        if column and _ESTIMATE.fullmatch(value) and column.lower() not in COLUMNS:
            return value
        line = " ".join(value.splitlines()).replace("\0", "")
        # Reading takes one apostrophe off.
        return "'" + line if line.startswith("'") else as_cell(line)
    if type(value) is int and value.bit_length() > 2000:
        return str(Decimal(value))  # Python limits the digits that str() gives an integer.
    return "" if value is None else str(value)


def read_columns(path: Path) -> dict[str, list[Any]]:
    """The table by column, typed, without the torn last line that a crash or full disk leaves."""
    csv.field_size_limit(2**30)
    lines = decode(path.read_bytes(), path).split("\n")
    header, separator = _header(lines[0])
    if missing := [column for column in _REQUIRED if column not in header]:
        raise HarnessError(f"{path}: line 1 is not our header: no {missing[0]!r}")
    # Only our own writing is ever torn.
    if separator == "," and len(lines) > 1 and not _is_whole(lines[-1], header):
        lines.pop()
    records, numbers = [], []
    for number, record in enumerate(csv.reader(lines[1:], delimiter=separator), start=2):
        if not any(map(str.strip, record)):
            continue
        if len(record) != len(header):
            counts = f"{len(record)} cells under {len(header)} headings"
            raise HarnessError(f"{path}, line {number}: {counts}")
        records.append(record)
        numbers.append(number)
    # Slicing one flat list is several times quicker than zip(*records).
    flat = list(itertools.chain.from_iterable(records))
    cells = {name: flat[place :: len(header)] for place, name in enumerate(header)}
    if separator != ",":
        cells = _as_we_wrote(cells, numbers, path)
    blank = [""] * len(records)
    columns = {name: _typed(name, cells.get(name, blank), numbers, path) for name in COLUMNS}
    for place, seconds in enumerate(columns["seconds"]):
        if seconds is not None and not columns["clock"][place]:  # Format 1 began with one clock.
            columns["clock"][place], columns["harness_seconds"][place] = "harness", seconds
    return columns


def read_rows(path: Path) -> list[Row]:
    columns = read_columns(path)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def added_columns(path: Path) -> list[str]:
    """The headings that are not ours. What `load_results` and pandas add does not count."""
    header = _header(decode(path.read_bytes(), path).split("\n", 1)[0])[0]
    derived = ("Unnamed: ", STAT_PREFIX)
    return [
        name for name in header if name and name not in COLUMNS and not name.startswith(derived)
    ]


def _header(line: str) -> tuple[list[str], str]:
    separator = resaved.separator_of(line)
    return next(csv.reader([line], delimiter=separator), []), separator


def _as_we_wrote(
    cells: dict[str, list[str]], numbers: list[int], path: Path
) -> dict[str, list[str]]:
    """The cells of a table that a spreadsheet saved, unless it rounded any."""
    numeric = [name for name in cells if COLUMNS.get(name, str) is not str]
    restored = cells | {name: resaved.with_points(cells[name]) for name in numeric}
    if rounded := resaved.first_rounded(restored, [n for n in numeric if COLUMNS[n] is int]):
        name, position = rounded
        raise HarnessError(
            f"{path}, line {numbers[position]}: a spreadsheet has rounded {name} to"
            f" {cells[name][position]!r:.40}; use the file as sumbench wrote it"
        )
    return restored


def _is_whole(line: str, header: list[str]) -> bool:
    """Whether a line that lacks its line end still has all of its last cell, the key."""
    record = next(csv.reader([line]), [])
    return len(record) == len(header) and len(record[-1]) == 16


def _typed(name: str, cells: Sequence[str], numbers: list[int], path: Path) -> list[Any]:
    meanings = {}
    for cell in dict.fromkeys(cells):
        try:
            meanings[cell] = _meaning(name, cell)
        except (ValueError, ArithmeticError, RecursionError):
            line = numbers[cells.index(cell)]
            raise HarnessError(f"{path}, line {line}: {name} cannot be {cell!r:.40}") from None
    return list(map(meanings.__getitem__, cells))


def _meaning(name: str, cell: str) -> Any:
    kind = COLUMNS[name]
    if kind is not str:
        if not cell:
            return None
        if kind is int:
            # pandas saves a column that has gaps as floats, which are exact up to 15 digits.
            digits = cell.removesuffix(".0") if len(cell) <= 17 else cell
            if name in _MEASURED and abs(int(digits)) > 1e40:
                raise ValueError(cell)
            return int(Decimal(digits)) if len(digits) > 600 and digits.isdecimal() else int(digits)
        if not math.isfinite(number := float(cell)) and not name.endswith("_share"):
            raise ValueError(cell)
        return number
    if (
        (name == "status" and cell not in STATUSES)
        or (name == "verdict" and cell not in ("", *VERDICTS))
        or (name in ("stats", "options") and cell and not isinstance(json.loads(cell), dict))
    ):
        raise ValueError(cell)
    return cell.removeprefix("'")


def load_results(out: str | PathLike[str]) -> "pd.DataFrame":
    """A result folder's runs.csv, with each work counter as a column `stat_<name>`.

    Targets, totals and bounds are Python integers. Missing text is the empty string.
    """
    folder = as_path(out, "out")
    read_manifest(folder)
    if not (folder / RUNS).is_file():
        raise HarnessError(f"{folder} has no {RUNS}")
    return frame_of_columns(read_columns(folder / RUNS))


def frame_of(rows: Sequence[Row]) -> "pd.DataFrame":
    """The DataFrame that `load_results` would give, for rows held in memory."""
    return frame_of_columns(
        {
            name: [row.get(name, "" if kind is str else None) for row in rows]
            for name, kind in COLUMNS.items()
        }
    )


def frame_of_columns(columns: Mapping[str, list[Any]]) -> "pd.DataFrame":
    import pandas as pd

    def series(name: str, kind: type) -> "pd.Series[Any]":
        if name in _EXACT:
            return pd.Series(columns[name], dtype=object)
        return pd.Series(columns[name], dtype=kind if kind is not int else None)

    frame = pd.DataFrame({name: series(name, kind) for name, kind in COLUMNS.items()})
    for name in _MEASURED:
        frame[name] = pd.to_numeric(frame[name])
    parsed = {text: json.loads(text or "{}") for text in set(columns["stats"])}
    stats = pd.DataFrame([parsed[text] for text in columns["stats"]], index=frame.index)
    return frame.join(stats.add_prefix(STAT_PREFIX))
