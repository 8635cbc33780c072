"""fits.csv: a row for each fit, and for each crossover."""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any

import pandas as pd

from harness.analysis.crossovers import crossover
from harness.analysis.curves import Curve, Panel
from harness.analysis.exponents import local_slopes, typical
from harness.common.units import spell_power
from harness.results.table import STAT_PREFIX

COLUMNS = [
    *("solver", "family", "series", "fixed", "axis", "measure"),
    *("exponent", "exponent_low", "exponent_high", "k", "k_low", "k_high"),
    *("sizes", "x_min", "x_max", "local_slopes", "left_out", "censored"),
    *("against", "crossover", "crossover_kind", "hosts", "note"),
]


def fits_table(panels: list[Panel], counters: list[str]) -> pd.DataFrame:
    rows = [
        {"family": panel.family, "series": panel.series, "fixed": panel.fixed, "axis": panel.axis}
        | row
        for panel in panels
        if len(panel.sizes) > 1
        for row in [*_fits(panel, counters), *_crossovers(panel)]
    ]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"sizes": "Int64"}).round(4)


def host_note(*curves: Curve) -> str:
    hosts = {host for curve in curves for host in curve.hosts}
    return f"mixes {len(hosts)} hosts" if len(hosts) > 1 else ""


def _fits(panel: Panel, counters: list[str]) -> Iterator[dict[str, Any]]:
    for curve in panel.curves.values():
        for measure in ["seconds", "peak_bytes", *counters]:
            samples = curve.samples(measure)
            constant = measure in counters and len(set(typical(samples).values())) < 2
            if constant or not (fit := curve.fit(measure)):
                continue
            slopes = local_slopes(samples).items()
            notes = [fit.caveat, host_note(curve)]
            yield {
                "solver": curve.solver,
                "measure": measure.removeprefix(STAT_PREFIX),
                "exponent": fit.exponent.value,
                "exponent_low": fit.exponent.low,
                "exponent_high": fit.exponent.high,
                "k": fit.log_power.value,
                "k_low": fit.log_power.low,
                "k_high": fit.log_power.high,
                "sizes": len(fit.sizes),
                "x_min": fit.sizes[0],
                "x_max": fit.sizes[-1],
                "local_slopes": "; ".join(f"{_spell(xs, '..')}: {s:.2f}" for xs, s in slopes),
                "left_out": _spell(fit.left_out),
                "censored": _spell(curve.censored),
                "hosts": " ".join(curve.hosts),
                "note": "; ".join(filter(None, notes)),
            }


def _crossovers(panel: Panel) -> Iterator[dict[str, Any]]:
    for first, second in [*combinations(panel.main_curves, 2), *panel.variants]:
        if found := crossover(first, second):
            yield {
                "solver": found.ahead,
                "measure": "crossover",
                "against": found.behind,
                "crossover": float(f"{found.size:.4g}"),
                "crossover_kind": found.kind,
                "hosts": " ".join(sorted({*first.hosts, *second.hosts})),
                "note": host_note(first, second),
            }


def _spell(sizes: Iterable[float], between: str = " ") -> str:
    return between.join(map(spell_power, sizes))
