"""A table of runs that a spreadsheet saved again, with semicolons or tabs between its cells."""

import csv
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

# A spreadsheet keeps this many digits of a number, and writes zeros for the rest.
_KEPT_DIGITS = 15
# We write times with this many digits, less any zeros at the end.
_TIME_DIGITS = 6
_WITH_EXPONENT = re.compile(r"-?[0-9](?:\.[0-9]+)?E[-+]?[0-9]{1,3}")
_ROUNDED_TO_ZERO = re.compile(r"0\.00+")


def separator_of(header: str) -> str:
    """The separator that parts the header line into most cells."""
    return max(",;\t", key=lambda mark: len(next(csv.reader([header], delimiter=mark), [])))


def with_points(cells: Sequence[str]) -> list[str]:
    """Numbers as we write them, from a place that may have a decimal comma."""
    return [cell.strip().replace(",", ".") for cell in cells]


def first_rounded(
    cells: Mapping[str, Sequence[str]], integers: Sequence[str]
) -> tuple[str, int] | None:
    """The column and the position of a number that has lost digits, if one shows that it has."""
    long_ones = []
    for name in integers:
        for position, cell in enumerate(cells.get(name, ())):
            if _WITH_EXPONENT.fullmatch(cell):
                return name, position
            if len(cell) > _KEPT_DIGITS and cell.isdecimal():
                long_ones.append((name, position, cell[_KEPT_DIGITS:]))
    if long_ones and not any(tail.strip("0") for _, _, tail in long_ones):
        return long_ones[0][:2]
    for name in ("eps", "seconds"):
        for position, cell in enumerate(cells[name]):
            if _ROUNDED_TO_ZERO.fullmatch(cell):
                return name, position
    shortened = _first_shortened_time(cells["seconds"])
    return None if shortened is None else ("seconds", shortened)


def _first_shortened_time(cells: Sequence[str]) -> int | None:
    """A spreadsheet saves what it shows: 1.83E-05 for 1.8297e-05, or a fixed count of places."""
    scientific = [cell for cell in cells if _WITH_EXPONENT.fullmatch(cell)]
    if scientific and all(re.match(r"[0-9]\.[0-9]{2}E", cell) for cell in scientific):
        return cells.index(scientific[0])
    fixed = [cell for cell in cells if re.fullmatch(r"[0-9]+\.[0-9]+", cell)]
    places = {len(cell.partition(".")[2]) for cell in fixed}
    short = all(len(Decimal(cell).as_tuple().digits) < _TIME_DIGITS - 1 for cell in fixed)
    if len(fixed) > 2 and len(places) == 1 and places.pop() < _TIME_DIGITS and short:
        return cells.index(fixed[0])
    return None
