"""The names of columns: what one says about its cells, and how a user picks one."""

import re
import unicodedata

from generators.instance import InstanceError
from generators.readers.spelling import quoted

MOST_LISTED = 12
_AMOUNT = re.compile(
    r"\b(amount|weight|value|size|price|cost|duration|seconds|betrag|montant|importe)s?\b"
)
_MEASURE = re.compile(r"\b(length|time|runtime|elapsed|hours|minutes|bytes|dauer|dur\u00e9e)\b")
# These vouch for a column of plain numbers, but are too common to rule out the other columns.
_TALLY = re.compile(
    r"\b(paid|spent|spend|fee|charge|fare|salary|wage|pay|budget|revenue|sales|profit|income"
    r"|expense|balance|total|sum|amt|qty|quantity|score|points|votes|mass|load|volume|capacity"
    r"|effort|preis|kosten|gewicht|wert|menge|prix|poids|precio|peso|valor)s?\b"
)
_TAX = re.compile(r"\b(vat|tax|gst|mw ?st|u ?st|tva|iva|btw)\b")
_LABEL = re.compile(r"\b(name|label|item|title|description|task|test|file|payee)s?\b")
_KEY = re.compile(
    r"\b(id|no|nr|index|idx|key|row|rank|year|date|zip|postcode|code|phone|sku|ref|sign)$"
    r"|^(#|invoice|order|account|ticket)$|\w number$"
)
_COUNTER = re.compile(
    r"track|disc|pos|position|seq|serial|line|chapter|episode|bib|job|nummer|.+ #"
)


def plain_name(name: str) -> str:
    """A name without its case, punctuation or spacing: `Order_ID` and `orderId` are `order id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.sub(r"[^\w#]|_", " ", spaced).casefold().split())


def same_name(first: str, second: str) -> bool:
    first, second = (unicodedata.normalize("NFKC", n).strip().casefold() for n in (first, second))
    return first == second


def is_label_name(name: str) -> bool:
    return bool(_LABEL.fullmatch(plain_name(name))) or plain_name(name) == "id"


def is_usual_name(name: str) -> bool:
    return bool(_AMOUNT.match(plain_name(name))) or is_label_name(name)


def speaks_of_amounts(name: str) -> bool:
    return bool(_AMOUNT.search(plain_name(name)))


def speaks_of_measures(name: str) -> bool:
    return bool(_MEASURE.search(plain_name(name)))


def speaks_of_quantities(name: str) -> bool:
    return speaks_of_amounts(name) or speaks_of_measures(name)


def could_name_amounts(name: str) -> bool:
    named = speaks_of_quantities(name) or bool(_TALLY.search(plain_name(name)))
    return named and not is_key_name(name) and not is_counter_name(name)


def speaks_of_tax(name: str) -> bool:
    return bool(_TAX.search(plain_name(name)))


def speaks_of_labels(name: str) -> bool:
    return bool(_LABEL.search(plain_name(name)))


def is_key_name(name: str) -> bool:
    return bool(_KEY.search(plain_name(name)))


def is_counter_name(name: str) -> bool:
    return bool(_COUNTER.fullmatch(plain_name(name)))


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
                    f" {listed(matches, names)}"
                )
    if re.fullmatch(r"[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    offer = listed(list(range(len(names))), names)
    raise InstanceError(f"{flag} {quoted(str(wanted))} matches none of these: {offer}")


def column_title(index: int, names: list[str]) -> str:
    return f"column {quoted(names[index]) if names[index] else index + 1}"


def listed(indices: list[int], names: list[str]) -> str:
    shown = [
        f"{i + 1} {quoted(names[i].strip())}" if names[i] else str(i + 1)
        for i in indices[:MOST_LISTED]
    ]
    return ", ".join(shown) + (", ..." if len(indices) > MOST_LISTED else "")
