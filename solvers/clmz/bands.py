"""The sums of all items: tables for the tiny ones and for each band of the others, merged.

A *band* is neighbouring size classes that share their trees. Apart, each would span the whole
window on a fraction of the width.
"""

import math
from dataclasses import replace

import numpy as np

from solvers.arguments import narrowest
from solvers.clmz.record import Run
from solvers.clmz.strategies import strategies_for
from solvers.clmz.windows import merged_to, tables_by_window, widths_of
from solvers.limits import fits_in_memory, require_memory
from solvers.problem import INT64_TOTAL_LIMIT, Int64Array, IntegerArray
from solvers.tables.merging import Part, best_subset
from solvers.tables.reduction import Items, class_slices, split_off_tiny, tiny_table
from solvers.tables.table import Table

_LEAST_BYTES_PER_SUM = 16


def all_sums(items: IntegerArray, top: int, width: int, run: Run) -> list[Table]:
    """Tables within `width` for the subset sums up to `top`. No item is above `top`."""
    parts, for_merges = _parts(items, top, width, run)
    return merged_to(1, parts, for_merges, top, run)[0]


def best_sum(items: IntegerArray, top: int, width: int, run: Run) -> tuple[Int64Array, int]:
    """A subset with a sum from OPT - `width` to `top` + `width`, and a bound on OPT."""
    parts, for_merges = _parts(items, top, width, run)
    return best_subset(merged_to(2, parts, for_merges, top, run), top, width)


def _parts(items: IntegerArray, top: int, width: int, run: Run) -> tuple[list[Part], int]:
    """The tables of each part of the items, and the width that is left for merging them.

    A table that comes within the width of the top holds an answer, whatever the other sums are. If
    only the best sum is wanted, that table is all that is built.
    """

    def is_enough(table: Table) -> bool:
        return enough is not None and table.largest >= enough

    run.width, enough = width, top - width if run.best_only else None
    tiny, large = split_off_tiny(items, width)
    parts = [[tiny_table(items, tiny, top)]] if len(tiny) else []
    if parts and is_enough(parts[0][0]):
        return [[replace(parts[0][0], width=width)]], 0
    classes = _size_classes(Items.of(items, large))
    run.events["size_classes"] = len(classes)
    _refuse_hopeless(classes, top, width)
    # Lemma 10 is about one size class.
    bands = classes if run.options.colour_coding == "always" else _joined(classes)
    bands.sort(key=lambda band: -band.total)
    spare = width - sum(part[0].width for part in parts)
    merges = len(parts) + len(bands) - (2 if run.best_only else 1)
    widths, for_merges = widths_of(bands, top, spare, merges)
    for band, share in zip(bands, widths, strict=True):
        parts.append([])
        strategies = strategies_for(band, run.options)
        for table in tables_by_window(band, top, share, strategies, run, enough):
            if is_enough(table):
                return [[replace(table, width=width)]], 0
            parts[-1].append(table)
    return parts, for_merges


def _size_classes(items: Items) -> list[Items]:
    """Each in int64 if its own total allows."""
    classes = map(items.select, class_slices(items.values))
    return [Items(narrowest(one.values), one.positions) for one in classes]


def _joined(classes: list[Items]) -> list[Items]:
    """Join each class to the band below it, unless its least item outweighs all of that band.

    Such an item leaves a gap in the sums, so no gap check could settle the two together.
    """
    bands: list[list[Items]] = []
    below = 0
    for one in classes:
        if one.least > below or below + one.total >= INT64_TOTAL_LIMIT:
            bands.append([])
            below = 0
        bands[-1].append(one)
        below += one.total
    return [
        Items(
            np.concatenate([one.values for one in band]),
            np.concatenate([one.positions for one in band]),
        )
        for band in bands
    ]


def _refuse_hopeless(classes: list[Items], top: int, width: int) -> None:
    """Refuse at once where neither the width nor the number of subsets keeps the table small."""
    cells = min(top, sum(one.total for one in classes)) // (width + 1)
    if fits_in_memory(_LEAST_BYTES_PER_SUM * cells):
        return
    subsets = 1
    for one in classes:
        depth, copies = top // one.least, np.unique(one.values, return_counts=True)[1]
        bits = min(float(np.log2(copies + 1).sum()), depth * math.log2(len(copies) + 1), 200)
        subsets *= math.ceil(2**bits)
    needed = _LEAST_BYTES_PER_SUM * min(cells, subsets)
    require_memory(needed, "clmz's table of sums", "use a larger eps")
