"""The paper's Tables 1 and 2 redone, and the places where an older scheme beats the paper's."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis.claims import is_own
from harness.analysis.curves import Curve, Panel, distinct_series
from harness.analysis.exponents import exponent, local_slopes
from harness.analysis.fits_table import host_note
from harness.analysis.growth import largest_sizes
from harness.common.units import spell_power, spell_seconds
from harness.results.table import STAT_PREFIX
from solvers.registry import BUNDLED

PAPER, TUNED, LATER, FAMILY = "clmz-plain", "clmz", "clmz-deterministic", "lattice"
BOUND_HEADING = "Stated bound"
# A smaller lead is within the noise of a timing.
LEAST_LEAD = 1.1


class Worst(NamedTuple):
    """The series on which a scheme works hardest, and the exponent that its bound gives there."""

    series: str
    exponent: float


# The series that older reproductions have in its place.
_STORED_WORST = {"mww": "uniform[n_divisor=1 n_power=0.6667]", LATER: FAMILY}


class Row(NamedTuple):
    """`exponent` is what the bound gives when n grows as 1/eps, as it does on `FAMILY`."""

    authors: str
    bound: str
    exponent: float
    solver: str
    worst: Worst


def _ours(solver: str, worst_series: str = FAMILY, exponent_there: float = 0) -> Row:
    entry = BUNDLED[solver]
    worst = Worst(worst_series, exponent_there or entry.exponent)
    return Row(entry.source, entry.bound, entry.exponent, solver, worst)


_REPEATED, _ALL_LARGE = "repeated[n_power=1.5]", "all-large[n_power=2]"
_MWW = _ours("mww", "uniform[n_divisor=1 n_power=0.75]")
SUBSET_SUM = (
    _ours("ibarra-kim", _REPEATED, 3.5)._replace(authors="Ibarra, Kim; Karp"),
    _ours("gens-levner", _REPEATED, 2.5),
    _ours("lawler", _ALL_LARGE),
    _ours("gens-levner-94", _ALL_LARGE),
    _ours("kmps", _ALL_LARGE),
    _MWW,
    _ours("bringmann-nakos-weak"),
    Row("Wu, Chen (by another method)", "Õ(n + 1/eps^1.5)", 1.5, "djm", Worst("shape", 1.5)),
    _ours(PAPER, "shape"),
    _ours(TUNED, "shape")._replace(bound=""),
)
PARTITION = (
    _ours("gens-levner-80"),
    _MWW,
    _ours("bringmann-nakos"),
    _ours("djm", "lattice-distinct")._replace(
        authors="Deng, Jin, Mao; Wu, Chen (by another method)", bound="Õ(n + 1/eps^1.25)"
    ),
    _ours(PAPER),
    _ours(TUNED)._replace(bound=""),
    _ours(LATER, "uniform[n_divisor=0.5 n_power=0.5]"),
)
# From the worst stated exponent to the best.
_BY_EXPONENT = sorted(SUBSET_SUM + PARTITION, key=lambda row: -row.exponent)
SCHEMES = [*dict.fromkeys(row.solver for row in _BY_EXPONENT)]
_OLDER = [solver for solver in SCHEMES if solver not in (PAPER, TUNED, LATER)]


def paper_in(panels: list[Panel]) -> str:
    """The paper's algorithm, or its tuned version where only that was run."""
    return PAPER if any(PAPER in panel.curves for panel in panels) else TUNED


def measured_on(panels: list[Panel]) -> Panel | None:
    """`FAMILY`, or failing that, the first series on which a user's solver met a scheme."""
    tied = [panel for panel in panels if panel.tied and len(_tabled(panel)) > 1]
    met = (p for p in tied if len({is_own(c.method) for c in _tabled(p).values()}) == 2)
    return next((panel for panel in tied if panel.series == FAMILY), None) or next(met, None)


def _tabled(panel: Panel) -> dict[str, Curve]:
    return {name: c for name, c in panel.curves.items() if name in SCHEMES or is_own(c.method)}


def paper_table(rows: tuple[Row, ...], panels: list[Panel]) -> pd.DataFrame:
    """The user's solvers, and then `rows`. All are held to the least time limit of any."""
    if not (chosen := measured_on(panels)):
        return pd.DataFrame()
    tied, curves = {panel.series: panel.curves for panel in panels if panel.tied}, _tabled(chosen)
    own = (
        Row("Yours" + " (broke its guarantee)" * curve.disqualified, "", 0, name, Worst("", 0))
        for name, curve in curves.items()
        if is_own(curve.method)
    )
    unused = {PAPER, TUNED} - {paper_in(panels)}
    rows = (*own, *(row for row in rows if row.solver not in unused))
    cases = (case for curve in curves.values() for group in curve.cases.values() for case in group)
    limit = min(case["time_limit"] for case in cases)
    table = pd.DataFrame(
        {
            "Scheme": row.authors,
            "Solver": row.solver,
            BOUND_HEADING: row.bound,
            "Stated exponent": f"{row.exponent:.3g}" if row.exponent else "",
        }
        | (_measured(curves[row.solver], limit) if row.solver in curves else {})
        for row in rows
    )
    return table.join(pd.DataFrame(_at_worst(row, tied) for row in rows))


def _at_worst(row: Row, tied: dict[str, dict[str, Curve]]) -> dict[str, str]:
    """The growth of the main work counter, which no machine changes, over the largest sizes."""
    worst = row.worst
    if worst.series not in tied:
        worst = worst._replace(series=_STORED_WORST.get(row.solver, ""))
    if (curve := tied.get(worst.series, {}).get(row.solver)) is None:
        return {}
    counter = curve.main_counter(
        [name for name in curve.first_case if name.startswith(STAT_PREFIX)]
    )
    if not counter:
        return {}
    last = largest_sizes(curve.samples(counter))
    return {
        "Worst family": worst.series,
        "Stated there": f"{worst.exponent:.3g}",
        "Work exponent there": f"{exponent(last):.2f}",
        "Work over 1/eps": _span([*last]),
    }


def _measured(curve: Curve, limit: float) -> dict[str, str]:
    cells = {}
    if fit := curve.time_fit:
        notes = [fit.caveat, host_note(curve), curve.clock_note()]
        figure = f"{fit.exponent:.2f}" if fit.is_power_law else ""
        cells["Measured exponent"] = "; ".join(filter(None, [figure, *notes]))
        cells["Over 1/eps"] = _span(fit.sizes)
        # Fixed cost still flattens a fit, and has the least effect on its last step.
        cells["Last slope"] = f"{[*local_slopes(curve.samples()).values()][-1]:.2f}"
    within = [x for x, times in curve.samples().items() if max(times.values()) <= limit]
    reach = max(within, default=0)
    reached = reach and f"{spell_power(1 / reach)}, in {spell_seconds(curve.times[reach])}"
    cells[f"Smallest eps within {spell_seconds(limit)}"] = reached or "none"
    following = min((x for x in curve.cases if x > reach), default=None)
    if following is None:
        return cells | {"Next eps": "not tried"}
    causes = {"memory": "out of memory", "error": "failed"}
    cause = next((causes[s] for s in causes if following in curve.sizes_with(s)), "too slow")
    return cells | {"Next eps": f"{spell_power(1 / following)}: {cause}"}


def older_ahead(panels: list[Panel]) -> pd.DataFrame:
    """A row for each series and older scheme that leads the paper's at some size."""
    return pd.DataFrame(_leads(panels))


def _leads(panels: list[Panel]) -> Iterator[dict[str, Any]]:
    ours = paper_in(panels)
    for panel in distinct_series(panels):
        if (paper := panel.curves.get(ours)) is None:
            continue
        times = paper.time_bounds | paper.times
        for curve in (panel.curves[s] for s in _OLDER if s in panel.curves):
            shared = sorted(times.keys() & curve.cases.keys())
            ahead = [x for x in shared if times[x] >= LEAST_LEAD * curve.times.get(x, times[x])]
            if not ahead or curve.disqualified:
                continue
            is_unbroken = ahead == [x for x in shared if ahead[0] <= x <= ahead[-1]]
            sizes = _span(ahead) if is_unbroken else ", ".join(map(spell_power, ahead))
            every = ", every size shared" if ahead == shared and len(ahead) > 1 else ""
            last = ahead[-1]
            ratio = f"{'' if last in paper.times else 'over '}{times[last] / curve.times[last]:.1f}"
            yield {
                "Series": panel.title,
                "Solver": curve.solver,
                "Ahead": f"{panel.axis} = {sizes}{every}",
                "Lead": f"{ratio} times at {spell_power(last)}",
                "Note": host_note(paper, curve),
            }


def _span(sizes: list[float]) -> str:
    return " to ".join(dict.fromkeys(map(spell_power, (sizes[0], sizes[-1]))))
