"""How one duration or size may be written: 3:45, 1:02:03, 1h 30m, 1.8G or 901 MB."""

import re
from fractions import Fraction
from typing import NamedTuple

from generators.readers.spelling import TYPOGRAPHY, is_number, quoted
from generators.units import BYTES, SECONDS

_TIME_WORDS = {
    "ns": Fraction(1, 10**9),
    "us \u00b5s \u03bcs": Fraction(1, 10**6),
    "ms msec millis millisecond milliseconds": Fraction(1, 1000),
    "s sec secs second seconds": Fraction(1),
    "m min mins minute minutes": Fraction(60),
    "h hr hrs hour hours": Fraction(3600),
    "d day days": Fraction(86400),
}
# In lower case. One letter counts only as written: m is a minute, M a mebibyte and g a gram.
_WORDS = {
    **{word: (SECONDS, worth) for words, worth in _TIME_WORDS.items() for word in words.split()},
    **dict.fromkeys(("byte", "bytes"), (BYTES, Fraction(1))),
    **{
        prefix + ending: (BYTES, Fraction(step**power))
        for power, prefix in enumerate("kmgtp", 1)
        for ending, step in (("b", 1000), ("ib", 1024), ("i", 1024))
        if prefix + ending != "mi"
    },
}
# As `du -h` and `ls -lh` write them.
SIZE_LETTERS = {letter: Fraction(1024**power) for power, letter in enumerate("BKMGTP")}
SIZE_LETTERS["k"] = SIZE_LETTERS["K"]
# Not read, but never to be taken for a label.
FOREIGN_UNITS = frozenset(
    "mg g kg t lb lbs oz mm cm km mi ft ml cl l L % week weeks month months year years".split()  # noqa: SIM905
)

_CLOCK = re.compile(
    r"(?:(?P<days>[0-9]+)(?: days?,? |-(?=.*:.*:)))?"
    r"(?P<fields>[0-9]+(?::[0-5][0-9]){1,2})(?:[.,](?P<fraction>[0-9]+))?(?: ?(?P<word>[a-z]+))?"
)
_TERM = re.compile(
    r"([0-9]++(?:[.,'][0-9]++| [0-9]{3}(?![0-9]))*+|\.[0-9]++)( ?[^\W\d_]++)\.?+,?+ *+"
)
_ISO_DURATION = re.compile(r"P(?:[0-9]+D)?T(?:[0-9.]+[HMS])+")
_WITH_SUFFIX = re.compile(r"[^\w.,]*[0-9][0-9.,' ]*+(%|[^\W\d_][^\s\d]{0,11})")


class Term(NamedTuple):
    digits: str
    worth: Fraction
    suffix: str = ""


class Measure(NamedTuple):
    """The sum of its terms, in seconds or bytes. `clock` is as in `Unit`."""

    sign: int
    base: str
    terms: list[Term]
    clock: str = ""


def measure_of(text: str) -> Measure | None:
    text = (text if text.isascii() else text.translate(TYPOGRAPHY)).strip()
    # Track lists put lengths in brackets, which there do not mean a debt.
    if text[:1] + text[-1:] in ("()", "[]", '""'):
        text = text[1:-1]
    sign = -1 if text.startswith("-") else 1
    text = text[1:] if text.startswith(("-", "+")) else text
    if ":" in text:
        return _on_clock(text, sign)
    if _ISO_DURATION.fullmatch(text):
        text = text[1:].replace("T", "").lower()
    terms: list[Term] = []
    end, base = 0, SECONDS
    while found := _TERM.match(text, end):
        unit = unit_named(found[2].strip())
        if not unit or (terms and (BYTES in (base, unit[0]) or unit[1] >= terms[-1].worth)):
            return None
        end, base = found.end(), unit[0]
        terms.append(Term(found[1], unit[1], found[2]))
    return Measure(sign, base, terms) if terms and end == len(text) else None


def unit_named(word: str) -> tuple[str, Fraction] | None:
    """A unit's base and its worth in that base."""
    if word in SIZE_LETTERS:
        return BYTES, SIZE_LETTERS[word]
    if word == "Mi":
        return BYTES, SIZE_LETTERS["M"]
    return _WORDS.get(word.lower() if len(word) > 1 else word)


def is_unit(word: str) -> bool:
    return word in FOREIGN_UNITS or unit_named(word) is not None


def is_measure(text: str) -> bool:
    return measure_of(text) is not None


def is_amount(text: str) -> bool:
    return is_number(text) or is_measure(text)


def why_not_a_number(cell: str) -> str:
    """The end of a sentence that begins with the cell."""
    if cell.startswith("="):
        return (
            "is a formula that was never calculated;"
            " open the file in a spreadsheet, recalculate it and save it"
        )
    if is_measure(cell):
        return "is a duration or a size, where a plain number was expected"
    if re.fullmatch(r"[0-9]+(:[0-9]+)+", cell):
        return "is not a duration: minutes and seconds run from 00 to 59"
    if cell.startswith("[") or cell.endswith("]"):
        return "is not a number: brackets are read only in a file that is all JSON"
    found = _WITH_SUFFIX.fullmatch(cell)
    if found and found[1] == "%":
        return "is a percentage, which is not read; write it as a plain number"
    if found and not unit_named(found[1]):
        return f"is not a number: {quoted(found[1])} is not a known unit of time, size or money"
    return "is not a number"


def _on_clock(text: str, sign: int) -> Measure | None:
    if not (found := _CLOCK.fullmatch(text)):
        return None
    fields, word = found["fields"].split(":"), found["word"]
    first = 3600 if len(fields) == 3 or found["days"] else 60
    if word:
        stated = _WORDS.get(word, ("", 0))[1]
        if stated not in (first, 3600):
            return None
        first = int(stated)
    if fraction := found["fraction"]:
        # With an exponent, three places cannot be mistaken for a group of digits.
        fields[-1] += f"{fraction}e-{len(fraction)}"
    terms = [Term(field, Fraction(first // 60**rank)) for rank, field in enumerate(fields)]
    if found["days"]:
        terms.append(Term(found["days"], Fraction(86400)))
    clock = "h:mm:ss" if len(fields) == 3 else "m:ss" if first == 60 else "h:mm"
    return Measure(sign, SECONDS, terms, clock)
