"""Choose how many blocks and random groups a tree gets."""

from solvers.clmz.predictions import LEAST_CROWD, Layout, crowd_of, predicted_layout
from solvers.clmz.roots import Window

# A sweep costs at most this many times its budget. With few runs, it may take more items for that.
MOST_BLOCK_ITEMS, _MOST_GROWTH = 8192, 4
_LEAST_BLOCK_ITEMS = 64
# Groups make the answer rest on chance, so they have to save this much.
_WORTHWHILE_SAVING = 0.7
# Past this cost for each width of the window, sweeps without groups outrun their predictions.
_COSTLY, _OUTRUN = 250, 1.1


def lone_layout(window: Window) -> Layout:
    """One block, without groups."""
    return predicted_layout(crowd_of(window, 0), 1, 1, window.bounds.most_items)


def best_layout(window: Window, risk: float | None, whole_width: int) -> Layout:
    """Powers of two, with at least two blocks unless they start from a base.

    Groups may lose a subset with a chance of e^-`risk`. With None there are no groups.
    """
    items, bounds, crowd = window.items, window.bounds, crowd_of(window, risk or 0)
    greatest = int(items.values[-1]) * items.unit
    block_items = MOST_BLOCK_ITEMS * min(bounds.spacing // (whole_width + 1), _MOST_GROWTH)
    fewest = max(0 if window.singles else 1, ((crowd.count - 1) // block_items).bit_length())
    most = max(fewest, (crowd.count // _LEAST_BLOCK_ITEMS).bit_length() - 1)
    total = crowd.total + window.base_top(1) / (bounds.width + 1)
    may_group = risk is not None and total > LEAST_CROWD * crowd.top
    # Past a few groups for each item of a sum, caps no longer fall.
    useful = (4 * bounds.top // max(1, greatest)).bit_length() if may_group else 0
    layouts = [
        predicted_layout(crowd, 1 << height, 1 << group_height, bounds.most_items)
        for height in range(fewest, min(most, fewest + 4) + 1)
        for group_height in {0, min(height, useful) // 2, min(height, useful)}
    ]

    def weighed_cost(one: Layout) -> float:
        if one.groups > 1:
            # Groups whose cap is the whole window leave the sweeps as long as they were.
            return one.cost * (_OUTRUN if one.span >= one.blocks else 1)
        return one.cost * (_WORTHWHILE_SAVING if one.cost < _COSTLY * crowd.top else _OUTRUN)

    return min(layouts, key=weighed_cost)
