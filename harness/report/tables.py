"""A table of the report, and its export as LaTeX and CSV."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from harness.common.files import write_atomically
from harness.paper.prior_schemes import BOUND_HEADING
from harness.results.table import write_frame

_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After a row's end, these would be read as its arguments.
    | {"[": "{[}", "*": "{*}"}
    # LaTeX's default font encoding lacks these, or shows another sign.
    | {sign: rf"{{\fontencoding{{T1}}\selectfont {sign}}}" for sign in 'ąĄęĘįĮųŲđĐðÐþÞ«»"'}
)


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    frame: pd.DataFrame

    @functools.cached_property
    def columns(self) -> list[tuple[str, list[str]]]:
        """Headings and cells as text, without the columns that are empty."""
        columns = [
            (str(name), list(map(_spell, cells.tolist()))) for name, cells in self.frame.items()
        ]
        return [(name, cells) for name, cells in columns if any(cells)]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(cells for _, cells in self.columns), strict=True))


def _spell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def export(tables: list[Table], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for table in tables:
        as_latex, as_csv = folder / f"{table.name}.tex", folder / f"{table.name}.csv"
        if table.frame.empty:
            as_latex.unlink(missing_ok=True)
            as_csv.unlink(missing_ok=True)
        else:
            write_atomically(as_latex, _latex(table))
            write_frame(as_csv, table.frame)


def _latex(table: Table) -> str:
    """A tabular to \\input. It needs the booktabs package."""
    columns = [
        [_as_text(name), *map(_as_formula if name == BOUND_HEADING else _as_text, cells)]
        for name, cells in table.columns
    ]
    head, *body = (" & ".join(row) + r" \\" for row in zip(*columns, strict=True))
    start = rf"\begin{{tabular}}{{{'l' * len(columns)}}}"
    return "\n".join(
        [start, r"\toprule", head, r"\midrule", *body, r"\bottomrule", "\\end{tabular}\n"]
    )


def _as_text(cell: str) -> str:
    return "".join(filter(str.isprintable, cell)).translate(_LATEX)


def _as_formula(bound: str) -> str:
    """For our own bounds, such as Õ(n + 1/eps^(5/3)), and never for a user's text."""
    raised = re.sub(r"\^(?:\((.*?)\)|([\d.]+))", r"^{\1\2}", bound)
    return "$" + raised.replace("Õ", r"\tilde{O}").replace("eps", r"\varepsilon") + "$"
