"""Text as its lines that say something, each with its number."""

import re
from typing import NamedTuple

import numpy as np

from generators.instance import Integers
from generators.readers.spelling import SPREADSHEET_ERROR

# A code fence counts as a comment, since pasted text often brings one.
COMMENT = re.compile(rf"(?!{SPREADSHEET_ERROR})(?:#|//|```).*")
_MARKED = [re.compile(rf"#(?!{SPREADSHEET_ERROR[1:]}).*"), re.compile("//.*"), re.compile("```.*")]
_PROPERTY = re.compile(r"#[ \t]*+(\w++)[ \t]*+:(.*)")


class Lines(NamedTuple):
    texts: list[str]
    numbers: Integers

    def after(self, count: int) -> "Lines":
        return Lines(self.texts[count:], self.numbers[count:]) if count else self


def lines_of(text: str) -> Lines:
    """Drop comments, blank lines and the spaces around the rest."""
    for comment in _MARKED:
        if comment.pattern[0] in text:  # Far quicker than a search that finds nothing.
            text = comment.sub("", text)
    stripped = list(map(str.strip, text.split("\n")))
    filled = np.fromiter(map(bool, stripped), bool, len(stripped))
    return Lines(list(filter(None, stripped)), np.flatnonzero(filled) + 1)


def properties_of(text: str) -> dict[str, tuple[str, int]]:
    """The value and line number of each `# key: value` comment above the data."""
    properties = {}
    for number, line in enumerate(first_lines(text), 1):
        if found := _PROPERTY.match(line.strip()):
            properties[found[1].lower()] = (found[2].strip(), number)
        elif line.strip() and not COMMENT.match(line.strip()):
            break
    return properties


def first_lines(text: str, count: int = 1000) -> list[str]:
    return text.split("\n", count)[:count]
