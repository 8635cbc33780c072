"""Merged parts keep the contract, and their best subset is found without the last sumset."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import LimitError
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.choice import Adder
from solvers.kernels.sumsets.runs import Sets
from solvers.limits import MEMORY_VARIABLE
from solvers.tables.exact_tree import added_in_pairs
from solvers.tables.merging import best_subset, merged_down, renumbered
from solvers.tables.swept import swept_subset, swept_sums
from solvers.tables.table import Table
from tests.brute_force import exact_sums


def sumset(a, b, cap):
    return added_in_pairs(Sets.of(a, b), cap, Adder())[0]


def swept_part(items, top, grid):
    """The sums of these items, rounded down to the grid."""
    cells = runs.coarsened(swept_sums(items, top, 1, Adder()), grid)
    return [Table(cells, grid, grid - 1, lambda cell: swept_subset(items, cell * grid, grid))]


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.lists(st.integers(1, 90), min_size=1, max_size=4), st.integers(1, 9)),
        min_size=1,
        max_size=4,
    ),
    st.integers(90, 400),
    st.sampled_from([0, 5, 40]),
    st.sampled_from([np.int64, object]),
)
def test_the_best_subset_is_within_the_width_of_the_optimum(lists, top, rounding, dtype):
    items, parts = [], []
    for own, grid in lists:
        part = swept_part(np.array(sorted(own), dtype), top, grid)
        parts += renumbered([part], (np.arange(len(own)) + len(items)).take)
        items += sorted(own)
    width, best = rounding + sum(grid - 1 for _, grid in lists), exact_sums(items, top)[-1]
    for count in (1, 2):
        taken, bound = best_subset(merged_down(parts, count, rounding, top, sumset), top, width)
        assert len(set(taken)) == len(taken)
        assert best <= bound <= top
        assert bound - width <= sum(items[index] for index in taken) <= top + width


def test_a_level_that_might_not_fit_in_memory_is_built_unless_it_really_does_not(monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "1")
    regular = runs.from_values(np.arange(1000) * 10**9)
    sums = added_in_pairs(Sets.of(*[regular] * 6), 10**13, Adder(allow_sparse=False))
    assert sums.run_counts.tolist() == [1999] * 3
    with pytest.raises(LimitError, match="a sumset ran out of memory, and the limit is 17 MB"):
        sumset(regular, runs.from_values(np.arange(1000) * 10**3), 10**13)
