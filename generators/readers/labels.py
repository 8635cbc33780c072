"""Which columns of a table name its rows."""

import re
from collections import Counter

from generators.readers.columns import is_numeric
from generators.readers.measures import is_amount
from generators.readers.names import is_key_name, plain_name, speaks_of_amounts, speaks_of_labels

_MOST_COLUMNS = 3


def label_columns(names: list[str], columns: list[list[str]], taken: list[int]) -> list[int]:
    """The column most like names, and after it any that are needed to tell the rows apart."""

    def merit(index: int) -> tuple[bool, bool, bool]:
        cells = columns[index]
        worded = sum(bool(re.search(r"[^\W\d]", cell)) and not is_amount(cell) for cell in cells)
        return (
            speaks_of_labels(names[index]) and worded > 0,
            2 * worded > len(cells) and "date" not in plain_name(names[index]),
            is_key_name(names[index]) or not is_numeric(cells) or identifies(index),
        )

    def identifies(index: int) -> bool:
        cells = [cell.strip().removesuffix(".") for cell in columns[index]]
        whole = all(map(str.isdecimal, cells)) and not speaks_of_amounts(names[index])
        # Beside plain numbers, such a column is as likely to be more of them.
        return whole and len(set(cells)) == len(cells) and (bool(names[index]) or len(names) > 2)

    def distinct(indices: list[int]) -> int:
        return len(set(zip(*(map(str.strip, columns[index]) for index in indices), strict=True)))

    others = [
        i
        for i, cells in enumerate(columns)
        if i not in taken and any(map(str.strip, cells)) and any(merit(i))
    ]
    chosen = [max(others, key=merit)] if others else []
    while chosen and len(chosen) < _MOST_COLUMNS and distinct(chosen) < len(columns[0]):
        best = max(others, key=lambda index: (distinct([*chosen, index]), merit(index)))
        if distinct([*chosen, best]) == distinct(chosen):
            break
        chosen.append(best)
    return chosen


def labels_from(parts: dict[int, list[str]]) -> list[str]:
    """The first column's cells. One that repeats is joined with the others, in the file's order."""
    labels = next(iter(parts.values()))
    if len(parts) == 1:
        return labels
    uses = Counter(labels)
    rows = zip(*(parts[index] for index in sorted(parts)), strict=True)
    return [
        label if uses[label] == 1 and label else " ".join(row).strip()
        for label, row in zip(labels, rows, strict=True)
    ]
