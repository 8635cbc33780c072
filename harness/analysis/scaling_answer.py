"""The sentences that say how time scales, by the rules in docs/measurement.md."""

from harness.analysis.claims import is_featured, is_own, precedence
from harness.analysis.curves import N_AXIS, Curve, Panel
from harness.analysis.fits_table import host_note
from harness.analysis.growth import EXPONENTS, LEAST_SIZES
from harness.analysis.intervals import Estimate
from harness.common.text import listed
from harness.common.units import spell_power
from harness.results.table import STAT_PREFIX

# Other solvers join the featured ones in the verdict, up to this many.
_FEW_SOLVERS = 3
# Logarithms can look like the least published exponent at these sizes, but not like the next.
_SURELY_MORE = EXPONENTS[1]
# An interval wider than this cannot tell linear from quadratic, and is left to the tables.
_WIDEST_SHOWN = 1
_TOO_SMALL, _TOO_SHORT = "unknown (sizes too small)", "unknown (too short a range)"
# A solver gets the first of these that any of its series gives.
_NO, _UNCLEAR, _YES, _UNKNOWN = _WORDS = ("no", "unclear", "yes", "these sizes cannot tell")

Fitted = list[tuple[Panel, Curve]]


def grade(curve: Curve) -> str:
    if not (found := curve.growth("seconds")):
        return _TOO_SHORT
    if curve.is_too_small:
        return _TOO_SMALL
    return f"below {found.below}" if found.below else f"not shown below {EXPONENTS[-1]}"


def scaling_sentences(panels: list[Panel], counters: list[str]) -> tuple[str, list[str]]:
    """The verdict, and for each solver in it, the evidence of the series that decided."""
    if not (by_solver := _by_solver([panel for panel in panels if panel.tied])):
        need = "It takes a family whose n grows with 1/eps, at several values of eps."
        along_n = _by_solver([panel for panel in panels if panel.axis == N_AXIS])
        return f"Not measured. {need}", [_evidence(*fitted[0], counters) for fitted in along_n]
    featured = sum(is_featured(fitted[0][1].method) for fitted in by_solver)
    deciding = [min(fitted, key=_gravity) for fitted in by_solver[: max(featured, _FEW_SOLVERS)]]
    names: dict[str, list[str]] = {}
    for _, curve in deciding:
        warning = " (which broke its guarantee)" * curve.disqualified
        names.setdefault(_word(curve), []).append(curve.solver + warning)
    verdict = "; ".join(f"{word} for {listed(solvers)}" for word, solvers in names.items())
    return f"On these inputs, {verdict}.", [_evidence(*pair, counters) for pair in deciding]


def _by_solver(panels: list[Panel]) -> list[Fitted]:
    """A bundled solver that promises nothing is left out, unless there is no other."""
    fitted = [(p, c) for p in panels for c in p.main_curves if len(c.times) > 1]
    fitted = [(p, c) for p, c in fitted if c.guarantee != "none" or is_own(c.method)] or fitted
    solvers = sorted({precedence(curve.solver, curve.method) for _, curve in fitted})
    return [[(p, c) for p, c in fitted if c.solver == solver] for _, solver in solvers]


def _word(curve: Curve) -> str:
    if not (found := curve.growth("seconds")) or curve.is_too_small:
        return _UNKNOWN
    if found.below == EXPONENTS[0]:
        return _YES
    return _NO if found.slope.low > _SURELY_MORE else _UNCLEAR


def _gravity(pair: tuple[Panel, Curve]) -> tuple[int, float]:
    found = pair[1].growth("seconds")
    return _WORDS.index(_word(pair[1])), -found.slope.value if found else 0


def _evidence(panel: Panel, curve: Curve, counters: list[str]) -> str:
    found = curve.growth("seconds")
    sizes = found.sizes if found else list(curve.times)
    span = f"from {panel.axis} = {spell_power(sizes[0])} to {spell_power(sizes[-1])}"
    if not found:
        need = f"{LEAST_SIZES} sizes that span a factor of ten"
        parts = [f"an exponent needs {need}, and it has {len(sizes)}, {span}"]
    elif curve.is_too_small:
        parts = [f"{span}, fixed costs still hide how its time grows"]
    else:
        rising = ", which is still rising" * (found.trend == "rising")
        parts = [f"{span}, its time has {_exponent(found.slope)}{rising}"]
    if (counter := curve.main_counter(counters)) and (work := curve.growth(counter)):
        parts.append(f"its {counter.removeprefix(STAT_PREFIX)} has {_exponent(work.slope)}")
    if stopped := [x for x in curve.censored if x > sizes[-1]]:
        parts.append(f"it did not finish at {spell_power(stopped[0])}")
    return (
        f"{curve.solver} on {panel.title}: {'; '.join(filter(None, [*parts, host_note(curve)]))}."
    )


def _exponent(slope: Estimate) -> str:
    is_telling = slope.high - slope.low <= _WIDEST_SHOWN
    return f"exponent {slope:.2f}" if is_telling else "no clear exponent"
