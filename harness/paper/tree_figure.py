"""One run of `clmz`, level by level."""

from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from harness.report.figures.style import GUIDE, log_axis

_PLACE = ["size_class", "window", "attempt"]
LEVEL_COLUMNS = (*_PLACE, "height", "size", "budget", "partial", "kernel", "seconds")
_HATCHES = ("", "///", "...", "xxx", "\\\\\\", "ooo")
_MOST_LABELLED = 45


def tree_figure(levels: pd.DataFrame, title: str) -> Figure:
    """`levels` has the fields of `LevelRecord`, in the order in which they were built."""
    levels = levels.reset_index(drop=True)
    figure = Figure(figsize=(10, 6), layout="constrained")
    sizes, times = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    budgeted = levels[levels.budget > 0]
    ends = budgeted.index - 0.5, budgeted.index + 0.5
    sizes.hlines(budgeted.budget, *ends, color="0.1", linewidth=1.4, label="budget")
    kinds = {False: ("sparse level", "o", "#0b3d91"), True: ("partial level", "^", "#d55e00")}
    for partial, (label, marker, colour) in kinds.items():
        chosen = levels[(levels.partial == partial) & (levels["size"] > 0)]
        if len(chosen):
            look: Any = {"marker": marker, "color": colour, "linewidth": 0, "s": 32, "zorder": 3}
            sns.scatterplot(x=chosen.index, y=chosen["size"], label=label, ax=sizes, **look)
    log_axis(sizes, "y")
    sizes.set(ylabel="size of the level", xlabel="")
    sizes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    by_kernel = levels.groupby("kernel").seconds.sum().sort_values(ascending=False)
    colours = sns.color_palette("crest", len(by_kernel))
    for place, (kernel, seconds) in enumerate(by_kernel.items()):
        chosen = levels[levels.kernel == kernel]
        label = f"{kernel}: {seconds / (by_kernel.sum() or 1):.0%}"
        hatch = _HATCHES[place % len(_HATCHES)]
        times.bar(chosen.index, chosen.seconds, color=colours[place], hatch=hatch, label=label)
    times.set(ylabel="seconds", xlabel="levels as built, by height above the leaves")
    times.legend(loc="upper left", bbox_to_anchor=(1, 1), title="kernel, share of time")
    step = len(levels) // _MOST_LABELLED + 1
    times.set_xticks(levels.index[::step], levels.height[::step].astype(str), fontsize=7)

    tree = levels[_PLACE]
    starts = levels.index[(tree != tree.shift()).any(axis=1)].tolist()
    for start, end in zip(starts, [*starts[1:], len(levels)], strict=True):
        for axes in (sizes, times):
            axes.axvline(start - 0.5, color=GUIDE, linewidth=0.6)
            axes.grid(axis="x", visible=False)
        size_class, window, attempt = tree.iloc[start]
        name = f"class {size_class}\nwindow {window}\nattempt {attempt}"
        if (end - start) / len(levels) > 0.08:
            place_on_top = {
                "transform": sizes.get_xaxis_transform(),
                "ha": "center",
                "va": "bottom",
            }
            middle = (start + end - 1) / 2
            sizes.text(middle, 1.01, "merge" if size_class < 0 else name, size=7.5, **place_on_top)
    figure.suptitle(title)
    return figure
