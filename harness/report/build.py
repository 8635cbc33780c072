"""Read a result folder, and write its fits, figures, tables and page."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from harness.analysis import summaries
from harness.analysis.curves import Panel, counters
from harness.analysis.fits_table import fits_table
from harness.analysis.questions import (
    Answer,
    as_text,
    noise_answer,
    three_answers,
    total_failures,
    wrong_answers,
)
from harness.analysis.races import races_table
from harness.common.files import write_atomically
from harness.common.text import printable
from harness.common.units import spell_power
from harness.report.figures.style import FORMATS, save, theme
from harness.report.gallery import NAMES, figures_of
from harness.report.page import page
from harness.report.pyperf_suite import pyperf_text
from harness.report.search import searched
from harness.report.study import study_of
from harness.report.supplement import Supplement, supplements
from harness.report.tables import Table, export
from harness.results.table import write_frame

_MOST_CAUSES = 5
_FIT_NOTE = "Brackets hold 95% intervals, and k is the power of the logarithm in x (log x)^k."


@dataclass(frozen=True)
class Report:
    runs: pd.DataFrame
    answers: list[Answer]
    unstable: int
    violated: bool
    failures: pd.DataFrame
    alarms: Sequence[str] = ()
    preface: str = ""

    def __str__(self) -> str:
        grave = self.failures[self.failures.Outcome.isin(["violation", "invalid", "error"])]
        lines = [
            f"{row['Solver']} on {row['Example']} at eps = {spell_power(row['Eps'])}:"
            f" {row['Outcome']}: {row['Reason']}"
            for row in grave.drop_duplicates(["Solver", "Outcome"]).to_dict("records")
        ][:_MOST_CAUSES]
        # A preface takes the place of the last answer, on noise, which the page still has.
        summary = as_text(self.answers[:-1] if self.preface else self.answers, self.preface)
        return "\n".join([*map(printable, self.alarms), summary, *map(printable, lines)])


def write_report(folder: Path) -> Report:
    """The caller holds the folder."""
    study = study_of(folder)
    runs, panels, manifest, campaign = study.runs, study.panels, study.manifest, study.campaign
    # A campaign's runs.csv is only a sample, so its own folder is answered from its summary.
    counted = runs.iloc[:0] if study.made_by("campaign") else runs
    spreads = summaries.spreads(runs)
    fits = fits_table(panels, counters(runs))
    write_frame(folder / "fits.csv", fits)
    if timings := pyperf_text(runs, spreads, manifest):
        write_atomically(folder / "pyperf.json", timings)
    else:
        (folder / "pyperf.json").unlink(missing_ok=True)

    with theme():
        added = [searched(study), *supplements(folder, study)]
        captions = _draw(folder / "figures", runs, panels, added)
    tables = [table for one in added for table in one.tables] + _tables(runs, panels, fits)
    tables.append(Table("campaign", "The verification campaign", campaign))
    export(tables, folder / "tables")
    scaling, guarantees, speed = three_answers(counted, panels, campaign)
    preface = None
    for one in added:
        scaling, speed, preface = one.scaling or scaling, one.speed or speed, one.preface or preface
    answers = [scaling, guarantees, speed, noise_answer(runs, spreads)]
    failures, alarms = summaries.failures(runs), total_failures(counted)
    troubles = [
        Table("failures", "Runs that did not pass", failures),
        Table("unstable", "Unstable timings, the longest first", summaries.unstable(spreads)),
    ]
    shown = [table for table in tables + troubles if table.on_page]
    # A campaign asks only whether the guarantees held.
    asked = answers[1:2] if study.made_by("campaign") else answers
    html = page(folder, study, alarms, asked, captions, shown, preface)
    write_atomically(folder / "report.html", html)
    violated = bool(wrong_answers(counted, campaign))
    unstable = int(spreads.unstable.sum())
    remark = preface.remark if preface else ""
    return Report(study.stored, answers, unstable, violated, failures, alarms, remark)


def _draw(
    folder: Path, runs: pd.DataFrame, panels: list[Panel], added: list[Supplement]
) -> dict[str, str]:
    """Save the figures, remove those that this report lacks, and return the page's captions."""
    figures = [
        (name, one.captions.get(name, ""), figure)
        for one in added
        for name, figure in one.figures.items()
    ]
    drawn, own = {}, {name for name, _, _ in figures}
    general = (one for one in figures_of(runs, panels) if one[0] not in own)
    for name, caption, figure in itertools.chain(figures, general):
        if figure:
            save(figure, folder / name)
            drawn[name] = caption
    for name in {*NAMES, *own} - drawn.keys():
        for suffix in FORMATS:
            (folder / f"{name}.{suffix}").unlink(missing_ok=True)
    return {name: caption for name, caption in drawn.items() if caption}


def _tables(runs: pd.DataFrame, panels: list[Panel], fits: pd.DataFrame) -> list[Table]:
    times, others = (
        fits[fits.measure == "seconds"],
        fits[~fits.measure.isin(["seconds", "crossover"])],
    )
    crossovers, work = summaries.crossovers(fits), summaries.exponents(others)
    return [
        Table("fastest", "The fastest at the largest shared size", races_table(panels)),
        Table("exponents", "Exponents of time", summaries.exponents(times), note=_FIT_NOTE),
        Table("crossovers", "Crossovers: where one solver overtakes another", crossovers),
        Table("ablation", "Solvers with options", summaries.ablation(panels)),
        Table("outcomes", "Outcomes of each solver's runs", summaries.outcomes(runs)),
        Table("counters", "Exponents of memory and work", work, on_page=False),
    ]
