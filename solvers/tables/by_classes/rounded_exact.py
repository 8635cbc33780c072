"""Round the items once, and list their sums by Bringmann's colour coding, in Õ(m + k t / D).

At most k items fit in t + 2W, and the grid is g = 1 + D / (k + 2). Any k + 1 items are still above
t + W after rounding, so a sum that is traced has at most k and loses k (g - 1). Each of the two
parts stores all integers between neighbouring cells, for another g - 1. The width is thus D.
"""

from dataclasses import replace

import numpy as np

from solvers.problem import IntegerArray
from solvers.tables.by_classes.scheme import Run
from solvers.tables.colour_coding import ColouredTree, leanest_colouring
from solvers.tables.merging import Part, halves, merged_down, renumbered
from solvers.tables.reduction import class_slices, fitting_count

# This many neighbouring items have so few sums that they cost about as much as one coloured leaf.
_ITEMS_PER_COLOURED_LEAF = 16


def rounded_exact(ascending: IntegerArray, width: int, run: Run) -> list[Part]:
    most = fitting_count(ascending, run.target + 2 * run.width)
    # An item must keep a cell, and a finer grid only loses less.
    grid = min(1 + width // (most + 2), int(ascending[0]))
    cells, cap = ascending // grid, run.target // grid
    layers, parts = class_slices(cells), []
    for own in layers:
        fitting, most_leaves = (
            fitting_count(cells[own], cap),
            len(cells[own]) // _ITEMS_PER_COLOURED_LEAF,
        )
        colouring = leanest_colouring(fitting, run.risk / len(layers), most_leaves)
        tree = ColouredTree(cells[own], colouring, 2, cap, run.rng, run.adder)
        run.counts["coloured_layers"] += colouring is not None
        run.certain &= tree.is_certain
        parts += renumbered(
            halves(tree.roots, grid, 0, tree.subset), np.arange(len(cells))[own].take
        )
    (first,), *others = merged_down(parts, 2, 0, run.target, run.sumset)
    parts = [[replace(first, width=most * (grid - 1))], *others]
    return [[table.between_cells()] for (table,) in parts]
