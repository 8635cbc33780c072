"""report.html: the main figure and the findings, and under them the detail, folded away."""

import base64
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jinja2

from harness.analysis.questions import Answer
from harness.report.charts import chart_data
from harness.report.glossary import about_solvers
from harness.report.study import Study
from harness.report.supplement import Preface
from harness.report.tables import Table
from harness.results.versions import mixture, versions_in

MOST_ROWS = 1000


def page(
    folder: Path,
    study: Study,
    alarms: list[str],
    answers: list[Answer],
    captions: Mapping[str, str],
    tables: list[Table],
    preface: Preface | None = None,
) -> str:
    data, solvers = chart_data(study), about_solvers(study.runs)
    if preface:
        data["main"] = []
    drawn = {name for chart in data["main"] for name in chart["solvers"]}
    named = drawn | {data["series"][chart["place"]]["name"] for chart in data["main"]}
    glossary = solvers | {series["name"]: series["about"] for series in data["series"]}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template("report.html.jinja").render(
        runs=len(study.stored),
        preface=preface,
        alarms=alarms,
        answers=zip(answers, _first_named(answers, glossary, named), strict=True),
        data=data,
        solvers=solvers,
        drawn=drawn,
        pictures=[_picture(folder, name, caption) for name, caption in captions.items()],
        tables=[table for table in tables if not table.frame.empty],
        provenance=_provenance(study),
        experiment=json.dumps(study.manifest.get("experiment", {}), ensure_ascii=False),
        most_rows=MOST_ROWS,
    )


def _first_named(
    answers: list[Answer], glossary: Mapping[str, str], named: set[str]
) -> Iterator[dict[str, str]]:
    """For each answer, the part of the glossary that nothing above it has needed."""
    for answer in answers:
        new = {
            name: about
            for name, about in glossary.items()
            if name not in named
            and re.search(rf"(?<!\S){re.escape(name)}\W?(?!\S)", answer.verdict)
        }
        named = named | new.keys()
        yield new


def _picture(folder: Path, name: str, caption: str) -> dict[str, Any]:
    png = (folder / "figures" / f"{name}.png").read_bytes()
    data, width = base64.b64encode(png).decode(), int.from_bytes(png[16:20])
    return {"name": name, "caption": caption, "data": data, "width": width}


def _provenance(study: Study) -> dict[str, str]:
    def spelt(facts: dict[str, Any]) -> str:
        return ", ".join(f"{name} {value}" for name, value in facts.items() if name != "host")

    runs, manifest = study.runs, study.manifest
    hosts = manifest.get("hosts", {})
    versions = versions_in(runs.versions.unique())
    used = spelt({name: " and ".join(found) for name, found in versions.items()})
    return {
        "Last measured": manifest.get("date", "unknown"),
        "Commit": manifest.get("commit") or "unknown",
        "Packages": spelt(manifest.get("packages", {})),
        "Versions in the rows": f"{used}. {mixture(versions)}".strip(". ") or "not recorded",
        "Jobs at a time": ", ".join(f"{jobs:.0f}" for jobs in sorted(runs.jobs.dropna().unique())),
    } | {
        f"Host {host}": f"{count:,} runs; {spelt(hosts.get(host, {}))}"
        for host, count in runs.host.value_counts().items()
    }
