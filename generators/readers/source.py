"""From a path to text: standard input, unpacking, encodings and line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from generators.instance import InstanceError
from generators.readers import limits

_BLOCK_BYTES = 2**24
_SNIFFED_BYTES = 4096
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_KINDS = {
    b"%PDF-": "a PDF",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file; save it as xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "packed with zstd; only gzip, bzip2 and xz are unpacked",
    b"7z\xbc\xaf": "a 7z archive; only gzip, bzip2 and xz are unpacked",
}
_PACKINGS: dict[str, tuple[bytes, Callable[[BinaryIO], io.BufferedIOBase]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_TAR_MARK = re.compile(rb".{257}ustar[\x00 ]", re.S)
GUESSED_ENCODING = "not UTF-8, so read as Windows-1252; if labels look wrong, pass --encoding"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_ESCAPED_BYTES_AS_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def load(path: str) -> bytes:
    """Return the file's bytes, unpacked. `-` is standard input."""
    try:
        if path == "-":
            data = _bounded(sys.stdin.buffer)
        else:
            limits.check_size(Path(path).stat().st_size)
            with Path(path).open("rb") as stream:
                data = _bounded(stream)
    except OSError as error:
        raise InstanceError(f"cannot be read: {error.strerror}") from None
    for packing, (signature, unpack) in _PACKINGS.items():
        if re.match(signature, data):
            try:
                return _bounded(unpack(io.BytesIO(data)))
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InstanceError(f"is a damaged {packing} file ({error})") from None
    return data


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text, with a plain newline at the end of each line."""
    for signature, kind in _OTHER_KINDS.items():
        if data.startswith(signature):
            raise InstanceError(f"is a binary file, {kind}")
    if _TAR_MARK.match(data):
        raise InstanceError("is a tar archive; take the instance files out of it first")
    encoding = encoding or marked_encoding(data) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InstanceError(f"no text encoding is named {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InstanceError(f"is binary, or not in {encoding} ({error})") from None
        # Digits are the same in every Windows code page, so a wrong guess can only mar labels.
        text = data.decode("utf-8", "surrogateescape").translate(_ESCAPED_BYTES_AS_CP1252)
        notes.append(GUESSED_ENCODING)
    # Some DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    start = text[:_SNIFFED_BYTES]
    if len(_CONTROL.findall(start)) > len(start) // 25:
        raise InstanceError("is a binary file, not text or an xlsx workbook")
    if "\r" in text:  # Far quicker than a replacement that finds nothing.
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    limits.check_count(text.count("\n"))
    return text


def _bounded(stream: BinaryIO | io.BufferedIOBase) -> bytes:
    data = io.BytesIO()
    while block := stream.read(_BLOCK_BYTES):
        limits.check_size(data.tell() + len(block))
        data.write(block)
    return data.getvalue()


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark announces one."""
    return next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:_SNIFFED_BYTES:2], data[1:_SNIFFED_BYTES:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None
