"""prtpy's differencing, plain and complete. It adds in float64."""

from functools import partial
from typing import Any

from solvers.peers import Peer


def _partition(algorithm: str, prtpy: Any, items: list[int], _: int) -> list[int]:
    sides = prtpy.partition(getattr(prtpy.partitioning, algorithm), 2, dict(enumerate(items)))
    return list(sides[0])


kk = Peer("prtpy", partial(_partition, "kk"), "none", partition_only=True, bits=53)
ckk = Peer("prtpy", partial(_partition, "ckk"), "exact", partition_only=True, bits=53)
