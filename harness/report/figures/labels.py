"""Small labels by the points of a figure."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.transforms import Bbox

# In points: the type, the room that a marker needs, and the width of a typical character.
_TYPE, _MARKER, _CHARACTER = 7, 2.5, 3.9
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (0.7, 1), (-0.7, -1), (0.7, -1), (-0.7, 1))


def label_points(axes: Axes, points: Sequence[tuple[tuple[float, float], str, str]]) -> None:
    """Each point comes with its text and colour. Call this once the axes have their size.

    A label goes on the first side where it covers no point, line or label, or else is left out.
    Short labels, which are the round numbers, choose first.
    """
    axes.autoscale_view()
    scale = 72 / axes.figure.dpi
    frame = Bbox(axes.bbox.get_points() * scale)
    points = sorted(points, key=lambda point: len(point[1]))
    places = [axes.transData.transform(place) * scale for place, _, _ in points]
    taken = [Bbox([place - _MARKER, place + _MARKER]) for place in places]
    lines = [Path(axes.transData.transform(line.get_xydata()) * scale) for line in axes.lines]
    for (x, y), (place, text, colour) in zip(places, points, strict=True):
        width = _CHARACTER * len(text)
        for across, up in _SIDES:
            dx, dy = across * (width / 2 + _MARKER + 0.5), up * (_TYPE / 2 + _MARKER + 0.5)
            box = Bbox.from_bounds(x + dx - width / 2, y + dy - _TYPE / 2, width, _TYPE)
            is_free = frame.count_contains(box.corners()) == 4 and not box.count_overlaps(taken)
            if is_free and not any(line.intersects_bbox(box, filled=False) for line in lines):
                taken.append(box)
                label = axes.annotate(text, place, (dx, dy), textcoords="offset points")
                label.set(color=colour, fontsize=_TYPE, ha="center", va="center")
                label.set_fontfamily("DejaVu Sans")  # A caller's font may lack the raised digits.
                break
