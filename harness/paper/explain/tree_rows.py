"""The figure's lower rows: the levels of a tree, with the way back through them."""

from typing import Any

from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from harness.paper.explain.number_line import CHAIN, FAINT, MARK, PALE_CHAIN, PATH, SUMS, NumberLine
from harness.paper.explain.slide import (
    BOX_ABOVE,
    BOX_BELOW,
    GREY,
    LABEL,
    LEFT,
    RIGHT,
    Slide,
    length_of,
)
from harness.paper.explain.trace import Level, Piece, Trace, Window
from harness.paper.explain.wording import counted, number, piece_name
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs

BOXES = ("#eef1f7", "#f7f1e1")
_MOST_NODES, _MOST_PIECES = 32, 200
# With fewer grid values on a line, density would make each look like a range.
_FEWEST_CELLS = 100


class TreeRows:
    """Draw the levels from the leaves up."""

    def __init__(self, slide: Slide, trace: Trace, window: Window) -> None:
        self._slide, self._trace, self._window = slide, trace, window
        self._children: list[NumberLine] = []

    def skipped(self, last: int, y: float) -> None:
        self._slide.caption(y, f"levels 1 to {last}", "not drawn")
        self._slide.label((LEFT + RIGHT) / 2, y + 4, "\N{VERTICAL ELLIPSIS}", weight="bold")
        self._children = []

    def level(self, height: int, y: float) -> None:
        level = self._window.levels[height]
        self._caption(height, level, y)
        high = int(level.packed.runs.max()) * level.grid
        pieces = self._window.chain.pieces if self._window.chain and level.dense else []
        if level.nodes > _MOST_NODES:
            self._overlaid(level, pieces, self._slide.line(y, 0, high))
            self._children = []
            return
        lines = self._nodes(level, high, y)
        self._edges(self._window.levels[height - 1], lines)
        for place, piece in enumerate(pieces):
            for node in piece.nodes:
                self._piece(lines[node], piece)
            line, name = lines[piece.nodes[0]], piece_name(place, len(pieces))
            self._slide.label(line.left + 3, y + LABEL, name, CHAIN, _box(line, level), "bold")
        for line, taken in zip(lines, level.taken, strict=False):
            if taken or level.nodes == 1:
                way_back(self._slide, line, [taken])
            if height and (taken or level.nodes == 1):
                self._slide.label(line.x(taken), y + LABEL, number(taken), PATH, _box(line, level))
        if height == 0:
            self._items(level, lines)
        if level.nodes == 1:
            self._slide.label(lines[0].left, y + LABEL, "0")
            if level.taken != [high]:
                self._slide.label(RIGHT, y + LABEL, number(high), within=_box(lines[0], level))
        self._children = lines

    def _caption(self, height: int, level: Level, y: float) -> None:
        name, detail = "leaves", "0 or the item"
        if height:
            kind = "root" if level.nodes == 1 else "groups" * (level.nodes == self._window.groups)
            name = f"level {height}: {'dense' if level.dense else kind}".removesuffix(": ")
            detail = counted(runs.element_count(level.packed.runs), "sum")
        colour = CHAIN if level.dense else "black"
        self._slide.caption(y, name, f"{detail}, grid {number(level.grid)}", colour)

    def _nodes(self, level: Level, high: int, y: float) -> list[NumberLine]:
        """Boxes side by side, on one scale. Neighbouring groups differ in tint."""
        slot, lines = (RIGHT - LEFT) / level.nodes, []
        inset, groups = min(0.24 * slot, 11), self._window.groups
        for node in range(level.nodes):
            left = LEFT + node * slot
            lines.append(self._slide.line(y, 0, high, left + inset, left + slot - inset))
            group = node * groups // level.nodes if level.nodes >= groups else 0
            self._slide.box(*_box(lines[-1], level), y, BOXES[group % 2])
            if group:
                self._slide.legend["each tint: a group"] = Patch(
                    facecolor=BOXES[1], edgecolor=FAINT
                )
        sets = [level.packed[node] for node in range(len(level.packed))]
        as_marks = all(map(lines[0].has_room_for, sets))
        for line, packed in zip(lines, sets, strict=False):
            line.rule(int(packed[-1, 1]) * level.grid)
            self._sums(line, packed, level.grid, as_marks)
        for line in lines[len(sets) :]:
            line.rule(linestyle=":")
            self._slide.legend["not built"] = Line2D([], [], color=GREY, linestyle=":")
        return lines

    def _overlaid(self, level: Level, pieces: list[Piece], line: NumberLine) -> None:
        """A level of too many nodes to draw apart."""
        line.rule()
        as_marks = line.high // level.grid < _FEWEST_CELLS
        packed = runs.union([level.packed.runs]) if as_marks else level.packed.runs
        self._sums(line, packed, level.grid, as_marks)
        for piece in pieces[-_MOST_PIECES:]:
            self._piece(line, piece)
        way_back(self._slide, line, [taken for taken in level.taken if taken], 7)
        built, groups = len(level.packed), self._window.groups
        note = f"{number(built)} of " * (built < level.nodes) + f"{number(level.nodes)} nodes"
        note += f" in {number(groups)} groups" * (0 < groups < level.nodes)
        texts = ["0", f"{note}, drawn on one line", number(line.high)]
        for x, text in zip([LEFT, line.middle, RIGHT], texts, strict=True):
            self._slide.label(x, line.y - LABEL, text)

    def _edges(self, below: Level, lines: list[NumberLine]) -> None:
        for node, child in enumerate(self._children):
            parent, is_taken = lines[node // 2], bool(below.taken and below.taken[node])
            ends = [parent.middle, child.middle], [parent.y - BOX_BELOW, child.y + BOX_ABOVE]
            look: Any = {"color": PATH, "linewidth": 2.2} if is_taken else {"color": FAINT}
            self._slide.axes.plot(*ends, **{"linewidth": 0.8, "zorder": 1 + is_taken, **look})

    def _items(self, leaves: Level, lines: list[NumberLine]) -> None:
        window = self._window
        items = {node: index for node, index in enumerate(window.leaves) if index is not None}
        labels = {node: number(self._trace.items[index]) for node, index in items.items()}
        left, right = _box(lines[0], leaves)
        all_fit = max(map(length_of, labels.values())) <= right - left
        for node, index in items.items():
            line = lines[node]
            if index in window.carried:
                line.dots([int(leaves.packed[node][-1, 1]) * leaves.grid], 8, "D")
                look: Any = {"color": PATH, "marker": "D", "markersize": 6, "linestyle": ""}
                self._slide.legend["other item, added"] = Line2D([], [], **look)
            if all_fit:
                colour = PATH if index in window.found else GREY
                self._slide.label(line.middle, line.y + LABEL, labels[node], colour)

    def _sums(self, line: NumberLine, packed: Runs, grid: int, as_marks: bool) -> None:
        if as_marks:
            line.marks(packed, grid, SUMS)
            look: Any = {"marker": "|", "markersize": 2 * MARK, "markeredgewidth": 1.3}
            self._slide.legend["a node's sum"] = Line2D([], [], color=SUMS, linestyle="", **look)
        else:
            line.density(packed, grid)
            self._slide.legend["darker: more sums"] = Patch(color=SUMS, alpha=0.6, linewidth=0)

    def _piece(self, line: NumberLine, piece: Piece) -> None:
        line.band(piece.first, piece.last, PALE_CHAIN, margin=3)
        self._slide.legend["piece of the chain"] = Patch(color=PALE_CHAIN)


def way_back(slide: Slide, line: NumberLine, amounts: list[int], size: float = 9) -> None:
    if amounts:
        line.dots(amounts, size)
        slide.legend["the way back"] = Line2D([], [], color=PATH, marker="o", markersize=7)


def _box(line: NumberLine, level: Level) -> tuple[float, float]:
    half = (RIGHT - LEFT) / level.nodes / 2 - (1.5 if level.nodes > 8 else 3)
    return line.middle - half, line.middle + half
