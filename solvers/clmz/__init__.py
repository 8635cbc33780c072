"""The near-linear scheme of Chen, Lian, Mao and Zhang. docs/clmz.md explains and proves it.

From the paper to the code, where sumsets/ is in solvers/kernels/:

    Theorems 1 and 2                              scheme.py: solve
    Definition 3                                  scheme.py: approximate_subset_sums; sums.py
    Lemma 4, sumset by FFT                        sumsets/dense.py, sumsets/transform.py
    Lemma 5, output-sensitive sumset              sumsets/choice.py, sumsets/sparse.py
    Lemma 6, merge of classes                     merging.py
    Definition 7, the reduced problem             windows.py, attempts.py
    Lemma 8, Appendix A                           reduction.py, all_items.py
    Claim 27, mirroring                           table.py: Table.mirrored
    Algorithm 1, first layer                      groups.py, blocks.py, layout.py, predictions.py
    Algorithm 1, both layers; Lemma 9             kernels/colour_coding.py
    Algorithm 3                                   leaves.py: single_item_leaves
    Algorithm 4, Lemma 10                         coloured.py: ColouredGroups; planning.py
    Section 3.2 and Observation 11, the tree      tree.py: grow, Level.rounded
    Lemmas 12, 22 and 23, dense windows           roots.py: from_root
    Theorem 14 to Lemma 19, gaps in dense levels  checked, not assumed: sumsets/gaps.py
    Lemma 20, the size test                       sumsets/choice.py: Adder.sumset
    Algorithm 2, Lemma 21, the density estimate   levels.py: next_level
    Observation 24, trace-back                    sumsets/search.py; tree.py: trace
    Lemma 25, a partial sumset                    sumsets/partial.py
    Lemma 26, a partial level                     levels.py: next_level
    The literal m, g, r and gamma                 literal.py

Source: "Approximating Partition in Near-Linear Time", arXiv:2402.11426.
"""

from solvers.clmz.record import LevelRecord
from solvers.clmz.scheme import approximate_subset_sums, solve, trace_levels
from solvers.tables.sums import ApproximateSums

__all__ = ["ApproximateSums", "LevelRecord", "approximate_subset_sums", "solve", "trace_levels"]
