"""How one number may be written: signs, currencies, grouped digits and either decimal mark."""

import functools
import re
import unicodedata
from typing import NamedTuple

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
_CURRENCY_WORDS = re.compile(
    r"(?:US|CA|AU|NZ|HK|[ACR])\$|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK"
    r"|HUF|BRL|MXN|ZAR|RUB|kr|z\u0142|K\u010d"
)
_SIGNS = {("", ""): 1, ("+", ""): 1, ("-", ""): -1, ("", "-"): -1, ("(", ")"): -1}


def _digits_pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d?\d?([{group}' ])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}" if mark == "." else "(?!)"
    return re.compile(rf"(?:\d*|{thousands}|{lakhs})(?:[{mark}](?P<fraction>\d*))?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Spelling(NamedTuple):
    """`places` maps each decimal mark that makes sense of the digits to the count after it."""

    sign: int
    places: dict[str, int]
    currency: str
    has_exponent: bool


def spelling_of(text: str) -> Spelling | None:
    parts = _PARTS.fullmatch(text if text.isascii() else text.translate(TYPOGRAPHY))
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
    currencies = _CURRENCY_WORDS.findall(around)
    around = _CURRENCY_WORDS.sub("", around)
    symbols = [letter for letter in around if unicodedata.category(letter) == "Sc"]
    rest = "".join(letter for letter in around if not letter.isspace() and letter not in symbols)
    if rest[0] == rest[-1] == '"':
        rest = rest[1:-1]
    left, right = rest.split("0")
    if (left, right) not in _SIGNS or len(symbols) > 1 or len(currencies) > 1:
        return None
    return _SIGNS[left, right], "".join(symbols or currencies)
