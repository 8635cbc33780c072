"""What the name of a column says about its cells."""

import re
import unicodedata

_AMOUNT = re.compile(
    r"\b(amount|weight|value|size|price|cost|duration|seconds|betrag|montant|importe)s?\b"
)
_MEASURE = re.compile(r"\b(length|time|runtime|elapsed|hours|minutes|bytes|dauer|dur\u00e9e)\b")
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


def speaks_of_labels(name: str) -> bool:
    return bool(_LABEL.search(plain_name(name)))


def is_key_name(name: str) -> bool:
    return bool(_KEY.search(plain_name(name)))


def is_counter_name(name: str) -> bool:
    return bool(_COUNTER.fullmatch(plain_name(name)))
