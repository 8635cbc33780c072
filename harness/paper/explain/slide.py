"""A 16:9 page measured in points, whose labels keep out of each other's way."""

import math
from typing import Any, Literal

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch
from matplotlib.textpath import text_to_path

from harness.paper.explain.number_line import NumberLine

# Rows of number lines fill the space between these. Their captions stand to the left.
LEFT, RIGHT, BOTTOM, TOP = 196, 842, 30, 412
# A node's box reaches this far below and above its number line. Its label is inside, at LABEL.
BOX_BELOW, BOX_ABOVE, LABEL = 11, 27, 18
GREY = "0.35"
_WIDTH, _HEIGHT, _MARGIN = 864, 486, 16
_TITLE, _TYPE, _SMALL, _SPACE, _LEGEND_KEY = 18, 13, 12, 6, 32
# On a screen, letters are fitted to whole pixels, which can lengthen a line by this much.
_PIXEL_ROUNDING = 1.05

Weight = Literal["normal", "bold"]


class Slide:
    def __init__(self) -> None:
        self.figure = Figure((_WIDTH / 72, _HEIGHT / 72), 80)
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(0, _HEIGHT))
        self.axes.set_axis_off()
        self.axes.set_autoscale_on(False)
        self.legend: dict[str, Artist] = {}
        self._labels: list[tuple[float, float, float]] = []

    def line(
        self, y: float, low: int, high: int, left: float = LEFT, right: float = RIGHT
    ) -> NumberLine:
        return NumberLine(self.axes, left, right, y, low, high)

    def box(self, left: float, right: float, y: float, colour: str) -> None:
        corner, height = (left, y - BOX_BELOW), BOX_BELOW + BOX_ABOVE
        look: Any = {"boxstyle": "round,pad=0,rounding_size=3", "linewidth": 0, "zorder": 0}
        self.axes.add_patch(FancyBboxPatch(corner, right - left, height, color=colour, **look))

    def finish(self, title: str, lines: list[str]) -> Figure:
        room = _WIDTH - 2 * _MARGIN
        self._fitted(_HEIGHT - 20, title, _TITLE, room, "black", "bold")
        for place, line in enumerate(lines):
            self._fitted(_HEIGHT - 42 - 17 * place, line, _TYPE, room, GREY)
        if self.legend:
            length = sum(length_of(name) + _LEGEND_KEY for name in self.legend)
            look: Any = {
                "fontsize": _SMALL * min(1, room / length),
                "handlelength": 1,
                "handletextpad": 0.4,
            }
            look |= {"columnspacing": 1.2, "borderaxespad": 0.2, "ncols": len(self.legend)}
            self.figure.legend(self.legend.values(), self.legend, loc="lower center", **look)
        return self.figure

    def caption(self, y: float, name: str, detail: str, colour: str = "black") -> None:
        room = LEFT - _MARGIN - 12
        self._fitted(y + 13, name, _TYPE, room, colour, "bold")
        self._fitted(y - 3, detail, _SMALL, room, GREY)

    def label(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = GREY,
        within: tuple[float, float] = (LEFT - 6, _WIDTH - 10),
        weight: Weight = "normal",
    ) -> None:
        """Centred on x, or moved aside a little to make room. It is left out if there is none."""
        length, (least, most) = length_of(text, weight=weight), within
        wanted = min(max(x - length / 2, least), most - length)
        others = [(a, b) for a, b, height in self._labels if math.isclose(height, y, abs_tol=_TYPE)]
        places = [wanted, *(b + _SPACE for _, b in others)]
        places += [a - _SPACE - length for a, _ in others]
        for left in sorted(places, key=lambda place: abs(place - wanted)):
            right = left + length
            is_free = all(right + _SPACE - 1 < a or b + _SPACE - 1 < left for a, b in others)
            if is_free and least <= left <= most - length and left - 24 <= x <= right + 24:
                self._labels.append((left, right, y))
                # Centred, it stays in place in an SVG viewer that has another font.
                look: Any = {"ha": "center", "va": "center", "color": colour, "weight": weight}
                self.axes.text((left + right) / 2, y, text, size=_SMALL, **look)
                return

    def _fitted(
        self, y: float, text: str, size: float, room: float, colour: str, weight: Weight = "normal"
    ) -> None:
        """At the left margin, in smaller type if it would be too long."""
        size *= min(1, room / (_PIXEL_ROUNDING * length_of(text, size, weight)))
        self.axes.text(_MARGIN, y, text, size=size, va="center", color=colour, weight=weight)


def length_of(text: str, size: float = _SMALL, weight: Weight = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, False)[0]
