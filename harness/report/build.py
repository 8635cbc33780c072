"""Read a result folder, and write its fits, figures, tables and page."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from harness.analysis import summaries
from harness.analysis.curves import Panel, counters, panels_of
from harness.analysis.fits_table import fits_table
from harness.analysis.questions import Answer, as_text, three_answers, wrong_answers
from harness.analysis.races import races_table
from harness.common.errors import HarnessError
from harness.common.files import write_atomically
from harness.common.units import spell_power
from harness.paper import prior_schemes
from harness.paper.reproduce import CAMPAIGN, CAMPAIGN_SUMMARY, LITERAL, TREE
from harness.paper.targets import targets_table
from harness.paper.tree_figure import LEVEL_COLUMNS
from harness.report.figures.style import FORMATS, save, theme
from harness.report.gallery import NAMES, figures_of
from harness.report.page import page
from harness.report.pyperf_suite import pyperf_text
from harness.report.tables import Table, export
from harness.results.manifest import read_manifest
from harness.results.table import load_results, write_frame

_MOST_CAUSES = 5
_NEEDED = {
    TREE: {"instance", "eps", *LEVEL_COLUMNS},
    CAMPAIGN_SUMMARY: {"solver", "violation", "invalid", "error"},
}


@dataclass(frozen=True)
class Report:
    runs: pd.DataFrame
    answers: list[Answer]
    unstable: int
    violated: bool
    failures: pd.DataFrame

    def __str__(self) -> str:
        grave = self.failures[self.failures.Outcome.isin(["violation", "invalid", "error"])]
        lines = [
            f"{row['Solver']} on {row['Example']} at eps = {spell_power(row['Eps'])}:"
            f" {row['Outcome']}: {row['Reason']}"
            for row in grave.drop_duplicates(["Solver", "Outcome"]).to_dict("records")
        ][:_MOST_CAUSES]
        if self.unstable:
            lines.append(f"{self.unstable:,} cases have unstable timings; report.html lists them.")
        printable = ("".join(filter(str.isprintable, line)) for line in lines)
        return "\n".join([as_text(self.answers), *printable])


def write_report(folder: Path) -> Report:
    """The caller holds the folder."""
    runs, manifest = load_results(folder), read_manifest(folder)
    reproduced = "reproduce" in manifest.get("experiment", {})
    # A campaign's runs.csv is only a sample, so its own folder is answered from its summary.
    sampled = "campaign" in manifest.get("experiment", {})
    campaign = _extra(
        folder / ("" if sampled else CAMPAIGN) / CAMPAIGN_SUMMARY, reproduced or sampled
    )
    counted = runs.iloc[:0] if sampled else runs
    panels, spreads = panels_of(runs), summaries.spreads(runs)
    fits = fits_table(panels, counters(runs))
    write_frame(folder / "fits.csv", fits)
    if timings := pyperf_text(runs, spreads, manifest):
        write_atomically(folder / "pyperf.json", timings)
    else:
        (folder / "pyperf.json").unlink(missing_ok=True)

    captions = {}
    with theme():
        for name, caption, figure in figures_of(runs, panels, _extra(folder / TREE, reproduced)):
            save(figure, folder / "figures" / name)
            captions[name] = caption
    for name in set(NAMES) - captions.keys():
        for suffix in FORMATS:
            (folder / "figures" / f"{name}.{suffix}").unlink(missing_ok=True)

    tables = list(_tables(runs, panels, fits, reproduced, _extra(folder / LITERAL, reproduced)))
    tables.append(Table("campaign", "The verification campaign", campaign))
    export(tables, folder / "tables")
    answers = three_answers(counted, panels, campaign)
    failures = summaries.failures(runs)
    troubles = [
        Table("failures", "Runs that did not pass", failures),
        Table("unstable", "Unstable timings, the longest first", summaries.unstable(spreads)),
    ]
    html = page(folder, answers, captions, tables, troubles, manifest, _provenance(runs, manifest))
    write_atomically(folder / "report.html", html)
    violated = bool(wrong_answers(counted, campaign))
    return Report(runs, answers, int(spreads.unstable.sum()), violated, failures)


def _extra(path: Path, wanted: bool) -> pd.DataFrame:
    if not (wanted and path.exists()):
        return pd.DataFrame()
    try:
        table = pd.read_csv(path)
        if len(table) and (missing := _NEEDED.get(path.name, set()) - set(table.columns)):
            raise ValueError(f"it has no column {min(missing)!r}")
    except ValueError as error:
        raise HarnessError(f"{path} is damaged: {error}") from None
    return table


def _tables(
    runs: pd.DataFrame,
    panels: list[Panel],
    fits: pd.DataFrame,
    reproduced: bool,
    literal: pd.DataFrame,
) -> Iterator[Table]:
    others = fits[~fits.measure.isin(["seconds", "crossover"])]
    yield Table("targets", "Targets", targets_table(panels) if reproduced else pd.DataFrame())
    for name, title, rows in (
        ("subset-sum", "The paper's Table 1, Subset Sum", prior_schemes.SUBSET_SUM),
        ("partition", "The paper's Table 2, Partition", prior_schemes.PARTITION),
    ):
        where = f"{title}, measured on {prior_schemes.FAMILY}"
        yield Table(f"paper-{name}", where, prior_schemes.paper_table(rows, panels))
    yield Table("fastest", "The fastest at the largest shared size", races_table(panels))
    yield Table("older-ahead", "Older schemes ahead of clmz", prior_schemes.older_ahead(panels))
    yield Table(
        "exponents", "Exponents of time", summaries.exponents(fits[fits.measure == "seconds"])
    )
    yield Table("crossovers", "Crossovers", summaries.crossovers(fits))
    yield Table("ablation", "Solvers with options", summaries.ablation(panels))
    yield Table("outcomes", "Outcomes", summaries.outcomes(runs))
    yield Table("counters", "Exponents of memory and work", summaries.exponents(others))
    yield Table("literal", "The paper's literal constants", literal)


def _provenance(runs: pd.DataFrame, manifest: dict[str, Any]) -> dict[str, str]:
    def spelt(facts: dict[str, Any]) -> str:
        return ", ".join(f"{name} {value}" for name, value in facts.items() if name != "host")

    hosts = manifest.get("hosts", {})
    return {
        "Last measured": manifest.get("date", "unknown"),
        "Commit": manifest.get("commit") or "unknown",
        "Packages": spelt(manifest.get("packages", {})),
        "Jobs at a time": ", ".join(f"{jobs:.0f}" for jobs in sorted(runs.jobs.dropna().unique())),
    } | {
        f"Host {host}": f"{count:,} runs; {spelt(hosts.get(host, {}))}"
        for host, count in runs.host.value_counts().items()
    }
