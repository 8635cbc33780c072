"""What a format finds in a file, and how that becomes an instance of non-negative integers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from generators.instance import Instance, InstanceError, checksum
from generators.readers.amounts import Amounts, read_amounts
from generators.readers.options import Options


@dataclass
class Reading:
    """`bounds` are the file's own on OPT. `seal` is the checksum of what they were proved for."""

    format: str
    amounts: Amounts
    target: Amounts | None = None
    name: str | None = None
    family: str | None = None
    column: str | None = None
    labels: Sequence[str] | None = None
    bounds: tuple[int | None, int | None] = (None, None)
    seal: str | None = None
    notes: list[str] = field(default_factory=list)


def instance_from(reading: Reading, name: str, options: Options, notes: list[str]) -> Instance:
    notes = [*notes, *reading.notes, *reading.amounts.notes]
    stated = reading.target
    overridden = options.target is not None or (options.partition and stated is not None)
    if overridden:
        notes += ["the file's own target was set aside"] * (stated is not None)
        stated = None if options.partition else _given_target(options, reading.amounts.mark)
    places = max(reading.amounts.places, stated.places if stated else 0)
    items = reading.amounts.with_places(places)
    target = int(stated.with_places(places)[0]) if stated else None

    flipped = np.flatnonzero(items < 0)
    if target is not None:
        target -= int(items[flipped].sum())
        if target < 0:
            raise InstanceError("the target is below the least sum of any subset")
    bounds = (None, None) if overridden or places or len(flipped) else reading.bounds
    if reading.seal and any(bounds) and reading.seal != checksum(items, target):
        bounds = (None, None)
        notes.append("the numbers were edited, so the file's bounds on the optimum were ignored")
    return Instance(
        reading.name or name,
        reading.family or reading.format,
        np.abs(items) if len(flipped) else items,
        target,
        *bounds,
        labels=reading.labels,
        scale=10**places,
        flipped=flipped if len(flipped) else None,
        notes=tuple(notes),
        origin=reading.format + (f", {reading.column}" if reading.column else ""),
    )


def _given_target(options: Options, mark_in_file: str | None) -> Amounts:
    typed = isinstance(options.target, str)
    tie = options.decimal or {".": ".", ",": "ask", None: None}[mark_in_file]
    return read_amounts([str(options.target)], lambda _: "--target", tie=tie if typed else ".")
