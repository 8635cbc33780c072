"""Every tuned constant of `clmz`. Any positive value keeps the guarantee, unless a comment says.

They were chosen by timing shapes like those of benchmarks/clmz_targets.py at eps = 1e-6. A cost
is in the unit of `sumsets.costs`. A *cell* is one width of a window's range, so a window has up to
1/eps of them.
"""

from fractions import Fraction

# Budgets: the most runs that a level may hold.

# The small tree's, times the root of the cells. Two sets of half that many runs have over a hundred
# sums in each cell if they spread evenly. More settles rougher inputs, and is wasted on lattices.
SMALL_BUDGET_PER_ROOT_CELL = 32
# A whole tree's, for each cell and item. Sparse levels stay under it, and less would cut them.
BUDGET_PER_CELL = 4
# The factor, above 1, by which a budget rises. More makes fewer attempts, and a dearer last one.
BUDGET_GROWTH = 4
# A budget allows for levels that span up to this many windows. A wider level is cut.
MOST_SPAN = 64
# One block may take this many times its equal share of a budget, before all are given up.
BLOCK_UNEVENNESS = 4

# Trees: where the width is spent.

# The share, under 1, of its unspent width that a cut tree keeps for the gaps in its root.
KEPT_FOR_GAPS = Fraction(3, 4)
# So many top levels take most of the time, so lower ones get less of the width.
COSTLY_LEVELS = 5
# A level is left unrounded, which saves width, unless rounding brings its cost under this share.
ROUNDED_COST = 0.8
# It is always rounded once it has so many elements for each cell.
UNROUNDED_PER_CELL = 4
# Work for each cell that a gap check may take: in a whole tree; in the small tree, after which a
# whole one often costs less; and there to list wide gaps, which stays as slow in lower windows.
GAP_CHECK_PER_CELL, SMALL_GAP_CHECK_PER_CELL, SMALL_LISTING_PER_CELL = 256, 64, 36
# The small tree checks for gaps before it builds a root of so many pairs of runs for each cell.
COSTLY_ROOT_PER_CELL = 8
# A settled part must leave at most this share, under 0.9, of a window. More makes more windows.
MOST_LEFT = Fraction(7, 8)

# Blocks and groups.

# Items in a block. More make the sweeps quadratic, and fewer make more levels of FFTs.
MOST_BLOCK_ITEMS, LEAST_BLOCK_ITEMS = 16384, 64
# Items are rounded for this fraction of the width where that lets a sweep pack its set. Otherwise
# they are rounded for the second, which is enough for it to work in 32 bits. Both are at least 2.
PACKING_SHARE, FINE_SHARE = 8, 64
# No level spans more than the items' total, so under this many windows of it none needs a cap.
LEAST_CROWD = 3
# Groups make the answer rest on chance, so they must bring the cost under this share.
GROUPED_COST = 0.7
# A lone block needs no FFT, whose cost is the same for sparse sums, and so counts at this share.
LONE_COST = 0.55
# But past this cost for each cell, sweeps without caps outrun their predictions by this factor.
COSTLY_PER_CELL, OUTRUN = 250, 1.1
# `colour_coding="always"` is for study. Past so many leaves in all rounds it would take minutes.
MOST_COLOURED_LEAVES = 2**12

# Predictions, fitted to the counted work.

# A grid that doubles this often keeps the top levels small, and costs this share of its prediction.
FAVOUR_BY_PERIOD = {1: 0.75, 2: 0.87}
# So many of the largest items may well fall into one group.
CLUMP = 5
# The trace-back sweeps again, for this share of the cost, as far as one window.
SWEPT_BACK = 0.3
# A set of over so many runs, with items as long as so many, is swept outside the cache, for this
# many times the cost more.
CACHED_RUNS, UNCACHED_LENGTH, UNCACHED_COST = 300_000, 16_000, 2
# A sweep in place still merges so many times an item's own length of stretches, and so many more.
MERGED_LENGTHS, FEWEST_MERGED = 8, 2000
# Packing may win at this many times the cost of stretches, since those need not merge in step.
OUT_OF_STEP = 8
# The sparse kernel's cost for each run, for each run and scale, and for each element.
SPARSE_PER_RUN, SCALE_PER_RUN, SPARSE_PER_ELEMENT = 50, 25, 5
# The dense kernel's for each value of its range.
DENSE_PER_VALUE = 2.34
# That of the sums of unbounded items, for each run and for each element.
BASE_PER_RUN, BASE_PER_ELEMENT = 200, 50
# The share, under 1, of a lone block's width that those sums get. Its sweep has the rest.
BASE_SHARE = 0.7

# The probe.

# A window is probed if its tree would cost this much for each cell. Below that, a miss shows.
WORTH_A_PROBE = 100
# A probe reaches from the first to the second of these shares of the top. A longer one and the
# window under it would cost as much as the whole window. It passes the third only on a prediction.
SHORTEST_PROBE, LONGEST_PROBE, LONGEST_BLIND_PROBE = Fraction(1, 24), Fraction(2, 5), Fraction(1, 4)
# A prediction is trusted up to so many times the reach that it comes from, with this margin.
PROBE_FORESIGHT, PROBE_MARGIN = 4, 1.5
# A probe's tables get this share, under 1, of the width. Their gaps may take the rest.
PROBE_WIDTH = Fraction(2, 3)
# Items set aside are at most this fraction of its reach, and are the smallest that weigh this many
# times what is needed. Smaller ones need a shorter stretch, but leave the probe fewer small items.
PROBE_DEPTH, PLENTY = 6, 24

# Bundles and unbounded items.

# Bundles come before the small tree where they leave under this fraction of the items. They take a
# part of the width, with which that tree would find wider gaps dense.
BUNDLES_FIRST = 8
# Caps are no use below a few times the largest item, so bundles stay under this part of a window.
BUNDLE_DEPTH = 256
# Looking at an item costs about this much, and no table of unbounded items is cheaper for a cell.
LOOK_PER_ITEM, LEAST_DOUBLING_PER_CELL = 30, 75
# The search for them takes at most this fraction of what it could save, and so many steps a cell.
SEARCH_SHARE, MOST_STEPS_PER_CELL = 8, 512
# A size class is searched only if it has this many times as many items as a sum can hold.
CROWD_FOR_PAIRS = 6
# Unbounded items within this factor all enter at the lowest level. Others enter as they fit, under
# nodes that hold so many of the largest. Entering later saves levels, and widens the nodes.
ALIKE, LEAST_DEALT = 3, 4

# Selections.

# Predictions lean lower for long sweeps than for a selection, by this factor.
SWEEPS_OUTRUN = 1.2
# Shares of the width: for the inner sums, for the outer ones, and of the latter for rounding their
# items. The two sets may differ by what the first two leave, which must be over the first.
INNER_WIDTH, OUTER_WIDTH, OUTER_ROUNDING = Fraction(1, 7), Fraction(5, 8), Fraction(1, 48)
# Sums of fewer items than this need most of the items, and are left to the next window.
FEWEST_IN_A_SUM = 4
# Drifts are measured at so many sums of a pilot of so many items. More are slower, and steadier.
DRIFT_TRIES, PILOT_ITEMS = 32, 128
# Those sums are so many of the median item and so many of the largest, if that fits.
PILOT_DEPTH, PILOT_LENGTHS = 9, 3
# So many items at each end are selected, and three from each of so many ranges of size. More fail
# less often, and lengthen the sweep.
AT_EACH_END, SIZE_RANGES = 24, 48
# The drifts that are left out or repeated may add up to this fraction of the width.
DRIFT_SHARE = 24
# Prices for selecting an item, in units of that drift over the number of items that fit.
PRICES = (16, 4, 1)
# If more items than this each drift by a width, no selection is tried.
MOST_STRAYS = 12
