"""Read instance files."""

from os import PathLike
from pathlib import Path

import numpy as np

from generators.instance import Instance, InstanceError, narrowest


def read_instances(path: str | PathLike[str]) -> list[Instance]:
    """Read a file in Pisinger's format."""
    instances = []
    try:
        for block in filter(str.strip, Path(path).read_text().split("-----")):
            name, _, capacity, optimum, _, *lines = block.strip().splitlines()
            rows = np.array([list(map(int, line.split(","))) for line in lines], dtype=object)
            best = int(optimum.split()[1]) if (rows[:, 1] == rows[:, 2]).all() else None
            target = int(capacity.split()[1])
            instances.append(Instance(name, "pisinger", narrowest(rows[:, 2]), target, best, best))
    except (OSError, ValueError, IndexError) as error:
        raise InstanceError(f"{path}: not a file in Pisinger's format ({error})") from None
    return instances
