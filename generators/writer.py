"""Write an instance as a text file that reads back exactly."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import TextIO

from generators.atomic import replace_file
from generators.instance import Instance, checksum

ITEMS_PER_WRITE = 100_000


def write_instance(instance: Instance, destination: str | PathLike[str] | TextIO) -> None:
    """Write `# key: value` lines, the count, and then one integer a line."""
    if isinstance(destination, str | PathLike):
        replace_file(Path(destination), _parts(instance), follow=True)
    else:
        destination.writelines(_parts(instance))


def _parts(instance: Instance) -> Iterator[str]:
    header = {
        "name": " ".join(instance.name.split()),
        "family": " ".join(instance.family.split()),
        "n": instance.n,
        "target": instance.target,
        "opt_lower": instance.opt_lower,
        "opt_upper": instance.opt_upper,
        "checksum": checksum(instance.items, instance.target),
    }
    yield from (f"# {k}: {value}\n" for k, value in header.items() if value is not None)
    yield f"{instance.n}\n"
    for start in range(0, instance.n, ITEMS_PER_WRITE):
        block = instance.items[start : start + ITEMS_PER_WRITE].tolist()
        yield "\n".join(map(str, block)) + "\n"
