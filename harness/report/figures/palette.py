"""Store a plot's PNG with a palette, in a third of the space, and keep its solid colours exact."""

import io
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

# How far, in each channel, the blend at the edge of a line or letter may move.
TOLERANCE = 24
_MOST_COLOURS = 256


def png_of(picture: NDArray[np.uint8], exact: Iterable[str]) -> bytes:
    """From opaque RGBA pixels. Pillow's own palettes would tint greys and thin lines."""
    _paletted(picture, exact).save(encoded := io.BytesIO(), "png")
    return encoded.getvalue()


def _paletted(picture: NDArray[np.uint8], exact: Iterable[str]) -> Image.Image:
    pixels = picture.view("<u4").ravel()
    # Most pixels repeat their neighbour, so the work is done on runs.
    starts = np.flatnonzero(np.concatenate([[True], pixels[1:] != pixels[:-1]]))
    lengths = np.diff(starts, append=len(pixels))
    codes, code_of_run = np.unique(pixels[starts], return_inverse=True)
    order = np.argsort(-np.bincount(code_of_run, lengths), kind="stable")
    colours = codes[order].view(np.uint8).reshape(-1, 4)[:, :3].astype(np.intp)
    solid = np.array([ImageColor.getrgb(name) for name in exact]).reshape(-1, 3)
    if (found := _palette(colours, (colours[:, None] == solid).all(axis=2).any(axis=1))) is None:
        return Image.fromarray(picture)
    palette, nearest = found
    entries = nearest[np.argsort(order)][code_of_run].astype(np.uint8)
    paletted = Image.fromarray(np.repeat(entries, lengths).reshape(picture.shape[:2]))
    paletted.putpalette(palette.astype(np.uint8).tobytes())
    return paletted


def _palette(
    colours: NDArray[np.intp], kept: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None:
    """From the commonest colour down, add each that is far from all entries so far.

    Returns the entries and each colour's nearest, or None if that takes too many.
    """
    entries: list[int] = []
    distance, nearest = np.full(len(colours), 256), np.zeros(len(colours), np.intp)
    while (wanting := distance > np.where(kept, 0, TOLERANCE)).any():
        if len(entries) == _MOST_COLOURS:
            return None
        entry = int(np.argmax(wanting))
        gaps = np.abs(colours - colours[entry]).max(axis=1)
        nearest[gaps < distance] = len(entries)
        distance = np.minimum(distance, gaps)
        entries.append(entry)
    return colours[entries], nearest
