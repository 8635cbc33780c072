"""Turn a column of text into scaled integers, exactly.

Cells are judged by their shape, in which digits are nines. A million cells have few shapes, so
every spelling is read at nearly the speed of the plainest.
"""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from generators.instance import InstanceError, Integers, narrowest
from generators.readers import currencies, limits
from generators.readers.doubt import Advice, DoubtError
from generators.readers.measures import why_not_a_number
from generators.readers.spelling import (
    CREDIT,
    DEBIT,
    MARKS,
    TYPOGRAPHY,
    Spelling,
    quoted,
    spelling_of,
)
from generators.units import Unit

# Names the place of the cell at a position, such as "line 3".
Locate = Callable[[int], str]

_INT64_DIGITS = 18
_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_NOT_DIGITS = bytes(set(range(256)) - set(b"0123456789\n"))
_EXPONENT = re.compile(rb"e([-+]?[0-9]+)")


class Amounts(NamedTuple):
    """The numbers are `values` / 10^`places`. `mark` is the decimal mark, if the cells show it.

    Among debits and credits, `positive` is "debit" or "credit": the side that has a plus sign.
    """

    values: Integers
    places: int = 0
    mark: str | None = None
    notes: tuple[str, ...] = ()
    unit: Unit | None = None
    positive: str = ""

    def with_places(self, places: int) -> Integers:
        if places == self.places:
            return self.values
        _check_scaled_size(len(self.values), places)
        return narrowest(self.values.astype(object) * 10 ** (places - self.places))


class Cell(NamedTuple):
    """A cell as a message cites it."""

    place: str
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {quoted(self.text) if self.text else 'an empty cell'}"


def on_lines(lines: Sequence[int] | Integers) -> Locate:
    return lambda position: f"line {lines[position]}"


def read_amounts(
    cells: Sequence[str], locate: Locate, mark: str | None = None, tie: str | None = None
) -> Amounts:
    """Read every cell, or name the first that is no number.

    `mark` is the decimal mark, where it is known. Otherwise the cells decide. Where they read both
    ways, `tie` does: it is a mark, or "ask" where the source makes even 1.234 doubtful.
    """
    limits.check_count(len(cells))
    if not cells:
        return Amounts(np.zeros(0, dtype=np.int64))
    text = "\n".join(cells)
    if text.count("\n") >= len(cells):
        text = "\n".join(cell.strip().replace("\n", "\\n") for cell in cells)
    data = (text if text.isascii() else text.translate(TYPOGRAPHY)).encode(errors="replace")
    del text
    if not data.translate(None, b"0123456789\n") and _longest(data) <= _INT64_DIGITS:
        whole = np.fromstring(data, dtype=np.int64, sep="\n")
        if len(whole) == len(cells):  # NumPy passes over an empty cell.
            return Amounts(narrowest(whole))

    shapes = _shapes(data)
    kind_of = {shape: kind for kind, shape in enumerate(dict.fromkeys(shapes))}
    kinds = np.fromiter(map(kind_of.__getitem__, shapes), np.int32, len(shapes))
    del shapes

    def first_cell(kind: int) -> Cell:
        position = int(np.argmax(kinds == kind))
        return Cell(locate(position), cells[position].strip())

    spellings = _spellings([shape.decode() for shape in kind_of], first_cell, mark)
    notes: tuple[str, ...] = ()
    marks = [m for m in MARKS if mark in (None, m) and all(m in s.places for s in spellings)]
    two_ways = [k for k, s in enumerate(spellings) if len({s.places[m] for m in marks}) > 1]
    if two_ways:
        marks = [_break_tie(data, spellings, tie, str(first_cell(two_ways[0])))]
        notes = (f"{first_cell(two_ways[0])} was read with {marks[0]!r} as its decimal mark",)

    places = np.array([spelling.places[marks[0]] for spelling in spellings])[kinds]
    if any(spelling.has_exponent for spelling in spellings):
        positions = np.flatnonzero(np.array([s.has_exponent for s in spellings])[kinds])
        data, exponents = _without_exponents(data, positions, locate)
        places[positions] -= exponents
    values = _scaled(data.translate(None, _NOT_DIGITS), places)
    if any(spelling.sign < 0 for spelling in spellings):
        values *= np.array([spelling.sign for spelling in spellings])[kinds]
    shown = marks[0] if len(marks) == 1 and not two_ways else None
    amounts = Amounts(narrowest(values), max(int(places.max()), 0), shown, notes)
    if any(spelling.side for spelling in spellings):
        return with_sides(amounts, np.array([s.side for s in spellings])[kinds], locate)
    return amounts


def with_sides(amounts: Amounts, sides: Integers, locate: Locate) -> Amounts:
    """Make credits negative. Where only one side is marked, the unmarked amounts are the other."""
    unmarked = (sides == 0) & (amounts.values != 0)
    debits, credits = (sides == DEBIT).any(), (sides == CREDIT).any()
    if debits and credits and unmarked.any():
        place = locate(int(np.argmax(unmarked)))
        raise InstanceError(f"{place}: is marked as neither debit nor credit, as the others are")
    if not unmarked.any() and not (debits and credits):
        return amounts._replace(positive="debit" if debits else "credit")
    values = np.where(sides == (CREDIT if credits else DEBIT), -amounts.values, amounts.values)
    return amounts._replace(values=values, positive="debit" if credits else "credit")


def _longest(data: bytes) -> int:
    ends = np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == ord("\n"))
    return int(np.diff(ends, prepend=-1, append=len(data)).max()) - 1


def _shapes(data: bytes) -> list[bytes]:
    """Make each digit a nine, but for a leading zero, which shows that 0,123 is not grouped."""
    shape = np.frombuffer(bytearray(b"\n\n" + data.translate(_NINES)), dtype=np.uint8)
    zeros = np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == ord("0"))
    before = shape[zeros + 1]
    inside = np.isin(before, list(b"9.,'")) | (before == ord(" ")) & (shape[zeros] == ord("9"))
    shape[zeros[~inside] + 2] = ord("0")
    return shape[2:].tobytes().split(b"\n")


def _spellings(
    shapes: list[str], first_cell: Callable[[int], Cell], mark: str | None
) -> list[Spelling]:
    """Check that each shape is a number, and that all agree on currency and decimal mark."""
    spellings = []
    currency, marks = "", {mark} if mark else set(MARKS)
    for kind, shape in enumerate(shapes):
        if shape.count("9") + shape.count("0") > limits.MOST_DIGITS:
            cause = f"has more than the limit of {limits.MOST_DIGITS:,} digits"
        elif (spelling := spelling_of(shape)) is None:
            cause = why_not_a_number(first_cell(kind).text)
        elif not marks & spelling.places.keys():
            source = "--decimal gives" if mark else "earlier numbers have"
            cause = f"does not fit the decimal mark {marks.pop()!r} that {source}"
        elif currency and spelling.currency not in ("", currency):
            cause = f"is in another currency than the {currency} before it"
        else:
            currency = currency or spelling.currency
            marks &= spelling.places.keys()
            spellings.append(spelling)
            continue
        raise InstanceError(f"{first_cell(kind)} {cause}")
    return spellings


def _break_tie(data: bytes, spellings: list[Spelling], tie: str | None, example: str) -> str:
    """Every separator is followed by three digits, so it may group them or be the decimal mark."""
    if tie is not None and tie in MARKS:
        return tie
    if any(spelling.currency in currencies.WITH_POINT for spelling in spellings) and tie is None:
        return "."
    # A writer of decimals who leaves 35 bare does not pad 1.2 to 1.200.
    padded = re.search(rb"\.\d\d0", data) and any(not s.places["."] for s in spellings)
    if tie is None and b"," not in data and not padded:
        return "."
    advice = "say which mark is the decimal one with --decimal . or --decimal ,"
    raise DoubtError(
        f"{example} may have a decimal mark or a thousands separator",
        Advice(advice, "decimal", MARKS),
    )


def _without_exponents(data: bytes, positions: Integers, locate: Locate) -> tuple[bytes, Integers]:
    """Cut the exponents out of the cells at these positions, and return them too."""
    pieces = _EXPONENT.split(data.replace(b"E", b"e"))
    # A float holds every exponent within the limit exactly, and any other roughly.
    exponents = np.fromiter(map(float, pieces[1::2]), np.float64, len(positions))
    for position in positions[np.abs(exponents) > limits.MOST_EXPONENT][:1]:
        cause = f"the exponent is past the limit of {limits.MOST_EXPONENT:,}"
        raise InstanceError(f"{locate(position)}: {cause}")
    return b"".join(pieces[::2]), exponents.astype(np.int64)


def _scaled(digits: bytes, places: Integers) -> Integers:
    """Bring lines of digits, each with its own count of decimal places, to the finest unit."""
    shifts = max(int(places.max()), 0) - places
    longest, widest_shift = _longest(digits), int(shifts.max())
    _check_scaled_size(len(places), widest_shift)
    values: Integers
    if longest <= _INT64_DIGITS:
        values = np.fromstring(digits, dtype=np.int64, sep="\n")
        if longest + widest_shift <= _INT64_DIGITS:
            return values * 10**shifts if widest_shift else values
        values = values.astype(object)
    else:
        # Python's own limit on the length of an integer's text does not apply to Decimal.
        lines = digits.decode().split("\n")
        whole = map(int, lines) if longest <= 640 else map(int, map(Decimal, lines))
        values = np.array(list(whole), dtype=object)
    distinct, inverse = np.unique(shifts, return_inverse=True)
    values *= np.array([10**shift for shift in distinct.tolist()], dtype=object)[inverse]
    return values


def _check_scaled_size(count: int, added_digits: int) -> None:
    if count * added_digits > limits.MOST_SCALED_DIGITS:
        raise InstanceError(
            f"scaling {count:,} items to a common unit adds {added_digits:,} digits to each,"
            f" past the limit of {limits.MOST_SCALED_DIGITS:,} in all"
        )
