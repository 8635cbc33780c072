"""Panels in rows at an exact width, with legends under them and never over the data.

All lengths are in inches. Type keeps its size, so a figure grows downwards to hold its legends.
"""

import io
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from harness.report.figures.style import DPI, TYPE_POINTS, theme
from harness.report.notation import fitted, shortened

Key = dict[str, Line2D]

_NARROWEST_PANEL, _MOST_COLUMNS, _TALLEST_AXES = 2.9, 3, 2.3
# Room beside the axes: for the title, the ticks and label of x, the label of y, and the last tick.
_ABOVE, _BELOW, _LEFT, _RIGHT = 0.24, 0.42, 0.28, 0.17
# A legend's line, what stands beside each label in it, and the space under it.
_LINE, _HANDLE, _GAP = 0.147, 0.44, 0.05
_LEGEND: Any = {"handlelength": 2.4, "handletextpad": 0.5, "columnspacing": 0.9}
_LEGEND |= {"labelspacing": 0.25, "borderpad": 0, "borderaxespad": 0, "frameon": False}


class _ThemedFigure(Figure):
    """Keeps its width and its fonts when a caller saves it, or a notebook shows it."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with theme():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=DPI)
        return picture.getvalue()


def empty_figure(width: float) -> Figure:
    return _ThemedFigure((width, width))


def columns_in(width: float) -> int:
    return max(1, min(int(width / _NARROWEST_PANEL), _MOST_COLUMNS))


def arrange(figure: Figure, keys: Sequence[Key], shared: Key) -> None:
    """Put each of `keys` under its own axes, and `shared` under them all."""
    grid, width = figure.axes, figure.get_figwidth()
    columns = min(len(grid), columns_in(width))
    cell = width / columns
    left = _LEFT + max(_width(tick.get_text()) for axes in grid for tick in axes.get_yticklabels())
    left += _LINE * any("\n" in axes.get_ylabel() for axes in grid)
    across = cell - left - _RIGHT
    tall = min(max(0.68 * across, 1.4), _TALLEST_AXES)
    lines = [_lines(key, cell) for key in keys]
    rows = [
        _ABOVE + tall + _BELOW + _GAP + _LINE * max(lines[start : start + columns])
        for start in range(0, len(grid), columns)
    ]
    height = sum(rows) + _LINE * _lines(shared, width)
    figure.set_figheight(height)
    for place, (axes, key) in enumerate(zip(grid, keys, strict=True)):
        x, y = cell * (place % columns), height - sum(rows[: place // columns]) - _ABOVE - tall
        axes.set_position(((x + left) / width, y / height, across / width, tall / height))
        axes.title.set_text(_within(axes.get_title(), across + _RIGHT))
        _legend_at(figure, key, cell, ((x + cell / 2) / width, (y - _BELOW) / height))
    _legend_at(figure, shared, width, (0.5, 1 - sum(rows) / height))


def add_legend(owner: Axes | Figure, key: Key, labels: Sequence[str] = (), **options: Any) -> None:
    legend = owner.legend(key.values(), labels or [shortened(name, 70) for name in key], **options)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _legend_at(figure: Figure, key: Key, room: float, top: tuple[float, float]) -> None:
    if key:
        labels = [_within(label, room - _HANDLE) for label in key]
        place = {"loc": "upper center", "bbox_to_anchor": top}
        add_legend(figure, key, labels, ncols=-(-len(key) // _lines(key, room)), **place | _LEGEND)


def _lines(key: Key, room: float) -> int:
    """The fewest in which a legend fits. Its first columns take the entries that are left over."""
    widths = [_width(shortened(label, 200)) + _HANDLE for label in key]
    for lines in range(1, len(key)):
        columns = -(-len(key) // lines)
        each, over = divmod(len(key), columns)
        starts = [each * column + min(column, over) for column in range(columns + 1)]
        if sum(max(widths[starts[i] : starts[i + 1]]) for i in range(columns)) <= room:
            return lines
    return len(key)


def _within(text: str, room: float) -> str:
    return fitted(text, lambda form: _width(form) <= room)


def _width(text: str) -> float:
    font = FontProperties(size=TYPE_POINTS)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72)
