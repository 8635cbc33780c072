"""The formats of the public benchmark sets. In a knapsack file the items are the weights."""

import itertools
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from generators.instance import InstanceError, Integers
from generators.readers.amounts import Amounts, on_lines, read_amounts
from generators.readers.lines import Lines, lines_of, properties_of
from generators.readers.reading import Reading
from generators.readers.spelling import is_number, quoted
from generators.readers.targets import read_target

PISINGER_START = re.compile(r"^[\" ]*+n ++[^\s,]++\W++c ++[^\s,]++\W++z ", re.M)
_PROFITS_IGNORED = (
    "this is a knapsack file: its profits were ignored, and the items are the weights"
)
_COUNT = re.compile(r"[0-9]{1,18}")


class Layout(NamedTuple):
    """How many numbers stand on each line. The first number of all is the count of items."""

    head: tuple[int, ...]
    # In a row of several, the last two are profit and weight. None: any number of items a line.
    row: int | None
    tail: tuple[int, ...] = ()
    # Where the capacity stands among all the numbers.
    capacity: int | None = 1


LAYOUTS = {
    "kplib": Layout((1, 1), 2),
    "plain": Layout((2,), 2),
    "todd": Layout((3,), 2),
    "jooken": Layout((1,), 3, tail=(1,), capacity=-1),
    "subsetsum": Layout((2,), None),
    "partition": Layout((1,), None, capacity=None),
}


class Words(NamedTuple):
    """The words of some lines, with each word's line number and each line's count of words."""

    texts: list[str]
    lines: Integers
    widths: Integers

    def amounts(self, part: slice, mark: str | None) -> Amounts:
        return read_amounts(self.texts[part], on_lines(self.lines[part]), mark or ".")


def words_of(lines: Lines) -> Words:
    texts = " ".join(lines.texts).split()
    if len(texts) == len(lines.texts):
        return Words(lines.texts, lines.numbers, np.ones(len(texts), dtype=np.int8))
    widths = np.fromiter(map(len, map(str.split, lines.texts)), np.int64, len(lines.texts))
    return Words(texts, np.repeat(lines.numbers, widths), widths)


def recognise(words: Words) -> tuple[str | None, str | None]:
    """The layout that fits in shape and count, and failing that one that fits most lines."""
    resembled = None
    if words.texts and _COUNT.fullmatch(words.texts[0]):
        for name, layout in LAYOUTS.items():
            body = _without_flags(words, layout)
            fits = _lines_that_fit(body, layout)
            if not fits.all():
                if layout.row and fits[: len(layout.head)].all() and fits.mean() >= 0.75:
                    resembled = resembled or name
                continue
            count = _item_count(body, layout)
            # Many a list starts with 1, and no benchmark has a single item.
            if count == int(words.texts[0]) > 1:
                return name, None
            one_a_line = name == "subsetsum" and count == len(body.widths) - 1
            if count >= 2 and (layout.row or one_a_line):
                resembled = resembled or name
    return None, resembled


def read_layout(name: str, words: Words, mark: str | None) -> Reading:
    layout = LAYOUTS[name]
    if not words.texts:
        raise InstanceError(f"is empty, where the {name} format starts with a count")
    stated = _count(words.texts[0], words.lines[0])
    words = _without_flags(words, layout)
    if not (fits := _lines_that_fit(words, layout)).all():
        line = words.lines[words.widths[: np.argmin(fits)].sum()]
        cause = f"has the wrong count of numbers for the {name} format"
        raise InstanceError(f"line {line}: {cause}")
    _check_count(stated, _item_count(words, layout), words.lines[0])
    first, end, step = sum(layout.head), len(words.texts) - sum(layout.tail), layout.row or 1
    reading = Reading(name, words.amounts(slice(first + step - 1, end, step), mark))
    if layout.capacity is not None:
        reading.target = words.amounts(slice(layout.capacity, layout.capacity + 1 or None), mark)
    if layout.row:
        _compare_profits(reading, words.amounts(slice(first + step - 2, end, step), mark))
    return reading


def apply_properties(reading: Reading, text: str, mark: str | None) -> None:
    """Take in what `# key: value` lines say, as `sumbench generate` writes them."""
    properties = properties_of(text)

    def amount(key: str) -> Amounts | None:
        if key not in properties:
            return None
        value, line = properties[key]
        return read_target(value, on_lines([line]), mark, reading.amounts.mark)

    if "n" in properties and is_number(properties["n"][0]):
        _check_count(_count(*properties["n"]), len(reading.amounts.values), properties["n"][1])
    reading.target = reading.target or amount("target")
    reading.name, reading.family, reading.seal = (
        properties[key][0] if key in properties else None for key in ("name", "family", "checksum")
    )
    lower, upper = (
        int(bound.values[0]) if bound and not bound.places else None
        for bound in map(amount, ("opt_lower", "opt_upper"))
    )
    reading.bounds = (lower, upper)


def read_pisinger(text: str) -> list[Reading]:
    # A spreadsheet pads the short lines with separators.
    lines = lines_of(re.sub(r'[,;\t"]', " ", text))
    rules = [index for index, line in enumerate(lines.texts) if line.startswith("---")]
    readings = [
        _pisinger_block(Lines(lines.texts[start + 1 : end], lines.numbers[start + 1 : end]))
        for start, end in itertools.pairwise([-1, *rules, len(lines.texts)])
        if end > start + 1
    ]
    if not readings:
        raise InstanceError("holds no instance in the pisinger format")
    return readings


def _pisinger_block(block: Lines) -> Reading:
    fields = {}
    for index, key in enumerate(("n", "c", "z", "time"), 1):
        words = block.texts[index].split() if index < len(block.texts) else []
        line = block.numbers[min(index, len(block.texts) - 1)]
        if len(words) < 2 or words[0].lower() != key or (len(words) > 2 and key != "time"):
            raise InstanceError(f"line {line}: the pisinger format has '{key} NUMBER' here")
        fields[key] = (words[1], line)
    body = block.after(5)
    rows = words_of(body)
    for line in body.numbers[rows.widths != 4][:1]:
        raise InstanceError(f"line {line}: the pisinger format has index,profit,weight,x here")
    _check_count(_count(*fields["n"]), len(body.texts), fields["n"][1])
    capacity, optimum = (read_amounts([fields[k][0]], on_lines([fields[k][1]]), ".") for k in "cz")
    reading = Reading("pisinger", rows.amounts(slice(2, None, 4), "."), capacity, block.texts[0])
    if reading.amounts.places:
        raise InstanceError(f"line {body.numbers[0]} on: the pisinger format has whole weights")
    if _compare_profits(reading, rows.amounts(slice(1, None, 4), ".")) and not optimum.places:
        best = int(optimum.values[0])
        if 0 <= best <= min(capacity.values[0], reading.amounts.values.sum()):
            reading.bounds = (best, best)
        else:
            reading.notes.append(f"line {fields['z'][1]}: no subset reaches z, so it was ignored")
    return reading


def _compare_profits(reading: Reading, profits: Amounts) -> bool:
    """Whether the knapsack really is a subset-sum instance. If not, the reading says so."""
    places = max(profits.places, reading.amounts.places)
    same = np.array_equal(profits.with_places(places), reading.amounts.with_places(places))
    if not same:
        reading.notes.append(_PROFITS_IGNORED)
    return same


def _without_flags(words: Words, layout: Layout) -> Words:
    """Drop a last row of n zeros and ones, which marks a knapsack solution."""
    count = int(words.widths[-1])
    if (
        layout.row == 2
        and len(words.widths) > len(layout.head) + (count <= 2) * count
        and words.texts[0] == str(count)
        and set(words.texts[-count:]) <= {"0", "1"}
    ):
        return Words(words.texts[:-count], words.lines[:-count], words.widths[:-1])
    return words


def _lines_that_fit(words: Words, layout: Layout) -> NDArray[np.bool_]:
    rows = len(words.widths) - len(layout.head) - len(layout.tail)
    if rows < 0:
        return np.zeros(1, dtype=bool)
    body = words.widths[len(layout.head) :][:rows]
    return np.concatenate(
        (
            words.widths[: len(layout.head)] == layout.head,
            body == layout.row if layout.row else body > 0,
            words.widths[len(layout.head) + rows :] == layout.tail,
        )
    )


def _item_count(words: Words, layout: Layout) -> int:
    return (len(words.texts) - sum(layout.head) - sum(layout.tail)) // (layout.row or 1)


def _count(text: str, line: int) -> int:
    if not _COUNT.fullmatch(text):
        raise InstanceError(f"line {line}: {quoted(text)} is not a count of items")
    return int(text)


def _check_count(stated: int, found: int, line: int) -> None:
    if stated != found:
        raise InstanceError(f"line {line}: the count is {stated}, but {found} items follow")
