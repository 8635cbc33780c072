"""A column of amounts of any kind: plain numbers, or durations or sizes in seconds or bytes."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from generators.instance import InstanceError, narrowest
from generators.readers.amounts import Amounts, Cell, Locate, read_amounts
from generators.readers.measures import (
    SIZE_LETTERS,
    Measure,
    Term,
    is_measure,
    measure_of,
    why_not_a_number,
)
from generators.readers.names import plain_name
from generators.readers.spelling import is_number, quoted
from generators.units import BYTES, SECONDS, Unit, places_of

_SAMPLED_CELLS = 300
_KINDS = {SECONDS: "a duration", BYTES: "a size"}
_HOURS_NAME = re.compile(r"\b(hours?|hrs?|stunden|heures|horas|hh? mm)\b(?! ss)")
_TIME_NAME = re.compile(r"time|duration|minutes|elapsed|estimate|effort|dauer")
_COUNT_NAME = re.compile(
    r"\b(amount|price|cost|budget|revenue|sales|salary|value|population|views|followers|count)s?\b"
)


def read_quantities(
    cells: Sequence[str],
    locate: Locate,
    mark: str | None = None,
    tie: str | None = None,
    header: str | None = "",
) -> Amounts:
    """As `read_amounts`, with units. `header` says what they mean, and is None for a target."""
    if not any(map(is_measure, cells[:_SAMPLED_CELLS])):
        return read_amounts(cells, locate, mark, tie)
    kind_of = {cell: kind for kind, cell in enumerate(dict.fromkeys(cells))}
    distinct = list(kind_of)

    def place(kind: int) -> str:
        return locate(cells.index(distinct[kind]))

    name = plain_name(header or "")
    measures = _measures(distinct, place)
    if _HOURS_NAME.search(name):
        measures = list(map(_in_hours, measures))
    unit = _unit_of(measures)
    if header is not None:
        _refuse_doubtful_letters(
            measures, unit, name, lambda k: Cell(place(k), distinct[k].strip())
        )
    amounts = _summed(measures, place, mark, tie)
    kinds = np.fromiter(map(kind_of.__getitem__, cells), np.int64, len(cells))
    notes = (*amounts.notes, *_conventions(unit))
    return amounts._replace(values=narrowest(amounts.values[kinds]), unit=unit, notes=notes)


def _measures(cells: list[str], place: Locate) -> list[Measure]:
    """All must measure the same thing, and only what cannot be mistaken may lack its unit."""
    found = list(map(measure_of, cells))
    model, example = next((m, cell) for m, cell in zip(found, cells, strict=True) if m)
    by_letters = model.terms[0].suffix in SIZE_LETTERS
    measures = []
    for kind, (measure, cell) in enumerate(zip(found, map(str.strip, cells), strict=True)):
        if measure and measure.base == model.base:
            measures.append(measure)
        elif re.fullmatch(r"0([.,]0+)?", cell) or (by_letters and re.fullmatch("[0-9]{1,4}", cell)):
            measures.append(Measure(1, model.base, [Term(cell, Fraction(1))]))
        else:
            beside = f"but {quoted(example.strip())} is {_KINDS[model.base]}"
            cause = f"has no unit, {beside}" if is_number(cell) else why_not_a_number(cell)
            cause = f"is {_KINDS[measure.base]}, {beside}" if measure else cause
            raise InstanceError(f"{Cell(place(kind), cell)} {cause}")
    return measures


def _in_hours(measure: Measure) -> Measure:
    if measure.clock != "m:ss":
        return measure
    terms = [term._replace(worth=60 * term.worth) for term in measure.terms]
    return measure._replace(terms=terms, clock="h:mm")


def _unit_of(measures: list[Measure]) -> Unit:
    clocks = {measure.clock for measure in measures}
    clock = next((clock for clock in ("h:mm", "m:ss", "h:mm:ss") if clock in clocks), "")
    worths = {term.suffix: term.worth for measure in measures for term in measure.terms}
    suffixes = {worth: suffix for suffix, worth in worths.items() if suffix}
    ordered = tuple((suffixes[worth], worth) for worth in sorted(suffixes, reverse=True))
    compound = not clock and any(len(measure.terms) > 1 for measure in measures)
    return Unit(measures[0].base, clock, ordered, compound)


def _refuse_doubtful_letters(
    measures: list[Measure], unit: Unit, name: str, cite: Callable[[int], Cell]
) -> None:
    """5m may be metres, and 1.2M or 1.2B may be money."""
    letters = {suffix.strip() for suffix, _ in unit.suffixes}
    if letters == {"m"} and not unit.clock and not _TIME_NAME.search(name):
        kind = next(k for k, measure in enumerate(measures) if measure.terms[0].suffix)
        raise InstanceError(f"{cite(kind)} has a unit that may be metres; write minutes as 'min'")
    if letters and letters <= set("kKMB"):
        counts = bool(_COUNT_NAME.search(name))
        for kind, (digits, _, suffix) in enumerate(measure.terms[0] for measure in measures):
            if suffix and (counts or (suffix.strip() == "B" and re.search(r"\.0*[1-9]", digits))):
                raise InstanceError(
                    f"{cite(kind)} has a unit that may mean thousands, millions or billions;"
                    " write the number in full, or a size with a unit such as MB"
                )


def _summed(measures: list[Measure], place: Locate, mark: str | None, tie: str | None) -> Amounts:
    """Read the digits of all terms as one column, so that they agree on the decimal mark."""
    terms = [term for measure in measures for term in measure.terms]
    counts = np.array([len(measure.terms) for measure in measures])
    owners = np.repeat(np.arange(len(measures)), counts)
    digits = [term.digits for term in terms]
    if tie is None and not any("," in text for text in digits):
        tie = "."  # Programs do pad 1.2s to 1.200s.
    numbers = read_amounts(digits, lambda position: place(owners[position]), mark, tie)
    finest = places_of(min(term.worth for term in terms)) or 0
    worths = [term.worth.numerator * 10**finest // term.worth.denominator for term in terms]
    products = numbers.values.astype(object) * np.array(worths, dtype=object)
    values = np.add.reduceat(products, np.cumsum(counts) - counts)
    values *= np.array([measure.sign for measure in measures], dtype=object)
    places = numbers.places + finest
    while places and not (values % 10).any():
        values, places = values // 10, places - 1
    return numbers._replace(values=values, places=places)


def _conventions(unit: Unit) -> list[str]:
    notes = []
    if unit.clock in ("m:ss", "h:mm"):
        fields = "minutes:seconds" if unit.clock == "m:ss" else "hours:minutes"
        notes.append(f"durations with one colon were read as {fields}")
    # Such letters may also be the rows' labels.
    letters = [suffix.strip() for suffix, _ in unit.suffixes if re.fullmatch(" .", suffix)]
    if len(letters) > 1 and not unit.compound:
        notes.append(f"the letters after the numbers were read as units: {', '.join(letters)}")
    steps = [
        f"1{suffix} is {int(worth):,} bytes"
        for suffix, worth in unit.suffixes
        if unit.base == BYTES and worth > 1 and "i" not in suffix
    ]
    return notes + [", and ".join(steps[-2:])] * bool(steps)
