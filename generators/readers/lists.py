"""Files of bare numbers, separated by lines, spaces or commas, with or without a count."""

import re

import numpy as np

from generators.instance import InstanceError, Integers
from generators.readers import benchmarks, limits
from generators.readers.amounts import on_lines, read_amounts
from generators.readers.columns import YEAR
from generators.readers.doubt import AS_LIST, Advice, DoubtError
from generators.readers.heads import check_head, skipping
from generators.readers.lines import Lines, lines_of, properties_of
from generators.readers.measures import is_amount, is_measure
from generators.readers.names import find_column, is_usual_name
from generators.readers.options import Options
from generators.readers.quantities import read_quantities
from generators.readers.reading import Reading
from generators.readers.spelling import MARKS, is_no_value, is_number, quoted, spelling_of
from generators.readers.totals import settle_last_row
from generators.readers.words import amounts_on

_SEPARATORS = re.compile(r"[\s,;]+")
_EDGE_COMMA = re.compile(r",(?:(?![0-9])|(?<![0-9],))")
_ZERO_GROUP = re.compile(r"[0-9][, ]0[0-9][0-9]")
# A no-break space groups digits, so it must not part them.
_GROUPING_SPACE = re.compile(r"(?<=[0-9])[\u00a0\u2007\u2009\u202f](?=[0-9]{3}(?![0-9]))")
_MOST_TITLE_LINES = 30


def holds_only_numbers(line: str) -> bool:
    words = [word for word in _SEPARATORS.split(line, 50)[:50] if word]
    if is_amount(line) or (bool(words) and all(map(is_number, words))):
        return True
    return bool(amounts := amounts_on(line[:1000])[:50]) and all(map(is_measure, amounts))


def read_list(text: str, options: Options) -> Reading:
    limits.check_words(text)
    lines = lines_of(text if text.isascii() else _GROUPING_SPACE.sub("'", text))
    skipped = _title_count(lines, options)
    titles, body = lines.texts[:skipped], lines.after(skipped)
    header = titles[-1].strip('",;') if titles else ""
    if options.column is not None:
        find_column(options.column, [header], "--column")
    stated_count = properties_of(text).get("n", ("", 0))[0]
    if options.format not in benchmarks.LAYOUTS and _has_measures(body):
        reading = _read_measures(body, options, header)
    else:
        reading = _read_numbers(body, options, stated_count, header)
    if reading.format == "list" and not stated_count:
        last = "the last number, on line {},".format
        settle_last_row(reading, [], lambda _: last(body.numbers[-1]), options.last_row)
    if header and reading.format == "list" and not holds_only_numbers(header):
        reading.column, reading.header = f"column {quoted(header)}", header
        titles = titles[:-1]
    for title, number in zip(titles, lines.numbers, strict=False):
        reading.notes.append(f"line {number} was skipped as a title: {quoted(title)}")
    if not body.texts:
        reading.notes.append("it holds no numbers")
    benchmarks.apply_properties(reading, text, options.decimal)
    return reading


def _title_count(lines: Lines, options: Options) -> int:
    """How many lines of words stand above the numbers. A damaged number is not a title."""
    if options.header is not None:
        return int(np.count_nonzero(lines.numbers <= options.header))
    top = lines.texts[:_MOST_TITLE_LINES]
    for index, line in enumerate(top):
        set_apart = index + 1 < len(top) and lines.numbers[index + 1] > lines.numbers[index] + 1
        if not _is_title(line, set_apart):
            # Words below a plain header such as "amount" stand where a number should.
            named = [count for count in range(1, index + 1) if is_usual_name(top[count - 1])]
            return named[-1] if named and " " not in top[named[-1] - 1] else index
    if top and len(top) == len(lines.texts) and not any(map(_has_value, top)):
        raise InstanceError(
            f"has no rows of numbers; line {lines.numbers[0]}: {quoted(top[0])} is a header or text"
        )
    return 0


def _has_value(line: str) -> bool:
    return any(is_amount(word) and not YEAR.fullmatch(word) for word in _SEPARATORS.split(line, 50))


def _is_title(line: str, set_apart: bool) -> bool:
    words = [word for word in _SEPARATORS.split(line, 50) if word]
    values = [word for word in words if is_no_value(word) or re.match(r"\W{0,2}[0-9]", word)]
    if holds_only_numbers(line) or 2 * len(values) > len(words):
        return False
    return 2 * len(values) < len(words) or set_apart or all(map(YEAR.fullmatch, values))


def _has_measures(lines: Lines) -> bool:
    return any(any(map(is_measure, amounts_on(line[:1000]))) for line in lines.texts[:30])


def _read_measures(lines: Lines, options: Options, header: str) -> Reading:
    paired = all(re.fullmatch(r"[0-9]+,[0-9][^,]*", line) for line in lines.texts)
    if paired and not (header or options.decimal or options.format):
        raise _one_or_several(lines, lines.texts[0])  # 1,5s may be an id and five seconds.
    several = options.format == "list" and not options.decimal
    rows = [amounts_on(line.replace(",", ";") if several else line) for line in lines.texts]
    locate = on_lines(np.repeat(lines.numbers, list(map(len, rows))))
    cells = [cell for row in rows for cell in row]
    return Reading("list", read_quantities(cells, locate, options.decimal, None, header))


def _read_numbers(lines: Lines, options: Options, stated_count: str, header: str) -> Reading:
    words, headed = benchmarks.words_of(lines), bool(header)
    if options.format in benchmarks.LAYOUTS:
        return benchmarks.read_layout(options.format, words, options.decimal)
    resembled = None
    joined = "\n".join(lines.texts)
    punctuated = "," in joined or ";" in joined
    if options.format is None and options.column is None and not headed and not punctuated:
        if words.texts[:1] == [stated_count] and words.widths[0] == 1:
            return benchmarks.read_layout("partition", words, options.decimal)
        layout, resembled = (None, None) if stated_count else benchmarks.recognise(words)
        if layout in ("partition", "subsetsum") and _is_grid(words.widths):
            cause = f"{words.texts[0]} may count the numbers below it or be one of them"
            counted = Advice(f"for a count, pass --format {layout}", "format", [layout])
            raise DoubtError(f"line {lines.numbers[0]}: {cause}", counted, AS_LIST)
        if layout:
            return benchmarks.read_layout(layout, words, options.decimal)

    if " " in joined and _spaces_are_inside_numbers(lines, options, headed, bool(resembled)):
        cells, numbers = lines
    elif resembled:
        try:
            return benchmarks.read_layout(resembled, words, options.decimal)
        except InstanceError as error:
            spaced = Advice("for one number a line, pass --decimal .", "decimal", ".")
            advice = [AS_LIST, *[spaced] * bool(_marks_that_fit(lines.texts))]
            advice += [skipping(lines.numbers[0])] * (resembled == "subsetsum")
            raise DoubtError(str(error), *advice) from None
    elif punctuated:
        pieces = _split(lines, _EDGE_COMMA.sub(" ", joined).replace(";", " "))
        if not _commas_are_inside_numbers(pieces, joined, options, headed):
            pieces = _split(lines, joined.replace(",", " ").replace(";", " "))
        cells, numbers = pieces
    else:
        cells, numbers = words.texts, words.lines
    tie = "ask" if ";" in joined else None
    reading = Reading("list", read_amounts(cells, on_lines(numbers), options.decimal, tie))
    if len(cells) > len(lines.texts) > 1 and _is_grid(np.unique(numbers, return_counts=True)[1]):
        reading.notes.append("the numbers form columns, and all were read; --column takes one")
    elif options.header is None and not (options.format or stated_count or is_usual_name(header)):
        check_head(reading, numbers, AS_LIST)
    return reading


def _is_grid(widths: Integers) -> bool:
    return bool(widths.min() == widths.max())


def _split(lines: Lines, spaced: str) -> Lines:
    texts = spaced.split("\n")
    widths = np.fromiter(map(len, map(str.split, texts)), np.int64, len(texts))
    return Lines(spaced.split(), np.repeat(lines.numbers, widths))


def _marks_that_fit(cells: list[str]) -> set[str]:
    """The decimal marks under which every cell is one number. Cells with letters have no say."""
    marks = set(MARKS)
    for cell in cells[:1000]:
        if spelling := spelling_of(cell):
            marks &= spelling.places.keys()
        elif holds_only_numbers(cell):
            return set()
    return marks


def _has_currency(cells: list[str]) -> bool:
    return any(spelling.currency for spelling in map(spelling_of, cells[:1000]) if spelling)


def _spaces_are_inside_numbers(lines: Lines, options: Options, headed: bool, counted: bool) -> bool:
    if any(re.fullmatch(r"[0-9.,]+ [^\W\d]+|[0-9.,]+ %", line) for line in lines.texts[:1]):
        return True  # If that is no currency, the message can name the unit.
    spaced = [line for line in lines.texts[:1000] if " " in line and is_number(line)]
    if not spaced or not _marks_that_fit(lines.texts):
        return False
    if options.decimal or not all(all(map(is_number, line.split())) for line in spaced):
        return True
    if options.format == "list" or len(lines.texts) == 1:
        return bool(_ZERO_GROUP.search(spaced[0])) and options.format != "list"
    if headed or any("," in line or _ZERO_GROUP.search(line) for line in spaced):
        return True
    for line in spaced:
        if not counted and re.match(r"\W?[0-9][0-9]? ", line):
            raise _one_or_several(lines, line)
    return False


def _commas_are_inside_numbers(pieces: Lines, text: str, options: Options, headed: bool) -> bool:
    holding = [piece for piece in pieces.texts if "," in piece]
    marks = _marks_that_fit(holding)
    if not holding or not marks:
        return False
    if options.decimal:
        return options.decimal in marks
    if marks == {","} and re.search(r"[0-9], +[0-9]", text):
        return False
    if ";" in text or '"' in holding[0] or _has_currency(holding):
        return True
    if options.format == "list" or not _marks_that_fit(pieces.texts):
        return False
    if not all(map(is_number, pieces.texts[:1000])):
        return False
    if any("." in piece or _ZERO_GROUP.search(piece) for piece in holding):
        return True
    if len(pieces.texts) == 1:
        if holding[0].count(",") > 1:
            return False
    elif headed or options.format or options.column is not None:
        return True
    raise _one_or_several(pieces, holding[0])


def _one_or_several(cells: Lines, example: str) -> InstanceError:
    line = cells.numbers[cells.texts.index(example)]
    return DoubtError(
        f"line {line}: {quoted(example)} may be one number or several",
        Advice("for one, name the decimal mark with --decimal . or --decimal ,", "decimal", MARKS),
        Advice("for several, pass --format list", "format", ["list"]),
        Advice("for a table, choose with --column", "column", [1, 2]),
    )
