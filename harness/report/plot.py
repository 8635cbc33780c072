"""`sumbench.plot`: one measure against another, for a paper."""

import math
from collections.abc import Sequence
from os import PathLike

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.analysis.curves import EPS_AXIS, N_AXIS
from harness.analysis.readings import name_of
from harness.common.errors import HarnessError
from harness.common.files import write_atomically
from harness.common.formula import Formula
from harness.report.figures.layout import columns_in
from harness.report.figures.scaling import Plot, draw_into, scaling_figure
from harness.report.figures.style import FORMATS, looks_of, rendered, theme
from harness.report.notation import parse_inches
from harness.report.study import Names, Results, leading, output_path, study_of

_MOST_ROWS = 2


def plot(
    results: Results,
    out: str | PathLike[str] | None = None,
    *,
    x: str | None = None,
    y: str = "seconds",
    per: str | None = None,
    solvers: Names = None,
    series: Names = None,
    width: float | str = "3.3in",
    fits: bool = False,
    ax: Axes | Sequence[Axes] | None = None,
) -> Figure:
    """Draw `y` against `x`, with a panel for each series, from a result folder or a table of runs.

    `y` is error, a counter, or a numeric column of runs.csv such as seconds or peak_bytes. `x` is
    1/eps, n, or any of those. `per` is a formula in n and N = 1/eps, such as "N*log2(N)**2", that
    divides `y`. `fits` adds exponents and a crossover. `out` ends in .pdf, .svg or .png. Given
    `ax`, which has axes for each series, it draws there, and `width` has no effect.
    """
    path = output_path(out, [f".{suffix}" for suffix in FORMATS])
    inches, study = parse_inches(width), study_of(results)
    measure, divisor = study.measure(y), None if per is None else Formula(per)
    if x not in (None, EPS_AXIS, N_AXIS):
        x = study.measure(x, "x axis besides 1/eps")
    along = {EPS_AXIS: EPS_AXIS, "eps": EPS_AXIS, N_AXIS: N_AXIS}.get(x or "")
    panels = study.choose([measure], along, solvers, series)
    given = [] if ax is None else np.ravel(np.array(ax, dtype=object)).tolist()
    if not all(isinstance(axes, Axes) for axes in given):
        raise HarnessError(f"ax must be Matplotlib axes, or a list of them, not {ax!r:.60}")
    if not series:
        panels = leading(panels, len(given) or _MOST_ROWS * columns_in(inches))
    if given and len(given) < len(panels):
        raise HarnessError(f"{len(panels)} series need as many axes, and ax has {len(given)}")
    plots = [
        Plot(panel, [*panel.curves.values()], measure, x=x, fits=fits, per=divisor)
        for panel in panels
    ]
    if all(math.isnan(place) for one in plots for c in one.curves for place, _ in one.points(c)):
        raise HarnessError(f"none of the chosen runs has a value of {name_of(str(x))}")
    if fits and not all(one.can_be_fitted for one in plots):
        raise HarnessError(
            "fits are of time, memory or a counter, undivided, against a series' own axis"
        )
    looks = looks_of(study.runs.solver.unique())
    if given:
        figure = draw_into(given, plots, looks)
    else:
        with theme():
            figure = scaling_figure(plots, looks, inches)
    if path:
        write_atomically(path, rendered(figure, path.suffix[1:]))
    return figure
