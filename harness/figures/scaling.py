"""Time, memory and work against 1/eps or n, on log axes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.analysis.answers import PAPER
from harness.analysis.crossovers import Crossover, crossover
from harness.analysis.curves import EPS_AXIS, Curve, Panel
from harness.analysis.fits import host_note
from harness.analysis.fitting import local_slopes, typical
from harness.figures.style import GUIDE, Look, log_axis, shortened
from harness.table import STAT_PREFIX
from harness.units import spell_power

MOST_PANELS = 15
_LABELS = {"seconds": "seconds", "peak_bytes": "peak bytes"}
_STOPPED = {
    "timeout": ("x", "timed out"),
    "memory": ("+", "out of memory"),
    "error": ("1", "failed"),
}


@dataclass(frozen=True)
class Plot:
    """Curves of one panel. With the measure `work`, each solver shows a counter of its own."""

    panel: Panel
    curves: list[Curve]
    measure: str = "seconds"
    counters: Mapping[str, str] = field(default_factory=dict)

    def measure_of(self, curve: Curve) -> str:
        return self.counters.get(curve.solver, self.measure)


def scaling_figure(plots: Sequence[Plot], looks: Mapping[str, Look]) -> Figure:
    # A long legend needs a taller panel, to stay clear of the curves.
    figure, grid = _grid(len(plots), max(3.5, 0.55 * max(len(p.curves) + 1 for p in plots)))
    marks: dict[str, Line2D] = {}
    for axes, plot in zip(grid, plots, strict=True):
        entries = []
        for curve in plot.curves:
            marks |= _draw_curve(axes, curve, plot.measure_of(curve), looks[curve.solver])
            entries.append((looks[curve.solver].handle(), _label(curve, plot.measure_of(curve))))
        log_axis(axes, "x")
        log_axis(axes, "y")
        crossing = _crossover(plot.curves) if plot.measure == "seconds" else None
        _draw_guides(axes, plot, len(entries) + bool(crossing))
        if crossing:
            line = axes.axvline(crossing.size, ymax=0.7, color="0.3", linewidth=0.9, linestyle=":")
            names = f"{shortened(crossing.ahead, 16)} overtakes {shortened(crossing.behind, 16)}"
            entries.append((line, f"{names} at {spell_power(crossing.size)}"))
        handles, labels = zip(*entries, strict=True)
        axes.legend(handles, labels, fontsize=8, loc="upper left", handlelength=3, labelspacing=0.2)
        _name(axes, plot, _LABELS.get(plot.measure, plot.measure))
    marks["reference slope"] = Line2D([], [], color=GUIDE, linewidth=0.7)
    title = "Beside each solver: its exponent [95% interval]"
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=3, title=title)
    return figure


def slopes_figure(plots: Sequence[Plot], looks: Mapping[str, Look]) -> Figure:
    """The slope from each size to the next, beside what logarithmic factors would give."""
    figure, grid = _grid(len(plots))
    for axes, plot in zip(grid, plots, strict=True):
        for curve in plot.curves:
            slopes = local_slopes(curve.samples())
            middles = [math.sqrt(low * high) for low, high in slopes]
            axes.plot(middles, list(slopes.values()), **looks[curve.solver].line)
        sizes = [x for x in plot.panel.sizes if x >= 20]
        axes.plot(sizes, [1 + 3 / math.log(x) for x in sizes], color=GUIDE, linewidth=0.9, ls=":")
        for slope in (1, 2):
            axes.axhline(slope, color=GUIDE, linewidth=0.7)
        log_axis(axes, "x")
        _name(axes, plot, "local slope of time")
    solvers = dict.fromkeys(curve.solver for plot in plots for curve in plot.curves)
    handles = [*(looks[name].handle() for name in solvers), Line2D([], [], color=GUIDE, ls=":")]
    labels = [*map(shortened, solvers), "x log³ x"]
    figure.legend(handles, labels, loc="outside lower center", ncols=min(2 * len(plots), 6))
    return figure


def _grid(count: int, height: float = 3.5) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(4.3 * columns, 6), height * rows + 0.7), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _name(axes: Axes, plot: Plot, measure: str) -> None:
    panel, note = plot.panel, host_note(*plot.curves)
    title = shortened(panel.title) + (f" ({note})" if note else "")
    axis = "1/eps (n grows with it)" if panel.tied else panel.axis
    axes.set(title=title, xlabel=axis, ylabel=measure)


def _label(curve: Curve, measure: str) -> str:
    fit = curve.fit(measure)
    shown = f": {fit.exponent:.2f}" if fit and not fit.mostly_fixed_cost else ""
    counter = "" if measure in _LABELS else " " + measure.removeprefix(STAT_PREFIX)
    promise = " (no promise)" if curve.guarantee == "none" else ""
    return shortened(curve.solver, 32) + counter + promise + shown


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


def _draw_guides(axes: Axes, plot: Plot, legend_lines: int) -> None:
    """Reference slopes, in the lowest gap on the right that holds them. All is in decades."""
    (left, right), (bottom, top) = np.log10(axes.get_xlim()), np.log10(axes.get_ylim())
    top = max(top + (top - bottom) * min(0.05 * legend_lines, 0.6), bottom + 1)
    slopes = (1, 2) if plot.panel.axis == EPS_AXIS and plot.measure != "peak_bytes" else (1,)
    run = min(0.2 * (right - left), 0.17 * (top - bottom) / slopes[-1])
    x, rise, margin = right - 0.06 * (right - left) - run, run * slopes[-1], 0.03 * (top - bottom)
    drawn = [np.log10(np.asarray(line.get_xydata(), dtype=float)) for line in axes.lines]
    spans = [np.interp([x, right], *line.T) for line in drawn if len(line) and line[-1, 0] >= x]
    blocked = sorted((span.min(), span.max()) for span in spans)
    y = bottom + margin
    for low, high in blocked:
        if y + rise + margin > low:
            y = max(y, high + margin)
    if y + rise + margin > top:
        y = min(bottom + margin, blocked[0][0] - margin - rise)
    for slope in slopes:
        ends = 10 ** np.array([[x, x + run], [y, y + run * slope]])
        axes.plot(*ends, color=GUIDE, linewidth=0.7)
        axes.text(ends[0, 1], ends[1, 1], f" {slope}", color="0.35", fontsize=8, va="center")
    axes.set(xlim=(10**left, 10**right), ylim=(10 ** min(bottom, y - margin), 10**top))
    log_axis(axes, "y")


def _crossover(curves: list[Curve]) -> Crossover | None:
    """The one to mark: the last that was measured, of the paper's scheme if it is there."""
    promising = [curve for curve in curves if curve.guarantee in ("strong", "weak")]
    promising = [curve for curve in promising if not curve.has_options]
    pairs = list(combinations(promising, 2))
    pairs = [pair for pair in pairs if PAPER in (pair[0].solver, pair[1].solver)] or pairs
    found = [c for pair in pairs if (c := crossover(*pair)) and c.kind == "measured"]
    return max(found, key=lambda crossing: crossing.size, default=None)
