"""Time, memory, error and work against 1/eps, n or time, on log axes."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from harness.analysis.claims import is_featured, is_own
from harness.analysis.crossovers import Crossover, crossover
from harness.analysis.curves import EPS_AXIS, ERROR, ERRORS, N_AXIS, Curve, Panel
from harness.analysis.exponents import local_slopes
from harness.analysis.fits_table import host_note
from harness.analysis.readings import STOPS, Reading, label_of, name_of, readings
from harness.common.formula import Formula
from harness.report.figures.labels import label_points
from harness.report.figures.layout import Key, add_legend, arrange, columns_in, empty_figure
from harness.report.figures.style import GUIDE, Look, log_axis
from harness.report.notation import heading, scientific, shortened

MOST_PANELS = 18
_PANEL_INCHES = 3.6
_SIGNS = {"timeout": "x", "memory": "+", "error": "1"}
_TOP = 0.96
_HOLLOW: Any = {"linestyle": "", "markerfacecolor": "white", "markeredgewidth": 0.9}


@dataclass(frozen=True)
class Plot:
    """Curves of one panel, against its own axis unless `x` is n or another measure.

    With the measure `work`, each solver shows a counter of its own. `fits` adds what was fitted,
    and `last_slopes` gives the exponents over the largest sizes even where one power fits all.
    `per` divides the measure, and needs `fits` to be off.
    """

    panel: Panel
    curves: list[Curve]
    measure: str = "seconds"
    counters: Mapping[str, str] = field(default_factory=dict)
    x: str | None = None
    fits: bool = True
    last_slopes: bool = False
    per: Formula | None = None

    @property
    def axis(self) -> str:
        return self.x or self.panel.axis

    @property
    def can_be_fitted(self) -> bool:
        return self.axis == self.panel.axis and self.measure not in ERRORS and not self.per

    @property
    def is_against_size(self) -> bool:
        return self.axis in (EPS_AXIS, N_AXIS, "eps")

    @property
    def title(self) -> str:
        note = host_note(*self.curves)
        return heading(self.panel) + (f" ({note})" if note else "")

    @property
    def x_label(self) -> str:
        if self.axis == EPS_AXIS:
            return "1/ε (n grows with it)" if self.panel.tied else "1/ε"
        if self.axis == N_AXIS:
            return "n (1/ε grows with it)" if self.panel.tied else "n"
        return "ε" if self.axis == "eps" else label_of(self.axis)

    def measure_of(self, curve: Curve) -> str:
        return self.counters.get(curve.solver, self.measure)

    def points(self, curve: Curve) -> list[tuple[float, Reading]]:
        """Each reading with its place along the x axis, which is NaN where it has none."""
        found = readings(curve, self.measure_of(curve), self.per)
        if self.is_against_size:
            field = "size" if self.axis == EPS_AXIS else self.axis
            return [(getattr(one, field), one) for one in found]
        times = {one.size: one.value for one in readings(curve, self.axis)}
        return [(times.get(one.size, math.nan), one) for one in found]

    def label(self, curve: Curve) -> str:
        counter = f" {name_of(self.counters[curve.solver])}" if self.counters else ""
        promise = (
            "wrong answers" if curve.disqualified else "no promise" * (curve.guarantee == "none")
        )
        clock = curve.clock_note(self.measure) or curve.clock_note(self.axis)
        remarks, fitted = ", ".join(filter(None, [promise, clock])), self.exponent(curve)
        return curve.solver + counter + (remarks and f" ({remarks})") + (fitted and f": {fitted}")

    def exponent(self, curve: Curve) -> str:
        if not (self.fits and (fit := curve.fit(self.measure_of(curve)))):
            return ""
        is_last = self.last_slopes or not fit.is_power_law
        if is_last and (found := curve.growth(self.measure_of(curve))):
            is_flat = self.measure == "seconds" and curve.is_too_small
            return "sizes too small" if is_flat else f"last slope {found.slope:.2f}"
        return "" if fit.caveat else f"{fit.exponent:.2f}"


def scaling_figure(
    plots: Sequence[Plot], looks: Mapping[str, Look], inches: float | None = None
) -> Figure:
    """Exponents differ from panel to panel, so with them each has a legend of its own."""
    figure, grid = _panels(len(plots), inches)
    keys, shared, marks = [], Key(), Key()
    for axes, plot in zip(grid, plots, strict=True):
        solvers, used = _draw(axes, plot, looks)
        keys.append(solvers if plot.fits else {})
        shared |= {} if plot.fits else solvers
        marks |= used
    arrange(figure, keys, shared | marks)
    _label_sizes(figure.axes, plots, looks)
    return figure


def draw_into(grid: Sequence[Axes], plots: Sequence[Plot], looks: Mapping[str, Look]) -> Figure:
    for axes, plot in zip(grid, plots, strict=False):
        solvers, marks = _draw(axes, plot, looks)
        add_legend(axes, solvers | marks)
    _label_sizes(grid, plots, looks)
    figure = grid[0].get_figure(root=True)
    assert figure
    return figure


def _label_sizes(grid: Sequence[Axes], plots: Sequence[Plot], looks: Mapping[str, Look]) -> None:
    """Where neither axis shows the size, write it by the points."""
    for axes, plot in zip(grid, plots, strict=False):
        if not plot.is_against_size:
            by_n = plot.panel.axis == N_AXIS
            points = [
                ((x, one.value), scientific(one.n if by_n else one.eps), looks[curve.solver].colour)
                for curve in plot.curves
                for x, one in plot.points(curve)[::-1]
                if math.isfinite(x + one.value)
            ]
            label_points(axes, points)


def slopes_figure(plots: Sequence[Plot], looks: Mapping[str, Look]) -> Figure:
    """The slope from each size to the next, beside what logarithmic factors would give."""
    figure, grid = _panels(len(plots))
    for axes, plot in zip(grid, plots, strict=True):
        for curve in plot.curves:
            slopes, steps = local_slopes(curve.samples()), list(pairwise(sorted(curve.cases)))
            middles = [math.sqrt(low * high) for low, high in steps]
            shown = [slopes.get(step, math.nan) for step in steps]
            axes.plot(middles, shown, **looks[curve.solver].line)
        sizes = [x for x in plot.panel.sizes if x >= 20]
        axes.plot(sizes, [1 + 3 / math.log(x) for x in sizes], color=GUIDE, linewidth=0.9, ls=":")
        for slope in (1, 2):
            axes.axhline(slope, color=GUIDE, linewidth=0.7)
        log_axis(axes, "x")
        _name(axes, plot, "local slope of time")
    key = {curve.solver: looks[curve.solver].handle() for plot in plots for curve in plot.curves}
    arrange(figure, [{}] * len(plots), key | {"x log³ x": Line2D([], [], color=GUIDE, ls=":")})
    return figure


def _panels(count: int, inches: float | None = None) -> tuple[Figure, list[Axes]]:
    inches = inches or _PANEL_INCHES * (2 if count == 4 else min(max(count, 1.4), 3))
    columns = min(count, columns_in(inches))
    figure = empty_figure(inches)
    return figure, [figure.add_subplot(-(-count // columns), columns, i + 1) for i in range(count)]


def _name(axes: Axes, plot: Plot, measure: str) -> None:
    # Names come from users, and a dollar sign in one is not mathematics.
    axes.set_title(shortened(plot.title, 60), parse_math=False)
    axes.set_xlabel(shortened(plot.x_label), parse_math=False)
    lines = measure.replace(" per ", "\nper ", 1).split("\n", 1) if plot.per else [measure]
    axes.set_ylabel("\n".join(shortened(line, 30) for line in lines), parse_math=False)


def _draw(axes: Axes, plot: Plot, looks: Mapping[str, Look]) -> tuple[Key, Key]:
    """Return the legend's entries: those of this panel alone, and the marks that it used."""
    points = {curve.solver: plot.points(curve) for curve in plot.curves}
    solvers, marks = Key(), Key()
    for curve in plot.curves:
        look, own = looks[curve.solver], points[curve.solver]
        # The line breaks at a size that did not finish, since that has no value.
        xs, ys, lows, highs = np.reshape([(x, r.value, r.low, r.high) for x, r in own], (-1, 4)).T
        (solvers[plot.label(curve)],) = axes.plot(xs, ys, **look.line, mew=0)
        solvers[plot.label(curve)].set_label(curve.solver)
        axes.vlines(xs, lows, highs, color=look.colour, linewidth=0.8)
        if plot.fits and (fit := curve.fit(plot.measure_of(curve))) and fit.left_out:
            early = np.isin(xs, fit.left_out)
            axes.plot(xs[early], ys[early], **look.line | _HOLLOW)
            marks["not fitted: fixed cost"] = Line2D([], [], marker="o", color="0.2", **_HOLLOW)
    marks |= _draw_stops(axes, points, plot.measure == "seconds" and not plot.per, looks)
    shown = [reading for own in points.values() for _, reading in own]
    ends = [end for reading in shown for end in (reading.low, reading.value)]
    if plot.measure in ERRORS and plot.is_against_size and not plot.per:
        is_share = plot.measure != ERROR
        bound = {x: 1 if is_share else one.eps for own in points.values() for x, one in own}
        line = zip(*sorted(bound.items()), strict=True)
        (marks["error = ε"],) = axes.plot(*line, "--_", color=GUIDE, linewidth=0.9, zorder=1.8)
        ends += bound.values()
    if not plot.is_against_size:
        axes.margins(0.12)  # Room for the labels.
        size = "n" if plot.panel.axis == N_AXIS else "ε"
        marks[f"numbers by points: {size}"] = Line2D([], [], linestyle="")
    log_axis(axes, "x", [x for own in points.values() for x, _ in own])
    log_axis(axes, "y", ends)
    _name(axes, plot, label_of(plot.measure, shown, plot.per))
    if plot.fits and axes.get_yscale() == "log":
        _draw_guides(axes, plot)
        marks["reference slopes"] = Line2D([], [], color=GUIDE, linewidth=0.7)
    if plot.fits and plot.measure == "seconds" and (found := _crossover(plot.curves)):
        names = f"{found.ahead} overtakes {found.behind} at {scientific(found.size)}"
        solvers[names] = axes.axvline(found.size, color="0.3", linewidth=0.9, ls=":")
        axes.axvspan(found.low, found.high, color="0.3", alpha=0.1, lw=0)
        marks["95% interval of a crossover"] = Line2D(
            [], [], color="0.9", lw=8, solid_capstyle="butt"
        )
    if any(map(plot.exponent, plot.curves)):
        marks["numbers: exponent [95% interval]"] = Line2D([], [], linestyle="")
    return solvers, marks


def _draw_stops(
    axes: Axes,
    points: Mapping[str, list[tuple[float, Reading]]],
    shows_seconds: bool,
    looks: Mapping[str, Look],
) -> Key:
    """A solver's marker over a sign for the cause: at the time limit, or else along the top."""
    places = defaultdict(list)
    for solver, own in points.items():
        for x, one in own:
            if one.status in _SIGNS and not math.isnan(x):
                is_timed = shows_seconds and one.status == "timeout"
                places[x, one.time_limit if is_timed else None].append((solver, one.status))
    marks = Key()
    for (x, limit), stops in places.items():
        axes.update_datalim([(x, limit or 1)], updatey=bool(limit))
        axes.set_ymargin(axes.get_ymargin() if limit else 0.12)
        frame = axes.transData if limit else axes.get_xaxis_transform()
        step = min(0.07, 0.35 / len(stops))  # Inches between solvers that stop together.
        for place, (solver, status) in enumerate(stops):
            aside = step * (place - (len(stops) - 1) / 2)
            moved = frame + ScaledTranslation(aside, 0, axes.figure.dpi_scale_trans)
            cause: Any = {"marker": _SIGNS[status], "linestyle": "", "markersize": 8, "mew": 0.9}
            for style in (cause, {"marker": looks[solver].marker, "markersize": 4, "mew": 0}):
                mark = Line2D([x], [limit or _TOP], color=looks[solver].colour, **style)
                axes.add_artist(mark).set(transform=moved, clip_on=False)
            marks[STOPS[status]] = Line2D([], [], color="0.2", **cause)
    return marks


def _draw_guides(axes: Axes, plot: Plot) -> None:
    """Reference slopes, in the lowest gap on the right that holds them. All is in decades."""
    (left, right), (bottom, top) = np.log10(axes.get_xlim()), np.log10(axes.get_ylim())

    slopes = (1, 2) if plot.panel.axis == EPS_AXIS and plot.measure != "peak_bytes" else (1,)
    run = min(0.2 * (right - left), 0.22 * (top - bottom) / slopes[-1])
    x, rise, margin = right - 0.06 * (right - left) - run, run * slopes[-1], 0.03 * (top - bottom)
    drawn = [np.log10(np.asarray(line.get_xydata(), dtype=float)) for line in axes.lines]
    drawn = [line[np.isfinite(line).all(axis=1)] for line in drawn]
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


def _crossover(curves: list[Curve]) -> Crossover | None:
    """The one to mark: the last that was measured, of a featured solver if there is one."""
    promising = [curve for curve in curves if curve.guarantee in ("strong", "weak")]
    promising = [curve for curve in promising if not curve.has_options or is_own(curve.method)]
    pairs = list(combinations(promising, 2))
    pairs = [pair for pair in pairs if any(is_featured(c.method) for c in pair)] or pairs
    found = [c for pair in pairs if (c := crossover(*pair)) and c.kind == "measured"]
    return max(found, key=lambda crossing: crossing.size, default=None)
