"""Excel workbooks in the xlsx format."""

import datetime
import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import openpyxl

from generators.instance import InstanceError
from generators.readers import limits
from generators.readers.columns import is_meant_as_amount
from generators.readers.headers import Row
from generators.readers.measures import is_amount
from generators.readers.names import find_column
from generators.readers.options import Options
from generators.readers.reading import Reading
from generators.readers.sheet_cells import SHOWN_DIGITS, shown_text, text_of
from generators.readers.spelling import quoted
from generators.readers.tables import read_table

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_TO_BE_CALCULATED = re.compile(rb"""(?:fullCalcOnLoad|forceFullCalc)=["'](?:1|true)""")
# Built-in formats 9 and 10 are percentages, and the others here are times.
_TELLING_FORMAT = re.compile(
    rb"""numFmtId=["'](?:9|10|1[89]|2[01]|4[5-7])["']|formatCode="[^"]*(?:[%:]|\[[hms]|[cd]\\?r)""",
    re.I,
)
# A stored 0, as each format presents it.
_ZEROS = (0, "0", datetime.time(), datetime.timedelta())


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

        def mentions(part: str, pattern: re.Pattern[bytes]) -> bool:
            return any(pattern.search(archive.read(n)) for n in archive.namelist() if part in n)

        has_formulas = mentions("worksheets/", _FORMULA)
        stale = has_formulas and mentions("workbook.xml", _TO_BE_CALCULATED)
        formatted = mentions("styles", _TELLING_FORMAT)
    sheets = _sheets(data, data_only=True)
    formula_sheets = _sheets(data, data_only=False) if has_formulas else [None] * len(sheets)
    views = [
        _View(sheet, formulas, formatted, stale)
        for sheet, formulas in zip(sheets, formula_sheets, strict=True)
    ]
    names = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        chosen = find_column(options.sheet, names, "--sheet")
    else:
        chosen = _sheet_of_numbers(views, names)
    view = views[chosen]
    reading = read_table("xlsx", view.rows(), options, None)
    if view.rounded:
        reading.notes.append(
            f"cells were read to the {SHOWN_DIGITS} digits that a spreadsheet shows;"
            f" the first that stores more is on line {view.rounded}"
        )
    if view.doubtful_zero:
        reading.notes.append(
            "the workbook asks to be recalculated, so a formula that stores 0 may never have been"
            f" calculated; the first is on line {view.doubtful_zero}"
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


@dataclass
class _View:
    """A sheet as rows of text. `stale` means that the book is marked for recalculation.

    `rounded` and `doubtful_zero` become the first line that has such a cell.
    """

    sheet: Any
    formulas: Any
    formatted: bool
    stale: bool
    rounded: int = 0
    doubtful_zero: int = 0

    def rows(self) -> Iterator[Row]:
        width = 0
        for line, (values, cells) in enumerate(self._values_and_texts(), 1):
            if not self.rounded and any(
                isinstance(value, float) and float(text_of(value)) != value for value in values
            ):
                self.rounded = line
            width = max(width, len(cells))
            yield line, cells + [""] * (width - len(cells))

    def _values_and_texts(self) -> Iterator[tuple[Sequence[object], list[str]]]:
        if not self.formulas and not self.formatted:
            for values in self.sheet.iter_rows(values_only=True):
                yield values, list(map(text_of, values))
            return
        for line, pairs in enumerate(self._cells_and_formulas(), 1):
            yield [cell.value for cell, _ in pairs], [self._text(*pair, line) for pair in pairs]

    def _cells_and_formulas(self) -> Iterator[list[tuple[Any, str | None]]]:
        sources = self.formulas.iter_rows() if self.formulas else itertools.repeat(())
        for row, source in zip(self.sheet.iter_rows(), sources, strict=False):
            yield list(itertools.zip_longest(row, map(_formula_in, source)))

    def _text(self, cell: Any, formula: str | None, line: int) -> str:
        """A formula with no result stands as itself, so that it is taken as neither blank nor 0."""
        if cell.value is None:
            return formula if formula and cell.data_type not in ("s", "str") else ""
        if formula and self.stale and cell.value in _ZEROS:
            if not self._has_results:
                return formula
            self.doubtful_zero = self.doubtful_zero or line
        if not self.formatted:
            return text_of(cell.value)
        return shown_text(cell.value, cell.number_format, self.sheet.parent.epoch)

    @functools.cached_property
    def _has_results(self) -> bool:
        """Whether the writer gave results for its formulas, and not a 0 for each."""
        return any(
            formula and cell.value is not None and cell.value not in _ZEROS
            for pairs in self._cells_and_formulas()
            for cell, formula in pairs
        )


def _formula_in(cell: Any) -> str | None:
    if cell.data_type != "f":
        return None
    # An array formula is an object.
    return cell.value if isinstance(cell.value, str) else getattr(cell.value, "text", "=")


def _sheet_of_numbers(views: list[_View], names: list[str]) -> int:
    tops = [list(itertools.islice(view.rows(), 1000)) for view in views] if views[1:] else []
    for test in (is_amount, is_meant_as_amount):
        holding = [i for i, top in enumerate(tops) if any(any(map(test, row)) for _, row in top)]
        if len(holding) > 1:
            offer = ", ".join(quoted(names[index]) for index in holding)
            raise InstanceError(f"several sheets hold numbers; choose with --sheet: {offer}")
        if holding:
            return holding[0]
    return 0
