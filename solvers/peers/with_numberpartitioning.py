"""numberpartitioning's differencing, plain and complete. It adds Python's integers."""

from typing import Any

from solvers.peers import Peer


def _first(library: Any, items: list[int], _: int) -> list[int]:
    return list(library.karmarkar_karp(items, return_indices=True).partition[0])


def _best(library: Any, items: list[int], target: int) -> list[int]:
    """It yields ever better splits, and leaves it to the caller to stop at a perfect one."""
    for result in library.complete_karmarkar_karp(items, return_indices=True):
        if min(result.sizes) == target:
            break
    return list(result.partition[0])


kk = Peer("numberpartitioning", _first, "none", partition_only=True)
ckk = Peer("numberpartitioning", _best, "exact", partition_only=True)
