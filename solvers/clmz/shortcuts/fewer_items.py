"""The strategy that puts fewer items in place of a crowd."""

from solvers.clmz import tuning
from solvers.clmz.predictions import best_layout
from solvers.clmz.record import Run
from solvers.clmz.shortcuts.condensing import worthwhile_condensing
from solvers.clmz.shortcuts.selection import enclosed, worthwhile_selection
from solvers.clmz.windows import Settled, Strategies, Window


def fewer_items(window: Window, later: Strategies, run: Run) -> Settled | None:
    """A selection, or else condensed items, each if it is predicted to beat the alternatives.

    `enclosed` and `Condensed.settled` prove the two.
    """
    if window.depth < 2:
        return None
    cost = best_layout(window, run).cost
    if condensed := worthwhile_condensing(window, cost, run):
        cost = condensed.cost
    if not (condensed and condensed.window.unbounded):
        cost *= tuning.SWEEPS_OUTRUN
    selection = worthwhile_selection(window, cost, run) if run.options.selection else None
    if selection and (settled := enclosed(window, selection, run)):
        return settled
    return condensed.settled(later, run) if condensed else None
