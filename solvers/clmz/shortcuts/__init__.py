"""The strategies that are not in the paper. They assume nothing of the items, and risk nothing.

They are `bundles_first` in condensing.py, `probe`, and `fewer_items`, which chooses between
condensing.py (with repeats.py) and selection.py (with drift.py).
"""
