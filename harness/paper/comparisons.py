"""Two comparisons, kept apart: the algorithms as published, and the tuned programs.

Each is of the slowest time on the hard inputs, which are the same for every solver.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from harness.analysis.curves import Curve
from harness.analysis.slowest import PROBLEM_NAMES, costliest_panel
from harness.common.units import spell_power, spell_seconds
from harness.paper.counts import FFT_LENGTH, costliest, points, power
from harness.paper.prior_schemes import LATER, PAPER, TUNED
from harness.report.study import Study

CLASSICAL = "bundled-dp"
# Ours loses to a quadratic scheme on its own families, so its time says nothing of the algorithm.
PREVIOUS_RECORD = "djm"
PUBLISHED, PROGRAMS = "As published", "Tuned"


@dataclass(frozen=True)
class Comparison:
    """`curves` has `ours` first."""

    kind: str
    problem: str
    curves: list[Curve]

    @property
    def ours(self) -> Curve:
        return self.curves[0]

    @property
    def race(self) -> tuple[float, Curve] | None:
        """The largest size that ours and a rival finished, and the fastest rival there."""
        # A later note by the paper's authors is no earlier scheme.
        rivals = [curve for curve in self.curves[1:] if curve.method != LATER]
        for size in reversed(self.ours.times):
            if finished := [curve for curve in rivals if size in curve.times]:
                return size, min(finished, key=lambda curve: curve.times[size])
        return None


def comparisons(study: Study) -> Iterator[Comparison]:
    for kind, ours in ((PUBLISHED, PAPER), (PROGRAMS, TUNED)):
        for problem, inputs in study.hard_inputs.items():
            curves = costliest_panel([*inputs.values()], "seconds", problem).curves
            rivals = [
                curve
                for name, curve in curves.items()
                if name not in (ours, PREVIOUS_RECORD) and _is_tuned(curve) == (kind == PROGRAMS)
            ]
            if ours in curves and curves[ours].times:
                timed = [curve for curve in rivals if curve.times]
                yield Comparison(kind, PROBLEM_NAMES[problem], [curves[ours], *timed])


def _is_tuned(curve: Curve) -> bool:
    options = json.loads(curve.first_case["options"] or "{}")
    return curve.method in (TUNED, CLASSICAL) or bool(options.get("bundles"))


def comparisons_table(study: Study) -> pd.DataFrame:
    names = {p.series: name for inputs in study.hard_inputs.values() for name, p in inputs.items()}
    rows = []
    for one in comparisons(study):
        for curve in one.curves:
            size, growth = max(curve.times), curve.growth("seconds")
            rows.append(
                {"Comparison": one.kind, "Problem": one.problem, "Solver": curve.solver}
                | {"Largest N": spell_power(size), "Time there": spell_seconds(curve.times[size])}
                | {"Slowest input": names[curve.cases[size][0]["series"]]}
                | {"Last slope": f"{growth.slope:.2f}" if growth else ""}
            )
    return pd.DataFrame(rows)


def transforms_table(study: Study) -> pd.DataFrame:
    """The total length of the FFTs, at the largest size that both schemes finished."""
    ours, theirs = (costliest(study, FFT_LENGTH, name) for name in (PAPER, PREVIOUS_RECORD))
    rows = []
    for problem in (name for name in ours if name in theirs):
        lengths = [points(curves[problem], FFT_LENGTH) for curves in (ours, theirs)]
        shared = sorted(lengths[0].keys() & lengths[1].keys())
        for solver, own in zip((PAPER, PREVIOUS_RECORD), lengths, strict=True) if shared else ():
            rows.append(
                {"Problem": problem, "Solver": solver, "N": spell_power(shared[-1])}
                | {"FFT length": spell_power(own[shared[-1]])}
                | {"Last slope": f"{power({size: own[size] for size in shared}):.2f}"}
            )
    return pd.DataFrame(rows)
