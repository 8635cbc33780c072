"""`run`, `verify` and `stress` as Python calls them: loose arguments in, and a report drawn."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import harness.report
from harness.common.files import as_path
from harness.execution.runner import measure
from harness.execution.signals import sigterm_as_ctrl_c
from harness.experiment.plan import plan
from harness.experiment.schema import Count, Strict, Text, parse_experiment, parsed, read_experiment
from harness.results.folder import claim
from harness.results.table import load_results

if TYPE_CHECKING:
    import pandas as pd

    from harness.stress.finds import Stress
    from harness.verify.summary import Campaign


class _RunSettings(Strict):
    jobs: Count
    scheduler: Text | None


def run(
    experiment: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    report: bool = True,
    retry_errors: bool = False,
) -> "pd.DataFrame":
    """Run an experiment file, or a mapping of the same shape, and return the table of runs.

    A mapping may hold plain functions as solvers, paths, and NumPy arrays and scalars.
    Rows that `out` already holds are not run again, except, with `retry_errors`, those whose
    status is `error`. `report=False` leaves out fits and figures.
    """
    folder = as_path(out, "out")
    settings = parsed(_RunSettings, {"jobs": jobs, "scheduler": scheduler or None}, "run")
    if isinstance(experiment, Mapping):
        described, home = parse_experiment(experiment), Path.cwd()
    else:
        file = as_path(experiment, "an experiment that is no mapping")
        described, home = read_experiment(file), file.absolute().parent
    runs = plan(described, home)
    with sigterm_as_ctrl_c(), claim(folder):
        measure(described, runs, folder, settings.jobs, settings.scheduler, retry_errors)
        return harness.report.write_report(folder).runs if report else load_results(folder)


def verify(
    solvers: Any = None,
    out: str | PathLike[str] = "results/local-verify",
    *,
    time: float | str | None = None,
    cases: int | Mapping[str, int] | None = None,
    others: int | Mapping[str, int] | None = None,
    seed: int = 0,
    guarantee: str | None = None,
    experiment: str | PathLike[str] | None = None,
    jobs: int | None = None,
    timeout: float | str | None = None,
    rows: int = 1000,
    report: bool = True,
) -> "Campaign":
    """Hunt for instances on which a solver breaks its guarantee, and store them in `out`.

    `solvers` is a name, a path or a function, or a list of them; by default, every bundled solver.
    `guarantee` is what the functions promise. The other keywords are the flags of the command.
    The result has a record for each solver, and `failed`. It prints as the command's summary.
    """
    from harness.verify import folder, request, summary

    given = {"solvers": solvers, "time": time, "cases": cases, "seed": seed, "guarantee": guarantee}
    given |= {"experiment": experiment, "jobs": jobs, "timeout": timeout, "rows": rows}
    given |= {"others": others}
    place, found = as_path(out, "out"), list[summary.Campaign]()
    try:
        folder.verify(request.plan_of(given), place, found.append)
        if report:
            with claim(place):
                harness.report.write_report(place)
    except BaseException as error:
        for campaign in found:
            error.add_note(repr(campaign))
        raise
    return found[0]


def stress(
    solvers: Any = None,
    out: str | PathLike[str] = "results/local-stress",
    *,
    eps: Any,
    problem: str | None = None,
    counter: str | None = None,
    time: float | str | None = None,
    calls: int | None = None,
    seed: int = 0,
    guarantee: str | None = None,
    experiment: str | PathLike[str] | None = None,
    timeout: float | str | None = None,
    memory: int | str | None = None,
    report: bool = True,
) -> "Stress":
    """Search for the inputs on which each solver is slowest, and store them in `out`.

    `solvers` and `guarantee` are as for `verify`, and `eps` is one value or several. The other
    keywords are the flags of the command. A search that `out` already holds is resumed.
    The result has the tables `runs` and `finds`, and `failed`. It prints as the command's summary.
    """
    from harness.stress import folder, request

    given = {"solvers": solvers, "eps": eps, "problem": problem, "counter": counter, "time": time}
    given |= {"calls": calls, "seed": seed, "guarantee": guarantee, "experiment": experiment}
    given |= {"timeout": timeout, "memory": memory}
    found = folder.stress(request.request_of(given), as_path(out, "out"))
    if report:
        with claim(found.out):
            harness.report.write_report(found.out)
    return found
