"""Read instance files. The format is recognised from the content."""

import os
from pathlib import Path

from generators.instance import Instance, InstanceError
from generators.readers import benchmarks, json_text, source
from generators.readers.delimited import read_delimited
from generators.readers.doubt import DoubtError
from generators.readers.foreign import refuse_foreign
from generators.readers.options import FORMATS, Options
from generators.readers.reading import Reading, instance_from

__all__ = ["FORMATS", "read_instances"]

# Advice is tried before it is given, where the file is small enough for that to be quick.
_MOST_BYTES_REREAD = 200_000


def read_instances(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    column: str | int | None = None,
    label: str | int | None = None,
    header: int | None = None,
    last_row: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    target: object = None,
    partition: bool = False,
    positive: str | None = None,
) -> list[Instance]:
    """Return each instance in a file, or in standard input for `-`.

    The keywords are the flags of `sumbench solve`. Anything doubtful raises `InstanceError`, which
    names the file, the line, the cause and the flag that settles it.

    The items are integers: the file's numbers times `scale`, such as 100 for cents, and without
    their signs. For durations and sizes, `unit.base` says whether they are seconds or bytes.
    """
    settings = Options(
        format,
        column,
        label,
        header,
        last_row,
        sheet,
        decimal,
        encoding,
        target,
        partition,
        positive,
    )
    if not isinstance(path, str | os.PathLike):
        raise InstanceError(f"path must be a path, not {path!r:.60}")
    path = os.fspath(path)
    name = "stdin" if path == "-" else Path(path).name

    def read(options: Options) -> list[Instance]:
        notes: list[str] = []
        readings = _readings(data, options, notes)
        return [
            instance_from(reading, f"{name}#{rank}" if len(readings) > 1 else name, options, notes)
            for rank, reading in enumerate(readings, 1)
        ]

    try:
        data = source.load(path)
        try:
            return read(settings)
        except DoubtError as doubt:
            raise (
                doubt if len(data) > _MOST_BYTES_REREAD else doubt.tested(read, settings)
            ) from None
    except InstanceError as error:
        raise InstanceError(f"{'stdin' if path == '-' else path}: {error}") from None


def _readings(data: bytes, options: Options, notes: list[str]) -> list[Reading]:
    if options.format == "xlsx" or data.startswith(b"PK\x03\x04"):
        # openpyxl is slow to import, and most files are not workbooks.
        from generators.readers.workbook import read_workbook

        return [read_workbook(data, options)]
    text = source.decode(data, options.encoding, notes)
    if options.format == "json" or (not options.format and json_text.looks_like_json(text)):
        try:
            return json_text.read_json(text, options)
        except InstanceError as error:
            if source.GUESSED_ENCODING not in notes:
                raise
            advice = "it is not in UTF-8, as JSON should be, so name its encoding with --encoding"
            raise InstanceError(f"{error}; {advice}") from None
    if not options.format and options.header is None:
        refuse_foreign(text)
    if options.format == "pisinger" or (
        not options.format and benchmarks.PISINGER_START.search(text[:2000])
    ):
        return benchmarks.read_pisinger(text)
    return [read_delimited(text, options)]
