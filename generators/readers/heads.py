"""A count, a target or a capacity above the items, in a layout that no known format has."""

import numpy as np

from generators.instance import Integers
from generators.readers.doubt import Advice, DoubtError
from generators.readers.reading import Reading

# Such as a count, a capacity and the best known value.
_MOST_HEAD_NUMBERS = 3


def check_head(reading: Reading, numbers: Integers, *as_items: Advice) -> None:
    """The first numbers may be a count and a target. `numbers` has the line of each.

    One that counts the rest is a sign of that, and so is a first line of another shape. Either can
    be chance, and draws a note. A refusal takes both, or a count beside a number above all others.
    """
    values = reading.amounts.values
    for size in range(1, min(_MOST_HEAD_NUMBERS, len(values) - 3) + 1):
        head, count = values[:size].tolist(), len(values) - size
        is_apart = numbers[size - 1] < numbers[size]
        counts = (stated := count * 10**reading.amounts.places) in head
        is_odd = is_apart and numbers[0] == numbers[size - 1] and _differs(size, numbers[size:])
        if not (counts or is_odd):
            continue
        last = numbers[size - 1]
        place = f"line {last}" if numbers[0] == last else f"lines {numbers[0]} to {last}"
        cause = f"{place}: the first {size} numbers" if size > 1 else f"{place}: the first number"
        cause += " may be a header, such as a count or a target"
        has_target = size == 2 and max(head) > max(stated, values[size:].max())
        if counts and is_apart and size > 1 and (is_odd or has_target):
            raise DoubtError(f"{cause}, since {count} more follow", skipping(last), *as_items)
        advice = f"; --header {last} skips it" * bool(is_apart)
        reading.notes.append(f"{cause}, but all were read as items{advice}")
        return


def _differs(width: int, numbers: Integers) -> bool:
    """Whether the next line is longer, or the next lines all have one other width."""
    widths = np.unique(numbers[:1000], return_counts=True)[1]
    return bool(widths[0] > width or (len(widths) > 2 and widths.min() == widths.max() < width))


def skipping(line: int) -> Advice:
    text = f"to skip a header, pass --header {line} and give any target with --target"
    return Advice(text, "header", [int(line)])
