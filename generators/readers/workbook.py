"""Excel workbooks in the xlsx format."""

import datetime
import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from generators.instance import InstanceError
from generators.readers import limits
from generators.readers.columns import is_meant_as_amount
from generators.readers.doubt import Advice, DoubtError
from generators.readers.headers import Row
from generators.readers.measures import is_amount
from generators.readers.names import find_column
from generators.readers.options import Options
from generators.readers.reading import Reading
from generators.readers.sheet_cells import SHOWN_DIGITS, shown_text, text_of
from generators.readers.spelling import quoted
from generators.readers.tables import SAMPLED_ROWS, read_table

_TO_BE_CALCULATED = re.compile(rb"""(?:fullCalcOnLoad|forceFullCalc)=["'](?:1|true)""")
# Every row is as wide as the table, so one stray cell could make each of them costly.
_MOST_EMPTY_COLUMNS = 1000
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
        books = (name for name in archive.namelist() if "workbook.xml" in name)
        stale = any(_TO_BE_CALCULATED.search(archive.read(name)) for name in books)
    sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    views, names = [_View(sheet, stale) for sheet in sheets], [sheet.title for sheet in sheets]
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


class _Parser(WorkSheetParser):
    """Gives only the cells that the file stores, each with its formula.

    openpyxl's public rows fill every gap, which takes hours for a sheet with a cell in its corner.
    """

    def parse_cell(self, element: Any) -> Any:
        formula = element.find(FORMULA_TAG)
        text = None if formula is None else f"={formula.text or '...'}"
        return super().parse_cell(element), text


@dataclass
class _View:
    """A sheet as rows of text. `stale` means that the book is marked for recalculation.

    `rounded` and `doubtful_zero` become the first line that has such a cell.
    """

    sheet: Any
    stale: bool
    rounded: int = 0
    doubtful_zero: int = 0

    def rows(self) -> Iterator[Row]:
        """Those that hold anything. The first few set the width, as a header does in CSV."""
        rows = self._filled_rows()
        first = list(itertools.islice(rows, SAMPLED_ROWS))
        width = max((len(cells) for _, cells in first), default=0)
        for line, cells in itertools.chain(first, rows):
            yield line, cells + [""] * (width - len(cells))

    def _filled_rows(self) -> Iterator[Row]:
        width = 0
        for line, stored in self._stored_rows():
            texts: list[str] = []
            for cell, formula in sorted(stored, key=lambda pair: pair[0]["column"]):
                if not (text := self._text(cell, formula, line)).strip():
                    continue
                if (column := cell["column"]) > width + _MOST_EMPTY_COLUMNS:
                    place = f"{get_column_letter(column)}{line}"
                    raise InstanceError(f"cell {place} stands far from the table; move or clear it")
                texts += [""] * (column - 1 - len(texts)) + [text]
                width = max(width, column)
            if texts:
                yield line, texts

    def _stored_rows(self) -> Iterator[tuple[int, list[Any]]]:
        book = self.sheet.parent
        dates = {"date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
        with self.sheet._get_source() as source:
            yield from _Parser(
                source, self.sheet._shared_strings, True, book.epoch, **dates
            ).parse()

    def _text(self, cell: dict[str, Any], formula: str | None, line: int) -> str:
        """A formula with no result stands as itself, so that it is taken as neither blank nor 0."""
        if (value := cell["value"]) is None:
            return formula if formula and cell["data_type"] not in ("s", "str") else ""
        if formula and self.stale and value in _ZEROS:
            if not self._has_results:
                return formula
            self.doubtful_zero = self.doubtful_zero or line
        if not self.rounded and isinstance(value, float) and float(text_of(value)) != value:
            self.rounded = line
        if isinstance(value, str):
            return value
        number_format = ReadOnlyCell(self.sheet, **cell).number_format
        return shown_text(value, number_format, self.sheet.parent.epoch)

    @functools.cached_property
    def _has_results(self) -> bool:
        """Whether the writer gave results for its formulas, and not a 0 for each."""
        return any(
            formula and cell["value"] not in (None, *_ZEROS)
            for _, stored in self._stored_rows()
            for cell, formula in stored
        )


def _sheet_of_numbers(views: list[_View], names: list[str]) -> int:
    tops = [list(itertools.islice(view.rows(), 1000)) for view in views] if views[1:] else []
    for test in (is_amount, is_meant_as_amount):
        holding = [i for i, top in enumerate(tops) if any(any(map(test, row)) for _, row in top)]
        if len(holding) > 1:
            offer = ", ".join(quoted(names[index]) for index in holding)
            advice = Advice(f"choose with --sheet: {offer}", "sheet", [i + 1 for i in holding])
            raise DoubtError("several sheets hold numbers", advice)
        if holding:
            return holding[0]
    return 0
