"""The sums of one band of items, a window at a time from the top (the reduced problem RP)."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Flag, auto

import numpy as np

from solvers.clmz import attempts, budgets, splitting
from solvers.clmz.condensing import Condensed, worthwhile_condensing
from solvers.clmz.enclosing import enclosed, strays_apart, worthwhile_selection
from solvers.clmz.merging import merged_parts
from solvers.clmz.probing import dense_from_below
from solvers.clmz.record import Run
from solvers.clmz.reduction import Band, scaled, size_classes, without_surplus
from solvers.clmz.roots import Settled, Window
from solvers.clmz.selecting import Selection
from solvers.clmz.tree import Bounds
from solvers.errors import LimitError
from solvers.problem import IntegerArray
from solvers.tables.table import EMPTY_SUM, Table

# A window is probed if its tree is predicted to cost this much for each cell.
_WORTH_A_PROBE = 100
# Predictions lean lower for long sweeps than for sums with repeats, by this factor.
_SWEEPS_OUTRUN = 1.2
# The costs of a few strays and of the other items, by which they share the width.
_STRAYS_TO_OTHERS = (1, 4096)


class Untried(Flag):
    """Steps that an item meets once.

    Condensing and splitting each leave it a fraction of the width. Where a sample of all the items
    has failed, one of some of them would too.
    """

    SAMPLE = auto()
    PROBE = auto()
    CONDENSING = auto()
    SELECTION = auto()
    SPLIT = auto()
    ALL = SAMPLE | PROBE | CONDENSING | SELECTION | SPLIT


def band_tables(
    band: Band, top: int, width: int, run: Run, untried: Untried = Untried.ALL
) -> list[Table]:
    """Tables within `width` for the band's subset sums up to `top`."""
    items = scaled(band, width)
    totals = np.cumsum(band.items)
    half = band.total // 2
    name = run.place[0]

    def count_within(ascending: IntegerArray, limit: int) -> int:
        return int(np.searchsorted(ascending, min(limit, band.total), "right"))

    tables: list[Table] = []
    window_top = min(top, half)
    while window_top >= band.items[0]:
        # A subset of more items than this is too large to be rounded down into the window.
        most_items = max(2, count_within(totals, window_top + 3 * width))
        depth = count_within(totals, window_top)
        fitting = slice(count_within(band.items, window_top))
        needed = without_surplus(items.select(fitting), depth, width // (4 * most_items) + 1)
        window = Window(needed, Bounds(window_top, width, most_items), depth)
        run.place = (name, len(tables), 0)
        run.events["windows"] += 1
        own, low = _settle(window, band.select(fitting), run, untried)
        tables += own
        window_top = low - 1
    if window_top >= 0:
        tables.append(EMPTY_SUM)
    if top > half:
        run.events["mirrored_classes"] += 1
        mirrors = [table.mirrored(band.positions, band.total) for table in tables]
        tables += [table.within(0, top) for table in mirrors]
    return [table for table in tables if len(table.cells)]


def _settle(window: Window, band: Band, run: Run, untried: Untried) -> tuple[list[Table], int]:
    """Tables for the window from some value up, and that value.

    Ever dearer ways are tried. Each is right if it gives a table at all.
    """
    bounds, big = window.bounds, window.items.values.dtype.hasobject
    second_place = (*run.place[:2], 1)
    if run.partial_levels and not big and Untried.SAMPLE in untried:
        if settled := attempts.attempt(window, budgets.first_budget(bounds.cells), run):
            return [settled.table], settled.low
        run.events["budget_raises"] += 1

    run.place, spaced = second_place, replace(bounds, spacing=2 * (run.width + 1))
    return _by_plan(replace(window, bounds=spaced), band, run, untried)


def _by_plan(window: Window, band: Band, run: Run, untried: Untried) -> tuple[list[Table], int]:
    """The ways that rest on predictions of their cost."""
    bounds, big, place = window.bounds, window.items.values.dtype.hasobject, run.place[:2]
    cost = 0 if band.items.dtype.hasobject else splitting.tree_cost(band, bounds, run)
    probed = _by_probing(band, cost, bounds, run, untried)
    if isinstance(probed, Settled):
        return [probed.table], probed.low
    bounds = replace(bounds, gapped=probed)
    window = replace(window, bounds=bounds)
    run.place, untried = (*place, 1), untried & ~Untried.PROBE
    may_shorten = window.depth > 1 and run.colour_coding != "always"
    may_condense = may_shorten and Untried.CONDENSING in untried
    fewer = worthwhile_condensing(band, cost, bounds, run) if may_condense else None
    may_select = may_shorten and run.selection and cost > 0 and Untried.SELECTION in untried
    to_beat = (fewer.cost if fewer else cost) * (1 if fewer and fewer.singles else _SWEEPS_OUTRUN)
    if may_select and (few := worthwhile_selection(band, window, to_beat, run)):
        if found := _by_selection(few, window, band, run, untried):
            return found
        untried &= ~Untried.SELECTION
    if fewer and (tables := _by_condensing(fewer, bounds, run, untried)):
        return tables, 0
    if settled := attempts.by_few_rounds(window, run):
        return [settled.table], settled.low
    if Untried.SPLIT in untried and (plan := splitting.best_plan(band, cost, bounds, run)).parts:
        untried &= ~(Untried.SAMPLE | Untried.SPLIT)
        return _part_by_part(plan.parts, bounds, run, untried, plan.part_costs), 0
    ladder = budgets.ladder(bounds.cells, len(window.items), run.partial_levels and not big, big)
    for number, budget in enumerate(ladder, 1):
        run.place = (*place, number)
        run.events["budget_raises"] += number > 1
        if settled := attempts.attempt(window, budget, run):
            return [settled.table], settled.low
        # Dense levels promise a root without gaps only where the items are of one size.
        if len(classes := size_classes(band)) > 1:
            return _part_by_part(classes, bounds, run, untried | Untried.SAMPLE), 0
    raise LimitError("clmz needs larger levels than fit in memory; use a larger eps")


def _part_by_part(
    parts: list[Band], bounds: Bounds, run: Run, untried: Untried, costs: Sequence[int] = ()
) -> list[Table]:
    def tables_of(part: Band, width: int) -> list[Table]:
        return band_tables(part, bounds.top, width, run, untried)

    return merged_parts([], parts, tables_of, bounds.top, bounds.width, run, costs)


def _by_probing(
    band: Band, cost: float, bounds: Bounds, run: Run, untried: Untried
) -> Settled | float:
    def tables_of(some: Band, top: int, width: int) -> list[Table]:
        return band_tables(some, top, width, run, untried & ~(Untried.SAMPLE | Untried.PROBE))

    if Untried.PROBE in untried and run.partial_levels and cost > _WORTH_A_PROBE * bounds.cells:
        return dense_from_below(band, bounds, tables_of, run)
    return 1


def _by_selection(
    few: Selection, window: Window, band: Band, run: Run, untried: Untried
) -> tuple[list[Table], int] | None:
    if Untried.SPLIT in untried and (parts := strays_apart(band, few, window.bounds.top)):
        untried &= ~(Untried.SAMPLE | Untried.SPLIT)
        return _part_by_part(parts, window.bounds, run, untried, _STRAYS_TO_OTHERS), 0
    settled = enclosed(band, few, window, run)
    return ([settled.table], settled.low) if settled else None


def _by_condensing(
    fewer: Condensed, bounds: Bounds, run: Run, untried: Untried
) -> list[Table] | None:
    """The window's tables by way of fewer items."""
    if fewer.singles:
        table = attempts.with_repeats(fewer.window(bounds), run)
        if table is None:
            return None
        tables = [table]
    else:
        run.place = (run.new_part(), 0, 0)
        untried &= ~(Untried.SAMPLE | Untried.CONDENSING)
        tables = band_tables(fewer.bundles, bounds.top, bounds.width - fewer.loss, run, untried)
    run.events["repeatable_items"] += fewer.repeatable_count
    run.events["bundled_items"] += fewer.bundled_count
    return [*map(fewer.original, tables)]
