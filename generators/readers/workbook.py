"""Excel workbooks in the xlsx format."""

import io
import itertools
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import openpyxl

from generators.instance import InstanceError
from generators.readers import limits
from generators.readers.columns import find_column
from generators.readers.options import Options
from generators.readers.reading import Reading
from generators.readers.spelling import is_number, quoted
from generators.readers.tables import Row, read_table

# A workbook stores binary fractions. Spreadsheets take and show this many digits of them, and the
# rest is noise, as in 88.09999999999999.
SHOWN_DIGITS = 15
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def read_workbook(data: bytes, options: Options) -> Reading:
    try:
        with warnings.catch_warnings():
            # They concern styles and extensions, which have no bearing on values.
            warnings.simplefilter("ignore")
            return _read(data, options)
    except (InstanceError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook makes openpyxl raise nearly anything.
        cause = f"{type(error).__name__}: {error}"
        raise InstanceError(f"is not a readable xlsx workbook ({quoted(cause)})") from None


def _read(data: bytes, options: Options) -> Reading:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_size(sum(member.file_size for member in archive.infolist()))
        parts = [name for name in archive.namelist() if "worksheets/" in name]
        has_formulas = any(_FORMULA.search(archive.read(name)) for name in parts)
    sheets = _sheets(data, data_only=True)
    names = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        chosen = find_column(options.sheet, names, "--sheet")
    else:
        holding = [index for index, sheet in enumerate(sheets) if _holds_numbers(sheet)] or [0]
        if len(holding) > 1:
            offer = ", ".join(quoted(names[index]) for index in holding)
            raise InstanceError(f"several sheets hold numbers; choose with --sheet: {offer}")
        chosen = holding[0]
    formulas = _sheets(data, data_only=False)[chosen] if has_formulas else None
    rounded: list[int] = []
    reading = read_table("xlsx", _rows(sheets[chosen], formulas, rounded), options, None)
    if rounded:
        reading.notes.append(
            f"cells were read to the {SHOWN_DIGITS} digits that a spreadsheet shows;"
            f" the first that stores more is on line {rounded[0]}"
        )
    reading.column = f"sheet {quoted(names[chosen])}, {reading.column}"
    return reading


def _sheets(data: bytes, data_only: bool) -> list[Any]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
    sheets: list[Any] = list(book.worksheets)
    for sheet in sheets:
        # Some programs state too small an extent, which would hide rows.
        sheet.reset_dimensions()
    return sheets


def _holds_numbers(sheet: Any) -> bool:
    rows = itertools.islice(_rows(sheet, None, []), 1000)
    return any(any(map(is_number, cells)) for _, cells in rows)


def _rows(sheet: Any, formulas: Any, rounded: list[int]) -> Iterator[Row]:
    """A formula that was saved without its result stands as itself, so it is not taken as blank."""
    sources = formulas.iter_rows(values_only=True) if formulas else itertools.repeat(())
    width = 0
    for line, (row, source) in enumerate(zip(sheet.iter_rows(values_only=True), sources), 1):  # noqa: B905
        cells = [
            _text(formula if value is None else value)
            for value, formula in itertools.zip_longest(row, source)
        ]
        if any(isinstance(value, float) and float(_text(value)) != value for value in row):
            rounded.append(line)
        width = max(width, len(cells))
        yield line, cells + [""] * (width - len(cells))


def _text(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value):
        # Written as digits and an exponent, it cannot be mistaken for grouped digits.
        sign, digits, exponent = Decimal(f"{value:.{SHOWN_DIGITS}g}").as_tuple()
        whole = "-" * sign + "".join(map(str, digits))
        return f"{whole}e{exponent}" if exponent else whole
    return "" if value is None else str(value)
