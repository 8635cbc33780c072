"""A campaign's records as tables, and as the text that the command prints."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from harness.analysis.intervals import failure_rate_bound
from harness.common.fingerprint import digest
from harness.common.text import printable
from harness.results.table import VERDICTS, Row
from harness.verify.campaign import Record
from harness.verify.findings import Finding
from harness.verify.kinds import SIDES, checks_of, own_columns
from harness.verify.pool import Subject
from harness.verify.reach import never_reached
from harness.verify.replay import file_stem, solve_line
from harness.verify.searches import UNANSWERED

_SIZES = ("small", "medium", "large", "fine", "shapes", "gaps")
# The columns of version 0.1.0 keep their places: this many sizes, and one kind of a solver's own.
_FIRST_SIZES, _FIRST_OWN = 3, 1
_OUTCOMES = (*VERDICTS, "error", *UNANSWERED, "skipped")
_TRAITS = ("opt_far_below_t", "defeat_greedy", "partition", "defeat_kk")
_MOST_ITEMS_SHOWN = 12


class Campaign(list[Record]):
    """A record for each solver. It shows as the text that the command prints.

    `out` is None if it could not be saved.
    """

    def __init__(self, records: Sequence[Record], out: Path | None) -> None:
        super().__init__(records)
        self.out = out

    @property
    def failed(self) -> bool:
        return any(record.failed for record in self)

    def __repr__(self) -> str:
        return as_text(self, self.out)


def summary_row(record: Record) -> Row:
    samples = [search.kind for search in record.searches if search.settings.is_sample]
    counts, drawn = record.counts(), record.counts(*samples)
    bound = failure_rate_bound(drawn["uncertain_failures"], drawn["uncertain"])
    has_allowance = record.subject.guarantee in ("strong", "weak")
    worst = {side: record.worst(side) for side in SIDES}
    sizes = [(size, record.counts(size)["cases"]) for size in _SIZES]
    own = [(column, record.counts(kind)["cases"]) for column, kind in own_columns().items()]
    return {
        "solver": record.subject.label,
        "guarantee": record.subject.guarantee,
        "cases": counts["cases"],
        **dict(sizes[:_FIRST_SIZES]),
        "adversary": record.counts(*SIDES)["cases"],
        **dict(own[:_FIRST_OWN]),
        **{name: counts[name] for name in (*_OUTCOMES, *_TRAITS)},
        **{
            f"worst_{side}": (round(found.share(side), 4) if found else 0)
            if has_allowance
            else None
            for side, found in worst.items()
        },
        "failure_rate_bound": float(f"{bound:.3g}") if drawn["uncertain"] else None,
        "left_to_chance": drawn["uncertain"] if record.subject.randomised else None,
        **dict(sizes[_FIRST_SIZES:] + own[_FIRST_OWN:]),
        "never_reached": "; ".join(_never_reached(record)),
        "returns": record.subject.returns,
    }


def reached_rows(record: Record) -> Iterator[Row]:
    """For each counter, the cases in which it was not zero, and those that checked all sums."""
    every, probed = Counter[str](), Counter[str]()
    for search in record.searches:
        every.update(reached := search.reached.copy())
        probed.update(reached if search.settings.probe else {})
    for name in sorted(every):
        counts = {"cases": every[name], "definition_3": probed[name]}
        yield {"solver": record.subject.label, "counter": name, **counts}


def _never_reached(record: Record) -> list[str]:
    unanswered = [
        f"the kind {search.kind}" for search in record.searches if not search.counts["cases"]
    ]
    reaches = [search.reach for search in record.searches]
    return unanswered + never_reached(reaches, record.subject.partition_only)


def run_rows(record: Record) -> Iterator[Row]:
    """Rows of runs.csv for the sample, the worst cases and the counterexamples."""
    sample = [finding for search in record.searches for finding in search.sample]
    worst = filter(None, map(record.worst, SIDES))
    program = record.subject.load.program
    for finding in dict.fromkeys([*sample, *worst, *record.counterexamples]):
        case, judged = finding.case, finding.outcome in VERDICTS
        yield {
            **vars(finding.judgement or case.bracket),
            "solver": record.subject.label,
            "method": program.name if program.bundled else "",
            "guarantee": record.subject.guarantee,
            "family": case.family,
            "instance": case.instance.name,
            "problem": case.instance.problem,
            "n": len(case.items),
            "eps": case.eps,
            "seed": case.seed,
            "repeat": 0,
            "status": "ok" if judged else finding.outcome,
            "seconds": float(f"{finding.seconds:.3g}"),
            "target": case.capacity,
            "verdict": finding.outcome if judged else "",
            "reason": finding.reason,
        }


def saved_cases(record: Record) -> Iterator[tuple[Path, Finding]]:
    """The findings that get an instance file, and its place in the result folder."""
    stem = file_stem(record.subject)
    named = [("counterexamples", finding.fault, finding) for finding in record.counterexamples]
    if record.subject.guarantee in ("strong", "weak"):
        named += [("worst", side, found) for side in SIDES if (found := record.worst(side))]
    for folder, what, finding in named:
        content = digest(record.subject.label, finding.case.items, finding.case.target)[:6]
        yield Path(folder, f"{stem}-{what}-{content}.txt"), finding


def replay_line(subject: Subject, finding: Finding, file: Path) -> str:
    case = finding.case
    if finding.probe:
        read = f"import sumbench; [i] = sumbench.read_instances({str(file)!r})"
        return shlex.join(["python", "-c", f"{read}; {finding.probe.replay(case)}"])
    return solve_line(subject, file, case.eps, case.seed, case.options)


def as_text(records: Sequence[Record], out: Path | None) -> str:
    lines = [line for record in records for line in _describe(record, out)]
    failed = [record.subject.label for record in records if record.failed]
    unchecked = [record.subject.label for record in records if not record.counts()["cases"]]
    lines.append(f"FAILED: {', '.join(failed)}." if failed else _all_clear(records))
    if unchecked:
        lines.append(f"Not checked, having answered no case: {', '.join(unchecked)}.")
    # A solver's name and its error messages must not drive the terminal.
    return "\n".join(printable(line) for line in lines)


def _all_clear(records: Sequence[Record]) -> str:
    """A solver that promises nothing can hardly fail, so its cases are counted apart."""
    free = sum(r.counts()["cases"] for r in records if r.subject.guarantee == "none")
    cases = sum(record.counts()["cases"] for record in records) - free
    apart = f"Solvers that promise nothing kept to the target in {free:,} cases."
    if free and not cases:
        return f"No failure. {apart}"
    return f"No failure in {cases:,} cases." + f" {apart}" * bool(free)


def _describe(record: Record, out: Path | None) -> Iterator[str]:
    row = summary_row(record)

    def listed(*names: str) -> str:
        return ", ".join(f"{row[name]:,} {name.replace('_', ' ')}" for name in names if row[name])

    yield f"{row['solver']} ({row['guarantee']}): {listed(*_OUTCOMES) or 'no case'}"
    yield f"  cases      {listed(*_SIZES, 'adversary', *own_columns()) or 'none'}"
    yield (
        f"  hard ones  {row['opt_far_below_t']:,} with OPT < (1-eps) t; {row['defeat_greedy']:,}"
        f" defeat greedy; {row['defeat_kk']:,} of {row['partition']:,} splits defeat Karmarkar-Karp"
    )
    if row["worst_shortfall"] is not None:
        shares = f"{row['worst_shortfall']:.4g} below OPT, {row['worst_overshoot']:.4g} above t"
        yield f"  allowance  most used: {shares}"
    if row["left_to_chance"]:
        bound = f"a rate of at most {row['failure_rate_bound']:.2g}, with 95% confidence"
        yield f"  failures   {bound}, in the {row['left_to_chance']:,} cases left to chance"
    elif record.subject.randomised:
        yield "  failures   no case was left to chance, so no rate is known"
    if record.subject.returns == "total":
        yield "  note       it returns no subset, so only its total was checked"
    if note := max(search.counter_note for search in record.searches):
        yield f"  note       {note}"
    if not record.failed:
        yield f"  never reached: {row['never_reached']}"
    for rate in record.miss_rates:
        found = (
            f"{rate.misses:,} misses in {rate.trials:,}, against a bound of {rate.stated_bound:.3g}"
        )
        yield f"  {checks_of(record.subject).topic:<10} {rate.what}: {found}" + (
            " (BROKEN)" if rate.broken else ""
        )
    for file, finding in saved_cases(record):
        if file.parent.name == "counterexamples":
            yield from _counterexample(record.subject, finding, out and out / file)
    yield ""


def _counterexample(subject: Subject, finding: Finding, file: Path | None) -> Iterator[str]:
    """With no file, the text alone must be enough to repeat it."""
    case, judgement = finding.case, finding.judgement
    is_shown = len(case.items) <= _MOST_ITEMS_SHOWN or not file
    items = case.items if is_shown else f"({len(case.items):,} of them)"
    facts = f"items {items}, {'Partition, ' * (case.target is None)}t = {case.capacity}"
    if judgement:
        sign = "=" if judgement.opt_lower == judgement.opt_upper else ">="
        facts += f", OPT {sign} {judgement.opt_lower}, total = {judgement.total}"
    yield f"  {'crash' if finding.fault == 'crash' else finding.outcome}: {finding.reason}"
    yield f"    {facts}"
    if file:
        yield f"    {replay_line(subject, finding, file)}"
    else:
        yield f"    not saved: eps = {case.eps}, seed = {case.seed}, options {dict(case.options)}"
    if finding.variation:
        yield f"    {finding.variation}"
