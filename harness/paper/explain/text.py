"""Tell a run in the paper's order. However large the run, the text has about a hundred lines."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from harness.paper.explain import wording
from harness.paper.explain.trace import Chain, Part, Trace, Window
from harness.paper.explain.wording import Spell, added, counted, exact, number, share

_LINE = 96
_MOST_PARTS, _MOST_LEVELS, _MOST_PIECES, _MOST_STEPS, _MOST_INDICES = 9, 23, 7, 7, 16

Row = Sequence[str]


def narrated(trace: Trace, spell: Spell) -> str:
    sections = {}
    if trace.parts:
        sections["Tiny items and size classes (Lemma 8, Appendix A)"] = _parts(trace)
    if window := trace.window:
        sections["The tree (Sections 3.1, 3.2 and 3.5)"] = _tree(trace, window)
        if window.chain:
            sections["The chain (in place of Lemma 18)"] = _chain(trace, window, window.chain)
    if trace.parts:
        sections["The way back (Section 4)"] = _way_back(trace)
    sections["The result (Theorem 1)"] = _result(trace, spell)
    lines = [f"clmz-plain on {wording.heading(trace)}, seed {number(trace.seed)}"]
    lines += wording.units(trace, spell)
    if unused := sum(not 0 < item <= trace.target for item in trace.items):
        lines.append(f"Set aside for being zero or above the target: {counted(unused, 'item')}.")
    for place, (title, body) in enumerate(sections.items(), 1):
        lines += ["", f"{place}. {title}", *(f"   {line}" for line in body)]
    return "\n".join(lines)


def _parts(trace: Trace) -> Iterator[str]:
    yield from _prose(
        f"The run may err by {number(trace.width)}, its width: eps times the sum of a subset that"
        " fits. Each part gets a share. A size class holds items within a factor of two."
    )
    rows = _shortened([_part_row(trace, part) for part in trace.parts], _MOST_PARTS)
    if trace.merges:
        width, size = (sum(getattr(one, key) for one in trace.merges) for key in ("width", "size"))
        rows.append([counted(len(trace.merges), "merge"), "", "", number(width), "", number(size)])
    if trace.scaling_width:
        rows.append(["scaling", "", "", number(trace.scaling_width)])
    yield from _table(["part", "items", "sizes", "share", "windows", "sums built"], rows)
    notes = []
    if trace.scaling_width:
        notes.append(f"Scaling rounds the items down to multiples of {number(trace.divisor)}.")
    if trace.tiny:
        notes.append("Tiny items need no tree: their running total skips no more than their share.")
    if trace.merges:
        notes.append("Each merge rounds two parts' sums and adds them (Lemma 6).")
    yield from _prose(*notes, "" if trace.window else wording.why_no_tree(trace))


def _part_row(trace: Trace, part: Part) -> Row:
    sizes = [trace.items[index] for index in part.indices]
    dense = sum(window.chain is not None for window in part.windows)
    kinds = {"dense": dense, "sparse": len(part.windows) - dense}
    built = sum(level.size for window in part.windows for level in window.levels)
    return [
        part.name,
        number(len(sizes)),
        " to ".join(map(number, sorted({min(sizes), max(sizes)}))),
        number(part.width),
        ", ".join(f"{count} {kind}" for kind, count in kinds.items() if count) or "none",
        number(built),
    ]


def _tree(trace: Trace, window: Window) -> Iterator[str]:
    part = trace.class_of(window)
    place = 1 + [one.top for one in part.windows].index(window.top)
    which = f"window {place} of {len(part.windows)}" if part.windows[1:] else "the only window"
    layout = "The items lie in random order."
    if window.groups:
        layout = (
            f"Colour coding deals the items at random into {number(window.groups)} groups, sorts"
            f" each, and drops a group's sums above {number(window.cap)} (Lemma 9)."
        )
    yield from _prose(
        f"This is {which} of {part.name}: its sums up to {number(window.top)} (Definition 7).",
        layout,
        "A leaf holds 0 and its item. A node holds its two children's sumset (Lemma 5), rounded"
        " down to the grid. A level's size counts its sums before that.",
        "A level is dense once it holds a chain, which it must before its size passes the proved"
        " bound (Lemmas 19 and 22)."
        if trace.dense_stop
        else "With dense_stop off, no chain is looked for, and a size may pass its bound.",
    )
    rows = []
    for height, level in enumerate(window.levels):
        kind = "dense" if level.dense else "sparse" if trace.dense_stop else "not tested"
        built = len(level.packed)
        kind += f" after {counted(built, 'node')}" * (built < level.nodes)
        sizes = [number(level.size), number(level.bound)] if height else ["", ""]
        amounts = [number(level.nodes), number(level.grid), *sizes, number(level.error)]
        rows.append([str(height), *amounts, kind if height else "leaves"])
    names = ["level", "nodes", "grid", "size", "bound", "error spent", "kind"]
    yield from _table(names, _shortened(rows, _MOST_LEVELS))
    notes = [] if window.chain else ["The root holds the window's sums (Lemma 23)."]
    if others := [one for one in trace.windows if one is not window]:
        fullest = max(level.size / level.bound for one in others for level in one.levels[1:])
        where = f"{number(len(others))} other windows" if others[1:] else "other window"
        notes.append(f"In the {where}, the fullest level held {100 * fullest:.2g}% of its bound.")
    yield from _prose(*notes)


def _chain(trace: Trace, window: Window, chain: Chain) -> Iterator[str]:
    yield from _prose(
        f"The unspent share allows gaps of {number(chain.gap)}, which is the first reach. A piece"
        " is a stretch of sums that are no further apart than the reach, and adds its length to it."
    )
    rows, reach = [], chain.gap
    for place, piece in enumerate(chain.pieces):
        nodes = " to ".join(map(number, sorted({piece.nodes[0], piece.nodes[-1]})))
        amounts = reach, piece.first, piece.last
        rows.append([wording.piece_name(place, len(chain.pieces)), nodes, *map(number, amounts)])
        reach += piece.last - piece.first
    yield from _table(["piece", "node", "reach", "from", "to"], _shortened(rows, _MOST_PIECES))
    largest = max(trace.items[index] for index in trace.class_of(window).indices)
    yield from _prose(
        f"The pieces' sumset runs from {number(chain.start)} to {number(chain.end)} with no gap"
        f" over {number(chain.gap)}. The largest item, {number(largest)}, is no longer than that"
        " stretch, so adding the other items one by one opens no wider gap (Lemma 17). Every value"
        f" from {number(window.low)} to {number(window.top)} is thus near a subset sum (Lemma 12),"
        " and the tree stops here."
    )


def _way_back(trace: Trace) -> Iterator[str]:
    start = f"The largest approximate sum within the target is {exact(trace.value)}."
    if trace.merges:
        yield from _prose(start, "Undoing the merges asks each part for its items.")
        rows = [
            [part.name, number(len(part.taken)), number(trace.weight(part.taken))]
            for part in trace.parts
        ]
        yield from _table(["part", "items taken", "sum"], _shortened(rows, _MOST_PARTS))
    else:
        yield from _prose(start)
    if (window := trace.window) and window.value is not None:
        yield from _descent(trace, window, window.value)
    elif not trace.merges:
        how = "single items and their complements" if trace.classes else "the running total"
        weights = added([trace.items[index] for index in trace.parts[0].taken])
        yield from _prose(f"It comes from {how}, with no tree: {weights}.")


def _descent(trace: Trace, window: Window, value: int) -> Iterator[str]:
    part = trace.class_of(window)
    notes = [f"The window above is asked for {number(value)}."]
    if window.chain:
        notes.append(
            f"Outside the chain it takes {counted(len(window.carried), 'item')}, of weight"
            f" {number(trace.weight(window.carried))}, and each piece gives one sum for the rest"
            " (in place of Lemmas 25 and 26)."
        )
    yield from _prose(*notes, "Each sum splits into one from each child (Observation 24).")
    steps: list[Row] = [
        [f"level {height}:", added([taken for taken in level.taken if taken])]
        for height, level in reversed(list(enumerate(window.levels)))
    ]
    inside = sorted(set(window.found) - set(window.carried))
    places = {index: place for place, index in enumerate(window.leaves)}
    inside.sort(key=places.__getitem__)
    steps.append(["items:", added([trace.items[index] for index in inside])])
    if window.carried:
        steps.append(["in all:", added([trace.weight(window.carried), trace.weight(inside)])])
    yield from (
        f"  {row[0]:<10}{''.join(row[1:])}".rstrip() for row in _shortened(steps, _MOST_STEPS)
    )
    if window.mirrored:
        yield from _prose(
            f"Sums above half of a class are complements (Claim 27), so {part.name} gives the items"
            f" that were not found, of weight {number(trace.weight(part.taken))}."
        )


def _result(trace: Trace, spell: Spell) -> Iterator[str]:
    indices = trace.solution.indices
    listed = ", ".join(map(str, indices[:_MOST_INDICES])) + " and more" * bool(
        indices[_MOST_INDICES:]
    )
    notes = [] if trace.parts else [wording.why_no_tree(trace)]
    if trace.answer != trace.total:
        notes.append(
            f"The subset weighs {exact(trace.total)}, so the other side, of"
            f" {exact(trace.answer)}, is the lighter one (Theorem 2)."
        )
    if trace.least:
        notes.append(
            "The run measures from the sum of all negative items, and such"
            " an item is in the answer if the run left it out."
        )
    total = wording.clipped(spell(trace.answer + trace.least))
    yield from _prose(*notes)
    yield from _prose(
        f"The answer has {counted(len(indices), 'item')} and the total {total}.",
        f"Indices: {listed}." if indices else "",
    )
    if trace.answer > trace.target:
        error = f"It exceeds the target by {number(trace.answer - trace.target)}: an error of"
    else:
        error = f"The optimum is at most {exact(trace.upper_bound)}"
        if trace.failure_probability:
            error += f", unless the caps failed (a chance of {trace.failure_probability:g})"
        error += ", so the error is" + " at most" * bool(trace.error)
    yield from _prose(f"{error} {share(trace.error)}, against eps = {share(trace.eps)}.")


def _prose(*sentences: str) -> list[str]:
    """Wrapped, but never between a lemma and its number."""
    text = re.sub(r"(Lemma|Claim|Theorem|Observation) ", "\\1\0", " ".join(filter(None, sentences)))
    lines = textwrap.wrap(text, _LINE - 3, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def _shortened(rows: Sequence[Row], most: int) -> list[Row]:
    if len(rows) <= most:
        return list(rows)
    kept = most // 2
    return [*rows[:kept], [f"({number(len(rows) - 2 * kept)} more)"], *rows[-kept:]]


def _table(names: Row, rows: Sequence[Row]) -> Iterator[str]:
    """The first column is flush left, and the others flush right."""
    padded = [[*row, *[""] * (len(names) - len(row))] for row in (names, *rows)]
    widths = [max(map(len, column)) for column in zip(*padded, strict=True)]
    for first, *rest in padded:
        cells = [first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]
        yield "  " + "  ".join(cells).rstrip()
