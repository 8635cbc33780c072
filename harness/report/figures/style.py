"""One look for every figure, and one colour, marker and dash for each solver."""

import contextlib
import io
import itertools
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import matplotlib as mpl
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from harness.common.files import write_atomically
from harness.common.text import printable
from harness.common.units import spell_power
from solvers.registry import BUNDLED

FORMATS = ("png", "svg", "pdf")
GUIDE = "0.55"
_GRID, _DPI = "#ebebeb", 130
_COLOURS = (
    *("#0b3d91", "#d55e00", "#009e73", "#cc79a7", "#8c6d31", "#56b4e9", "#e69f00", "#7b3294"),
    *("#b2182b", "#4d4d4d", "#66a61e", "#17becf", "#f46d9b", "#969696", "#000000"),
)
# The counts of markers and dashes share no factor, so 52 solvers differ even in grey.
_MARKERS = "osD^vP<>pdh*H"
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)))
_SETTINGS: Any = {
    # Names come from users, and a dollar sign in one is not mathematics.
    "text.parse_math": False,
    "text.usetex": False,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "sans-serif"],
    "axes.titley": 1.0,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "svg.fonttype": "none",
    # Publishers refuse the default, Type 3.
    "pdf.fonttype": 42,
    "grid.color": _GRID,
    "legend.frameon": False,
    "svg.hashsalt": "sumbench",
    "figure.facecolor": "white",
}


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    dashes: Any

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "linestyle": self.dashes}

    def handle(self) -> Line2D:
        return Line2D([], [], **self.line)


def looks_of(solvers: Iterable[str]) -> dict[str, Look]:
    """A bundled solver looks the same in every folder. Others take the looks that are left."""
    present = set(solvers)
    places = {name: place for place, name in enumerate(BUNDLED) if name in present}
    free = (place for place in itertools.count(2) if place not in places.values())
    places |= {name: next(free) for name in sorted(present - places.keys())}
    return {
        name: Look(
            _COLOURS[(place + place // len(_COLOURS)) % len(_COLOURS)],
            _MARKERS[place % len(_MARKERS)],
            _DASHES[place % len(_DASHES)],
        )
        for name, place in places.items()
    }


@contextlib.contextmanager
def theme() -> Iterator[None]:
    """Draw and save inside this."""
    with (
        sns.axes_style("whitegrid"),
        sns.plotting_context("paper", font_scale=1.05),
        mpl.rc_context(_SETTINGS),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save(figure: Figure, stem: Path) -> None:
    """Write PNG, SVG and PDF, without dates, so that the same data gives the same files."""
    stem.parent.mkdir(exist_ok=True)
    figure.set_dpi(_DPI)
    figure.draw_without_rendering()
    figure.set_layout_engine(None)  # Laying out is the slow part, and once is enough.
    for suffix in FORMATS:
        date = "CreationDate" if suffix == "pdf" else "Date"
        figure.savefig(drawing := io.BytesIO(), format=suffix, dpi=_DPI, metadata={date: None})
        write_atomically(Path(f"{stem}.{suffix}"), drawing.getvalue())


def log_axis(axes: Axes, which: Literal["x", "y"]) -> None:
    """Call after drawing: a short range gets ticks between the powers of ten."""
    axes.set(**{f"{which}scale": "log"})
    _widen_flat_axes(axes)
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 40 else (1,), numticks=9))
    axis.set_major_formatter(FuncFormatter(lambda value, _: spell_power(value)))
    axis.set_minor_locator(NullLocator())


def _widen_flat_axes(axes: Axes) -> None:
    """Matplotlib widens a single value's range itself, unless rounding has split it in two."""
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_data_interval()
        if axis.get_scale() == "log" and 0 < low <= high < 1.001 * low:
            axis.set_data_interval(low / 3, high * 3)
    axes.autoscale_view()


def shortened(name: str, most: int = 40) -> str:
    text = printable(name)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
