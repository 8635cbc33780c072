"""Write an instance as a text file that reads back exactly."""

from os import PathLike
from pathlib import Path
from typing import TextIO

from generators.instance import Instance, checksum

ITEMS_PER_WRITE = 100_000


def write_instance(instance: Instance, destination: str | PathLike[str] | TextIO) -> None:
    """Write `# key: value` lines, the count, and then one integer a line."""
    if isinstance(destination, str | PathLike):
        with Path(destination).open("w", encoding="utf-8") as stream:
            write_instance(instance, stream)
        return
    header = {
        "name": " ".join(instance.name.split()),
        "family": " ".join(instance.family.split()),
        "n": instance.n,
        "target": instance.target,
        "opt_lower": instance.opt_lower,
        "opt_upper": instance.opt_upper,
        "checksum": checksum(instance.items, instance.target),
    }
    destination.writelines(f"# {k}: {value}\n" for k, value in header.items() if value is not None)
    destination.write(f"{instance.n}\n")
    for start in range(0, instance.n, ITEMS_PER_WRITE):
        block = instance.items[start : start + ITEMS_PER_WRITE].tolist()
        destination.write("\n".join(map(str, block)) + "\n")
