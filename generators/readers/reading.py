"""What a format finds in a file, and how that becomes an instance of non-negative integers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from generators.instance import Instance, InstanceError, checksum
from generators.readers.amounts import Amounts
from generators.readers.options import Options
from generators.readers.targets import matched_to, read_target


@dataclass
class Reading:
    """`bounds` are the file's own on OPT. `seal` is the checksum of what they were proved for.

    `column` says where the amounts stood, and `header` is that column's own name.
    """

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
    header: str = ""


def instance_from(reading: Reading, name: str, options: Options, notes: list[str]) -> Instance:
    notes = [*notes, *reading.notes, *reading.amounts.notes]
    amounts, stated = _turned(reading.amounts, options.positive, notes), reading.target
    overridden = options.target is not None or (options.partition and stated is not None)
    if overridden:
        notes += ["the file's own target was set aside"] * (stated is not None)
        stated = None if options.partition else _given_target(options, amounts.mark)
    if stated:
        stated = matched_to(amounts, reading.header, stated, notes)
    places = max(amounts.places, stated.places if stated else 0)
    items = amounts.with_places(places)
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
        unit=amounts.unit,
    )


def _turned(amounts: Amounts, positive: str | None, notes: list[str]) -> Amounts:
    """Put debits and credits the way round that the caller asks for, and say which that is."""
    if not amounts.positive:
        if positive in ("debit", "credit"):
            raise InstanceError("marks no debits or credits for --positive to choose from")
        return amounts
    if positive == "all":
        notes.append("debits and credits were both taken as positive")
        return amounts._replace(values=np.abs(amounts.values), positive="")
    if positive not in (None, amounts.positive):
        amounts = amounts._replace(values=-amounts.values, positive=str(positive))
    other = "credit" if amounts.positive == "debit" else "debit"
    notes.append(
        f"{amounts.positive}s were taken as positive and {other}s as negative;"
        f" --positive {other} turns them round"
    )
    return amounts


def _given_target(options: Options, mark_in_file: str | None) -> Amounts:
    typed = isinstance(options.target, str)
    tie = options.decimal or {".": ".", ",": "ask", None: None}[mark_in_file]
    return read_target(str(options.target), lambda _: "--target", None, tie if typed else ".")
