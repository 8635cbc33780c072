"""Lines with no separator but spaces or a colon, as in `1. Intro 3:45` and `a.rb:14.25`."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable

from generators.readers.columns import could_be_ids, is_meant_as_amount, is_short_tag
from generators.readers.measures import SIZE_LETTERS, is_amount, is_measure, is_unit, unit_named
from generators.readers.names import could_name_amounts, is_label_name
from generators.readers.spelling import is_number, spelling_of

Split = Callable[[str], list[str]]

_AFTER_COLON = re.compile(r"(.*[^\s:=])[:=]([^:=]+)")
_CLOCK_AFTER_COLON = re.compile(r"([^:]*[^\s:0-9]):([0-9]+(?::[0-9.,]+){1,2})")
_ENDS_WITH_TIME = re.compile(r"(?:^|[\sT(\[])[0-9]+(?::[0-9]{2}){1,2}(?:[.,+Z][0-9:]*)?$")
_FILE_NAME = re.compile(r"\.[a-z]{1,7}:")
_HEADING = re.compile(r"(?:(?:unit|net|gross) )?\S+", re.I)
_TAG = re.compile(r"[1-9][0-9]?[A-Z]")
_DASHES = ("-", "\u2013", "\u2014", "=")
_EDGE_DASH = re.compile(r"^[-\u2013\u2014] | [-\u2013\u2014=]$")


def colon_splitter(lines: list[str]) -> Split | None:
    """How to split these lines, if most of them are `name:amount`, and spaces would not do."""
    lines = [line.strip() for line in lines]
    found = [_AFTER_COLON.fullmatch(line) for line in lines if not _ENDS_WITH_TIME.search(line)]
    fitting = [one for one in found if one and _could_follow_colon(one[2])]
    if 2 * len(fitting) <= len(lines) or all(one[2][0] == " " for one in fitting):
        return None
    rows = [line.split() for line in lines if _has_digit(line)]
    if _heads_plain_numbers(_header_of(lines), rows):
        return None
    # In `500 host:80`, the amount stands apart. In `case 1 works:0.5`, what stands apart counts.
    apart = [next(filter(is_amount, one[1].split()[:-1]), "") for one in fitting]
    if all(apart) and apart != [str(rank) for rank in range(1, len(apart) + 1)]:
        return None
    # In `a_spec.rb:12:14.25`, the 12 is a line of the file.
    clocks = not any(_FILE_NAME.search(line) for line in lines if line.count(":") > 1)
    return functools.partial(_at_number_and_colon if are_numbered(lines) else _at_colon, clocks)


def are_numbered(lines: list[str]) -> bool:
    """Whether the lines begin with 1, 2, 3 and so on, and then a name."""
    rows = [line.split() for line in lines if _has_digit(line)]
    return len(rows) > 1 and all(
        len(row) > 1 and row[0] == str(rank) for rank, row in enumerate(rows, 1)
    )


def space_splitter(lines: list[str]) -> Split:
    """How to split these lines, and the rest of their file, at spaces."""
    rows = [words for words in map(str.split, lines) if any(map(_has_digit, words))]
    header = _header_of(lines)
    # Under `Cost Name`, the m of `5 m` is a name.
    initials = heads_amount_then_name(header) and all(len("".join(row[1:2])) == 1 for row in rows)
    units = not initials and _has_units(rows)
    tokens = [_tokens(words, units) for words in rows]
    vouched = tokens == rows and _heads_plain_numbers(header, rows)
    is_cell = _is_cell_but_no_tag if _tags_are_names(tokens, vouched) else _is_cell
    cells: Callable[[list[str]], list[str]] = functools.partial(_cells, is_cell=is_cell)
    widths = Counter(len(cells(row)) for row in tokens)
    if vouched and " " in header[0] and not any(is_number(word) for r in rows for word in r[1:2]):
        return lambda line: header.copy() if line == lines[0] else _plain_cells(line)
    if vouched and set(widths) != {len(lines[0].split())}:
        return _plain_cells
    # Where names hold numbers too, only a line's first or last word can be its amount.
    if len(widths) > 1 and all(map(_ends_with_marked_amount, tokens)):
        # A number that begins every line may be the amount too, so it keeps a column of its own.
        if all(len(row) > 2 and _is_bare_number(row[0]) and is_measure(row[-1]) for row in tokens):
            cells, widths = _number_name_amount, Counter([3])
        else:
            cells, widths = _name_then_amount, Counter([2])
    elif len(widths) > 1 and _start_with_measures(tokens):
        cells, widths = _amount_then_name, Counter([2])
    elif tokens == rows and not _have_more_than_numbers(rows, is_cell):
        return _plain_cells
    ((width, _),) = widths.most_common(1)

    def split(line: str) -> list[str]:
        words = line.split()
        if any(map(_has_digit, words)):
            return cells(_tokens(words, units))
        return words if len(words) == width else [line.strip()]  # A header, or else a title.

    return split


def ends_with_measure(lines: list[str]) -> bool:
    """Whether a duration or a size follows the last space, which a comma may not precede."""
    ends = [line.rsplit(None, 1) for line in lines]
    return _most(len(end) == 2 and is_measure(end[1]) and end[0][-1] != "," for end in ends)


def heads_amount_then_name(header: list[str]) -> bool:
    return len(header) > 1 and could_name_amounts(header[0]) and is_label_name(header[1])


def amounts_on(line: str) -> list[str]:
    """The durations or sizes in a line of a list."""
    pieces = re.split(r";|,(?![0-9])|(?<![0-9]),|,(?=[0-9]+:)", line)
    return [
        token
        for piece in ([line] if is_measure(line) else map(str.strip, pieces))
        for token in ([piece] if is_measure(piece) else _tokens(piece.split(), True))
    ]


def _could_follow_colon(text: str) -> bool:
    words = text.split()
    if len(words) > 1:
        return is_measure(text) or (len(words) == 2 and _takes(*words))
    return is_meant_as_amount(text)


def _at_colon(clocks: bool, line: str) -> list[str]:
    line = line.strip()
    found = (clocks and _CLOCK_AFTER_COLON.fullmatch(line)) or _AFTER_COLON.fullmatch(line)
    return [found[1], found[2]] if found else [line]


def _at_number_and_colon(clocks: bool, line: str) -> list[str]:
    name, *amount = _at_colon(clocks, line)
    return name.split(None, 1) + amount if amount else [name]


def _plain_cells(line: str) -> list[str]:
    return _cells(line.split(), is_number, " ".join)


def _cells(
    words: list[str],
    is_cell: Callable[[str], bool],
    label: Callable[[list[str]], str] | None = None,
) -> list[str]:
    """Neighbouring words make one label."""
    runs = [(numeric, list(run)) for numeric, run in itertools.groupby(words, is_cell)]
    if not any(numeric for numeric, _ in runs):
        return words
    label = label or _label
    return [cell for numeric, run in runs for cell in (run if numeric else [label(run)])]


def _is_cell(token: str) -> bool:
    return is_amount(token) or (token[0].isdigit() and is_meant_as_amount(token))


def _is_cell_but_no_tag(token: str) -> bool:
    return not _TAG.fullmatch(token) and _is_cell(token)


def _header_of(lines: list[str]) -> list[str]:
    """The words of a first line that has no digits. `Unit price` is one name."""
    return next((_HEADING.findall(line) for line in lines[:1] if not _has_digit(line)), [])


def _heads_plain_numbers(header: list[str], rows: list[list[str]]) -> bool:
    """Whether every row begins, or ends, with a number that the header calls an amount."""
    return len(header) > 1 and any(
        could_name_amounts(header[end]) and all(is_number(row[end]) for row in rows)
        for end in (0, -1)
    )


def _tags_are_names(rows: list[list[str]], vouched: bool) -> bool:
    """Whether words such as 2B and 4K belong to the labels, as seats and televisions do."""
    numbers = [next(filter(is_number, row), "") for row in rows]
    lettered = [word for row in rows for word in row if re.fullmatch("[0-9.,]+[A-Z]", word)]
    if not lettered or not all(numbers) or not all(map(_TAG.fullmatch, lettered)):
        return False
    if not all(map(is_measure, lettered)) or all(word[-1] == "B" for word in lettered):
        return True
    inside = not any(_TAG.fullmatch(row[-1]) for row in rows)
    leading = all(_TAG.fullmatch(row[0]) for row in rows)
    sure = vouched or leading or not could_be_ids(numbers)
    return inside and sure and all(map(is_short_tag, lettered))


def _label(words: list[str]) -> str:
    text = " ".join(words)
    return _EDGE_DASH.sub("", text) if len(words) > 1 else text


def _name_then_amount(tokens: list[str]) -> list[str]:
    return [_label(tokens[:-1]), tokens[-1]]


def _number_name_amount(tokens: list[str]) -> list[str]:
    return [tokens[0], *_name_then_amount(tokens[1:] or [""])]


def _is_bare_number(word: str) -> bool:
    return is_number(word) and not word.endswith(".")


def _amount_then_name(tokens: list[str]) -> list[str]:
    return [tokens[0], _label(tokens[1:])]


def _start_with_measures(rows: list[list[str]]) -> bool:
    return all(is_amount(row[0]) for row in rows) and _most(is_measure(row[0]) for row in rows)


def _ends_with_marked_amount(tokens: list[str]) -> bool:
    marked = len(tokens) > 1 and (tokens[-2] in _DASHES or tokens[-2].endswith(":"))
    return is_measure(tokens[-1]) or (marked and is_number(tokens[-1]))


def _has_digit(word: str) -> bool:
    return any(map(str.isdigit, word))


def _have_more_than_numbers(rows: list[list[str]], is_cell: Callable[[str], bool]) -> bool:
    """Whether the amounts have units. In `4K TV 120`, the 4K belongs to the label."""
    if all(is_number(row[-1]) for row in rows):
        rows = [row[1:] if len(row) > 2 and ":" not in row[0] else row for row in rows]
    odd = [[word for word in row if is_cell(word) and not is_number(word)] for row in rows]
    return 2 * sum(map(bool, odd)) > len(rows) or _most(any(map(is_measure, row)) for row in odd)


def _most(votes: Iterable[bool]) -> bool:
    cast = list(votes)
    return 2 * sum(cast) >= len(cast) > 0


def _has_units(rows: list[list[str]]) -> bool:
    """Whether most lines have a unit after a number. One letter throughout may be anything."""
    # Beside a clock, "7 Seconds" is a title.
    found = [
        [word for before, word in itertools.pairwise(words) if _takes(before, word)]
        for words in rows
        if not any(":" in word and is_measure(word) for word in words)
    ]
    units = {word for words in found for word in words}
    if all(map(_is_capital, units)) and not units <= SIZE_LETTERS.keys():
        return False  # M and L are shirts.
    telling = len(units) > 1 or any(len(word) > 1 and unit_named(word) for word in units)
    return telling and 2 * sum(map(bool, found)) > len(rows)


def _is_capital(word: str) -> bool:
    return len(word) == 1 and word.isupper()


def _takes(number: str, unit: str) -> bool:
    spelling = spelling_of(number) if is_unit(unit) and number[-1].isdigit() else None
    return spelling is not None and not spelling.currency


def _tokens(words: list[str], units: bool) -> list[str]:
    """Join each number with its unit, or its Dr or Cr."""
    tokens: list[str] = []
    for word, following in zip(words, [*words[1:], "0"], strict=False):
        tokens.append(word)
        while len(tokens) > 1 and _belong_together(tokens[-2], tokens[-1], following, units):
            tokens[-2:] = [" ".join(tokens[-2:])]
    return tokens


def _belong_together(first: str, second: str, following: str, units: bool) -> bool:
    if units and _takes(first, second):
        return True
    if is_measure(first):
        return is_measure(f"{first} {second}")
    # "12 Dr Smith" has no debit.
    if len(second) > 3 or _has_digit(second) or not is_number(following):
        return False
    joined = spelling_of(f"{first} {second}")
    return bool(joined and joined.side)
