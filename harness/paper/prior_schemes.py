"""The paper's Tables 1 and 2 redone, and the places where an older scheme beats the paper's."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis.curves import EPS_AXIS, Curve, Panel
from harness.analysis.exponents import local_slopes
from harness.analysis.fits_table import host_note
from harness.common.units import spell_power, spell_seconds
from solvers.registry import BUNDLED

PAPER, FAMILY = "clmz", "lattice"
BOUND_HEADING = "Stated bound"
# A smaller lead is within the noise of a timing.
LEAST_LEAD = 1.1


class Row(NamedTuple):
    """`exponent` is what the bound gives when n grows as 1/eps, as it does on `FAMILY`."""

    authors: str
    bound: str
    exponent: float
    solver: str = ""


def _ours(solver: str) -> Row:
    return Row(BUNDLED[solver].source, BUNDLED[solver].bound, BUNDLED[solver].exponent, solver)


_MWW = Row("Mucha, Węgrzycki, Włodarczyk", "Õ(n + 1/eps^(5/3))", 5 / 3)
SUBSET_SUM = (
    _ours("ibarra-kim")._replace(authors="Ibarra, Kim; Karp"),
    _ours("gens-levner"),
    _ours("lawler"),
    _ours("gens-levner-94"),
    _ours("kmps"),
    _MWW,
    Row("Bringmann, Nakos (weak scheme); Wu, Chen", "Õ(n + 1/eps^1.5)", 1.5),
    _ours(PAPER),
)
PARTITION = (
    _ours("gens-levner-80"),
    _MWW,
    _ours("bringmann-nakos"),
    Row("Deng, Jin, Mao; Wu, Chen", "Õ(n + 1/eps^1.25)", 1.25),
    _ours(PAPER),
)
# Those that are implemented, from the worst stated exponent to the best.
_BY_EXPONENT = sorted(SUBSET_SUM + PARTITION, key=lambda row: -row.exponent)
SCHEMES = [*dict.fromkeys(row.solver for row in _BY_EXPONENT if row.solver)]


def paper_table(rows: tuple[Row, ...], panels: list[Panel]) -> pd.DataFrame:
    """Empty unless two schemes ran on `FAMILY`. All are held to the least time limit of any."""
    panel = next((panel for panel in panels if panel.tied and panel.series == FAMILY), None)
    curves = {name: panel.curves[name] for name in SCHEMES if panel and name in panel.curves}
    if len(curves) < 2:
        return pd.DataFrame()
    cases = (case for curve in curves.values() for group in curve.cases.values() for case in group)
    limit = min(case["time_limit"] for case in cases)
    return pd.DataFrame(
        {
            "Scheme": row.authors,
            "Solver": row.solver or "not implemented",
            BOUND_HEADING: row.bound,
            "Stated exponent": f"{row.exponent:.3g}",
        }
        | (_measured(curves[row.solver], limit) if row.solver in curves else {})
        for row in rows
    )


def _measured(curve: Curve, limit: float) -> dict[str, str]:
    cells = {}
    if fit := curve.time_fit:
        notes = [fit.caveat, host_note(curve)]
        cells["Measured exponent"] = "; ".join(filter(None, [f"{fit.exponent:.2f}", *notes]))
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


def older_ahead_sentence(panels: list[Panel]) -> str:
    """Empty where no older scheme leads."""
    counts = Counter(lead["Solver"] for lead in _leads(panels)).most_common()
    tally = ", ".join(f"{solver} in {count}" for solver, count in counts)
    return tally and f"Series in which an older scheme beats {PAPER} at some size: {tally}."


def _leads(panels: list[Panel]) -> Iterator[dict[str, Any]]:
    for panel in panels:
        # A lone size stands in two panels, one for each axis.
        if PAPER not in panel.curves or (len(panel.sizes) == 1 and panel.axis != EPS_AXIS):
            continue
        paper = panel.curves[PAPER]
        times = paper.time_bounds | paper.times
        for curve in (panel.curves[s] for s in SCHEMES if s != PAPER and s in panel.curves):
            shared = sorted(times.keys() & curve.cases.keys())
            ahead = [x for x in shared if times[x] >= LEAST_LEAD * curve.times.get(x, times[x])]
            if not ahead:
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
