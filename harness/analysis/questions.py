"""The answers that a report opens with, from the data by the rules in docs/measurement.md."""

import math
import textwrap
from collections import Counter
from dataclasses import dataclass, field

import pandas as pd

from harness.analysis.claims import CERTAINTY, is_own, precedence
from harness.analysis.curves import Panel, counters
from harness.analysis.intervals import failure_rate_bound
from harness.analysis.races import races_of, standing
from harness.analysis.scaling_answer import scaling_sentences
from harness.analysis.summaries import UNSTABLE_SPREAD
from harness.common.text import printable
from harness.common.units import spell_power
from harness.results.table import STAT_PREFIX, STATUSES, VERDICTS
from solvers.counters import TOTAL_ONLY
from solvers.registry import BUNDLED

MOST_LINES, _MOST_RACES = 25, 3
_OUTCOMES = (*VERDICTS, *STATUSES[1:])


@dataclass(frozen=True)
class Answer:
    """`tables` names those of the report that hold the rest. Only the page shows `details`."""

    question: str
    verdict: str
    evidence: list[str]
    tables: tuple[str, ...] = ()
    details: list[str] = field(default_factory=list)


def three_answers(runs: pd.DataFrame, panels: list[Panel], campaign: pd.DataFrame) -> list[Answer]:
    return [_scaling(runs, panels), _guarantees(runs, campaign), _comparison(runs, panels)]


def as_text(answers: list[Answer], preface: str = "", width: int = 100) -> str:
    """Each question, its verdict and its evidence. The longest evidence gives way to the limit."""

    def wrapped(text: str, start: str = "", indent: str = "") -> list[str]:
        margins = {"initial_indent": start, "subsequent_indent": indent}
        return textwrap.wrap(printable(text), width, break_on_hyphens=False, **margins)  # type: ignore[arg-type]

    heads = [wrapped(f"{answer.question} {answer.verdict}", "", "  ") for answer in answers]
    evidence = [[wrapped(line, "  - ", "    ") for line in one.evidence] for one in answers]

    def lines() -> list[str]:
        found = wrapped(preface)
        for head, own in zip(heads, evidence, strict=True):
            found += [""] * bool(found) + head + [line for sentence in own for line in sentence]
        return found

    while len(lines()) > MOST_LINES and any(evidence):
        max(evidence, key=len).pop()
    return "\n".join(lines())


def _scaling(runs: pd.DataFrame, panels: list[Panel]) -> Answer:
    verdict, evidence = scaling_sentences(panels, counters(runs))
    tables = ("exponents",) if evidence else ()
    return Answer("Does time scale near-linearly?", verdict, evidence, tables)


def wrong_answers(runs: pd.DataFrame, campaign: pd.DataFrame) -> Counter[str]:
    """By solver. `campaign` is the summary that `verify` writes, for which a crash is a failure."""
    wrong = Counter(runs.solver[runs.verdict.isin(["violation", "invalid"])].tolist())
    for row in campaign.to_dict("records"):
        wrong[row["solver"]] += row["violation"] + row["invalid"] + row["error"]
    return +wrong


def _guarantees(runs: pd.DataFrame, campaign: pd.DataFrame) -> Answer:
    """A solver that promises nothing can hardly fail, so its answers are counted apart."""
    outcomes = runs.verdict.where(runs.status == "ok", runs.status)
    is_free = runs.solver.isin(runs.solver[runs.guarantee == "none"])
    tallies = {"Runs": Counter(outcomes[~is_free].tolist()), "Campaign": Counter[str]()}
    free = Counter(outcomes[is_free].tolist())
    for row in campaign.to_dict("records"):
        tally = free if row.get("guarantee") == "none" else tallies["Campaign"]
        tally.update({word: int(row.get(word, 0)) for word in _OUTCOMES})
    passes = sum(tally["pass"] for tally in tallies.values())
    if wrong := wrong_answers(runs, campaign):
        verdict = "No: " + ", ".join(f"{name} failed {n:,}" for name, n in wrong.items()) + "."
    elif passes:
        verdict = f"Yes, in all {passes:,} answers that could be decided."
    elif free["pass"]:
        verdict = "Only solvers that promise nothing were judged, and they kept to the target."
    else:
        verdict = "Unknown: no answer could be decided."
    if unseen := _without_subsets(runs, campaign):
        verdict += f" Only a total was checked, and no subset, for {', '.join(unseen)}."
    evidence = [*(_record(runs[runs.solver == name]) for name in _own(runs)), *_counted(tallies)]
    details = [*_counted({"Solvers that promise nothing": free}), *_failure_bounds(runs)]
    return Answer("Did the guarantees hold?", verdict, evidence, details=details)


def _counted(tallies: dict[str, Counter[str]]) -> list[str]:
    return [
        f"{name}: " + ", ".join(f"{tally[w]:,} {w}" for w in _OUTCOMES if tally[w] or w in VERDICTS)
        for name, tally in tallies.items()
        if tally.total()
    ]


def _without_subsets(runs: pd.DataFrame, campaign: pd.DataFrame) -> list[str]:
    flagged = runs.reindex(columns=[STAT_PREFIX + TOTAL_ONLY]).notna().any(axis=1)
    declared = [r["solver"] for r in campaign.to_dict("records") if r.get("returns") == "total"]
    return sorted({*runs.solver[flagged], *declared})


def _own(runs: pd.DataFrame) -> list[str]:
    return [solver for solver, method in _solvers(runs) if is_own(method)]


def _solvers(runs: pd.DataFrame) -> list[tuple[str, str]]:
    pairs = runs.drop_duplicates("solver")[["solver", "method"]].itertuples(index=False, name=None)
    return sorted(pairs, key=lambda pair: precedence(*pair))


def _tally(runs: pd.DataFrame) -> str:
    counts = Counter(runs.verdict.where(runs.status == "ok", runs.status).tolist())
    return ", ".join(f"{counts[word]:,} {word}" for word in _OUTCOMES if counts[word])


def _record(own: pd.DataFrame) -> str:
    line = f"{own.solver.iloc[0]}: {_tally(own)}"
    shares = own.loc[own.verdict == "pass", ["shortfall_share", "overshoot_share"]].max(axis=1)
    if own.guarantee.isin(["strong", "weak"]).any() and shares.notna().any():
        line += f"; no pass used over {math.ceil(100 * min(shares.max(), 1))}% of the error allowed"
    return line


def total_failures(runs: pd.DataFrame) -> list[str]:
    """A sentence for each solver that never gave an answer which could be right."""
    sound, sentences = set(runs.solver[runs.verdict.isin(["pass", "undetermined"])]), []
    for solver in (solver for solver, _ in _solvers(runs) if solver not in sound):
        own = runs[runs.solver == solver]
        verb = "declined" if (own.status == "unsupported").all() else "failed"
        called = own[~own.status.isin(["skipped", "unsupported"])]
        reasons = Counter(filter(None, (own if called.empty else called).reason))
        cause = "".join(f": {reason}" for reason, _ in reasons.most_common(1))
        sentences.append(f"{solver} {verb} every call ({_tally(own)}){cause}")
    return sentences


def noise_answer(runs: pd.DataFrame, spreads: pd.DataFrame) -> Answer:
    """`spreads` is as `summaries.spreads` gives it."""
    repeated, evidence = spreads.dropna(subset="spread"), []
    verdict = "Unknown: nothing was timed twice. An experiment can set `repeats`."
    if len(repeated):
        verdict = (
            f"Timing the same call again typically changed its time by"
            f" {repeated.spread.median():.0%}, and by over {UNSTABLE_SPREAD:.0%} in"
            f" {repeated.unstable.sum():,} of the {len(repeated):,} cases that were timed again."
        )
        evidence = ["That is the median, over cases, of the standard deviation over the mean."]
    own = runs[(runs.clock == "solver") & (runs.seconds > 0)]
    for solver, ratios in (own.harness_seconds / own.seconds).groupby(own.solver):
        timed = ((runs.solver == solver) & (runs.status == "ok")).sum()
        share = "" if len(ratios) == timed else f" in {len(ratios):,} of {timed:,} runs"
        verdict += (
            f" The times of {solver} are by its own clock{share}; its whole calls typically took"
            f" {spell_power(ratios.median())} times as long."
        )
    return Answer("How noisy were the timings?", verdict, [], details=evidence)


def _failure_bounds(runs: pd.DataFrame) -> list[str]:
    """Repeats share a seed, so they are one trial. An undetermined answer counts as a failure."""
    lines = []
    for name, solver in BUNDLED.items():
        if solver.randomised and len(judged := runs[(runs.solver == name) & (runs.verdict != "")]):
            signs = judged.reindex(columns=[STAT_PREFIX + counter for counter in CERTAINTY])
            flags = {"failed": judged.verdict != "pass", "chance": ~(signs == 1).any(axis=1)}
            cases = pd.DataFrame(flags).groupby([judged.instance, judged.eps, judged.seed]).any()
            trials = cases.failed[cases.chance]
            line = f"{name} is randomised: chance could matter in {len(trials):,} of {len(cases):,}"
            bound = failure_rate_bound(int(trials.sum()), len(trials))
            rate = f"its failure rate in those is below {bound:.1%} at 95% confidence"
            lines.append(
                f"{line} cases, {f'and {rate}' if len(trials) else 'so no rate is known'}."
            )
    return lines


def _comparison(runs: pd.DataFrame, panels: list[Panel]) -> Answer:
    question = "How do the schemes compare?"
    if not (races := races_of(panels)):
        return Answer(question, "No two solvers finished the same instances.", [])
    wins = Counter(race.fastest for race in races).most_common()
    tally = ", ".join(f"{solver} in {count}" for solver, count in wins)
    overall = f"Of {len(races)} series, the fastest at the largest shared size is {tally}."
    if len(races) == 1:
        overall = f"The fastest at the largest shared size is {races[0].fastest}."
    verdict = " ".join(filter(None, [*(standing(name, panels) for name in _own(runs)), overall]))
    return Answer(question, verdict, [*map(str, races[:_MOST_RACES])], ("fastest",))
