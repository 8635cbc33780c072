"""A workbook's cell as the text that a spreadsheet shows, so that it is read as in a text file."""

import datetime
import functools
import math
import operator
import re
from decimal import MAX_PREC, Context, Decimal
from typing import NamedTuple

from openpyxl.utils.datetime import to_excel

from generators.readers.spelling import is_number

# A workbook stores binary fractions. Spreadsheets take and show this many digits of them, and the
# rest is noise, as in 88.09999999999999.
SHOWN_DIGITS = 15
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^][]*\]|general|.', re.I | re.S)
_CONDITION = re.compile(r"\[([<>=]+)(-?[0-9.]+)\]")
_TESTS = {"<": operator.lt, ">": operator.gt, "=": operator.eq, "<>": operator.ne}
_TESTS |= {"<=": operator.le, ">=": operator.ge}
_SIDE = re.compile(r"\b[cd]r\b", re.I)
_EXACT = Context(MAX_PREC)
_TIMES = (datetime.time, datetime.timedelta, datetime.datetime)


def text_of(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value):
        return _unmistakable(Decimal(f"{value:.{SHOWN_DIGITS}g}"))
    return "" if value is None else str(value)


def _unmistakable(number: Decimal) -> str:
    """Written as digits and an exponent, it cannot be mistaken for grouped digits."""
    sign, digits, exponent = number.as_tuple()
    return "-" * sign + "".join(map(str, digits)) + f"e{exponent}" * bool(exponent)


def shown_text(value: object, number_format: str, epoch: datetime.datetime) -> str:
    """As `text_of`, with what the cell's format makes of it: a clock, or text on either side."""
    if number_format == "General" or isinstance(value, str | bool | None):
        return text_of(value)
    sections = _sections(number_format)
    if isinstance(value, _TIMES):
        codes = sections[0].codes
        if re.search("[dy]|mmm", codes) or not re.search("[hs]|\\[m", codes):
            return str(value)
        if "am/pm" in codes or "a/p" in codes:
            return f"{value:%I:%M %p}" if isinstance(value, datetime.time) else str(value)
        days = to_excel(value, epoch)  # type: ignore[no-untyped-call]
        return _on_clock(round(days * 86_400_000), codes)
    if not isinstance(value, int | float) or not math.isfinite(value):
        return text_of(value)
    section = next((one for one in sections if one.applies_to(value)), sections[-1])
    before, after, sign = section.before, section.after, "-" * (value < 0)
    if value < 0 and section is not sections[0]:
        # This section has its own way to show a minus, which may be only a colour.
        before, after = (re.sub("[-()\u2212]", "", text) for text in (before, after))
        sign *= not _SIDE.search(before + after)
    if not (before + after).strip():
        return text_of(value)
    number = Decimal(text_of(abs(value))).scaleb(section.shift, _EXACT)
    if is_number(exact := f"{sign}{before}{_unmistakable(number)}{after}".strip()):
        return exact
    # A size or a duration has no exponent, and three decimals could be taken for grouped digits.
    digits = re.sub(r"\.\d{3}$", r"\g<0>0", f"{number.normalize(_EXACT):f}")
    return f"{sign}{before}{digits}{after}".strip()


class _Section(NamedTuple):
    """A part of a number format. It multiplies the number by 10^`shift`."""

    codes: str
    condition: tuple[str, ...]
    before: str
    after: str
    shift: int

    def applies_to(self, value: float) -> bool:
        return not self.condition or _TESTS[self.condition[0]](value, float(self.condition[1]))


@functools.lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    """The first two, for positive and negative numbers, or else those that conditions choose."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    sections = [_section(tokens) for tokens in parts[:3] if "@" not in tokens] or [_section([])]
    if len(sections) == 1 or sections[0].condition:
        return sections
    return [sections[0]._replace(condition=(">=", "0")), sections[1]]


def _section(tokens: list[str]) -> _Section:
    codes = "".join(t for t in tokens if re.fullmatch(r"(?i).|\[[hms]+\]", t)).lower()
    condition = next((found.groups() for t in tokens if (found := _CONDITION.fullmatch(t))), ())
    digits = [place for place, t in enumerate(tokens) if re.fullmatch(r"(?i)[\d#?]|general", t)]
    if not digits:
        return _Section(codes, condition, "", "", 0)
    before, after = tokens[: digits[0]], tokens[digits[-1] + 1 :]
    # A comma after the digits shows thousands, and a percent sign shows hundredths.
    shift = 2 * tokens.count("%") - 3 * after.count(",")
    left, right = ("".join(map(_literal, side)) for side in (before, after))
    return _Section(codes, condition, left, right, shift)


def _literal(token: str) -> str:
    """What a token shows. Padding and colours show nothing, and `[$USD-409]` shows USD."""
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return "" if token[0] in "[_*.," else token.strip('"').removeprefix("\\")


def _on_clock(milliseconds: int, codes: str) -> str:
    minutes, rest = divmod(abs(milliseconds), 60_000)
    seconds = f"{rest // 1000:02}" + f".{rest % 1000:03}".rstrip(".0")
    sign, hours = "-" * (milliseconds < 0), f"{minutes // 60:02}:{minutes % 60:02}"
    if "h" not in codes:
        return f"{sign}{minutes}:{seconds}"
    return f"{sign}{hours}:{seconds}" if rest or "s" in codes else f"{sign}{hours} h"
