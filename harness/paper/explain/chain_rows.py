"""The figure's rows above a dense level: the chain as it grows, and the items that carry it."""

from itertools import accumulate

import numpy as np

from harness.paper.explain.number_line import CHAIN, PALE_CHAIN, PATH
from harness.paper.explain.slide import LABEL, LEFT, RIGHT, Slide
from harness.paper.explain.trace import Chain, Trace, Window
from harness.paper.explain.tree_rows import way_back
from harness.paper.explain.wording import counted, number, piece_name
from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Runs

# A chain is solid to the eye if it is this many of its gaps long.
_SOLID = 150
# Otherwise it is drawn from one sum in each of this many stretches.
_RESOLUTION = 1500
# The first pieces get a row of their own only if they span this share of the chain.
_VISIBLE = 20


def stages(chain: Chain) -> list[int]:
    """The numbers of pieces whose sumset is long enough to see."""
    lengths = accumulate(piece.last - piece.first for piece in chain.pieces)
    whole = chain.end - chain.start
    return [used for used, length in enumerate(lengths, 1) if _VISIBLE * length >= whole]


def sumset_row(slide: Slide, chain: Chain, used: int, y: float) -> None:
    """The sumset of the first pieces. All such rows share one scale."""
    pieces, length = chain.pieces[:used], chain.end - chain.start
    names = [piece_name(place, len(chain.pieces)) for place in range(used)]
    title = " + ".join(names if used <= 4 else [names[0], "\N{HORIZONTAL ELLIPSIS}", names[-1]])
    slide.caption(y, "piece " * (used == 1) + title, f"no gap over {number(chain.gap)}", CHAIN)
    start, end = sum(piece.first for piece in pieces), sum(piece.last for piece in pieces)
    line = slide.line(y, start, start + length)
    if length > _SOLID * chain.gap:
        line.band(start, end, CHAIN)
    else:
        line.rule(end)
        line.marks(thinned_sumset(chain, used), pieces[0].grid, CHAIN)
    if pieces[0].taken is not None:
        taken = sum(piece.taken or 0 for piece in pieces)
        way_back(slide, line, [taken])
        slide.label(line.x(taken), y + LABEL - 2, number(taken), PATH)
    for amount in (start, end):
        slide.label(line.x(amount), y - LABEL + 2, number(amount))


def carried_row(slide: Slide, trace: Trace, window: Window, chain: Chain, y: float) -> None:
    """Lemma 17."""
    slide.caption(y, "+ the other items", f"no gap over {number(chain.gap)}", CHAIN)
    inside = sum(piece.taken or 0 for piece in chain.pieces)
    reached = inside + trace.weight(window.carried)
    line = slide.line(y, 0, max(window.top, chain.end, reached))
    line.rule(window.low)
    line.band(window.low, window.top, PALE_CHAIN)
    line.band(chain.start, chain.end, CHAIN)
    if window.value is not None:
        slide.axes.plot([line.x(inside), line.x(reached)], [y, y], color=PATH, linewidth=2.2)
        way_back(slide, line, [inside, reached])
        added = f" + {counted(len(window.carried), 'item')} = {number(reached)}"
        label = number(inside) + added * bool(window.carried)
        slide.label(line.x((inside + reached) // 2), y + LABEL - 2, label, PATH)
    below = y - LABEL + 2
    slide.label(LEFT, below, "0")
    slide.label(line.x(window.top), below, number(window.top))
    slide.label(line.x((chain.start + chain.end) // 2), below, "the chain", CHAIN)
    slide.label((line.x(chain.end) + RIGHT) / 2, below, "shifted by one item after another", CHAIN)


def thinned_sumset(chain: Chain, used: int) -> Runs:
    """Sums of the first pieces, in grid values, with one for all that would be drawn alike."""
    grid = chain.pieces[0].grid
    step = (chain.end - chain.start) // grid // _RESOLUTION + 1
    sums = np.zeros(1, object if chain.end // grid >= runs.HUGE else np.int64)
    for piece in chain.pieces[:used]:
        stretches = runs.to_values(runs.coarsened(piece.packed, step)) * step
        rows = piece.packed[piece.packed[:, 1].searchsorted(stretches)]
        own = np.append(np.maximum(stretches, rows[:, 0]), piece.packed[-1:, 1])
        sums = np.unique(np.add.outer(sums, own))
        firsts = np.unique((sums - sums[0]) // step, return_index=True)[1]
        sums = sums[np.union1d(firsts, [len(sums) - 1])]
    return runs.from_values(sums)
