"""Arrange runs as curves against 1/eps or n, grouped into the panels on which they compare."""

import functools
import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from harness.analysis import exponents
from harness.analysis.claims import is_own, precedence
from harness.analysis.growth import Growth, growth
from harness.common.units import spell_power
from harness.results.table import COLUMNS, STAT_PREFIX

EPS_AXIS, N_AXIS = "1/eps", "n"
TIMES = ("seconds", "cpu_seconds", "harness_seconds")
# A call has a millisecond or two of fixed cost, which flattens the slope below these.
FLOORS = dict.fromkeys(TIMES, 5e-3) | {"peak_bytes": 1e6}
# A solver's own clock may read 0, which has no logarithm.
_TICK = 1e-9
# The measures that differ from one repeat to the next.
REPEATED = tuple(FLOORS)
# The greater of (OPT - total) / OPT and (total - t) / t, with OPT at its upper bound.
ERROR = "relative_error"
ERRORS = (ERROR, "shortfall_share", "overshoot_share")
NUMERIC = tuple(name for name, kind in COLUMNS.items() if kind is not str)

CaseSummary = dict[str, Any]


@dataclass(eq=False)
class Curve:
    """One solver in one panel. A case is an instance, eps and seed, with medians over repeats.

    A solver is `disqualified` if it broke its guarantee anywhere in the folder.
    """

    solver: str
    method: str
    guarantee: str = ""
    has_options: bool = False
    cases: dict[float, list[CaseSummary]] = field(default_factory=lambda: defaultdict(list))
    n_grows: bool = False
    disqualified: bool = False

    def __post_init__(self) -> None:
        # Every table and figure asks again, and none before the last case is added.
        self.samples, self.fit = functools.cache(self._samples), functools.cache(self._fit)
        self.growth = functools.cache(self._growth)

    def _samples(self, measure: str = "seconds") -> exponents.Samples:
        """Only sizes at which every case finished: the survivors of a limit are the quick ones."""
        return {
            x: {f"{case['instance']} {case['seed']}": case[measure] for case in cases}
            for x, cases in sorted(self.cases.items())
            if all(case["finished"] and case[measure] > 0 for case in cases)
        }

    def _fit(self, measure: str) -> exponents.Fit | None:
        return exponents.fit(self.samples(measure), FLOORS.get(measure, 0))

    def _growth(self, measure: str) -> Growth | None:
        return growth(self.samples(measure), self.time_bounds if measure == "seconds" else {})

    @property
    def is_too_small(self) -> bool:
        """Reading the items takes linear time, so a lower slope of time is that of fixed cost."""
        found = self.growth("seconds")
        return bool(self.n_grows and found and found.is_under_one)

    @property
    def first_case(self) -> CaseSummary:
        """For what all its cases share: the solver's options, and which columns there are."""
        return next(iter(self.cases.values()))[0]

    def main_counter(self, names: list[str]) -> str | None:
        """The largest of the counters that vary and that span the most sizes."""
        values = {name: [*exponents.typical(self.samples(name)).values()] for name in names}
        ranks = {name: (len(ys), ys[-1]) for name, ys in values.items() if len(set(ys)) > 1}
        return max(ranks, key=lambda name: ("work" in name, ranks[name]), default=None)

    @property
    def time_fit(self) -> exponents.Fit | None:
        return self.fit("seconds")

    @functools.cached_property
    def times(self) -> dict[float, float]:
        return exponents.typical(self.samples("seconds"))

    @functools.cached_property
    def time_bounds(self) -> dict[float, float]:
        """Where a case timed out: a lower bound on the typical time, from the time limit."""
        bounded = {
            x: {str(place): max(case["seconds"], _TICK) for place, case in enumerate(cs)}
            for x, cs in self.cases.items()
            if any(c["timeout"] for c in cs) and all(c["timeout"] or c["finished"] for c in cs)
        }
        return exponents.typical(bounded)

    def sizes_with(self, status: str) -> list[float]:
        return sorted(x for x, cases in self.cases.items() if any(case[status] for case in cases))

    @property
    def censored(self) -> list[float]:
        return sorted(x for x, cases in self.cases.items() if not all(c["finished"] for c in cases))

    @functools.cached_property
    def hosts(self) -> list[str]:
        finished = (case for cases in self.cases.values() for case in cases if case["finished"])
        return sorted({run.host for case in finished for run in case["runs"]})

    def clock_note(self, measure: str = "seconds") -> str:
        """Empty unless the solver itself reported some of these times."""
        runs = (run for cases in self.cases.values() for case in cases for run in case["runs"])
        clocks = {run.clock for run in runs if run.clock} if measure == "seconds" else set()
        return "" if "solver" not in clocks else "own clock" if len(clocks) == 1 else "mixed clocks"


@dataclass
class Panel:
    """`fixed` says what does not vary along the axis; it is empty where n grows with 1/eps."""

    axis: str
    family: str
    series: str
    fixed: str
    curves: dict[str, Curve] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return f"{self.series}, {self.fixed}" if self.fixed else self.series

    @property
    def tied(self) -> bool:
        return not self.fixed

    @property
    def sizes(self) -> list[float]:
        return sorted({x for curve in self.curves.values() for x in curve.cases})

    @property
    def variants(self) -> list[tuple[Curve, Curve]]:
        """Each solver with options, beside the same solver without."""
        plain = {curve.method: curve for curve in self.curves.values() if not curve.has_options}
        with_options = (curve for curve in self.curves.values() if curve.has_options)
        return [(curve, plain[curve.method]) for curve in with_options if curve.method in plain]

    @property
    def main_curves(self) -> list[Curve]:
        """All but the variants of solvers that the user did not bring."""
        variants = {variant.solver for variant, _ in self.variants if not is_own(variant.method)}
        return [curve for curve in self.curves.values() if curve.solver not in variants]

    @property
    def rivals(self) -> list[Curve]:
        """Solvers that promise nothing compete only for want of two others."""
        promising = [curve for curve in self.curves.values() if curve.guarantee != "none"]
        return promising if len(promising) > 1 else list(self.curves.values())


def counters(runs: pd.DataFrame) -> list[str]:
    numeric = runs.select_dtypes("number").columns
    return sorted(name for name in numeric if name.startswith(STAT_PREFIX))


def panels_of(runs: pd.DataFrame, convicted: Collection[str] = ()) -> list[Panel]:
    """Every panel, those on which n grows with 1/eps first, and then by length.

    `convicted` names solvers that broke their guarantee outside these runs.
    """
    wrong = {*convicted, *runs.solver[runs.verdict.isin(["violation", "invalid"])]}
    panels: dict[tuple[str, str, str], Panel] = {}
    for case in sorted(_cases(runs), key=lambda case: precedence(case["solver"], case["method"])):
        for axis, x, fixed in _places(case):
            place = axis, case["series"], fixed
            if place not in panels:
                panels[place] = Panel(axis, case["family"], case["series"], fixed)
            curves, solver = panels[place].curves, case["solver"]
            if solver not in curves:
                curves[solver] = Curve(
                    solver,
                    case["method"],
                    has_options=bool(case["options"]),
                    n_grows=axis == N_AXIS or not fixed,
                    disqualified=solver in wrong,
                )
            curves[solver].cases[x].append(case)
            curves[solver].guarantee = curves[solver].guarantee or case["guarantee"]
    return sorted(panels.values(), key=lambda panel: (not panel.tied, -len(panel.sizes)))


def distinct_series(panels: list[Panel]) -> list[Panel]:
    """What a report calls a series: a panel with several sizes, or with a case in no other."""
    chosen, seen = [], set[int]()
    lone = sorted((p for p in panels if len(p.sizes) < 2), key=lambda p: p.axis != N_AXIS)
    for panel in [*(p for p in panels if len(p.sizes) > 1), *lone]:
        cases = {
            id(c) for curve in panel.curves.values() for cs in curve.cases.values() for c in cs
        }
        if len(panel.sizes) > 1 or not cases <= seen:
            chosen.append(panel)
            seen |= cases
    return chosen


def _places(case: CaseSummary) -> list[tuple[str, float, str]]:
    places = []
    if case["eps"] > 0:
        fixed = {"eps": "", "given": f"n = {case['n']:,.0f}"}.get(case["n_from"], "as read")
        places.append((EPS_AXIS, float(f"{1 / case['eps']:.12g}"), fixed))
    if case["n_from"] != "eps" and case["n"] > 0:
        places.append((N_AXIS, float(case["n"]), f"eps = {_exactly(case['eps'])}"))
    return places


@functools.cache
def _exactly(eps: float) -> str:
    return spell_power(eps) if float(spell_power(eps)) == eps else repr(eps)


def _as_float(exact: Any) -> float:
    return float(exact) if exact is not None and abs(exact) < 1e300 else math.nan


def _cases(runs: pd.DataFrame) -> list[CaseSummary]:
    runs = runs[(runs.status != "unsupported") & (runs.series != "")]
    flags = {status: runs.status == status for status in ("timeout", "memory", "error", "skipped")}
    timed_out = flags["timeout"]
    # A repeat that timed out is the slowest, so the median is known while most repeats finish.
    runs = runs.assign(
        seconds=runs.seconds.mask(timed_out, runs.time_limit),
        ran=timed_out | (runs.status == "ok"),
        late=timed_out.astype(float),
        opt_unknown=runs.opt_lower.to_numpy() != runs.opt_upper.to_numpy(),
        **{ERROR: runs[["shortfall_share", "overshoot_share"]].max(axis=1) * runs.eps},
        **flags,
    )
    keys = ["solver", "series", "n_from", "instance", "eps", "seed"]
    numeric = [name for name in NUMERIC if name not in (*keys, "n")]
    runs = runs.assign(**{c: runs[c].map(_as_float) for c in numeric if runs[c].dtype == object})
    groups = runs.groupby(keys, dropna=False)
    parts: list[Any] = [
        groups[["family", "method", "options", "guarantee", "n"]].first(),
        groups[[*numeric, ERROR, *counters(runs)]].median(),
        groups[[*flags, "opt_unknown"]].any(),
        (groups["ran"].all() & (groups["late"].mean() < 0.5)).rename("finished"),
    ]
    table = pd.concat(parts, axis=1).reset_index()
    table["timeout"] &= ~table.finished
    columns = [table[name].tolist() for name in table.columns]
    names = list(table.columns)
    cases = [dict(zip(names, row, strict=True), runs=[]) for row in zip(*columns, strict=True)]
    each = (
        runs[["host", "clock", *REPEATED, *ERRORS]]
        .astype(dict.fromkeys([*REPEATED, *ERRORS], float))
        .itertuples(index=False)
    )
    for number, run in zip(groups.ngroup().tolist(), each, strict=True):
        cases[number]["runs"].append(run)
    return cases
