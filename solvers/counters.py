"""What a user's solver returns: its subset, alone or paired with its work counters."""

import sys
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from solvers.problem import Stats
from solvers.spelling import spelt

# What sumbench itself puts among a user's counters.
TOTAL_ONLY, COUNTER_NOTE = "total_only", "counter_note"
_RESERVED = ("", "peak_bytes", TOTAL_ONLY, COUNTER_NOTE)


def split_answer(returned: object) -> tuple[object, Mapping[object, object]]:
    """The subset and the counters, both unchecked. A tuple of two indices is no such pair."""
    if isinstance(returned, tuple | list) and len(returned) == 2:
        indices, counters = returned
        if isinstance(counters, Mapping):
            return indices, counters
    return returned, {}


def checked_counters(counters: Mapping[object, object]) -> Stats:
    """Plain numbers and text. A value that is None or not finite counts as not measured.

    Any other counter is left out, with a note, since it says nothing about the subset.
    """
    plain: dict[str, int | float | str] = {}
    for name, given in counters.items():
        value = given.item() if isinstance(given, np.generic) else given
        if not isinstance(name, str) or name in _RESERVED:
            plain[COUNTER_NOTE] = f"a counter cannot be named {spelt(name):.60}, so it is left out"
        elif isinstance(value, str):
            plain[str(name)] = str(value)
        elif isinstance(value, int) and value.bit_length() < 64:  # What a table's column holds.
            plain[str(name)] = int(value)
        elif isinstance(value, int | float | Fraction):
            if -sys.float_info.max <= value <= sys.float_info.max:
                plain[str(name)] = float(value)
        elif value is not None:
            cause = f"it must be a number or text, not {spelt(value):.60}"
            plain[COUNTER_NOTE] = f"the counter {name!r:.60} is left out: {cause}"
    return plain
