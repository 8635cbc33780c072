"""The table of items that may repeat has every such sum, and no other."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.clmz.doubling import doubled_table
from solvers.clmz.scheme import new_run
from solvers.kernels.sumsets import runs
from solvers.tables.reduction import Items


def table_and_run(sizes, top, width):
    run = new_run(0, False)
    return doubled_table(Items(np.array(sizes), np.arange(len(sizes))), top, width, run), run


@settings(max_examples=300)
@given(
    st.sets(st.integers(20, 150) | st.integers(300, 2000), min_size=1, max_size=4).map(sorted),
    st.floats(1, 70),
    st.sampled_from([0, 0, 30, 300]),
)
def test_every_sum_with_repeats_is_near_a_stored_one_that_traces_back(sizes, depth, width):
    top = int(depth * sizes[-1])
    is_sum = np.arange(top + 1) == 0
    for size in sizes:
        for power in range((top // size).bit_length()):
            is_sum[size << power :] |= is_sum[: -(size << power)].copy()
    table, _ = table_and_run(sizes, top, width)
    stored, sums = runs.to_values(table.cells) * table.grid, np.flatnonzero(is_sum)
    assert (sums - stored[stored.searchsorted(sums, "right") - 1]).max() <= table.width <= width
    for value in stored[:: -1 - len(stored) // 5].tolist():
        assert 0 <= np.array(sizes)[table.subset(value // table.grid)].sum() - value <= width


def test_the_halves_of_a_deep_sum_of_varied_items_span_little_over_half_of_it():
    _, run = table_and_run([10, 30, 70, 200], 64_000, 0)
    assert [level.size for level in run.levels[-2:]] == [1, 1]
    assert run.events["level_elements"] < 2.3 * 64_000 / 10
