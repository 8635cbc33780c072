"""How one number may be written: signs, currencies, grouped digits and either decimal mark."""

import functools
import re
import unicodedata
from typing import NamedTuple

from generators.readers import currencies

MARKS = (".", ",")
TYPOGRAPHY = str.maketrans(
    {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"\u2019": "'"}
)
# What programs write where a number is lacking. It is never a header or a comment.
SPREADSHEET_ERROR = r"#(?:N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|SPILL!)"
_NO_VALUE = re.compile(
    rf"[-+]?(?:nan|inf|infinity|\u221e)|n/?a|<na>|null|none|[-?]+|{SPREADSHEET_ERROR}", re.I
)
_PARTS = re.compile(
    r"([^0-9.,]*+)([0-9]++(?:[.,' ][0-9]++)*+\.?+|[.,][0-9]++)([eE][-+]?[0-9]++)?([^0-9.,]*+)"
)
# 12.- and 12/- say that there are no cents, not that the amount is negative.
_NO_CENTS = re.compile(r"(?<=[0-9])(?:[.,]--?|/[-=])(?![0-9])")
# Turns most labels away before the slower steps.
_COULD_BE_NUMBER = re.compile(r"[^0-9]*+[0-9][0-9.,' ]*+(?:[eE][-+]?[0-9]++)?[^0-9]*+")
DEBIT, CREDIT = 1, -1
_SIDE = re.compile(
    r"\((?:(dr)|cr)\.?\)\s*$|(?<![a-z])(?:(dr|db)|cr)\.?(?=\W*$)"
    r"|^\s*(?:(dr)|cr)\.?(?= .*[0-9][.,][0-9])",
    re.I,
)
_SIGNS = {("", ""): 1, ("+", ""): 1, ("-", ""): -1, ("", "-"): -1, ("(", ")"): -1}


def _digits_pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d?\d?([{group}' ])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}" if mark == "." else "(?!)"
    return re.compile(rf"(?:\d*|{thousands}|{lakhs})(?:[{mark}](?P<fraction>\d*))?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Spelling(NamedTuple):
    """`places` maps each decimal mark that makes sense of the digits to the count after it.

    `side` is `DEBIT` or `CREDIT` for a number marked Dr or Cr, and otherwise 0.
    """

    sign: int
    places: dict[str, int]
    currency: str
    has_exponent: bool
    side: int = 0


def spelling_of(text: str) -> Spelling | None:
    text = text if text.isascii() else text.translate(TYPOGRAPHY)
    if text.replace(".", "").isdecimal():
        return _unmarked_spelling(text)
    if not _COULD_BE_NUMBER.fullmatch(text) or currencies.NAME.fullmatch(text):
        return None
    text = _NO_CENTS.sub("", currencies.FULL_STOP.sub(r"\1 ", text))
    if not (side := _SIDE.search(text)):
        return _unmarked_spelling(text)
    spelling = _unmarked_spelling(text[: side.start()] + text[side.end() :])
    if not spelling or spelling.sign < 0:
        return None
    return spelling._replace(side=DEBIT if any(side.groups()) else CREDIT)


def _unmarked_spelling(text: str) -> Spelling | None:
    parts = _PARTS.fullmatch(text)
    if not parts or not (affixes := _affixes(parts[1], parts[4])):
        return None
    readings = {mark: pattern.fullmatch(parts[2]) for mark, pattern in _DIGITS.items()}
    places = {mark: len(found["fraction"] or "") for mark, found in readings.items() if found}
    if parts[3]:
        # Nobody groups the digits before an exponent.
        places = {mark: count for mark, count in places.items() if count or parts[2].isdigit()}
    return Spelling(affixes[0], places, affixes[1], bool(parts[3])) if places else None


def is_number(text: str) -> bool:
    return spelling_of(text) is not None


def is_no_value(text: str) -> bool:
    return _NO_VALUE.fullmatch(text.strip()) is not None


def quoted(text: str) -> str:
    """A user's text, short and harmless enough for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


@functools.lru_cache(maxsize=256)
def _affixes(before: str, after: str) -> tuple[int, str] | None:
    """The sign and the currency, or None where something else stands beside the digits."""
    around = before + "0" + after
    words = currencies.WORD.findall(around)
    around = currencies.WORD.sub("", around)
    symbols = [letter for letter in around if unicodedata.category(letter) == "Sc"]
    rest = "".join(letter for letter in around if not letter.isspace() and letter not in symbols)
    if rest[0] == rest[-1] == '"':
        rest = rest[1:-1]
    left, right = rest.split("0")
    if (left, right) not in _SIGNS or len(symbols) > 1 or len(words) > 1:
        return None
    currency = "".join(symbols or words)
    return _SIGNS[left, right], currencies.SAME.get(currency, currency)
