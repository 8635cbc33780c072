"""A workbook's cell as the text that a spreadsheet shows, so that it is read as in a text file."""

import datetime
import math
import re
from decimal import Decimal

from openpyxl.utils.datetime import to_excel

# A workbook stores binary fractions. Spreadsheets take and show this many digits of them, and the
# rest is noise, as in 88.09999999999999.
SHOWN_DIGITS = 15
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.I)
_SIDE = re.compile(r"\b[cd]r\b", re.I)
_TIMES = (datetime.time, datetime.timedelta, datetime.datetime)


def text_of(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value):
        # Written as digits and an exponent, it cannot be mistaken for grouped digits.
        sign, digits, exponent = Decimal(f"{value:.{SHOWN_DIGITS}g}").as_tuple()
        whole = "-" * sign + "".join(map(str, digits))
        return f"{whole}e{exponent}" if exponent else whole
    return "" if value is None else str(value)


def shown_text(value: object, number_format: str, epoch: datetime.datetime) -> str:
    """As `text_of`, with what the cell's format adds: a clock, a percent sign, Dr or Cr."""
    if number_format == "General" or isinstance(value, str | bool | None):
        return text_of(value)
    codes = _LITERAL.sub("", number_format).lower()
    if isinstance(value, _TIMES):
        if re.search("[dy]|mmm", codes) or not re.search("[hs]|\\[m", codes):
            return str(value)
        if "am/pm" in codes or "a/p" in codes:
            return f"{value:%I:%M %p}" if isinstance(value, datetime.time) else str(value)
        days = to_excel(value, epoch)  # type: ignore[no-untyped-call]
        return _on_clock(round(days * 86_400_000), codes)
    if isinstance(value, int | float):
        if "%" in codes:
            return f"{Decimal(text_of(value)).scaleb(2):f}%"
        sections = number_format.replace("\\", "").split(";")
        side = _SIDE.search(sections[value < 0 and len(sections) > 1])
        if side and (value >= 0 or len(sections) > 1):
            return f"{text_of(abs(value))} {side[0]}"
    return text_of(value)


def _on_clock(milliseconds: int, codes: str) -> str:
    minutes, rest = divmod(abs(milliseconds), 60_000)
    seconds = f"{rest // 1000:02}" + f".{rest % 1000:03}".rstrip(".0")
    sign, hours = "-" * (milliseconds < 0), f"{minutes // 60:02}:{minutes % 60:02}"
    if "h" not in codes:
        return f"{sign}{minutes}:{seconds}"
    return f"{sign}{hours}:{seconds}" if rest or "s" in codes else f"{sign}{hours} h"
