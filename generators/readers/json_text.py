"""JSON: a list, names with numbers, records, or `{"items": ..., "target": ...}`; one or several."""

import dataclasses
import json
import re
from collections.abc import Iterator
from typing import Any

from generators.instance import InstanceError
from generators.readers import limits
from generators.readers.amounts import Locate
from generators.readers.options import Options
from generators.readers.quantities import read_quantities
from generators.readers.reading import Reading
from generators.readers.spelling import quoted
from generators.readers.tables import read_table
from generators.readers.targets import read_target
from generators.readers.totals import note_doubtful_labels, settle_last_row

_FILLER = re.compile(r"(?:\s++|//.*+|#.*+|```.*+)*+")
_START = re.compile(r'\{|\[\s*+(?:[-0-9"{\[\]]|NaN|Infinity|null|true|false|$)')
_MOST_CELLS_PER_VALUE = 100


class _Pairs(tuple[tuple[str, Any], ...]):
    """An object's members. A dict would lose all but the last of a repeated name."""


# Numbers stay as they are spelled, so that none passes through a float.
_DECODER = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_Pairs
)


def looks_like_json(text: str) -> bool:
    return _START.match(text, _past_filler(text, 0)) is not None


def read_json(text: str, options: Options) -> list[Reading]:
    limits.check_count(text.count(",") - text.count(":") // 2)
    try:
        readings = [_Document(text, at, options).read(value) for at, value in _documents(text)]
    except RecursionError:
        cause = f"is nested past the limit of {limits.MOST_JSON_DEPTH} levels of JSON"
        raise InstanceError(cause) from None
    if not readings:
        raise InstanceError("holds no JSON value")
    return readings


def _past_filler(text: str, start: int) -> int:
    found = _FILLER.match(text, start)
    return found.end() if found else start


def _documents(text: str) -> Iterator[tuple[int, Any]]:
    end = 0
    while (start := _past_filler(text, end)) < len(text):
        try:
            value, end = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            cause = f"not valid JSON at column {error.colno} ({error.msg})"
            raise InstanceError(f"line {error.lineno}: {cause}") from None
        yield start, value


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # JSON can spell half a character, which no output could encode.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list | _Pairs):
        return "[...]" if isinstance(value, list) else "{...}"
    return json.dumps(value)


def _lists_of_records(members: Any) -> Iterator[tuple[list[str], Any]]:
    """Each list of objects that is held by this object or one inside it, with its path."""
    for name, member in members:
        if isinstance(member, _Pairs):
            yield from (([name, *path], found) for path, found in _lists_of_records(member))
        elif isinstance(member, list) and member and isinstance(member[0], _Pairs):
            yield [name], member


@dataclasses.dataclass(frozen=True)
class _Document:
    text: str
    start: int
    options: Options

    def read(self, value: Any) -> Reading:
        if not isinstance(value, list | _Pairs):
            raise InstanceError(f"{self._line(self.start)}: expected a JSON list or object")
        nested = isinstance(value, _Pairs) and any(not isinstance(v, str) for _, v in value)
        members = [(name.lower(), member) for name, member in value] if nested else []
        fields = dict(members)
        inner = fields.get("items")
        path = ["items"]
        if not isinstance(inner, list | _Pairs):
            if not nested or not (found := list(_lists_of_records(value))):
                return self._items(value)
            if len(found) > 1:
                offer = ", ".join(quoted(".".join(path)) for path, _ in found[:8])
                raise InstanceError(f"holds several lists of records, where one is read: {offer}")
            ((path, inner),) = found
        if len(fields) < len(members):
            raise InstanceError(f"{self._line(self.start)}: the object repeats a name")
        reading = self._items(inner)
        if path != ["items"]:
            reading.column = f"records {quoted('.'.join(path))}, {reading.column}"
        del fields[path[0].lower()]
        if (target := fields.pop("target" if "target" in fields else "capacity", None)) is not None:
            reading.target = read_target(
                _cell(target), self._locator([_cell(target)], ["target"]), "."
            )
        if isinstance(fields.get("name"), str):
            reading.name = _cell(fields.pop("name"))
        if fields:
            reading.notes.append(f"ignored: {', '.join(map(quoted, list(fields)[:8]))}")
        return reading

    def _items(self, value: Any) -> Reading:
        if isinstance(value, list) and value and isinstance(value[0], _Pairs):
            return self._records(value)
        if self.options.column is not None:
            raise InstanceError("has no columns for --column to choose from")
        if isinstance(value, list):
            return self._values(value, None)
        labels = [_cell(name) for name, _ in value]
        return self._values([v for _, v in value], labels)

    def _records(self, value: list[Any]) -> Reading:
        for position, record in enumerate(value, 1):
            if not isinstance(record, _Pairs) or len(dict(record)) < len(record):
                raise InstanceError(f"item {position}: is not an object with distinct names")
        names = list(dict.fromkeys(name for record in value for name, _ in record))
        if len(names) * len(value) > _MOST_CELLS_PER_VALUE * sum(map(len, value)):
            raise InstanceError("the records have too few names in common to make a table")
        cells = ([_cell(record.get(name, "")) for name in names] for record in map(dict, value))
        rows = enumerate([list(map(_cell, names)), *cells], 1)
        options = dataclasses.replace(self.options, header=1, decimal=".")
        return read_table("json", rows, options, None, lambda row: f"record {row - 1}")

    def _values(self, values: list[Any], labels: list[str] | None) -> Reading:
        cells = values if set(map(type, values)) <= {str} else list(map(_cell, values))
        amounts = read_quantities(cells, self._locator(cells, labels), ".")
        reading = Reading("json", amounts, labels=labels)

        def name(position: int) -> str:
            return quoted(labels[position]) if labels else f"item {position + 1}"

        settle_last_row(reading, labels[-1:] if labels else [], name, self.options.last_row)
        note_doubtful_labels(reading, name)
        return reading

    def _locator(self, cells: list[str], labels: list[str] | None) -> Locate:
        def locate(position: int) -> str:
            # The parser keeps no positions, so look for the first value that is spelled this way.
            spelled = re.escape(cells[position].removesuffix("...]").removesuffix("...}"))
            found = re.compile(rf'[\[,:]\s*+"?({spelled})').search(self.text, self.start)
            which = quoted(labels[position]) if labels else f"item {position + 1}"
            return f"{self._line(found.start(1) if found else self.start)}, {which}"

        return locate

    def _line(self, offset: int) -> str:
        return f"line {self.text.count(chr(10), 0, offset) + 1}"
