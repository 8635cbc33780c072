"""The speed targets of `clmz`, for reproductions that were stored before `clmz-plain` existed."""

import math
from collections.abc import Iterator

import pandas as pd

from harness.analysis import exponents
from harness.analysis.crossovers import crossover
from harness.analysis.curves import EPS_AXIS, N_AXIS, Curve, Panel
from harness.analysis.fits_table import TOO_SMALL, host_note
from harness.analysis.growth import is_under_one
from harness.analysis.slowest import measure_sought
from harness.common.units import spell_bytes, spell_power, spell_seconds

PAPER, BASELINE = "clmz", "kmps"
FINE, REACH = 1e6, 1e7

# The measured figure, and whether it meets the target; None if the figure cannot tell.
Result = tuple[str, bool | None]
_MISSING: Result = ("not measured", None)


def targets_table(panels: list[Panel]) -> pd.DataFrame:
    rows = [
        (measure, target, figure, {True: "met", False: "missed", None: ""}[met])
        for measure, target, (figure, met) in _targets(panels)
    ]
    return pd.DataFrame(rows, columns=["Measure", "Target", "Measured", "Result"])


def _targets(panels: list[Panel]) -> Iterator[tuple[str, str, Result]]:
    tied = {panel.series: panel for panel in panels if _is_family(panel)}

    def curve(series: str, solver: str = PAPER) -> Curve:
        empty = Curve(solver, solver)
        return tied[series].curves.get(solver, empty) if series in tied else empty

    for series, most in (("lattice", 1.30), ("uniform", 1.15)):
        measure = f"{PAPER} exponent over 1/eps = 1e4 to 1e6, {series}"
        yield measure, f"at most {most:.2f}", _exponent(curve(series), 1e4, FINE, most)
    in_n = [p for p in panels if (p.axis, p.fixed) == (N_AXIS, "eps = 1e-4") and PAPER in p.curves]
    results = {f", {p.series}": _exponent(p.curves[PAPER], 1e5, 1e7, 1.10) for p in in_n}
    measured = {where: result for where, result in results.items() if result != _MISSING}
    for where, result in (measured or {"": _MISSING}).items():
        yield f"{PAPER} exponent over n = 1e5 to 1e7 at eps = 1e-4{where}", "at most 1.10", result
    for series, least in (("lattice", 8), ("uniform", 20)):
        measure = f"{BASELINE} time over {PAPER} time at eps = 1e-6, {series}"
        yield measure, f"at least {least}", _speedup(curve(series), curve(series, BASELINE), least)
    lattice = curve("lattice")
    measure = f"Crossover with {BASELINE}, lattice"
    yield measure, "1/eps of 1e5 or below", _crossover(lattice, curve("lattice", BASELINE))
    yield f"{PAPER} at eps = 1e-7, lattice", "under 12 GB", _reach(lattice)
    others = {series: curve(series) for series in tied if series != "lattice"}
    measure = f"{PAPER} on its slowest other family over lattice, at eps = 1e-6"
    yield measure, "at most 5", _other_shapes(lattice, others)
    measure = "bringmann-nakos exponent over 1/eps = 1e4 to 1e6, lattice"
    yield measure, "at most 1.60", _exponent(curve("lattice", "bringmann-nakos"), 1e4, FINE, 1.6)


def _is_family(panel: Panel) -> bool:
    return panel.tied and panel.axis == EPS_AXIS and not measure_sought(panel)


def _announced(figure: str, *curves: Curve) -> str:
    return "; ".join(filter(None, [figure, host_note(*curves)]))


def _exponent(curve: Curve, low: float, high: float, most: float) -> Result:
    """Every size in the range counts here, whatever its fixed cost."""
    if stopped := [x for x in curve.censored if low <= x <= high]:
        return f"did not finish at {spell_power(stopped[0])}", False
    samples = {x: values for x, values in curve.samples().items() if low <= x <= high}
    if not {low, high} <= samples.keys():
        return _MISSING
    exponent = exponents.exponent(samples)
    figure = f"{exponent:.2f}" + f"; {TOO_SMALL}" * is_under_one(exponent)
    return _announced(figure, curve), exponent.value <= most


def _speedup(ours: Curve, theirs: Curve, least: float) -> Result:
    if FINE in ours.censored:
        return f"{PAPER} did not finish", False
    if FINE not in ours.times or FINE not in theirs.times | theirs.time_bounds:
        return _MISSING
    ratio = (theirs.times | theirs.time_bounds)[FINE] / ours.times[FINE]
    if FINE in theirs.times:
        return _announced(f"{ratio:.1f}", ours, theirs), ratio >= least
    return _announced(f"over {ratio:.1f} (timed out)", ours, theirs), ratio >= least or None


def _crossover(ours: Curve, theirs: Curve) -> Result:
    if not (found := crossover(ours, theirs)):
        return _MISSING
    figure = _announced(found.describe(EPS_AXIS), ours, theirs)
    if found.ahead == PAPER and (found.size if found.kind == "throughout" else found.high) <= 1e5:
        return figure, found.kind != "extrapolated" or None
    if found.kind == "not resolved" or found.low <= 1e5 < found.high:
        return figure, None
    shown_behind = any(theirs.times.get(x, math.inf) < t for x, t in ours.times.items() if x >= 1e5)
    return figure, False if shown_behind or found.kind == "measured" else None


def _reach(curve: Curve) -> Result:
    if REACH in curve.censored:
        return "did not finish", False
    if not (peaks := curve.samples("peak_bytes").get(REACH)):
        return _MISSING
    peak = max(peaks.values())
    return f"{spell_bytes(peak)}, in {spell_seconds(curve.times[REACH])}", peak < 12e9


def _other_shapes(lattice: Curve, others: dict[str, Curve]) -> Result:
    if stopped := [series for series, curve in others.items() if FINE in curve.censored]:
        return f"did not finish on {', '.join(stopped)}", False
    times = {series: curve.times[FINE] for series, curve in others.items() if FINE in curve.times}
    if not times or FINE not in lattice.times:
        return _MISSING
    slowest = max(times, key=times.__getitem__)
    ratio = times[slowest] / lattice.times[FINE]
    figure = f"{ratio:.2f} ({slowest}; {len(times)} measured)"
    return _announced(figure, lattice, others[slowest]), ratio <= 5
