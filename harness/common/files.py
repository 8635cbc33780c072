"""Reading and writing the harness's own small files."""

import codecs
import os
from pathlib import Path

from generators.atomic import UNFINISHED as UNFINISHED
from generators.atomic import replace_file
from generators.readers.source import marked_encoding
from harness.common.errors import HarnessError


def as_path(value: object, name: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise HarnessError(f"{name} must be a path, not {value!r:.60}")
    return Path(os.fsdecode(value))


def decode(data: bytes, path: Path) -> str:
    """Text with plain line ends, from UTF-8 or from whatever a byte-order mark announces.

    A last character that a crash cut short is dropped.
    """
    try:
        text = codecs.getincrementaldecoder(marked_encoding(data) or "utf-8-sig")().decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise HarnessError(f"{path}, line {line}: not UTF-8 text; save it as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Leave the old file or the new one, whenever the process dies or the disk fills."""
    try:
        replace_file(path, [content])
    except OSError as error:
        raise HarnessError(f"cannot write {path}: {error.strerror}") from None
