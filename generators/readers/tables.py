"""Rows of cells, from CSV, a workbook or JSON records, as amounts with labels."""

import itertools
import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from generators.instance import InstanceError
from generators.readers import columns, currencies, signs, totals
from generators.readers.amounts import Amounts
from generators.readers.doubt import Advice, DoubtError
from generators.readers.headers import Row, columns_of, filled, find_header
from generators.readers.heads import check_head
from generators.readers.labels import label_columns, labels_from
from generators.readers.measures import is_unit
from generators.readers.names import column_title, find_column, plain_name
from generators.readers.options import Options
from generators.readers.quantities import read_quantities
from generators.readers.reading import Reading
from generators.readers.spelling import is_number, quoted

SAMPLED_ROWS = 300
_MOST_COLUMNS = 2**14
# Joining labels would slow a larger table down, so there it is done only if all are the same.
_MOST_ROWS_WITH_JOINED_LABELS = 10_000


@dataclass
class _Roles:
    """What each column is for. With `gaps`, a row may have no amount."""

    amounts: int
    credits: int | None = None
    signs: int | None = None
    units: int | None = None
    currency: int | None = None
    labels: list[int] = field(default_factory=list)
    gaps: bool = False
    counter: int | None = None

    @property
    def numbers(self) -> list[int]:
        used = (self.amounts, self.credits, self.signs, self.units, self.currency)
        return [index for index in used if index is not None]


@dataclass
class _Body:
    """The cells of the columns that are in use, each row's line, and all of the last row."""

    cells: dict[int, list[str]]
    lines: "array[int]"
    last: list[str]


def read_table(
    format_: str,
    rows: Iterator[Row],
    options: Options,
    tie: str | None,
    place: Callable[[int], str] = "line {}".format,
) -> Reading:
    """`tie` is as in `read_amounts`, and `place` words a line number for messages."""
    sample = list(itertools.islice((row for row in rows if filled(row[1])), SAMPLED_ROWS))
    for line, cells in sample:
        if len(cells) > _MOST_COLUMNS:
            raise InstanceError(
                f"{place(line)}: has more than the limit of {_MOST_COLUMNS:,} columns"
            )
    header, start = find_header(sample, options)
    first_rows = sample[start:]
    if not first_rows or not (header or any(map(_could_be_data, first_rows))):
        raise InstanceError("has no rows of numbers" + " below its header" * bool(header))
    width = len(header[1]) if header else max(len(cells) for _, cells in first_rows)
    names = [name.strip() for name in header[1]] if header else [""] * width
    notes: list[str] = []
    if skipped := [row for row in sample[:start] if row is not header]:
        text = quoted(" ".join(skipped[0][1]).strip())
        notes.append(f"skipped above the table: line {skipped[0][0]} ({text}){_more(len(skipped))}")
    if format_ == "columns" and options.column is None and options.label is None:
        width = _width_of_words(first_rows, width)
    roles = _roles(names[:width], columns_of(first_rows, width), options, notes)
    width = len(names)
    title = column_title(roles.amounts, names)
    if roles.credits is not None:
        title += f" less {column_title(roles.credits, names)}"

    ahead = list(itertools.islice(rows, _MOST_ROWS_WITH_JOINED_LABELS))
    if len(ahead) == _MOST_ROWS_WITH_JOINED_LABELS and roles.labels[1:]:
        first_labels = {cell.strip() for cell in columns_of(first_rows, width)[roles.labels[0]]}
        roles.labels = roles.labels[: 1 if len(first_labels) > 1 else None]
    rows = itertools.chain(first_rows, ahead, rows)
    gaps: list[int] = []
    body = _collect(_with_amounts(rows, roles, gaps) if roles.gaps else rows, roles, width)
    if gaps:
        notes.append(f"skipped for an empty cell in {title}: {place(gaps[0])}{_more(len(gaps))}")
    if not body.lines:
        raise InstanceError(f"has no rows of numbers in {title}")

    def locate(position: int) -> str:
        return place(body.lines[position])

    last_row = options.last_row
    unread_total = body.last[roles.amounts].startswith("=") and totals.is_called_total(body.last)
    if last_row == "total" or (unread_total and not last_row):
        # Its cell need not be readable.
        notes.append(f"{locate(-1)} is a total, and was left out")
        body.lines.pop()
        for cells in body.cells.values():
            cells.pop()
        last_row = "item"
    _settle_units(body, roles, names, locate, notes)
    try:
        amounts = _amounts(body, roles, names, locate, options.decimal, tie)
    except InstanceError as error:
        cause, advice = (
            (error.cause, error.advice) if isinstance(error, DoubtError) else (error, ())
        )
        if roles.counter is not None:
            text = f"if {column_title(roles.counter, names)} holds the amounts, pass --column"
            advice += (Advice(f"{text} {roles.counter + 1}", "column", [roles.counter + 1]),)
        raise DoubtError(f"{cause}" + f" (in {title})" * (width > 1), *advice) from None
    reading = Reading(format_, amounts, column=title, notes=notes, header=names[roles.amounts])
    if roles.signs is not None:
        sides, sign_title = body.cells[roles.signs], column_title(roles.signs, names)
        if sides and not sides[-1].strip():
            # A total has no side, and only its size is compared.
            sides[-1] = sides[0] if totals.is_hinted_total(body.last) else ""
        reading.amounts = signs.signed_by(amounts, sides, sign_title, locate, notes)
    if roles.labels:
        reading.labels = labels_from({index: body.cells[index] for index in roles.labels})
    if width == 1 and not header and options.header is None:
        as_items = Advice("if all the numbers are items, pass --header 0", "header", [0])
        check_head(reading, np.asarray(body.lines), as_items)
    unsigned = None if roles.signs is None else amounts
    totals.settle_last_row(reading, body.last, locate, last_row, unsigned)
    totals.note_doubtful_labels(reading, locate)
    return reading


def _width_of_words(rows: list[Row], width: int) -> int:
    """Words merge into one label, so a header's last names may stand over no cells at all."""
    if all(is_number(cells[-1]) for _, cells in rows):
        return min(width, max(len(cells) for _, cells in rows))
    return width


def _could_be_data(row: Row) -> bool:
    return any(map(columns.is_meant_as_amount, row[1]))


def _more(count: int) -> str:
    return f" and {count - 1} more" if count > 1 else ""


def _roles(
    names: list[str], sampled: list[list[str]], options: Options, notes: list[str]
) -> _Roles:
    if options.column is None and (ledger := signs.ledger_columns(names, sampled)):
        roles = _Roles(*ledger, gaps=True)
    else:
        if options.column is None:
            chosen, counter = columns.amount_column(names, sampled, notes)
        else:
            chosen, counter = find_column(options.column, names, "--column"), None
        roles = _Roles(chosen, gaps=signs.has_counterpart(chosen, names, sampled), counter=counter)
        if options.positive != "all" and not roles.gaps:
            roles.signs = signs.sign_column(names, sampled, chosen, notes)
        roles.units = _unit_column(names, sampled, chosen)
    if options.label is not None:
        roles.labels = [find_column(options.label, names, "--label")]
    roles.currency = _currency_column(names, sampled, roles)
    roles.labels = roles.labels or label_columns(names, sampled, roles.numbers)
    return roles


def _unit_column(names: list[str], sampled: list[list[str]], amounts: int) -> int | None:
    """The next column, if it has units."""
    index = amounts + 1
    units = _distinct(sampled[index]) if index < len(names) else []
    if not units or not all(map(is_unit, units)):
        return None
    if plain_name(names[index]) not in ("unit", "units") and all(len(unit) == 1 for unit in units):
        return None  # M and L may be shirts.
    return index


def _currency_column(names: list[str], sampled: list[list[str]], roles: _Roles) -> int | None:
    """The nearest column of currencies, unless the amounts' own header names theirs."""

    def holds_currencies(index: int) -> bool:
        found = _distinct(sampled[index])
        known = sum(map(currencies.is_currency, found))
        is_named = currencies.COLUMN_NAME.search(plain_name(names[index]))
        return bool(is_named) or 2 * known > len(found)

    if any(map(currencies.is_currency, re.findall(r"[A-Z]+|\W", names[roles.amounts]))):
        return None
    others = (index for index in range(len(names)) if index not in roles.numbers + roles.labels)
    nearest_first = sorted(others, key=lambda index: abs(index - roles.amounts - 0.25))
    return next(filter(holds_currencies, nearest_first), None)


def _settle_units(
    body: _Body, roles: _Roles, names: list[str], locate: Callable[[int], str], notes: list[str]
) -> None:
    """Numbers can be added only in one currency and one unit. Every row has a say in that."""
    if roles.currency is not None:
        cells = [cell.upper() for cell in body.cells[roles.currency]]
        if len(found := _distinct(cells)) > 1:
            flag, offer = f"--label {roles.currency + 1}", ", ".join(map(quoted, found[:8]))
            raise DoubtError(
                f"{locate(cells.index(found[1]))}: amounts in different currencies cannot be added,"
                f" and {column_title(roles.currency, names)} has {offer}",
                Advice(
                    f"if it only describes the rows, pass {flag}", "label", [roles.currency + 1]
                ),
            )
    if roles.units is not None and len(units := _distinct(body.cells[roles.units])) < 2:
        notes += [f"the numbers were read without the {quoted(unit)} beside them" for unit in units]
        roles.units = None


def _distinct(cells: list[str]) -> list[str]:
    return [cell for cell in dict.fromkeys(map(str.strip, cells)) if cell]


def _with_amounts(rows: Iterator[Row], roles: _Roles, gaps: list[int]) -> Iterator[Row]:
    held = [index for index in (roles.amounts, roles.credits) if index is not None]
    for line, row in rows:
        if not all(signs.is_blank(row[index]) for index in held if index < len(row)):
            yield line, row
        elif filled(row):
            gaps.append(line)


def _collect(rows: Iterator[Row], roles: _Roles, width: int) -> _Body:
    chosen, lines = roles.amounts, array("q")
    kept: dict[int, list[str]] = {index: [] for index in (*roles.numbers, *roles.labels)}
    # The amounts and one more column are all that most tables need, so they skip the inner loop.
    cells, others = kept[chosen], [(i, column) for i, column in kept.items() if i != chosen]
    second, seconds = others.pop() if others else (None, [])
    last: list[str] = []
    for line, row in rows:
        if len(row) != width or not row[chosen].strip():
            if not filled(row):
                continue
            if filled(row[width:]):
                cause = f"has {len(row)} cells, but {width} were expected"
                raise InstanceError(f"line {line}: {cause}; quote a cell that holds the separator")
            row = row + [""] * (max(kept) + 1 - len(row))
        cells.append(row[chosen])
        lines.append(line)
        last = row
        if second is not None:
            seconds.append(row[second].strip())
            if others:
                for index, column in others:
                    column.append(row[index].strip())
    return _Body(kept, lines, last)


def _amounts(
    body: _Body,
    roles: _Roles,
    names: list[str],
    locate: Callable[[int], str],
    mark: str | None,
    tie: str | None,
) -> Amounts:
    cells = body.cells[roles.amounts]
    if roles.units is not None:
        cells = [f"{a.strip()} {b}" for a, b in zip(cells, body.cells[roles.units], strict=True)]
    if roles.credits is None:
        return read_quantities(cells, locate, mark, tie, names[roles.amounts])
    # Read as one column, the two must agree on the decimal mark and the currency.
    both = ["0" if signs.is_blank(cell) else cell for cell in cells + body.cells[roles.credits]]
    return signs.net_of(read_quantities(both, lambda i: locate(i % len(cells)), mark, tie))
