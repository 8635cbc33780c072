"""The one way in which sumbench replaces a file."""

import contextlib
import os
import shutil
from collections.abc import Iterable
from pathlib import Path

UNFINISHED = ".unfinished"


def replace_file(path: Path, parts: Iterable[str | bytes], *, follow: bool = False) -> None:
    """Leave the old file or the new one, whenever the process dies or the disk fills.

    Text is written as UTF-8. `follow` is for a path that the user named: it writes through a link
    or into a device such as /dev/stdout, and respects a file that is read-only.
    """
    data = (p.encode(errors="backslashreplace") if isinstance(p, str) else p for p in parts)
    try:
        if follow and path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            with path.open("wb") as device:
                device.writelines(data)
        else:
            _swap(Path(os.path.realpath(path)) if follow else path, data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def _swap(path: Path, data: Iterable[bytes]) -> None:
    # The name is cut because the draft of a file with the longest name must still have one.
    draft = path.with_name(f"{path.name[:50]}.{os.urandom(4).hex()}{UNFINISHED}")
    try:
        with draft.open("xb") as file:
            with contextlib.suppress(OSError):
                shutil.copymode(path, draft)
            file.writelines(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
