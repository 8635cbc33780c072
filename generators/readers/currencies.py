"""Currencies that are written with letters. Unicode knows the symbols."""

import re
import unicodedata

_CODES = (
    "AED|ARS|AUD|BDT|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|GHS|HKD|HUF|IDR|ILS|INR|ISK|JPY"
    "|KES|KRW|KWD|LKR|MAD|MXN|MYR|NGN|NOK|NPR|NZD|PEN|PHP|PKR|PLN|QAR|RMB|RON|RSD|RUB|SAR|SEK|SGD"
    "|THB|TRY|TWD|TZS|UAH|UGX|USD|VND|ZAR"
)
# These may end in a full stop.
_ABBREVIATIONS = (
    "R[sS]|Rp|S?Fr|[kK]r|K[sS]h|Tk|Dhs?|lei|z\u0142|K\u010d|Ft|TL"
    "|\u0440\u0443\u0431|\u0433\u0440\u043d|\u043b\u0432"
)
# These are currencies only with a full stop, a space or a point. R1 and RM101 are names.
_SHORT = "RM?|Re|S/|Bs"
WORD = re.compile(
    rf"(?:US|CA|AU|NZ|HK|NT|MX|[ACRS])\$|{_CODES}|{_ABBREVIATIONS}|{_SHORT}|[\u5186\u5143\uc6d0]"
)
FULL_STOP = re.compile(rf"(?<![^\W\d])({_ABBREVIATIONS}|Re|S/|Bs)\.")
NAME = re.compile(rf"\s*(?:{_SHORT}|RS|Fr|Ft|TL)-?[0-9]+(?:[, ].*)?")
SAME = dict.fromkeys(("Rs", "RS", "Re", "INR"), "\u20b9")
# Where these are used, the decimal mark is a point.
WITH_POINT = {"$", "\u00a3", "\u00a5", "\u20b9", "USD", "GBP"}
COLUMN_NAME = re.compile(r"\b(currency|ccy|curr?|w\u00e4hrung|devise|moneda|valuta)( code)?$")


def is_currency(text: str) -> bool:
    """Whether it is a code or a symbol. Abbreviations such as Fr also mean other things."""
    return bool(re.fullmatch(_CODES, text)) or (
        0 < len(text) < 4 and unicodedata.category(text[-1]) == "Sc"
    )
