"""Where a table's header stands among its titles and rows."""

import itertools
import re

from generators.instance import InstanceError
from generators.readers import columns
from generators.readers.measures import is_amount
from generators.readers.names import is_label_name, is_usual_name, same_name
from generators.readers.options import Options
from generators.readers.spelling import is_no_value

# A line number and the cells on that line.
Row = tuple[int, list[str]]

_MOST_TITLE_ROWS = 30


def filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def columns_of(rows: list[Row], width: int) -> list[list[str]]:
    return [[cells[i] if i < len(cells) else "" for _, cells in rows] for i in range(width)]


def find_header(sample: list[Row], options: Options) -> tuple[Row | None, int]:
    """The header, if there is one, and the index of the first row of data."""
    if options.header is not None:
        above = [row for row in sample if row[0] <= options.header]
        if options.header and (not above or above[-1][0] != options.header):
            raise InstanceError(f"--header names line {options.header}, which holds no header")
        return (above[-1] if above else None), len(above)
    width = max((len(cells) for _, cells in sample), default=0)
    numeric = _numeric_columns(columns_of(sample, width))
    top = [cells for _, cells in sample[:_MOST_TITLE_ROWS]]
    wide = any(filled(cells) > 1 for _, cells in sample)

    def is_title(cells: list[str]) -> bool:
        return wide and filled(cells) == 1 and not is_amount("".join(cells))

    def is_set_apart(index: int) -> bool:
        return sample[index][0] > sample[index - 1][0] + 1

    def is_asked_for(cell: str) -> bool:
        wanted = str(options.column or "")
        # A short number given to --column is a position.
        return not re.fullmatch(r"[0-9]{0,3}", wanted) and same_name(cell, wanted)

    def is_vouched_for(cells: list[str]) -> bool:
        return any(is_asked_for(cell) or is_usual_name(cell) for cell in cells)

    def could_head(cells: list[str]) -> bool:
        over = [cells[i].strip() for i in numeric if i < len(cells) and cells[i].strip()]
        if not over:
            return not numeric and is_vouched_for(cells)
        if any(map(is_asked_for, cells)) or (cells is top[0] and is_label_name(cells[0])):
            return not any(is_amount(cell) and not columns.YEAR.fullmatch(cell) for cell in over)
        return not any(map(_is_meant_as_number, over))

    titles = len(list(itertools.takewhile(is_title, top)))
    candidates = [
        index
        for index, cells in enumerate(top)
        if could_head(cells)
        and (len(cells) > 1 or not wide)
        # Further down, words among the numbers are more likely a damaged row.
        and (
            index <= titles
            or is_vouched_for(cells)
            or (is_set_apart(index) and not _has_numbers(top[:index]))
        )
    ]
    if not candidates:
        # "Rent," right above rows of data is one of them, and lacks its number.
        while 0 < titles < len(top) and len(top[titles - 1]) > 1 and not is_set_apart(titles):
            titles -= 1
        return None, titles if titles < len(top) else 0
    best = max(candidates, key=lambda i: (is_vouched_for(top[i]), filled(top[i])))
    return sample[best], best + 1


def _is_meant_as_number(cell: str) -> bool:
    """True of 12, 12x, NaN and "about 12", but not of "Costs 2024" or "Size in 1000 t"."""
    words = [word for word in cell.split() if not columns.YEAR.fullmatch(word)]
    if is_amount(cell) or is_no_value(cell) or cell.startswith("="):
        return True
    return 2 * sum(is_amount(word) or word[0].isdigit() for word in words) >= len(words) > 0


def _has_numbers(rows: list[list[str]]) -> bool:
    return 2 * sum(any(map(is_amount, cells)) for cells in rows) > len(rows)


def _numeric_columns(table: list[list[str]]) -> list[int]:
    """Those of amounts, or else those of amounts that cannot be read."""
    for test in (is_amount, columns.is_meant_as_amount):
        # Titles can outnumber a short table's rows, so its lower half has a vote of its own.
        if numeric := [
            index
            for index, cells in enumerate(table)
            if columns.is_numeric(cells, test) or columns.is_numeric(cells[len(cells) // 2 :], test)
        ]:
            return numeric
    return []
