"""Rows that may not be items: above all, a last row that is the total of the others."""

import re
from collections.abc import Sequence

from generators.readers.amounts import Amounts, Locate
from generators.readers.doubt import Advice, DoubtError
from generators.readers.names import plain_name
from generators.readers.reading import Reading
from generators.units import BYTES

# These alone call a row a total, even if it does not add up.
_TOTAL_WORDS = {
    word + colon
    for word in (
        *("total", "totals", "grand total", "subtotal", "sub-total", "sum"),
        *("totale", "summe", "gesamt", "somme", "suma"),
    )
    for colon in ("", ":")
}
_HEAD_WORDS = {word + colon for word in ("target", "capacity", "count") for colon in ("", ":")}
# These also occur in the names of items, so the row must add up as well.
_HINT = re.compile(
    r"\b((sub)?tota+l\w*|sum|summ[ae]|som+[ae]?|suma|\w*summe|(ins)?gesamt\w*|balance|saldo|solde"
    r"|due|payable|to pay|net|overall|altogether|all|combined|carried forward|razem|celkem|toplam"
    r"|yhteens\u00e4|i alt|\u0438\u0442\u043e\u0433\u043e|\u0432\u0441\u0435\u0433\u043e)\b"
    r"|[\u5408\u603b\u7e3d\u7dcf][\u8a08\u8ba1]|\ud569\uacc4"
)
# `du -h` rounds each size up to two digits.
_ROUNDED_SIZES_DIFFER_BY_ONE_IN = 10


def is_called_total(row: Sequence[str]) -> bool:
    return not _TOTAL_WORDS.isdisjoint(cell.strip().lower() for cell in row)


def is_hinted_total(row: Sequence[str]) -> bool:
    return any(_HINT.search(plain_name(cell)) for cell in row)


def settle_last_row(
    reading: Reading,
    row: Sequence[str],
    locate: Locate,
    last_row: str | None,
    unsigned: Amounts | None = None,
) -> None:
    """Leave out a total, or say that the last item could be one.

    `row` has the last row's cells. `unsigned` has the amounts before a column gave them signs.
    """
    count = len(reading.amounts.values)
    if last_row == "item" or not count:
        return
    place, labels = locate(count - 1), reading.labels
    if last_row == "total" or _is_total(reading, row, place, unsigned):
        reading.amounts = reading.amounts._replace(values=reading.amounts.values[:-1])
        reading.labels = None if labels is None else labels[:-1]
        reading.notes.append(f"{place} is a total, and was left out")
        values = reading.amounts.values
        if not last_row and len(values) > 2 and values[-1] == values[:-1].sum():
            # A grand total may have counted the total above it.
            label = reading.labels[-1:] if reading.labels else []
            settle_last_row(reading, label, locate, None)


def note_doubtful_labels(reading: Reading, locate: Locate) -> None:
    labels = reading.labels or []
    for words, kind in ((_TOTAL_WORDS, "a total"), (_HEAD_WORDS, "a target or a count")):
        if not words.isdisjoint(map(str.lower, labels)):
            position = next(i for i, label in enumerate(labels) if label.lower() in words)
            reading.notes.append(
                f"{locate(position)} is labelled as {kind}, but was read as an item"
            )
    if len(labels) > 2 and not labels[0] and all(labels[2:]):
        reading.notes.append(f"{locate(0)} has no label, and may be a target or a count")


def _is_total(reading: Reading, row: Sequence[str], place: str, unsigned: Amounts | None) -> bool:
    amounts, labels = reading.amounts, reading.labels or []
    last, rest = int(amounts.values[-1]), int(amounts.values[:-1].sum())
    several = len(amounts.values) > 1
    exact = several and (
        (abs(last) == abs(rest) if amounts.positive else last == rest)
        or (unsigned is not None and unsigned.values[-1] == unsigned.values[:-1].sum())
    )
    sizes = several and amounts.unit is not None and amounts.unit.base == BYTES
    adds_up = exact or (sizes and abs(last - rest) * _ROUNDED_SIZES_DIFFER_BY_ONE_IN <= last)
    if is_called_total(row):
        if not adds_up:
            raise DoubtError(
                f"{place}: is labelled as a total, but is not the sum of the rows above",
                Advice("pass --last-row total to leave it out", "last_row", ["total"]),
                Advice("pass --last-row item to keep it", "last_row", ["item"]),
            )
        return True
    parent = several and _is_folder_of_the_rest(labels)
    unnamed = bool(labels) and not labels[-1] and sum(bool(cell.strip()) for cell in row) == 1
    if adds_up and (parent or (is_hinted_total(row) and len(amounts.values) > 2)):
        return True
    if exact and unnamed and all(labels[:-1]):
        return True
    # A balance that stands last need not add up, since it may include an opening balance.
    looks = parent or (bool(labels) and bool(re.search(r"total|balance|\bdue\b", labels[-1], re.I)))
    if exact or looks:
        why = "equals the sum of the others" if exact else "is labelled like a total"
        advice = "if it is a total, pass --last-row total"
        reading.notes.append(f"{place} {why}, but was read as an item; {advice}")
    return False


def _is_folder_of_the_rest(labels: Sequence[str]) -> bool:
    folder = labels[-1].rstrip("/") + "/" if labels and labels[-1] else None
    return folder is not None and all(label.startswith(folder) for label in labels[:-1])
