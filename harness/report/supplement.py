"""What a solver adds to a report, through its entry in the registry."""

import pkgutil
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from harness.analysis.curves import Panel
from harness.common.errors import HarnessError
from harness.report.tables import Table
from solvers.registry import BUNDLED


@dataclass(frozen=True)
class Supplement:
    """An empty table, or a figure that is None, removes that of an earlier report.

    The page shows the figures that have `captions`. `remarks` are sentences for the comparison of
    schemes, by the name of the table behind each.
    """

    tables: Sequence[Table] = ()
    figures: Mapping[str, Figure | None] = field(default_factory=dict)
    captions: Mapping[str, str] = field(default_factory=dict)
    remarks: Mapping[str, str] = field(default_factory=dict)


def supplements(
    folder: Path, runs: pd.DataFrame, panels: list[Panel], reproduced: bool
) -> list[Supplement]:
    makers: list[Callable[[Path, pd.DataFrame, list[Panel], bool], Supplement]] = [
        pkgutil.resolve_name(solver.supplement) for solver in BUNDLED.values() if solver.supplement
    ]
    return [make(folder, runs, panels, reproduced) for make in makers]


def stored_table(path: Path, wanted: bool, needed: Collection[str] = ()) -> pd.DataFrame:
    """A table that is kept beside runs.csv. It is empty if it is absent or not wanted."""
    if not (wanted and path.exists()):
        return pd.DataFrame()
    try:
        table = pd.read_csv(path)
        if len(table) and (missing := set(needed) - set(table.columns)):
            raise ValueError(f"it has no column {min(missing)!r}")
    except ValueError as error:
        raise HarnessError(f"{path} is damaged: {error}") from None
    return table
