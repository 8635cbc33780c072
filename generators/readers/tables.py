"""Rows of cells, from CSV, a workbook or JSON records: the header, the numbers and a total row."""

import itertools
import re
from array import array
from collections.abc import Callable, Iterator

from generators.instance import InstanceError
from generators.readers import columns
from generators.readers.amounts import Amounts, read_amounts
from generators.readers.options import Options
from generators.readers.reading import Reading
from generators.readers.spelling import is_no_value, is_number, quoted

# A line number and the cells on that line.
Row = tuple[int, list[str]]

_SAMPLED_ROWS = 300
_MOST_TITLE_ROWS = 30
_TOTAL_WORDS = {
    word + colon
    for word in (
        *("total", "totals", "grand total", "subtotal", "sub-total", "sum"),
        *("totale", "summe", "gesamt", "somme", "suma"),
    )
    for colon in ("", ":")
}


def read_table(
    format_: str,
    rows: Iterator[Row],
    options: Options,
    tie: str | None,
    place: Callable[[int], str] = "line {}".format,
) -> Reading:
    """`tie` is as in `read_amounts`, and `place` words a line number for messages."""
    sample = list(itertools.islice((row for row in rows if _filled(row[1])), _SAMPLED_ROWS))
    header, start = _find_header(sample, options)
    body = sample[start:]
    if not body:
        raise InstanceError("has no rows of numbers")
    width = len(header[1]) if header else max(len(cells) for _, cells in body)
    names = [name.strip() for name in header[1]] if header else [""] * width
    sampled = _columns_of(body, width)
    if options.column is None:
        chosen = columns.amount_column(names, sampled)
    else:
        chosen = columns.find_column(options.column, names, "--column")
    if options.label is None:
        labelled = columns.label_column(names, sampled, chosen)
    else:
        labelled = columns.find_column(options.label, names, "--label")

    cells, labels, lines, last = [], [], array("q"), body[-1][1]
    for line, row in itertools.chain(body, rows):
        if len(row) != width or not row[chosen].strip():
            if not _filled(row):
                continue
            if _filled(row[width:]):
                cause = f"has {len(row)} cells, but {width} were expected"
                raise InstanceError(f"line {line}: {cause}; quote a cell that holds the separator")
            row += [""] * (width - len(row))
        cells.append(row[chosen])
        lines.append(line)
        last = row
        if labelled is not None:
            labels.append(row[labelled].strip())

    amounts = read_amounts(cells, lambda position: place(lines[position]), options.decimal, tie)
    reading = Reading(format_, amounts)
    reading.column = f"column {quoted(names[chosen]) if names[chosen] else chosen + 1}"
    if skipped := [row for row in sample[:start] if row is not header]:
        text = quoted(" ".join(skipped[0][1]).strip())
        more = f" and {len(skipped) - 1} more" if len(skipped) > 1 else ""
        reading.notes.append(f"skipped above the table: line {skipped[0][0]} ({text}){more}")
    unnamed = bool(labels) and not labels[-1] and all(labels[:-1]) and _filled(last) == 1
    if _ends_with_total(reading.amounts, last, unnamed, place(lines[-1]), options):
        reading.amounts = reading.amounts._replace(values=reading.amounts.values[:-1])
        reading.notes.append(f"{place(lines[-1])} is a total, and was left out")
        labels = labels[:-1]
    if not _TOTAL_WORDS.isdisjoint(map(str.lower, labels)):
        line = next(lines[i] for i, label in enumerate(labels) if label.lower() in _TOTAL_WORDS)
        reading.notes.append(f"{place(line)} is labelled as a total, but was read as an item")
    reading.labels = labels if labelled is not None else None
    return reading


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _columns_of(rows: list[Row], width: int) -> list[list[str]]:
    return [[cells[i] if i < len(cells) else "" for _, cells in rows] for i in range(width)]


def _find_header(sample: list[Row], options: Options) -> tuple[Row | None, int]:
    """The header, if there is one, and the index of the first row of data."""
    if options.header is not None:
        above = [row for row in sample if row[0] <= options.header]
        if options.header and (not above or above[-1][0] != options.header):
            raise InstanceError(f"--header names line {options.header}, which holds no header")
        return (above[-1] if above else None), len(above)
    width = max((len(cells) for _, cells in sample), default=0)
    # Titles can outnumber a short table's rows, so its lower half has a vote of its own.
    numeric = [
        index
        for index, cells in enumerate(_columns_of(sample, width))
        if columns.is_numeric(cells) or columns.is_numeric(cells[len(cells) // 2 :])
    ]
    top = [cells for _, cells in sample[:_MOST_TITLE_ROWS]]
    wide = any(_filled(cells) > 1 for _, cells in sample)

    def is_title(cells: list[str]) -> bool:
        return wide and _filled(cells) == 1 and not is_number("".join(cells))

    def is_set_apart(index: int) -> bool:
        return sample[index][0] > sample[index - 1][0] + 1

    def is_asked_for(cell: str) -> bool:
        wanted = str(options.column or "")
        # A short number given to --column is a position.
        return not re.fullmatch(r"[0-9]{0,3}", wanted) and columns.same_name(cell, wanted)

    def is_vouched_for(cells: list[str]) -> bool:
        return any(is_asked_for(cell) or columns.is_usual_name(cell) for cell in cells)

    def could_head(cells: list[str]) -> bool:
        over = [cells[i].strip() for i in numeric if i < len(cells) and cells[i].strip()]
        if not over:
            return not numeric and is_vouched_for(cells)
        if any(map(is_asked_for, cells)) or (cells is top[0] and columns.is_label_name(cells[0])):
            return not any(is_number(cell) and not columns.YEAR.fullmatch(cell) for cell in over)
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
    best = max(candidates, key=lambda i: (is_vouched_for(top[i]), _filled(top[i])))
    return sample[best], best + 1


def _is_meant_as_number(cell: str) -> bool:
    """True of 12, 12x, NaN and "about 12", but not of "Costs 2024" or "Size in 1000 t"."""
    words = [word for word in cell.split() if not columns.YEAR.fullmatch(word)]
    if is_number(cell) or is_no_value(cell):
        return True
    return 2 * sum(is_number(word) or word[0].isdigit() for word in words) >= len(words) > 0


def _has_numbers(rows: list[list[str]]) -> bool:
    return 2 * sum(any(map(is_number, cells)) for cells in rows) > len(rows)


def _ends_with_total(
    amounts: Amounts, row: list[str], unnamed: bool, place: str, options: Options
) -> bool:
    if options.last_row:
        return options.last_row == "total"
    adds_up = len(amounts.values) > 1 and amounts.values[:-1].sum() == amounts.values[-1]
    if _TOTAL_WORDS.isdisjoint(cell.strip().lower() for cell in row):
        return bool(adds_up) and unnamed
    if not adds_up:
        raise InstanceError(
            f"{place}: is labelled as a total, but is not the sum of the rows above;"
            " pass --last-row total to leave it out, or --last-row item to keep it"
        )
    return True
