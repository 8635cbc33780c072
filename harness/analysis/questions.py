"""The three answers, from the data by the rules in docs/measurement.md."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from harness.analysis.claims import is_featured
from harness.analysis.curves import Curve, Panel
from harness.analysis.exponents import exponent
from harness.analysis.fits_table import host_note
from harness.analysis.intervals import failure_rate_bound
from harness.analysis.races import races_of
from harness.common.text import printable
from harness.common.units import spell_power
from harness.results.table import STATUSES, VERDICTS
from solvers.registry import BUNDLED

# The slope of x log^4 x from 1e4 to 1e6.
NEAR_LINEAR = 1.35
LEAST_SIZES, LEAST_SPAN = 3, 30
_MOST_LINES, _MOST_RACES = 6, 3
_OUTCOMES = (*VERDICTS, *STATUSES[1:])


@dataclass(frozen=True)
class Answer:
    """`tables` names those of the report that hold the rest of the evidence."""

    question: str
    verdict: str
    evidence: list[str]
    tables: tuple[str, ...] = ()


def three_answers(
    runs: pd.DataFrame,
    panels: list[Panel],
    campaign: pd.DataFrame,
    remarks: Mapping[str, str] | None = None,
) -> list[Answer]:
    """`remarks` are more sentences for the comparison, by the name of the table behind each."""
    return [_scaling(panels), _guarantees(runs, campaign), _comparison(panels, remarks or {})]


def as_text(answers: list[Answer], width: int = 100) -> str:
    margin = max(len(answer.question) for answer in answers) + 2
    lines = ["-" * width]
    for answer in answers:
        files = " and ".join(f"tables/{name}.csv" for name in answer.tables)
        sentences = [answer.verdict, *answer.evidence, *([f"More in {files}"] if files else [])]
        for number, sentence in enumerate(sentences):
            start = "  " if number else answer.question.ljust(margin)
            text = printable(sentence)
            indent = " " * (4 if number else margin)
            lines += textwrap.wrap(
                text, width, initial_indent=start, subsequent_indent=indent, break_on_hyphens=False
            )
        lines.append("-" * width)
    return "\n".join(lines)


def near_linear(curve: Curve) -> str:
    """yes, no or unclear; or the empty string where the range is too short to tell."""
    fit = curve.time_fit
    if not fit or fit.mostly_fixed_cost or len(fit.sizes) < LEAST_SIZES:
        return ""
    if fit.exponent.low > NEAR_LINEAR:
        return "no"
    if fit.sizes[-1] / fit.sizes[0] < LEAST_SPAN:
        return ""
    # A flat start can pull the whole fit under a steep end.
    ending = exponent({x: curve.samples()[x] for x in fit.sizes[-LEAST_SIZES:]})
    is_steep = max(fit.exponent.high, ending.value) > NEAR_LINEAR
    return "unclear" if is_steep or _hides_a_jump(curve) else "yes"


def _hides_a_jump(curve: Curve) -> bool:
    """Whether a timeout came sooner than near-linear growth from the last timed size explains."""
    last = max(curve.times)
    allowed = {x: 2 * curve.times[last] * (x / last) ** NEAR_LINEAR for x in curve.time_bounds}
    return any(x > last and bound > allowed[x] for x, bound in curve.time_bounds.items())


def _scaling(panels: list[Panel]) -> Answer:
    question = "Does time scale near-linearly?"
    fitted = [(p, c) for p in panels if p.tied for c in p.main_curves if c.time_fit]
    if not fitted:
        need = "It takes a family whose n grows with 1/eps, at several values of eps."
        return Answer(question, "Not measured.", [need])
    promising = sorted({c.solver for _, c in fitted if c.guarantee != "none"})
    solvers = (
        [*filter(is_featured, promising)] or promising or sorted({c.solver for _, c in fitted})
    )
    verdicts = []
    for solver in solvers[:_MOST_LINES]:
        found = [(near_linear(c), panel.title) for panel, c in fitted if c.solver == solver]
        parts = [
            f"{word or 'too short a range to tell'} on {', '.join(titles)}"
            for word in ("yes", "unclear", "no", "")
            if (titles := [title for result, title in found if result == word])
        ]
        verdicts.append(f"{solver}: {'; '.join(parts)}.")
    fitted.sort(key=lambda entry: entry[1].solver not in solvers)
    evidence = [_exponent_line(p, c) for p, c in fitted if c.guarantee != "none" or not promising]
    rule = (
        f"Yes needs the 95% interval, and the slope of the last sizes, at {NEAR_LINEAR} or below."
    )
    return Answer(question, " ".join(verdicts), [*evidence[:_MOST_LINES], rule], ("exponents",))


def _exponent_line(panel: Panel, curve: Curve) -> str:
    assert curve.time_fit
    fit = curve.time_fit
    span = f"{spell_power(fit.sizes[0])} to {spell_power(fit.sizes[-1])}"
    notes = [fit.caveat, host_note(curve)]
    line = f"{panel.title}: {curve.solver} has exponent {fit.exponent:.2f} over 1/eps = {span}"
    return "; ".join(filter(None, [line, *notes]))


def wrong_answers(runs: pd.DataFrame, campaign: pd.DataFrame) -> Counter[str]:
    """By solver. `campaign` is the summary that `verify` writes, for which a crash is a failure."""
    wrong = Counter(runs.solver[runs.verdict.isin(["violation", "invalid"])].tolist())
    for row in campaign.to_dict("records"):
        wrong[row["solver"]] += row["violation"] + row["invalid"] + row["error"]
    return +wrong


def _guarantees(runs: pd.DataFrame, campaign: pd.DataFrame) -> Answer:
    tallies = {
        "Runs": Counter(runs.verdict.where(runs.status == "ok", runs.status).tolist()),
        "Campaign": Counter(
            {word: int(campaign[word].sum()) for word in _OUTCOMES if word in campaign}
        ),
    }
    overall = tallies["Runs"] + tallies["Campaign"]
    if wrong := wrong_answers(runs, campaign):
        verdict = "No: " + ", ".join(f"{name} failed {n:,}" for name, n in wrong.items()) + "."
    elif overall["pass"]:
        verdict = f"Yes, in all {overall['pass']:,} answers that could be decided."
    else:
        verdict = "Unknown: no answer could be decided."
    evidence = [
        f"{name}: " + ", ".join(f"{tally[w]:,} {w}" for w in _OUTCOMES if tally[w] or w in VERDICTS)
        for name, tally in tallies.items()
        if tally.total()
    ]
    return Answer("Did the guarantees hold?", verdict, evidence + _failure_bounds(runs))


def _failure_bounds(runs: pd.DataFrame) -> list[str]:
    """Repeats share a seed, so they are one trial. An undetermined answer counts as a failure."""
    lines = []
    for name, solver in BUNDLED.items():
        if solver.randomised and len(judged := runs[(runs.solver == name) & (runs.verdict != "")]):
            trials = (judged.verdict != "pass").groupby([judged.instance, judged.eps, judged.seed])
            bound = failure_rate_bound(int(trials.any().sum()), trials.ngroups)
            rate = f"below {bound:.1%} at 95% confidence, from {trials.ngroups:,} cases"
            lines.append(f"{name} is randomised: its failure rate in these runs is {rate}.")
    return lines


def _comparison(panels: list[Panel], remarks: Mapping[str, str]) -> Answer:
    question = "How do the schemes compare?"
    if not (races := races_of(panels)):
        return Answer(question, "No two solvers finished the same instances.", [])
    wins = Counter(race.fastest for race in races).most_common()
    tally = ", ".join(f"{solver} in {count}" for solver, count in wins)
    verdict = f"Fastest at the largest shared size, of {len(races)} series: {tally}."
    lines = [*map(str, races[:_MOST_RACES]), *remarks.values()]
    return Answer(question, verdict, lines, ("fastest", *remarks))
