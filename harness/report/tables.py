"""A table of the report, and its export as LaTeX and CSV."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from harness.common.files import write_atomically
from harness.common.text import printable
from harness.results.table import write_frame

# What pandas does not escape.
_LATEX = str.maketrans(
    {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After a row's end, these would be read as its arguments.
    | {"[": "{[}", "*": "{*}"}
    # LaTeX's default font encoding lacks these, or shows another sign.
    | {sign: rf"{{\fontencoding{{T1}}\selectfont {sign}}}" for sign in 'ąĄęĘįĮųŲđĐðÐþÞ«»"'}
)


@dataclass(frozen=True)
class Table:
    """LaTeX sets the column `formulas` as mathematics."""

    name: str
    title: str
    frame: pd.DataFrame
    formulas: str = ""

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
    frame = pd.DataFrame({printable(name): map(printable, cells) for name, cells in table.columns})
    escaping: Any = {"formatter": lambda text: text.translate(_LATEX), "escape": "latex"}
    style = frame.style.hide().format(**escaping).format_index(axis="columns", **escaping)
    if table.formulas in frame:
        style = style.format(lambda bound: _as_formula(str(bound)), subset=[table.formulas])
    return style.to_latex(hrules=True, column_format="l" * frame.shape[1])


def _as_formula(bound: str) -> str:
    """For our own bounds, such as Õ(n + 1/eps^(5/3)), and never for a user's text."""
    raised = re.sub(r"\^(?:\((.*?)\)|([\d.]+))", r"^{\1\2}", bound)
    return "$" + raised.replace("Õ", r"\tilde{O}").replace("eps", r"\varepsilon") + "$"
