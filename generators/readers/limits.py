"""How much input the readers take. Each limit is far above real use."""

import numpy as np

from generators.instance import InstanceError

MOST_BYTES = 2**30
MOST_ITEMS = 50_000_000
MOST_DIGITS = 10_000
MOST_EXPONENT = 10_000
# One very fine decimal lengthens every other item when all are scaled to integers.
MOST_SCALED_DIGITS = 2_000_000_000
# So many are always read. Beyond that, Python's own limit on recursion decides.
MOST_JSON_DEPTH = 64
_BLOCK = 2**24
_SEPARATORS_AS_SPACES = bytes.maketrans(b",;|", b"   ")


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InstanceError(f"holds more than the limit of {MOST_BYTES:,} bytes")


def check_count(count: int) -> None:
    if count > MOST_ITEMS:
        raise InstanceError(f"holds more than the limit of {MOST_ITEMS:,} items or lines")


def check_words(text: str) -> None:
    """Count the words before they are split, which would take far more time and memory."""
    count = 0
    for start in range(0, len(text) if len(text) > 2 * MOST_ITEMS else 0, _BLOCK):
        block = text[start : start + _BLOCK + 1].encode().translate(_SEPARATORS_AS_SPACES)
        in_word = np.frombuffer(block, np.uint8) > ord(" ")
        count += int(np.count_nonzero(in_word[1:] > in_word[:-1])) + (not start and int(in_word[0]))
        check_count(count)
