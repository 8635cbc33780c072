"""A result folder as the report, `plot` and `table` all see it, and the choice of a part of it."""

import dataclasses
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from harness.analysis.curves import (
    EPS_AXIS,
    ERROR,
    N_AXIS,
    NUMERIC,
    REPEATED,
    Panel,
    counters,
    distinct_series,
    panels_of,
)
from harness.analysis.readings import name_of, readings
from harness.analysis.slowest import as_series, costliest_panel
from harness.common.errors import HarnessError
from harness.common.files import as_path
from harness.common.text import printable
from harness.results.folder import CAMPAIGN, CAMPAIGN_SUMMARY, SLOWEST_RUNS, check_not_stored
from harness.results.manifest import MANIFEST, read_manifest
from harness.results.table import COLUMNS, frame_of_columns, load_results, read_columns

Results: TypeAlias = str | PathLike[str] | pd.DataFrame
Names: TypeAlias = str | Iterable[str] | None
_HARD_SERIES: TypeAdapter[dict[Any, dict[str, str]]] = TypeAdapter(
    dict[Literal["partition", "subset-sum"], dict[str, str]]
)


@dataclass(frozen=True)
class Study:
    """`runs` are the `stored` rows, and the slowest inputs of any search arranged as series.

    `hard_inputs` has a reproduction's panel for each hard input, by its problem and its name.
    """

    stored: pd.DataFrame
    runs: pd.DataFrame
    panels: list[Panel]
    manifest: dict[str, Any]
    campaign: pd.DataFrame
    hard_inputs: dict[str, dict[str, Panel]] = dataclasses.field(default_factory=dict)

    def made_by(self, command: str) -> bool:
        return command in self.manifest.get("experiment", {})

    def measure(self, name: object, what: str = "measure or counter") -> str:
        """The column that a user's word stands for."""
        known = {column: column for column in REPEATED} | {"error": ERROR}
        known |= {c if name_of(c) in known else name_of(c): c for c in counters(self.runs)}
        known |= {column: column for column in NUMERIC if column not in known}
        for word, column in known.items():
            if isinstance(name, str) and name in (word, column):
                return column
        raise _unknown(what, name, known)

    def choose(
        self, measures: Sequence[str], axis: str | None, solvers: Names, series: Names
    ) -> list[Panel]:
        """The panels asked for, each with only the solvers asked for that have a measure."""
        order = names_in(solvers, "solvers")
        for name in order:
            if name not in (present := self.runs.solver.unique().tolist()):
                raise _unknown("solver", name, present)
        panels = []
        for panel in _named(self._along(axis), names_in(series, "series")):
            curves = {
                name: curve
                for name in order or panel.curves
                if (curve := panel.curves.get(name)) and any(readings(curve, m) for m in measures)
            }
            if curves:
                panels.append(dataclasses.replace(panel, curves=curves))
        for measure in measures:
            if not any(readings(c, measure) for panel in panels for c in panel.curves.values()):
                raise HarnessError(f"none of the chosen runs has a value of {name_of(measure)}")
        return panels

    def _along(self, axis: str | None) -> list[Panel]:
        if axis is None:
            return distinct_series(self.panels)
        along = distinct_series([panel for panel in self.panels if panel.axis == axis])
        given = {panel.series for panel in along}
        # Where n grows with 1/eps, a curve against either is one against the other.
        tied = [p for p in self.panels if axis == N_AXIS and p.tied and p.series not in given]
        return sorted(tied + along, key=lambda panel: len(panel.sizes) < 2)


def study_of(results: Results) -> Study:
    if isinstance(results, pd.DataFrame):
        if missing := [name for name in COLUMNS if name not in results]:
            raise HarnessError(f"the table of runs has no column {missing[0]!r}")
        runs = results.reset_index(drop=True)
        return Study(runs, runs, panels_of(runs), {}, pd.DataFrame())
    folder = as_path(results, "results that are no DataFrame")
    runs = stored = load_results(folder)
    manifest = read_manifest(folder)
    experiment = manifest.get("experiment", {})
    if (search := experiment.get("stress")) is not None:
        if not isinstance(search, dict) or not isinstance(search.get("counter"), str | None):
            cause = "stress must name a counter, or none"
            raise HarnessError(f"{folder / MANIFEST} is damaged: {cause}")
        runs = as_series(stored, search.get("counter"))
    hard_series = _hard_series(experiment, folder)
    if "reproduce" in experiment and not hard_series and (folder / SLOWEST_RUNS).exists():
        found = frame_of_columns(read_columns(folder / SLOWEST_RUNS))
        runs = pd.concat([stored, found], ignore_index=True) if len(found) else stored
    campaign = stored_table(
        folder / ("" if "campaign" in experiment else CAMPAIGN) / CAMPAIGN_SUMMARY,
        "reproduce" in experiment or "campaign" in experiment,
        ["solver"],
        ["violation", "invalid", "error"],
    )
    convicted = [r["solver"] for r in campaign.to_dict("records") if r["violation"] + r["invalid"]]
    panels = panels_of(runs, convicted)
    tied = {panel.series: panel for panel in panels if panel.tied}
    hard = {
        problem: {name: tied[series] for name, series in inputs.items() if series in tied}
        for problem, inputs in hard_series.items()
    }
    slowest = [costliest_panel([*hard[problem].values()], "seconds", problem) for problem in hard]
    panels = [panel for panel in slowest if panel.curves] + panels
    return Study(stored, runs, panels, manifest, campaign, hard)


def _hard_series(experiment: dict[str, Any], folder: Path) -> dict[str, dict[str, str]]:
    settings = experiment.get("reproduce")
    given = settings.get("hard_series", {}) if isinstance(settings, dict) else {}
    try:
        return _HARD_SERIES.validate_python(given)
    except ValidationError:
        cause = "hard_series must name the series of each problem"
        raise HarnessError(f"{folder / MANIFEST} is damaged: {cause}") from None


def stored_table(
    path: Path, wanted: bool, needed: Sequence[str] = (), counts: Sequence[str] = ()
) -> pd.DataFrame:
    """A table that is kept beside runs.csv. It is empty if it is absent or not wanted."""
    if not (wanted and path.exists()):
        return pd.DataFrame()
    try:
        table = pd.read_csv(path)
        if len(table) and (missing := {*needed, *counts} - set(table.columns)):
            raise ValueError(f"it has no column {min(missing)!r}")
        for name in counts if len(table) else ():
            if not pd.api.types.is_integer_dtype(table[name]):
                raise ValueError(f"its column {name!r} must hold whole numbers")
    except ValueError as error:
        raise HarnessError(f"{path} is damaged: {error}") from None
    # The apostrophe that keeps a spreadsheet from running a name is no part of it.
    return table.replace("^'", "", regex=True)


def axis_of(name: object) -> str | None:
    """The axis along which to choose panels. None leaves that to the series."""
    if name not in (None, EPS_AXIS, N_AXIS):
        raise _unknown("x axis", name, [EPS_AXIS, N_AXIS])
    return None if name is None else str(name)


def output_path(out: object, suffixes: Sequence[str]) -> Path | None:
    if out is None:
        return None
    if (path := as_path(out, "out")).suffix not in suffixes:
        raise HarnessError(f"{path} must end in one of {', '.join(suffixes)}")
    check_not_stored(path)
    return path


def leading(panels: list[Panel], room: int) -> list[Panel]:
    if rest := panels[room:]:
        titles = printable("; ".join(panel.title for panel in rest))
        message = f"only {room} of {len(panels)} series fit; to show another, name it: {titles}"
        warnings.warn(message, stacklevel=3)
    return panels[:room]


def _named(panels: list[Panel], names: list[str]) -> list[Panel]:
    """A name is a panel's title, or failing that, a series or a family with all its panels."""
    chosen: dict[int, Panel] = {}
    for name in names:
        matches = [panel for panel in panels if panel.title == name]
        if not (matches := matches or [p for p in panels if name in (p.series, p.family)]):
            raise _unknown("series on this axis", name, (panel.title for panel in panels))
        chosen |= {id(panel): panel for panel in matches}
    return list(chosen.values()) if names else panels


def names_in(given: Names, what: str) -> list[str]:
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    names = [] if given is None else list(several)
    if not all(isinstance(name, str) for name in names):
        raise HarnessError(f"{what} must be a name or a list of names, not {given!r:.60}")
    return list(map(str, names))


def _unknown(what: str, name: object, known: Iterable[str]) -> HarnessError:
    offer = "; ".join(known) or "nothing"
    return HarnessError(printable(f"no {what} is named {name!r:.60}; choose from {offer}"))
