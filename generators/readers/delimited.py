"""Text that may be a table: find its separator, or hand it on as a list of numbers."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from generators.instance import InstanceError
from generators.readers import benchmarks, limits
from generators.readers.doubt import Advice, DoubtError
from generators.readers.headers import Row
from generators.readers.lines import COMMENT, first_lines
from generators.readers.lists import holds_only_numbers, read_list
from generators.readers.measures import is_amount
from generators.readers.options import Options
from generators.readers.reading import Reading
from generators.readers.spelling import is_number
from generators.readers.tables import read_table
from generators.readers.words import (
    Split,
    are_numbered,
    colon_splitter,
    ends_with_measure,
    heads_amount_then_name,
    space_splitter,
)

# In order of preference, since a comma also stands inside numbers and a space inside names.
_SEPARATORS = "\t;|, "
# These also stand in names and numbers, so they separate only where a header has no other.
_RARE_HEADER = re.compile(r"[^\d,;|\t~^\xa6]++([~^\xa6])[^\d,;|\t]++")
_FORMATS = {"\t": "tsv", " ": "columns", ":": "name:amount"}
# Comma-separated files come from places that write a decimal point, and the reverse for semicolons.
_TIES = {",": ".", ";": "ask"}
_DECLARED = re.compile(r'"?sep=(.)"?[ \t]*(?=\n)', re.I)
# A row may begin with # as in "#1042", so a comment in a table has a space after its mark.
_TABLE_COMMENT = re.compile(r"\s*(?:(?:#+|//)(?: |$)|```)")


def read_delimited(text: str, options: Options) -> Reading:
    separator: str | None
    lines = _sample(text)
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() :], declared[1]
    elif options.format in ("list", *benchmarks.LAYOUTS):
        separator = None
    else:
        separator = _table_separator(lines, options)
    if separator is None:
        return read_list(text, options)
    comments: list[int] = []
    split = space_splitter(lines) if separator == " " else None
    if separator == ":" and not declared:
        split = colon_splitter(lines)
        if options.column is None and are_numbered(lines):
            cause = "the amounts may begin the lines or follow the colons"
            raise DoubtError(cause, Advice("choose with --column: 1, 3", "column", (1, 3)))
    rows = _split_rows(text, split, comments) if split else _rows(text, separator, comments)
    reading = read_table(_FORMATS.get(separator, "csv"), rows, options, _TIES.get(separator))
    if comments:
        more = f" and {len(comments) - 1} more" if len(comments) > 1 else ""
        reading.notes.append(f"skipped as comments: line {comments[0]}{more}")
    benchmarks.apply_properties(reading, text, options.decimal)
    return reading


def _sample(text: str) -> list[str]:
    for line in (lines := first_lines(text, 300)):
        limits.check_words(line)
    lines = [line[:10_000] for line in lines]
    return [
        line for line in lines if line.strip(' \t,;"').strip() and not _TABLE_COMMENT.match(line)
    ]


def _table_separator(lines: list[str], options: Options) -> str | None:
    """The separator of a table, or None for a list of numbers."""
    bare = [COMMENT.sub("", line).strip() for line in lines]
    numeric = list(map(holds_only_numbers, bare))
    first = numeric.index(True) if any(numeric) else len(lines)
    asked = options.column is not None or options.format is not None
    if len(lines) < 2 and not asked:
        return (
            ":"
            if not any(numeric) and len("".join(lines).split()) == 1 and colon_splitter(lines)
            else None
        )
    rare = _RARE_HEADER.fullmatch(lines[0]) if lines else None
    if rare and all(rare[1] in line for line in lines):
        return rare[1]
    separator, rows = _best_split(lines, "\t" if options.format == "tsv" else _SEPARATORS)
    tabular = separator not in (None, " ") and any(any(map(is_amount, row)) for row in rows)
    if not tabular and not any(numeric) and colon_splitter(lines):
        return ":"
    if separator == "," and not tabular and not any(numeric) and ends_with_measure(lines):
        return " "  # The commas are in titles.
    if separator is None or 2 * sum(numeric) <= sum(map(bool, bare[first:])) or not any(numeric):
        return separator

    # The rows hold nothing but numbers, so a header or a regular shape must show a table.
    width = _usual_width(rows[first:])
    labelled = first > 0 and heads_amount_then_name(rows[first - 1])
    if separator == " " and all(map(is_number if labelled else is_amount, bare[first:])):
        return None
    if first and bare[first - 1]:
        names = sum(not is_amount(cell) for cell in rows[first - 1])
        headed = len(rows[first - 1]) == width > 1 or (separator != " " and names > 1)
        return separator if headed else None
    if separator == "," and options.decimal:
        return None
    if options.column is not None:
        return separator
    if separator == " " or len(rows) < 2 or any(len(row) != width for row in rows):
        return None
    # A list that was typed and wrapped has spaces after its commas, or commas at its line ends.
    typed = width > 2 and (", " in bare[0] or bare[0].endswith(",")) and "," in bare[0].rstrip(",")
    if separator == "," and options.format is None and (typed or all(map(is_amount, bare))):
        return None
    if separator == "\t" and options.format is None and bare[0].split()[0] == str(len(rows) - 1):
        return None
    return None if all(not "".join(row[1:]).strip() for row in rows) else separator


def _best_split(lines: list[str], separators: str) -> tuple[str | None, list[list[str]]]:
    """The separator that gives most lines one and the same count of cells."""
    best: tuple[int, str | None, list[list[str]]] = (0, None, [])
    for separator in separators:
        if separator == " " and best[1]:
            break
        if separator == " ":
            rows = list(map(space_splitter(lines), lines))
        else:
            rows = [_split_line(line, separator) for line in lines]
        width = _usual_width(rows[len(rows) // 2 :])
        agreeing = sum(len(row) == width for row in rows)
        if width > 1 and agreeing > best[0]:
            best = (agreeing, separator, rows)
    return best[1:]


def _split_line(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _usual_width(rows: list[list[str]]) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _split_rows(text: str, split: Split, comments: list[int]) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), 1):
        if COMMENT.match(line.strip()):
            comments.append(number)
        else:
            yield number, split(line)


def _rows(text: str, separator: str, comments: list[int]) -> Iterator[Row]:
    if separator in '"\n':
        raise InstanceError(f"line 1: {separator!r} cannot separate cells")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    commented = "#" in text or "//" in text or "```" in text
    line_number = 0
    try:
        for row in reader:
            if commented and row and _is_comment(row):
                comments.append(line_number + 1)
            else:
                yield line_number + 1, row
            line_number = reader.line_num
    except csv.Error as error:
        cause = f"a quoted cell is not closed properly, or a cell is too long ({error})"
        raise InstanceError(f"line {line_number + 1}: {cause}") from None


def _is_comment(row: list[str]) -> bool:
    if not COMMENT.match(row[0]):
        return False
    return len(row) == 1 or (row[0].strip() != "#" and bool(_TABLE_COMMENT.match(row[0])))
