"""Time, memory and work against 1/eps or n, on log axes."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.analysis.answers import PAPER
from harness.analysis.crossovers import crossover
from harness.analysis.curves import EPS_AXIS, Curve, Panel
from harness.analysis.fits import host_note
from harness.analysis.fitting import local_slopes, typical
from harness.figures.style import GUIDE, Look, log_axis, shortened
from harness.table import STAT_PREFIX
from harness.units import spell_power

MOST_PANELS = 15
# A panel, the curves to draw in it, and their measure.
Plot = tuple[Panel, list[Curve], str]

_LABELS = {"seconds": "seconds", "peak_bytes": "peak bytes"}
_STOPPED = {
    "timeout": ("x", "timed out"),
    "memory": ("+", "out of memory"),
    "error": ("1", "failed"),
}


def scaling_figure(plots: Sequence[Plot], looks: Mapping[str, Look]) -> Figure:
    figure, grid = _grid(len(plots))
    marks: dict[str, Line2D] = {}
    for axes, (panel, curves, measure) in zip(grid, plots, strict=True):
        for curve in curves:
            marks |= _draw_curve(axes, curve, measure, looks[curve.solver])
        log_axis(axes, "x")
        log_axis(axes, "y")
        _draw_guides(axes, panel, curves, measure)
        if measure == "seconds":
            _draw_crossover(axes, curves)
        labels = [_label(curve, measure) for curve in curves]
        handles = [looks[curve.solver].handle() for curve in curves]
        axes.legend(handles, labels, fontsize=8, loc="upper left", handlelength=3, labelspacing=0.2)
        _name(axes, panel, curves, _LABELS.get(measure, measure.removeprefix(STAT_PREFIX)))
    marks["reference slope"] = Line2D([], [], color=GUIDE, linewidth=0.7)
    title = "Beside each solver: its exponent [95% interval]"
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=3, title=title)
    return figure


def slopes_figure(plots: Sequence[Plot], looks: Mapping[str, Look]) -> Figure:
    """The slope from each size to the next, beside what logarithmic factors would give."""
    figure, grid = _grid(len(plots))
    for axes, (panel, curves, measure) in zip(grid, plots, strict=True):
        for curve in curves:
            slopes = local_slopes(curve.samples(measure))
            middles = [math.sqrt(low * high) for low, high in slopes]
            axes.plot(middles, list(slopes.values()), **looks[curve.solver].line)
        sizes = [x for x in panel.sizes if x >= 20]
        axes.plot(sizes, [1 + 3 / math.log(x) for x in sizes], color=GUIDE, linewidth=0.9, ls=":")
        for slope in (1, 2):
            axes.axhline(slope, color=GUIDE, linewidth=0.7)
        log_axis(axes, "x")
        _name(axes, panel, curves, "local slope of time")
    solvers = dict.fromkeys(curve.solver for _, curves, _ in plots for curve in curves)
    handles = [*(looks[name].handle() for name in solvers), Line2D([], [], color=GUIDE, ls=":")]
    labels = [*map(shortened, solvers), "x log³ x"]
    figure.legend(handles, labels, loc="outside lower center", ncols=min(2 * len(plots), 6))
    return figure


def _grid(count: int) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(4.3 * columns, 6), 3.5 * rows + 0.7), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _name(axes: Axes, panel: Panel, curves: list[Curve], measure: str) -> None:
    title = shortened(panel.title) + (f" ({note})" if (note := host_note(*curves)) else "")
    axis = "1/eps (n grows with it)" if panel.tied else panel.axis
    axes.set(title=title, xlabel=axis, ylabel=measure)


def _label(curve: Curve, measure: str) -> str:
    fit = curve.fit(measure)
    shown = f": {fit.exponent:.2f}" if fit and not fit.mostly_fixed_cost else ""
    return shortened(curve.solver, 32) + shown


def _draw_curve(axes: Axes, curve: Curve, measure: str, look: Look) -> dict[str, Line2D]:
    """Return the marks that were used, for the legend."""
    samples, fit, marks = curve.samples(measure), curve.fit(measure), {}
    if values := typical(samples):
        sizes = list(values)
        sns.lineplot(x=sizes, y=list(values.values()), estimator=None, ax=axes, **look.line, mew=0)
        lows, highs = [[end(samples[x].values()) for x in sizes] for end in (min, max)]
        axes.vlines(sizes, lows, highs, color=look.colour, linewidth=0.8)
    if fit and fit.left_out:
        hollow: Any = {"linestyle": "", "markerfacecolor": "white", "markeredgewidth": 1}
        axes.plot(fit.left_out, [values[x] for x in fit.left_out], **look.line | hollow)
        marks["not fitted: fixed cost"] = Line2D([], [], marker="o", color="0.2", **hollow)
    for status, (marker, meaning) in _STOPPED.items():
        if measure == "seconds" and (stopped := curve.sizes_with(status)):
            limits = [curve.cases[x][0]["time_limit"] for x in stopped]
            mark: Any = {"marker": marker, "linestyle": "", "markersize": 9, "markeredgewidth": 1.8}
            axes.plot(stopped, limits, color=look.colour, **mark)
            marks[f"{meaning} (at the time limit)"] = Line2D([], [], color="0.2", **mark)
    return marks


def _draw_guides(axes: Axes, panel: Panel, curves: list[Curve], measure: str) -> None:
    """Reference slopes, in the corner that rising curves leave empty, and room for the legend."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    bottom, top = (
        bottom / (top / bottom) ** 0.08,
        top * (top / bottom) ** min(0.05 * len(curves), 0.6),
    )
    top = max(top, bottom * 10)
    slopes = (1, 2) if panel.axis == EPS_AXIS and measure != "peak_bytes" else (1,)
    run = min((right / left) ** 0.22, (top / bottom) ** (0.25 / slopes[-1]))
    x, y = right / (right / left) ** 0.06 / run, bottom * (top / bottom) ** 0.03
    for slope in slopes:
        axes.plot([x, x * run], [y, y * run**slope], color=GUIDE, linewidth=0.7)
        axes.text(x * run, y * run**slope, f" {slope}", color="0.35", fontsize=8, va="center")
    axes.set(xlim=(left, right), ylim=(bottom, top))
    log_axis(axes, "y")


def _draw_crossover(axes: Axes, curves: list[Curve]) -> None:
    """Mark one: the last that was measured, of the paper's scheme if it is there."""
    promising = [curve for curve in curves if curve.guarantee in ("strong", "weak")]
    pairs = list(combinations(promising, 2))
    pairs = [pair for pair in pairs if PAPER in (pair[0].solver, pair[1].solver)] or pairs
    found = [c for pair in pairs if (c := crossover(*pair)) and c.kind == "measured"]
    if found:
        last = max(found, key=lambda crossing: crossing.size)
        axes.axvline(last.size, ymax=0.7, color=GUIDE, linewidth=0.8, linestyle=":")
        text = f"{shortened(last.ahead, 16)} passes {shortened(last.behind, 16)}"
        axes.annotate(
            f"{text}\nat {spell_power(last.size)}",
            (last.size, 0.02),
            xycoords=("data", "axes fraction"),
            ha="center",
            fontsize=8,
            color="0.25",
            bbox={"facecolor": "white", "alpha": 0.7, "pad": 1, "linewidth": 0},
            in_layout=False,
        )
