"""What the sumset schemes share: one table of approximate sums, and the steps that keep its width.

    table.py          the table, and its contract
    reduction.py      scaling, tiny items and size classes
    bundles.py        fewer items with nearly the same sums
    swept.py          the sums of some items, by adding one at a time
    exact_tree.py     the same by a tree of exact sumsets
    colour_coding.py  the same where few of many items fit
    merging.py        the sums of disjoint parts, and the best of them
    sums.py           the result as a caller sees it
    memory.py         how large a set may grow
    by_classes/       what only the schemes of 2019 to 2025 need

docs/clmz-plain.md has the proofs for tiny items, mirroring and merging.
"""
