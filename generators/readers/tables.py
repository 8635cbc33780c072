"""Rows of cells, from CSV, a workbook or JSON records, as amounts with labels."""

import itertools
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from generators.instance import InstanceError
from generators.readers import columns, signs, totals
from generators.readers.amounts import Amounts
from generators.readers.headers import Row, columns_of, filled, find_header
from generators.readers.labels import label_columns, labels_from
from generators.readers.measures import is_unit
from generators.readers.names import column_title, find_column, plain_name
from generators.readers.options import Options
from generators.readers.quantities import read_quantities
from generators.readers.reading import Reading
from generators.readers.spelling import is_number, quoted

_SAMPLED_ROWS = 300
# Joining labels would slow a larger table down, so there it is done only if all are the same.
_MOST_ROWS_WITH_JOINED_LABELS = 10_000


@dataclass
class _Roles:
    """What each column is for. With `gaps`, a row may have no amount."""

    amounts: int
    credits: int | None = None
    signs: int | None = None
    units: int | None = None
    labels: list[int] = field(default_factory=list)
    gaps: bool = False
    counter: int | None = None

    @property
    def numbers(self) -> list[int]:
        return [i for i in (self.amounts, self.credits, self.signs, self.units) if i is not None]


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
    sample = list(itertools.islice((row for row in rows if filled(row[1])), _SAMPLED_ROWS))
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
    try:
        amounts = _amounts(body, roles, names, locate, options.decimal, tie)
    except InstanceError as error:
        message = f"{error} (in {title})" if width > 1 else str(error)
        if roles.counter is not None:
            other = column_title(roles.counter, names)
            message += f"; if {other} holds the amounts, pass --column {roles.counter + 1}"
        raise InstanceError(message) from None
    reading = Reading(format_, amounts, column=title, notes=notes, header=names[roles.amounts])
    if roles.signs is not None:
        sides, sign_title = body.cells[roles.signs], column_title(roles.signs, names)
        if sides and not sides[-1].strip():
            # A total has no side, and only its size is compared.
            sides[-1] = sides[0] if totals.is_hinted_total(body.last) else ""
        reading.amounts = signs.signed_by(amounts, sides, sign_title, locate, notes)
    if roles.labels:
        reading.labels = labels_from({index: body.cells[index] for index in roles.labels})
    unsigned = None if roles.signs is None else amounts
    totals.settle_last_row(reading, body.last, locate, last_row, unsigned)
    totals.note_inner_totals(reading, locate)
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
        roles.units = _unit_column(names, sampled, chosen, notes)
    if options.label is None:
        roles.labels = label_columns(names, sampled, roles.numbers)
    else:
        roles.labels = [find_column(options.label, names, "--label")]
    return roles


def _unit_column(
    names: list[str], sampled: list[list[str]], amounts: int, notes: list[str]
) -> int | None:
    """The next column, if it has units that differ, without which the numbers cannot be added."""
    index = amounts + 1
    units = {cell.strip() for cell in sampled[index]} - {""} if index < len(names) else set()
    if not units or not all(map(is_unit, units)):
        return None
    if plain_name(names[index]) not in ("unit", "units") and all(len(unit) == 1 for unit in units):
        return None  # M and L may be shirts.
    if len(units) > 1:
        return index
    notes.append(f"the numbers were read without the {quoted(units.pop())} beside them")
    return None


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
            row += [""] * (width - len(row))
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
