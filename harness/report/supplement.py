"""What is added to a report about particular solvers."""

import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from harness.report.study import Study
from harness.report.tables import Table

# By name, because these modules build on this package.
_MAKERS = ("harness.paper.supplement:supplement",)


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


def supplements(folder: Path, study: Study) -> list[Supplement]:
    return [pkgutil.resolve_name(maker)(folder, study) for maker in _MAKERS]
