"""What each solver and series is, in a few words."""

import pandas as pd

from generators import FAMILIES
from harness.analysis.claims import is_own, precedence
from harness.analysis.curves import Panel
from harness.analysis.slowest import measure_sought
from solvers.registry import BUNDLED

_KINDS = {
    "exact": "exact solver",
    "strong": "strong scheme",
    "weak": "weak scheme",
    "none": "heuristic with no guarantee",
}


def about_solvers(runs: pd.DataFrame) -> dict[str, str]:
    """In the order in which solvers are listed."""
    facts = runs.groupby("solver")[["method", "guarantee", "options"]].max().to_dict("index")
    order = sorted(precedence(str(solver), fact["method"]) for solver, fact in facts.items())
    return {solver: _about(*facts[solver].values()) for _, solver in order}


def _about(method: str, guarantee: str, options: str) -> str:
    kind = _KINDS.get(guarantee, "solver")
    if options:
        return f"{_about(method, guarantee, '') if is_own(method) else method} with {options}"
    if known := BUNDLED.get(method):
        return f"{kind}, time bound {known.bound}; {known.source}"
    return f"your {kind}" if is_own(method) else f"another library's {kind}"


def about_series(panel: Panel) -> str:
    if (measure := measure_sought(panel)) == "seconds":
        return "the slowest of the inputs tried at each eps"
    if measure:
        return "a count of the solver's own work, raised by a search at each eps"
    return FAMILIES[panel.family].description if panel.family in FAMILIES else "your own instances"
