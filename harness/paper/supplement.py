"""The paper's part of a report: its two tables, and what a reproduction adds."""

from pathlib import Path

import pandas as pd

from harness.common.units import spell_power
from harness.paper import answers, comparisons, counts, figures, prior_schemes
from harness.paper.reproduce import LITERAL
from harness.paper.targets import targets_table
from harness.paper.tree_figure import LEVEL_COLUMNS, tree_figure
from harness.report.study import Study, stored_table
from harness.report.supplement import Preface, Supplement
from harness.report.tables import Table

_PREFACE = Preface(
    "Chen, Lian, Mao and Zhang, “Approximating Partition in Near-Linear Time”",
    "https://arxiv.org/abs/2402.11426",
    "clmz-plain is the paper's algorithm, and clmz is our tuned version of it. The earlier schemes"
    " are our reconstructions. Our djm, the previous record, is too slow to judge by its time.",
)
_CAPTIONS = {
    "headline": "Each point is the maximum over the hard inputs, which searches found to cost the"
    " solvers most. Elements are those of all the sumsets that clmz-plain builds.",
    "factors": "The factors of the work of clmz-plain on its costliest inputs, under what the proof"
    " allows. The crowding K and the number of size classes c are O(log N).",
    "ideas": "The work of clmz-plain with each of the paper's ideas switched off.",
    "tree": "One run of clmz without bundles: each level's size, its budget and its time.",
}
_REPRODUCTION_TABLES = {
    "factors": "The factors of the work of clmz-plain",
    "ideas": f"The work with and without each idea, over {counts.UNIT}",
    "comparisons": "The slowest times on the hard inputs",
    "transforms": "The greatest total FFT length on the hard inputs",
}


def supplement(folder: Path, study: Study) -> Supplement:
    panels, reproduced = study.panels, study.made_by("reproduce")
    chosen, tables = prior_schemes.measured_on(panels), []
    for name, title, rows in (
        ("subset-sum", "The paper's Table 1, Subset Sum", prior_schemes.SUBSET_SUM),
        ("partition", "The paper's Table 2, Partition", prior_schemes.PARTITION),
    ):
        where = f"{title}, measured on {chosen and chosen.series}"
        measured = prior_schemes.paper_table(rows, panels)
        tables.append(Table(f"paper-{name}", where, measured, prior_schemes.BOUND_HEADING))
    ahead = f"Older schemes ahead of {prior_schemes.paper_in(panels)}"
    tables += [
        Table("older-ahead", ahead, prior_schemes.older_ahead(panels)),
        Table(
            "literal", "The paper's literal constants", stored_table(folder / LITERAL, reproduced)
        ),
    ]
    if any(curve.times for curve in counts.costliest(study, counts.ELEMENTS).values()):
        return _reproduction(study, tables)
    return _without_plain(folder, study, tables)


def _reproduction(study: Study, tables: list[Table]) -> Supplement:
    frames = (
        counts.factors_table(study),
        counts.ideas_table(study.panels),
        comparisons.comparisons_table(study),
        comparisons.transforms_table(study),
    )
    own = [
        Table(*named, frame)
        for named, frame in zip(_REPRODUCTION_TABLES.items(), frames, strict=True)
    ]
    drawn = {
        "headline": figures.headline(study),
        "factors": figures.factors(study),
        "ideas": figures.ideas(study),
        "tree": None,
    }
    said = answers.scaling_answer(study), answers.speed_answer(study)
    return Supplement([*own, *tables], drawn, _CAPTIONS, _PREFACE, *said)


def _without_plain(folder: Path, study: Study, tables: list[Table]) -> Supplement:
    """A reproduction from before `clmz-plain` has the levels of one run of `clmz`, and targets."""
    reproduced = study.made_by("reproduce")
    targets = targets_table(study.panels) if reproduced else pd.DataFrame()
    levels = stored_table(folder / "tree.csv", reproduced, ["instance", "eps", *LEVEL_COLUMNS])
    tree = None
    if len(levels):
        where = f"{levels.instance[0]}, eps = {spell_power(levels.eps[0])}"
        tree = tree_figure(levels, f"clmz on {where}")
    own = Table("targets", "The project's speed targets", targets, on_page=False)
    return Supplement([own, *tables], {"tree": tree}, _CAPTIONS)
