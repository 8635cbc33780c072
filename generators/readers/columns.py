"""Which column of a table holds the numbers, and which their labels."""

import re
import unicodedata

from generators.instance import InstanceError
from generators.readers.spelling import is_no_value, is_number, quoted

YEAR = re.compile(r"(19|20)[0-9][0-9]")
_AMOUNT_NAME = re.compile(
    r"\b(amount|weight|value|size|price|cost|duration|seconds|betrag|montant|importe)s?\b"
)
_LABEL_NAME = re.compile(r"\b(name|label|item|title|description|task|test|file|payee)s?\b")
_KEY_NAME = re.compile(
    r"\b(id|no|nr|index|idx|key|row|rank|year|date|zip|postcode|code|phone|sku|ref)$"
    r"|^(#|invoice|order|account|ticket)$|\w number$"
)


def plain_name(name: str) -> str:
    """A name without its case, punctuation or spacing: `Order_ID` and `orderId` are `order id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.sub(r"[^\w#]|_", " ", spaced).casefold().split())


def same_name(first: str, second: str) -> bool:
    first, second = (unicodedata.normalize("NFKC", n).strip().casefold() for n in (first, second))
    return first == second


def is_label_name(name: str) -> bool:
    return bool(_LABEL_NAME.fullmatch(plain_name(name))) or plain_name(name) == "id"


def is_usual_name(name: str) -> bool:
    return bool(_AMOUNT_NAME.match(plain_name(name))) or is_label_name(name)


def find_column(wanted: str | int, names: list[str], flag: str) -> int:
    """The index that a name, in any letter case, or else a position from 1 stands for."""
    if isinstance(wanted, str):
        for matches in (
            [index for index, name in enumerate(names) if name.strip() == wanted],
            [index for index, name in enumerate(names) if same_name(name, wanted)],
            [i for i, name in enumerate(names) if plain_name(name) == plain_name(wanted) != ""],
        ):
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise InstanceError(
                    f"several have the name {quoted(wanted)}; give {flag} a position:"
                    f" {_listed(matches, names)}"
                )
    if re.fullmatch(r"[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    offer = _listed(list(range(len(names))), names)
    raise InstanceError(f"{flag} {quoted(str(wanted))} matches none of these: {offer}")


def is_numeric(cells: list[str]) -> bool:
    """Whether numbers make up half of the cells that hold anything."""
    filled = [cell for cell in cells if cell.strip() and not is_no_value(cell)]
    return 2 * sum(map(is_number, filled)) >= len(filled) > 0


def amount_column(names: list[str], columns: list[list[str]]) -> int:
    """The one column that is plainly the numbers. Keys and row counters are not."""
    named = [i for i, name in enumerate(names) if _AMOUNT_NAME.search(plain_name(name))]
    numeric = [index for index, cells in enumerate(columns) if is_numeric(cells)]
    # A damaged column of amounts must draw a complaint, not hand the choice to its neighbour.
    damaged = [i for i in named if any(re.search(r"\d", c) or is_no_value(c) for c in columns[i])]
    candidates = [
        index
        for index in sorted({*numeric, *damaged})
        if not _KEY_NAME.search(plain_name(names[index]))
    ]
    if len(candidates) > 1:
        candidates = [i for i in candidates if i in named or not _is_counter(columns[i])]
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        offer = _listed(list(range(len(names))), names)
        raise InstanceError(f"no column is plainly the numbers; choose with --column: {offer}")
    raise InstanceError(
        f"several columns hold numbers; choose with --column: {_listed(candidates, names)}"
        + ("" if any(names) else "; if all the numbers are items, pass --format list")
    )


def label_column(names: list[str], columns: list[list[str]], amounts: int) -> int | None:
    """The column most like names: by its header, or by having words, or by being a key."""

    def merit(index: int) -> tuple[bool, bool, bool]:
        cells = columns[index]
        worded = sum(bool(re.search(r"[^\W\d]", cell)) and not is_number(cell) for cell in cells)
        name = plain_name(names[index])
        return (
            bool(_LABEL_NAME.search(name)) and worded > 0,
            2 * worded > len(cells) and "date" not in name,
            bool(_KEY_NAME.search(name)) or not is_numeric(cells),
        )

    others = [i for i, cells in enumerate(columns) if i != amounts and any(map(str.strip, cells))]
    best = max(others, key=merit, default=None)
    return best if best is not None and any(merit(best)) else None


def _is_counter(cells: list[str]) -> bool:
    counted = [cell.strip() for cell in cells if cell.strip().isdecimal()]
    return len(counted) >= max(3, len(cells) - 1) and any(
        counted == [str(start + row) for row in range(len(counted))] for start in (0, 1)
    )


def _listed(indices: list[int], names: list[str]) -> str:
    shown = [
        f"{i + 1} {quoted(names[i].strip())}" if names[i] else str(i + 1) for i in indices[:12]
    ]
    return ", ".join(shown) + (", ..." if len(indices) > 12 else "")
