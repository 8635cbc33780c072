"""The tables for all items: a chain of the tiny ones, and a tree for each band of the others."""

import math

import numpy as np

from solvers.clmz.merging import merged_parts
from solvers.clmz.record import Run
from solvers.clmz.reduction import (
    Band,
    chain_table,
    joined_into_bands,
    size_classes,
    split_off_tiny,
)
from solvers.clmz.windows import band_tables
from solvers.limits import fits_in_memory, require_memory
from solvers.problem import IntegerArray
from solvers.tables.table import Table

_LEAST_BYTES_PER_SUM = 16


def subset_sum_tables(items: IntegerArray, top: int, width: int, run: Run) -> list[Table]:
    """Tables within `width` for the subset sums up to `top`, of items from 1 to `top`."""
    tiny, large = split_off_tiny(items, width)
    chain = [chain_table(items, tiny, top)] if len(tiny) else []
    classes = size_classes(Band.of(items, large))
    run.events["size_classes"] = len(classes)
    _refuse_hopeless(classes, top, width)
    # Lemma 10 is about one size class.
    bands = classes if run.colour_coding == "always" else joined_into_bands(classes)
    return merged_parts(
        chain, bands, lambda band, share: band_tables(band, top, share, run), top, width, run
    )


def _refuse_hopeless(classes: list[Band], top: int, width: int) -> None:
    """Refuse at once where neither the width nor the number of subsets keeps the table small."""
    cells = min(top, sum(size_class.total for size_class in classes)) // (width + 1)
    if fits_in_memory(_LEAST_BYTES_PER_SUM * cells):
        return
    subsets = 1
    for size_class in classes:
        depth = top // int(size_class.items[0])
        copies = np.unique(size_class.items, return_counts=True)[1]
        bits = min(float(np.log2(copies + 1).sum()), depth * math.log2(len(copies) + 1), 200)
        subsets *= math.ceil(2**bits)
    needed = _LEAST_BYTES_PER_SUM * min(cells, subsets)
    require_memory(needed, "clmz's table of sums", "use a larger eps")
