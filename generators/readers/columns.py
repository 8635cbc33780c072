"""Which column of a table holds the numbers."""

import re
from collections.abc import Callable
from typing import NamedTuple

from generators.instance import InstanceError
from generators.readers.doubt import AS_LIST, Advice, DoubtError
from generators.readers.measures import is_amount, is_measure, is_unit, why_not_a_number
from generators.readers.names import (
    MOST_LISTED,
    column_title,
    could_name_amounts,
    is_counter_name,
    is_key_name,
    is_label_name,
    listed,
    plain_name,
    speaks_of_amounts,
    speaks_of_measures,
    speaks_of_quantities,
    speaks_of_tax,
)
from generators.readers.spelling import is_no_value, is_number, quoted, spelling_of

YEAR = re.compile(r"(19|20)[0-9][0-9]")
_DATE = re.compile(
    r"[0-9]{4}[-/.][0-9]{1,2}\b|[0-9]{1,2}([-/.])[0-9]{1,2}\1[0-9]{2,4}\b|[0-9]{1,2}/[0-9]{1,2}$"
    r"|[0-9]{1,2}\W{0,2}(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)",
    re.I,
)
# Digits with a sign, a code or a few letters around them, or a formula.
_MEANT_AS_AMOUNT = re.compile(
    r"=.+|(?:[^\w#]{0,3}|[A-Z]{3} |(?:about|approx|ca)\.? )"
    r"[0-9][0-9\W]*+(?:[^\W\d]{1,12}(?:\W?[0-9][0-9\W]*+[^\W\d]{0,12})?\W?)?"
)
_WHOLE = re.compile(r"[0-9]{1,18}(?:\.0?)?")
# Such as `1. Opening`, 3rd, seat 12C, version 1.2.3 and 555-0101.
_NUMBERED_NAME = re.compile(
    r"[0-9]+(?:(?:[.)]| -) [^\W\d].*|(?:st|nd|rd|th)(?: .*)?|[A-Z](?: .*)?"
    r"|\.[0-9]{1,2}\.[0-9.]+|-[0-9-]+)"
)
_CLOCK_TIME = re.compile(r"([01]?[0-9]|2[0-3])(:[0-5][0-9]){1,2}")
_MOMENT_NAME = re.compile(
    r"\b(start|end|begin|finish|stop|arrival|departure|at|when|timestamp|in|out|from|to|uhrzeit)"
    r"(ed)?( time)?$"
)


def is_numeric(cells: list[str], test: Callable[[str], object] = is_amount) -> bool:
    """Whether amounts make up half of the cells that hold anything."""
    filled = [cell for cell in cells if cell.strip() and not is_no_value(cell)]
    return 2 * sum(bool(test(cell)) for cell in filled) >= len(filled) > 0


def is_meant_as_amount(cell: str) -> bool:
    """True of 12, 5 kg, 12% and 3:75, but not of dates and names."""
    cell = cell.strip()
    if is_amount(cell):
        return True
    return bool(_MEANT_AS_AMOUNT.fullmatch(cell)) and not (
        _DATE.match(cell) or _NUMBERED_NAME.fullmatch(cell)
    )


class Choice(NamedTuple):
    """The column of amounts, and one that was taken for row numbers by its values alone."""

    amounts: int
    counter: int | None = None


def amount_column(names: list[str], columns: list[list[str]], notes: list[str]) -> Choice:
    """The one column that is plainly the numbers. Keys and row counters are not.

    A column of amounts that cannot be read must draw a complaint, not hand the choice to its
    neighbour. So it may be the one returned.
    """
    kinds = _kinds_of(names, columns)
    counters = [
        i
        for i in kinds.plain
        if not could_name_amounts(names[i]) and _counts_rows(i, names[i], columns[i])
    ]
    candidates = _without_counters(kinds, names, columns)
    instead = _in_place_of_counters(kinds, names, columns) if kinds.plain == counters else []
    guessed: list[int] = []
    # A counter stands before what it counts.
    if instead and all(i < instead[-1] or is_counter_name(names[i]) for i in counters):
        guessed = [i for i in counters if not _is_marked_as_counter(i, names, columns)]
        sure = len(instead) == 1 and all(
            _gives_way(columns[i], instead[0], kinds, names, columns) for i in guessed
        )
        candidates = instead if sure else sorted(instead + guessed)
    elif len(candidates) == 1 and candidates[0] not in kinds.named:
        candidates = sorted(candidates + _rivals(candidates[0], kinds, names, columns))
    if len(candidates) != 1:
        raise _no_choice(candidates, names, columns)
    (chosen,) = candidates
    if chosen in counters and len(columns[chosen]) > 1 and len(names) > 1:
        notes.append(f"{column_title(chosen, names)} may only number the rows, but was read")
    for index in kinds.measured + kinds.unread * (chosen in kinds.plain):
        if index != chosen and not is_label_name(names[index]):
            example = quoted(next(filter(is_meant_as_amount, columns[index])).strip())
            notes.append(f"{column_title(index, names)}, with cells like {example}, was not read")
    for index in kinds.times_of_day:
        if index != chosen:
            notes.append(f"{column_title(index, names)} was taken for times of day, and not read")
    for index in guessed:
        notes.append(
            f"{column_title(index, names)} was taken for row numbers;"
            f" if it holds the amounts, pass --column {index + 1}"
        )
    return Choice(chosen, guessed[0] if guessed else None)


def is_short_tag(cell: str) -> bool:
    """True of 4K and 5G, which `du -h` would write as 4.0K and 5.0G."""
    return bool(re.fullmatch("[1-9][A-Z]", cell.strip()))


class _Kinds(NamedTuple):
    """The columns that are no keys, by what they hold. `named` ones are called amounts."""

    named: list[int]
    plain: list[int]
    measured: list[int]
    times_of_day: list[int]
    unread: list[int]
    words: list[int]


def _kinds_of(names: list[str], columns: list[list[str]]) -> _Kinds:
    kinds = _Kinds([], [], [], [], [], [])
    for index, (name, cells) in enumerate(zip(names, columns, strict=True)):
        if is_key_name(name):
            continue
        if named := speaks_of_amounts(name):
            kinds.named.append(index)
        damaged = named and any(re.search(r"\d", cell) or is_no_value(cell) for cell in cells)
        titles = _holds_names(name, cells)
        if damaged or (is_numeric(cells, is_number) and not titles):
            kinds.plain.append(index)
        elif titles or not is_numeric(cells, is_meant_as_amount):
            kinds.words.append(index)
        elif _holds_times_of_day(index, names, columns):
            kinds.times_of_day.append(index)
        else:
            (kinds.measured if is_numeric(cells, is_measure) else kinds.unread).append(index)
    return kinds


def _gives_way(
    counter: list[str], other: int, kinds: _Kinds, names: list[str], columns: list[list[str]]
) -> bool:
    """Whether a column that only looks like a counter is less likely to be meant than `other`."""
    if other in kinds.times_of_day:
        return False
    if could_name_amounts(names[other]):
        return True
    numbers = _whole_numbers(counter)
    tags = not names[other] and all(map(is_short_tag, columns[other]))
    return numbers[0] <= 1 and _ascend_by_one(numbers) and not tags


def _rivals(chosen: int, kinds: _Kinds, names: list[str], columns: list[list[str]]) -> list[int]:
    """The columns that are as likely to be meant as the one column of plain numbers."""
    name, cells = names[chosen], columns[chosen]
    vouched = could_name_amounts(name) or is_numeric(cells, _has_currency)
    like_ids = (chosen == 0 and could_be_ids(cells)) or (
        vouched and _counts_rows(chosen, name, cells)
    )
    return [
        index
        for index in kinds.measured + kinds.unread * like_ids
        if (could_name_amounts(names[index]) if vouched else not is_label_name(names[index]))
        and not _holds_tax_rates(names[index], columns[index])
    ]


def _has_currency(cell: str) -> bool:
    spelling = spelling_of(cell)
    return bool(spelling and spelling.currency)


def _holds_tax_rates(name: str, cells: list[str]) -> bool:
    """A rate of tax applies to some other amount."""
    return speaks_of_tax(name) and is_numeric(cells, lambda cell: "%" in cell)


def _is_marked_as_counter(index: int, names: list[str], columns: list[list[str]]) -> bool:
    """By its name, by having none where the others do, or by cells such as `1.` and `01`."""
    written_so = re.fullmatch(r"[0-9]+\.|0[0-9]+", columns[index][0].strip())
    return is_counter_name(names[index]) or bool(written_so) or (any(names) and not names[index])


def _holds_names(name: str, cells: list[str]) -> bool:
    """Whether cells that look like amounts are names, as are the song 1999 and the seat 4K."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if is_label_name(name):
        return not all(map(is_amount, filled))
    seats = not speaks_of_quantities(name) and all(re.fullmatch("[0-9]+[A-Z]", c) for c in filled)
    return seats and (not all(map(is_measure, filled)) or all(c[-1] == "B" for c in filled))


def _in_place_of_counters(kinds: _Kinds, names: list[str], columns: list[list[str]]) -> list[int]:
    """The columns that should hold the amounts, where plain numbers only count the rows."""
    suspects = [
        i for i in kinds.words if kinds.plain and _should_hold_amounts(names[i], columns[i])
    ]
    spoken_of = [i for i in kinds.unread + suspects if speaks_of_quantities(names[i])]
    if likely := sorted(kinds.measured + spoken_of) or kinds.unread:
        return likely
    # 5, 6 and 7 may be amounts, and times of day are none.
    sure = all(_whole_numbers(columns[index])[0] == 1 for index in kinds.plain)
    times = [i for i in kinds.times_of_day if not _MOMENT_NAME.search(plain_name(names[i]))]
    return (times or suspects) if sure else []


def _should_hold_amounts(name: str, cells: list[str]) -> bool:
    if any(_DATE.match(cell.strip()) for cell in cells) and not speaks_of_quantities(name):
        return False
    hinted = any(map(_hints_at_amounts, cells)) or all(map(is_no_value, cells))
    return speaks_of_quantities(name) or (hinted and not _holds_names(name, cells))


def _hints_at_amounts(cell: str) -> bool:
    """Among words, `5 kg` does, but `2 cups` is one more name."""
    counted = re.fullmatch(r"[0-9]+ ([^\W\d]+)", cell.strip())
    return is_amount(cell) or (is_meant_as_amount(cell) and (not counted or is_unit(counted[1])))


def _without_counters(kinds: _Kinds, names: list[str], columns: list[list[str]]) -> list[int]:
    def counts(index: int) -> bool:
        called_so = is_counter_name(names[index]) and bool(_whole_numbers(columns[index]))
        return index not in kinds.named and (called_so or _is_counter(columns[index]))

    return [index for index in kinds.plain if len(kinds.plain) == 1 or not counts(index)]


def _whole_numbers(cells: list[str]) -> list[int]:
    """The column's numbers if all are whole, as in 7, `7.` or 7.0. A total may have none."""
    numbered = [cell.strip() for cell in cells if is_number(cell)]
    if len(numbered) < len(cells) - 1 or not all(map(_WHOLE.fullmatch, numbered)):
        return []
    return [int(cell.partition(".")[0]) for cell in numbered]


def _is_counter(cells: list[str]) -> bool:
    numbers = _whole_numbers(cells)
    return len(numbers) >= 3 and numbers[0] <= 1 and _ascend_by_one(numbers)


def _counts_rows(index: int, name: str, cells: list[str]) -> bool:
    if not (numbers := sorted(_whole_numbers(cells))):
        return False
    return is_counter_name(name) or (_ascend_by_one(numbers) and (numbers[0] <= 1 or index == 0))


def _ascend_by_one(numbers: list[int]) -> bool:
    return numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def could_be_ids(cells: list[str]) -> bool:
    numbers = _whole_numbers(cells)
    regular = numbers == sorted(numbers) or len({len(str(number)) for number in numbers}) == 1
    return len(set(numbers)) == len(numbers) > 0 and regular


def _holds_times_of_day(index: int, names: list[str], columns: list[list[str]]) -> bool:
    """Such a column looks like durations, but for its name, a date beside it or its hours."""
    cells, name = [cell.strip() for cell in columns[index] if cell.strip()], names[index]
    if all(cell.lower().endswith(("am", "pm")) for cell in cells):
        return True
    if not all(map(_CLOCK_TIME.fullmatch, cells)):
        return False
    if _MOMENT_NAME.search(plain_name(name)):
        return True
    if speaks_of_measures(name) and plain_name(name) != "time":
        return False
    dated = any(is_numeric(column, _DATE.match) for column in columns)
    by_day = all(cell[2] == ":" for cell in cells) and sorted(cells)[len(cells) // 2] >= "07"
    return dated or by_day


def _no_choice(candidates: list[int], names: list[str], columns: list[list[str]]) -> InstanceError:
    cause = "several columns hold numbers" if candidates else "no column is plainly the numbers"
    offered = candidates or list(range(len(names)))
    offer = f"choose with --column: {listed(offered, names)}"
    for index in candidates or [i for i, name in enumerate(names) if speaks_of_quantities(name)]:
        if not is_numeric(columns[index]):
            cell = next((c.strip() for c in columns[index] if c.strip() and not is_amount(c)), "")
            offer += f"; in {column_title(index, names)}, {quoted(cell)} {why_not_a_number(cell)}"
            break
    choice = Advice(offer, "column", [index + 1 for index in offered[:MOST_LISTED]])
    return DoubtError(cause, choice, *[AS_LIST] * bool(candidates and not any(names)))
