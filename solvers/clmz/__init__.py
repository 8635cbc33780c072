"""The scheme of Chen, Lian, Mao and Zhang, tuned for speed. solvers/plain/ has it as published.

A call goes down through these files, and docs/clmz.md says why its answer is right.

    scheme.py      the entry points, which scale the items once
    bands.py       tiny items, bands of size classes, and the merge of their tables
    windows.py     a band's sums, a window at a time, each by the first strategy that settles it
    strategies.py  the list of those strategies, and the ones that are the paper's
    shortcuts/     the ones that are not
    blocks.py      a tree's lowest nodes, with their caps in groups.py and their base in doubling.py
    tree.py        the levels above them, each built by levels.py
    roots.py       from a tree's top to a table
    predictions.py the costs by which a strategy chooses
    tuning.py      every tuned constant
    record.py      a run's options and counters

Source: "Approximating Partition in Near-Linear Time", arXiv:2402.11426.
"""

from solvers.clmz.record import LevelRecord
from solvers.clmz.scheme import approximate_subset_sums, solve, trace_levels
from solvers.tables.sums import ApproximateSums

__all__ = ["ApproximateSums", "LevelRecord", "approximate_subset_sums", "solve", "trace_levels"]
