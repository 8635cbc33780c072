"""Text that comes from users, made safe for a terminal and for a spreadsheet."""

from collections.abc import Sequence

# Invisible, but part of how some scripts and emoji are spelled.
_JOINERS = "\u200c\u200d"
_FORMULA_SIGNS = ("=", "+", "-", "@")


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(
        c if c.isprintable() or c in _JOINERS else " " if c.isspace() else ascii(c)[1:-1]
        for c in text
    )


def listed(words: Sequence[str]) -> str:
    """
    >>> listed(["a"]), listed(["a", "b", "c"])
    ('a', 'a, b and c')
    """
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def as_cell(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    runs = text.startswith(("\t", "\r")) or text.lstrip().startswith(_FORMULA_SIGNS)
    return "'" + text if runs else text
