"""Each solver's slowest input, from a search or from several series, and a search's other finds."""

import dataclasses
import json
import math
import re
from typing import Any

import pandas as pd

from harness.analysis.claims import CERTAINTY
from harness.analysis.curves import EPS_AXIS, Panel, counters
from harness.analysis.exponents import typical
from harness.common.units import spell_power, spell_seconds
from harness.results.table import STAT_PREFIX, Row

# Repeats 0 and 1 belong to the search. These were made after it, so luck did not choose them.
AFRESH = (2, 3, 4)
SLOWEST = "slowest"
WRONG = ("violation", "invalid", "error")
_TROUBLES = (*WRONG, "timeout", "memory", "unsupported")
PROBLEM_NAMES = {"partition": "Partition", "subset-sum": "Subset Sum"}
_PROBLEMS = {None: ""} | {problem: f" on {name}" for problem, name in PROBLEM_NAMES.items()}
_TITLE = re.compile(rf"(?:slowest|most (.+)) found(?:{'|'.join(_PROBLEMS.values())})")
_SETTING = re.compile(r"(\w+)=(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)")


def parameters_of(series: str) -> dict[str, float]:
    """
    >>> parameters_of("shape[depth=30 step=2.5]")
    {'depth': 30, 'step': 2.5}
    """
    return {name: json.loads(value) for name, value in _SETTING.findall(series)}


def search_title(counter: str | None, problem: str | None = None) -> str:
    """The name of the series that a search's costliest inputs make."""
    return (f"most {counter} found" if counter else "slowest found") + _PROBLEMS[problem]


def measure_sought(panel: Panel) -> str | None:
    """The column that a search tried to raise, or None if no search made this series."""
    title = _TITLE.fullmatch(panel.series)
    return title and (STAT_PREFIX + title[1] if title[1] else "seconds")


def costliest_panel(panels: list[Panel], measure: str, problem: str) -> Panel:
    """For each solver and size, the cases of whichever of these series costs the most.

    A size counts only if the solver has it in every series, and one that did not finish is the
    costliest.
    """
    counter = None if measure == "seconds" else measure.removeprefix(STAT_PREFIX)
    worst = Panel(EPS_AXIS, "", search_title(counter, problem), "")
    for solver in panels[0].curves if panels else ():
        curves = [panel.curves[solver] for panel in panels if solver in panel.curves]
        if len(curves) < len(panels) or measure not in curves[0].first_case:
            continue
        costs = [
            typical(one.samples(measure)) | dict.fromkeys(one.censored, math.inf) for one in curves
        ]
        cases = {
            size: curves[max(range(len(curves)), key=lambda i: costs[i].get(size, 0))].cases[size]
            for size in curves[0].cases
            if all(size in curve.cases for curve in curves)
        }
        if cases:
            worst.curves[solver] = dataclasses.replace(curves[0], cases=cases)
    return worst


def cost_of(row: Row, counter: str | None) -> float | None:
    """The seconds or the counter. A timeout is above every cost, and a refusal has none."""
    if row["status"] != "ok":
        return math.inf if row["status"] == "timeout" else None
    cost = json.loads(row["stats"] or "{}").get(counter) if counter else row["seconds"]
    return cost if isinstance(cost, int | float) else 0


def with_costs(runs: pd.DataFrame, counter: str | None) -> pd.DataFrame:
    rows: list[Any] = runs[["status", "stats", "seconds"]].to_dict("records")
    costs = [cost_of(row, counter) for row in rows]
    return runs.assign(cost=pd.Series(costs, index=runs.index, dtype=float))


def timed_afresh(runs: pd.DataFrame, counter: str | None) -> pd.DataFrame:
    """The runs made afresh, each with the median `cost` of its case, if most repeats have one."""
    afresh = with_costs(runs[runs.repeat.isin(AFRESH)], counter)
    costs = afresh.groupby(["solver", "eps", "instance"]).cost
    is_known = 2 * costs.transform("count") > len(AFRESH)
    return afresh.assign(cost=costs.transform("median").where(is_known))


def slowest_rows(runs: pd.DataFrame, counter: str | None) -> pd.DataFrame:
    """For each solver and eps, the runs made afresh on its slowest input. Fewer items win a tie."""
    afresh = timed_afresh(runs, counter).dropna(subset="cost")
    ranked = afresh.sort_values(["cost", "n", "instance"], ascending=[False, True, True])
    return ranked[ranked.instance == ranked.groupby(["solver", "eps"]).instance.transform("first")]


def as_series(runs: pd.DataFrame, counter: str | None) -> pd.DataFrame:
    """The slowest inputs become a series whose n grows with 1/eps, and the rest have none.

    Solvers that met only Partition have a series to themselves, since theirs is a smaller space.
    """
    is_narrow = (runs.problem != "subset-sum").groupby(runs.solver).transform("all")
    series = is_narrow.map({False: search_title(counter), True: search_title(counter, "partition")})
    is_slowest = runs.index.isin(slowest_rows(runs, counter).index)
    kept = [f"{STAT_PREFIX}{one}" for one in (counter, *CERTAINTY)]
    others = [column for column in counters(runs) if column not in kept]
    return runs.drop(columns=others).assign(series=series.where(is_slowest, ""), n_from="eps")


def finds_of(runs: pd.DataFrame, counter: str | None) -> pd.DataFrame:
    """For each solver and eps, a run on the slowest input, and on the smallest with each trouble.

    `find` says which it is, `count` on how many inputs that happened, and `result` what happened.
    """
    slowest = slowest_rows(runs, counter).drop_duplicates(["solver", "eps"])
    finds = [
        row | {"find": SLOWEST, "count": 1, "result": _result(row, counter)}
        for row in slowest.to_dict("records")
    ]
    outcomes = runs.verdict.where(runs.status == "ok", runs.status)
    troubled = runs.assign(find=outcomes)[outcomes.isin(_TROUBLES) & (runs.problem != "")]
    for _, group in troubled.sort_values("n", kind="stable").groupby(["solver", "eps", "find"]):
        (row,) = group.head(1).to_dict("records")
        finds.append(row | {"count": group.instance.nunique(), "result": row["reason"]})
    return pd.DataFrame(finds, dtype=object)


def slowest_table(runs: pd.DataFrame, counter: str | None) -> pd.DataFrame:
    """Each solver's slowest input at each eps, and how the other solvers fared on it."""
    cases = timed_afresh(runs, counter).drop_duplicates(["solver", "eps", "instance"])
    slowest = slowest_rows(runs, counter).drop_duplicates(["solver", "eps"])
    rows = []
    for find in slowest.sort_values(["solver", "eps"], ascending=[True, False]).to_dict("records"):
        same = (cases.instance == find["instance"]) & (cases.eps == find["eps"])
        others = cases[same & (cases.solver != find["solver"])].to_dict("records")
        rows.append(
            {
                "Solver": find["solver"],
                "Eps": spell_power(find["eps"]),
                "Slowest": _result(find, counter),
                "Others on it": ", ".join(f"{o['solver']} {_result(o, counter)}" for o in others),
                "Problem": find["problem"],
                "n": find["n"],
                "Input": find["series"],
            }
        )
    return pd.DataFrame(rows)


def _result(row: dict[Any, Any], counter: str | None) -> str:
    if math.isnan(row["cost"]):
        return "no answer"
    if row["cost"] == math.inf:
        return f"over {spell_seconds(row['time_limit'])}"
    return f"{spell_power(row['cost'])} {counter}" if counter else spell_seconds(row["cost"])
