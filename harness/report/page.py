"""report.html, and tables as LaTeX."""

import base64
import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from harness.analysis.answers import Answer

MOST_ROWS = 1000
_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After a row's end, these would be read as its arguments.
    | {"[": "{[}", "*": "{*}"}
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


def latex(table: Table) -> str:
    """A tabular to \\input. It needs the booktabs package."""
    headings = [name for name, _ in table.columns]
    head, *body = (
        " & ".join(cell.translate(_LATEX) for cell in row) + r" \\"
        for row in [headings, *table.rows]
    )
    start = rf"\begin{{tabular}}{{{'l' * len(headings)}}}"
    return "\n".join(
        [start, r"\toprule", head, r"\midrule", *body, r"\bottomrule", "\\end{tabular}\n"]
    )


def page(
    folder: Path,
    answers: list[Answer],
    captions: Mapping[str, str],
    tables: list[Table],
    troubles: list[Table],
    manifest: Mapping[str, Any],
    provenance: Mapping[str, str],
) -> str:
    def embedded(name: str) -> dict[str, Any]:
        picture = (folder / "figures" / f"{name}.png").read_bytes()
        width = int.from_bytes(picture[16:20])
        return {
            "caption": captions[name],
            "data": base64.b64encode(picture).decode(),
            "width": width,
        }

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template("report.html.jinja").render(
        answers=answers,
        figures=[embedded(name) for name in captions if name != "headline"],
        tables=[table for table in tables if not table.frame.empty],
        troubles=troubles,
        provenance=provenance,
        experiment=json.dumps(manifest.get("experiment", {}), indent=1, ensure_ascii=False),
        most_rows=MOST_ROWS,
    )
