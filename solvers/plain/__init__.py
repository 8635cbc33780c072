"""`clmz-plain`: the scheme of Chen, Lian, Mao and Zhang, with an explicit bound on its work.

docs/clmz-plain.md proves the guarantee and the bound. To read the code beside the paper:

    Theorems 1 and 2, Definition 3       scheme.py
    Lemma 8, Appendix A, Lemma 6         reduction.py, with solvers/tables/
    Section 3.1, colour coding           colour_coding.py
    Sections 3.2 and 3.5, the tree       tree.py
    Lemmas 5 and 22, one level           level.py
    Section 3.3, density                 chain.py
    Section 4, recovery                  recovery.py

record.py holds what a run builds, and counts it.

Source: "Approximating Partition in Near-Linear Time", arXiv:2402.11426.
"""

from solvers.plain.scheme import approximate_subset_sums, solve

__all__ = ["approximate_subset_sums", "solve"]
