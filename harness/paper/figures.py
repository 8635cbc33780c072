"""A reproduction's own figures: the headline, the theorem's factors, and each idea switched off."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from harness.paper import counts
from harness.paper.comparisons import comparisons
from harness.paper.counts import ELEMENTS, UNIT, Points
from harness.paper.prior_schemes import PAPER
from harness.report.figures.style import Look, log_axis, looks_of
from harness.report.study import Study

_BLUE, _RED = Look("#0b3d91", "o", "-"), Look("#b2182b", "s", "-")
_WORK_LOOKS = {
    "sparse Partition": Look("#009e73", "D", "-"),
    "worst-case Partition": _BLUE,
    "worst-case Subset Sum": _RED,
}
# Large enough to read at the width of a README.
_TYPE_POINTS, _WIDTH, _HEIGHT = 10.5, 10, 3.9
# As a share of a panel's height.
_ROOM_FOR_A_NAME = 0.085

# By label, a curve's points and look.
Curves = Mapping[str, tuple[Points, Look]]


def headline(study: Study) -> Figure:
    races = [one for one in comparisons(study) if one.problem == "Partition"]
    figure, (work, *others) = _panels(1 + len(races))
    curves = {
        name: (counts.in_units(counts.points(curve, ELEMENTS)), _WORK_LOOKS[name])
        for name, curve in counts.work_curves(study).items()
    }
    _draw(work, f"Work of {PAPER}\n(flat is near-linear)", f"elements / ({UNIT})", curves)
    looks = looks_of(study.runs.solver.unique())
    for axes, race in zip(others, races, strict=True):
        times = {curve.solver: (curve.times, looks[curve.solver]) for curve in race.curves}
        _draw(axes, f"{race.kind}:\nslowest time on Partition", "seconds", times)
    return figure


def factors(study: Study) -> Figure:
    figure, panels = _panels(len(counts.FACTORS) // 2, rows=2)
    found = {name: counts.factors(one) for name, one in counts.work_curves(study).items()}
    for axes, (factor, allowed) in zip(panels, counts.FACTORS.items(), strict=True):
        curves = {name: (found[name][factor], _WORK_LOOKS[name]) for name in found}
        _draw(axes, f"{factor}\nThe proof allows {allowed}", "", curves)
    return figure


def ideas(study: Study) -> Figure | None:
    if not (found := [*counts.ideas(study.panels)]):
        return None
    figure, panels = _panels(len(found))
    for axes, idea in zip(panels, found, strict=True):
        curves = {"with": (idea.with_it, _BLUE), "without": (idea.without_it, _RED)}
        _draw(axes, idea.name.capitalize(), f"{idea.counter} / ({UNIT})", curves)
    return figure


def _panels(columns: int, rows: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure((_WIDTH, _HEIGHT * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def _draw(axes: Axes, title: str, measure: str, curves: Curves) -> None:
    """The curves are named in their colours, from the highest down, in a corner kept free."""
    drawn = {label: curve for label, curve in curves.items() if curve[0]}
    shared = min((max(values) for values, _ in drawn.values()), default=0)
    for label in sorted(drawn, key=lambda label: -drawn[label][0].get(shared, 0)):
        values, look = drawn[label]
        line = {"color": look.colour, "marker": look.marker, "markersize": 4.5, "label": label}
        axes.plot([*values], [*values.values()], **line)  # type: ignore[arg-type]
    log_axis(axes, "x")
    log_axis(axes, "y")
    low, high = axes.get_ylim()
    axes.set_ylim(low, high * (high / low) ** (_ROOM_FOR_A_NAME * len(drawn)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.set_title(title, size=_TYPE_POINTS + 0.5)
    axes.set_xlabel("N = 1/ε", size=_TYPE_POINTS)
    axes.set_ylabel(measure, size=_TYPE_POINTS)
    axes.tick_params(labelsize=_TYPE_POINTS)
    compact = {"handlelength": 1, "handletextpad": 0.4, "labelspacing": 0.25, "borderaxespad": 0.1}
    axes.legend(loc="upper left", fontsize=_TYPE_POINTS, labelcolor="linecolor", **compact)
