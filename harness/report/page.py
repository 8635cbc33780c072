"""report.html."""

import base64
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from harness.analysis.questions import Answer
from harness.report.tables import Table

MOST_ROWS = 1000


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
            "name": name,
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
        figures=[embedded(name) for name in captions],
        tables=[table for table in tables if not table.frame.empty],
        troubles=troubles,
        provenance=provenance,
        experiment=json.dumps(manifest.get("experiment", {}), indent=1, ensure_ascii=False),
        most_rows=MOST_ROWS,
    )
