"""One window as a slide, to be read from the leaves at the bottom up to the answer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from harness.common.files import write_atomically
from harness.paper.explain import chain_rows, wording
from harness.paper.explain.number_line import PATH
from harness.paper.explain.slide import BOTTOM, GREY, LABEL, LEFT, RIGHT, TOP, Slide, length_of
from harness.paper.explain.trace import Trace, Window
from harness.paper.explain.tree_rows import BOXES, TreeRows
from harness.paper.explain.wording import Spell, counted, number, share
from harness.report.figures.style import FORMATS, rendered, theme
from harness.report.study import output_path

# This makes a PNG of 1920 by 1080.
_DPI = 160
_MOST_ROWS, _MOST_PARTS, _TALLEST_ROW = 7, 5, 100
# Levels keep this many rows, however many the chain could fill.
_LEVEL_ROWS = 4
_MIRRORED = "the items not taken below"

# Draws itself at a height.
Row = Callable[[float], None]


def checked_path(out: object) -> Path | None:
    return output_path(out, [f".{suffix}" for suffix in FORMATS])


def drawn(trace: Trace, spell: Spell, out: Path | None) -> Figure:
    with theme():
        slide, window = Slide(), trace.window
        rows: list[Row] = []
        if trace.merges or (window.mirrored if window else trace.parts):
            rows.append(partial(_parts_row, slide, trace))
        if window:
            rows = _window_rows(slide, trace, window, _MOST_ROWS - len(rows)) + rows
        step = min((TOP - BOTTOM) / max(1, len(rows)), _TALLEST_ROW)
        for place, row in enumerate(rows):
            row((TOP + BOTTOM) / 2 + step * (place - (len(rows) - 1) / 2))
        figure = slide.finish(wording.heading(trace), _story(trace, spell))
        if out:
            write_atomically(out, rendered(figure, out.suffix[1:], _DPI))
    return figure


def _story(trace: Trace, spell: Spell) -> list[str]:
    story = wording.why_no_tree(trace)
    if window := trace.window:
        story = "A node adds its children's sums and rounds them down. "
        if trace.merges:
            story = f"In {trace.class_of(window).name}, a{story.removeprefix('A')}"
        if window.chain:
            story += f"Level {len(window.levels) - 1} is dense: pieces of it form a chain."
        else:
            story += "Every level is sparse." * trace.dense_stop
    result = f"The subset weighs {number(trace.total)}"
    if number(trace.answer) != number(trace.total):
        result += f", and the lighter side {number(trace.answer)}"
    result += (
        f": an error of {'at most ' * (trace.answer < trace.upper_bound)}{share(trace.error)}."
    )
    return [story, " ".join([result, *wording.units(trace, spell)])]


def _window_rows(slide: Slide, trace: Trace, window: Window, room: int) -> list[Row]:
    tree = TreeRows(slide, trace, window)
    levels: list[Row] = [partial(tree.level, height) for height in range(len(window.levels))]
    above: list[Row] = []
    if chain := window.chain:
        stages = chain_rows.stages(chain)[-(room - 1 - min(len(levels), _LEVEL_ROWS)) :]
        above = [partial(chain_rows.sumset_row, slide, chain, used) for used in stages]
        above.append(partial(chain_rows.carried_row, slide, trace, window, chain))
    if (excess := len(levels) + len(above) - room) > 0:
        levels[1 : excess + 2] = [partial(tree.skipped, excess + 1)]
    return levels + above


def _parts_row(slide: Slide, trace: Trace, y: float) -> None:
    """What each part gave. Of many, the class that is drawn and those that gave most are named."""
    window = trace.window
    told = trace.class_of(window) if window else None
    weights = {part.name: trace.weight(part.taken) for part in trace.parts}
    name = told.name if told else ""
    if len(weights) > _MOST_PARTS:
        ranked = sorted(weights, key=lambda one: (one != name, -weights[one]))
        rest = ranked[_MOST_PARTS - 1 :]
        others = {counted(len(rest), "other part"): sum(weights.pop(one) for one in rest)}
        weights = others | weights
    slide.caption(y, "the subset", f"weighs {number(trace.total)}")
    slot = (RIGHT - LEFT) / len(weights)
    for place, (part, weight) in enumerate(weights.items()):
        left, colour = LEFT + place * slot, PATH if part == name else GREY
        slide.box(left + 3, left + slot - 3, y, "#fde8d8" if part == name else BOXES[0])
        slide.label(left + slot / 2, y + LABEL - 1, part, colour, weight="bold")
        amount = number(weight)
        if part == name and window and window.mirrored:
            if length_of(noted := f"{amount}: {_MIRRORED}") < slot - 12:
                amount = noted
            else:
                slide.label(left + slot / 2, y - LABEL - 1, _MIRRORED, PATH)
        slide.label(left + slot / 2, y - 1, amount, colour)
