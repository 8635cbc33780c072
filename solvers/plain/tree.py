"""Sections 3.2 and 3.5: the tree of rounded sumsets for one window of one size class."""

import numpy as np

from solvers.arguments import narrowest
from solvers.kernels.sumsets.runs import Sets
from solvers.plain.colour_coding import laid_out
from solvers.plain.level import next_level
from solvers.plain.record import Level, Run, SizeClass, Window
from solvers.tables.exact_tree import leaf_sets
from solvers.tables.reduction import fitting_count


def grown_tree(size_class: SizeClass, top: int, run: Run) -> Window:
    """Lemma 23. Build levels up to the root, or up to the first that is dense.

    The class weighs at least twice `top`. Half of its width pays for rounding, in even parts for
    the levels that round. The other half is left for the gaps of a chain.
    """
    layout = laid_out(size_class, top, run)
    depth = fitting_count(size_class.items, top + 2 * size_class.width)
    window = Window(top, depth, layout)
    # A level rounds if it has fewer nodes than a subset has items, unless it is inside the groups.
    most_nodes = min(layout.groups, len(layout.leaves) // 2, depth - 1)
    rounding = {1 << power for power in range(1, most_nodes.bit_length())}

    allowance = size_class.width // 2
    grid = 1 + allowance // (len(rounding) + 1) // depth
    values = narrowest(layout.weights(size_class.items) // grid)
    leaves = leaf_sets(values, np.arange(len(values)), len(values))
    window.levels.append(Level(len(leaves), leaves, grid, depth * (grid - 1)))
    while window.levels[-1].nodes > 1:
        level, window.chain = next_level(size_class, window, run)
        window.levels.append(level)
        if window.chain:
            break
        # Rounding only lowers a value, so a subset that fits under the cap survives it.
        cap = layout.cap if level.nodes >= layout.groups else top
        level.sets = _up_to(level.sets, cap // level.grid)
        if level.nodes in rounding:
            _round(level, (allowance - level.error) // len(rounding))
            rounding.remove(level.nodes)
    return window


def _up_to(sets: Sets, cap: int) -> Sets:
    if sets.runs[sets.offsets[1:] - 1, 1].max() <= cap:
        return sets
    kept = np.flatnonzero(sets.runs[:, 0] <= cap)
    return Sets(np.minimum(sets.runs[kept], cap), kept.searchsorted(sets.offsets))


def _round(level: Level, allowance: int) -> None:
    """Section 3.5. Move to the coarsest multiple of the grid that costs at most `allowance`."""
    factor = 1 + allowance // (level.nodes * level.grid)
    level.error += level.nodes * level.grid * (factor - 1)
    level.grid *= factor
    level.sets = level.sets.coarsened(factor)
