"""The work of `clmz-plain`, counted: the theorem's factors, each of its ideas, and the term n.

At these sizes no stopwatch tells N log^3 N from N^1.25, where N = 1/eps. Counts are exact.
"""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from harness.analysis.curves import N_AXIS, Curve, Panel
from harness.analysis.exponents import typical
from harness.analysis.growth import DECADE
from harness.analysis.slowest import PROBLEM_NAMES, costliest_panel
from harness.common.units import spell_power
from harness.paper.prior_schemes import PAPER
from harness.report.study import Study
from harness.results.table import STAT_PREFIX

ELEMENTS, FFT_LENGTH = f"{STAT_PREFIX}level_elements", f"{STAT_PREFIX}fft_length"
BOUND_SHARE = f"{STAT_PREFIX}bound_share"
UNIT = "N log² N"
# Each factor, and what docs/clmz-plain.md proves of it. K and the classes c are O(log N).
FACTORS = {
    "Size over span": "O(K log N)",
    "Span over N": "O(K c log N)",
    "Levels": "O(c log N log n)",
    "Nanoseconds per element": "polylog N (assumed)",
}
# Each option, the idea that it switches off, and the counter that shows it.
_IDEAS = {
    "dense_stop": ("the dense stop", "level_elements"),
    "sparse_sumset": ("the output-sensitive sumset", "sumset_work"),
    "colour_coding": ("colour coding", "level_elements"),
}

# A value at each size, ascending.
Points = Mapping[float, float]


def points(curve: Curve, measure: str) -> dict[float, float]:
    return typical(curve.samples(measure))


def in_units(counts: Points) -> dict[float, float]:
    return {size: count / (size * math.log2(size) ** 2) for size, count in counts.items()}


def last_decade(values: Points) -> tuple[float, float] | None:
    """The largest size, after the largest that is a tenth of it."""
    earlier = [size for size in values if size * DECADE <= max(values)]
    return (earlier[-1], max(values)) if earlier else None


def power(values: Points) -> float:
    """The exponent of the growth over the last decade, or NaN."""
    if not (sizes := last_decade(values)):
        return math.nan
    return math.log(values[sizes[1]] / values[sizes[0]]) / math.log(sizes[1] / sizes[0])


def costliest(study: Study, measure: str, solver: str = PAPER) -> dict[str, Curve]:
    """By problem, the solver's curve on whichever hard input raises the measure most."""
    panels = {
        PROBLEM_NAMES[problem]: costliest_panel([*inputs.values()], measure, problem)
        for problem, inputs in study.hard_inputs.items()
    }
    return {name: one.curves[solver] for name, one in panels.items() if solver in one.curves}


def work_curves(study: Study) -> dict[str, Curve]:
    """The most elements on each problem, after the most on Partition inputs that stay sparse.

    Only below a dense window can a class of a Partition instance far outweigh a window.
    """
    sparse = [
        panel
        for panel in study.hard_inputs.get("partition", {}).values()
        if PAPER in panel.curves and not _has_dense_windows(panel.curves[PAPER])
    ]
    first = costliest_panel(sparse, ELEMENTS, "partition").curves.get(PAPER)
    worst = {f"worst-case {name}": curve for name, curve in costliest(study, ELEMENTS).items()}
    return {"sparse Partition": first} | worst if first else worst


def _has_dense_windows(curve: Curve) -> bool:
    cases = (case for cases in curve.cases.values() for case in cases)
    return any(case[f"{STAT_PREFIX}dense_windows"] > 0 for case in cases)


def factors(curve: Curve) -> dict[str, dict[float, float]]:
    """The first three multiply to the number of elements over N."""
    elements, seconds = points(curve, ELEMENTS), points(curve, "seconds")
    spans, levels = (points(curve, STAT_PREFIX + name) for name in ("level_spans", "levels"))
    columns = (
        {size: elements[size] / spans[size] for size in elements},
        {size: spans[size] / levels[size] / size for size in elements},
        levels,
        {size: 1e9 * seconds[size] / elements[size] for size in elements},
    )
    return dict(zip(FACTORS, columns, strict=True))


def factors_table(study: Study) -> pd.DataFrame:
    """On the costliest inputs, and then on each hard input by itself."""
    curves = [*work_curves(study).items()] + [
        (f"{PROBLEM_NAMES[problem]}: {name}", panel.curves[PAPER])
        for problem, inputs in study.hard_inputs.items()
        for name, panel in inputs.items()
        if PAPER in panel.curves
    ]
    rows = []
    for name, curve in curves:
        columns = factors(curve)
        for size, product in in_units(points(curve, ELEMENTS)).items():
            rows.append(
                {"Input": name, "N": spell_power(size)}
                | {f"Elements over {UNIT}": rounded(product)}
                | {heading: rounded(values[size]) for heading, values in columns.items()}
                | {
                    "Share of the bound": rounded(
                        max(case[BOUND_SHARE] for case in curve.cases[size])
                    )
                }
            )
    return pd.DataFrame([{"Input": "what the proof allows"} | FACTORS, *rows], columns=[*rows[0]])


@dataclass(frozen=True)
class Idea:
    """One counter, over N log² N, on a family where the idea should matter."""

    name: str
    series: str
    counter: str
    with_it: Points
    without_it: Points

    @property
    def last_size(self) -> float:
        return max(self.with_it)

    @property
    def saving(self) -> float:
        return self.without_it[self.last_size] / self.with_it[self.last_size]


def ideas(panels: list[Panel]) -> Iterator[Idea]:
    pairs = ((p, *pair) for p in panels if p.tied for pair in p.variants if pair[1].method == PAPER)
    found = {}
    for panel, variant, plain in pairs:
        options = json.loads(variant.first_case["options"])
        for option in (name for name in _IDEAS if options == {name: False}):
            name, counter = _IDEAS[option]
            on, off = (in_units(points(one, STAT_PREFIX + counter)) for one in (plain, variant))
            if sizes := sorted(on.keys() & off.keys()):
                shared = ({size: values[size] for size in sizes} for values in (on, off))
                found[option] = Idea(name, panel.series, counter, *shared)
    return (found[option] for option in _IDEAS if option in found)


def ideas_table(panels: list[Panel]) -> pd.DataFrame:
    return pd.DataFrame(
        {"Idea": idea.name, "Series": idea.series, "Counter": idea.counter, "N": spell_power(size)}
        | {"With it": rounded(idea.with_it[size]), "Without it": rounded(idea.without_it[size])}
        for idea in ideas(panels)
        for size in idea.with_it
    )


def sweep_in_n(panels: list[Panel]) -> Panel | None:
    """The first series in which n grows at a fixed eps, and the scheme builds trees."""
    swept = (panel for panel in panels if panel.axis == N_AXIS and PAPER in panel.curves)
    return next((panel for panel in swept if len(points(panel.curves[PAPER], ELEMENTS)) > 1), None)


def rounded(value: float) -> str:
    """
    >>> rounded(0.012345), rounded(9.87), rounded(1234.5)
    ('0.012', '9.9', '1,200')
    """
    return f"{float(f'{value:.2g}'):,.10g}"
