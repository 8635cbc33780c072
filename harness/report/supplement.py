"""What is added to a report about particular solvers."""

import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from harness.analysis.questions import Answer
from harness.report.study import Study
from harness.report.tables import Table

# By name, because these modules build on this package.
_MAKERS = ("harness.paper.supplement:supplement",)


@dataclass(frozen=True)
class Preface:
    """The paper that a report tests, its address, and what a reader must know first."""

    paper: str
    address: str
    remark: str


@dataclass(frozen=True)
class Supplement:
    """An empty table, or a figure that is None, removes that of an earlier report.

    The page shows the figures that have `captions`. A figure replaces the general one of its name,
    and an answer the general one on `scaling` or `speed`. With a `preface`, the first figure opens
    the page.
    """

    tables: Sequence[Table] = ()
    figures: Mapping[str, Figure | None] = field(default_factory=dict)
    captions: Mapping[str, str] = field(default_factory=dict)
    preface: Preface | None = None
    scaling: Answer | None = None
    speed: Answer | None = None


def supplements(folder: Path, study: Study) -> list[Supplement]:
    return [pkgutil.resolve_name(maker)(folder, study) for maker in _MAKERS]
