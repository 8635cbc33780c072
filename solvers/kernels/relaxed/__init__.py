"""The parts of schemes that keep only the least and the greatest sum in each bucket.

`gap` is the error allowed. Bucket k holds the gap + 1 integers from k (gap + 1) up.
"""
