"""Run a campaign into a result folder, which always holds one whole campaign."""

import contextlib
import dataclasses
import itertools
import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import generators
from harness.common.errors import HarnessError
from harness.common.files import UNFINISHED, write_atomically
from harness.common.text import printable
from harness.execution.signals import sigterm_as_ctrl_c
from harness.experiment.named_solvers import shown_path
from harness.results.folder import CAMPAIGN_SUMMARY, claim
from harness.results.manifest import MANIFEST, new_manifest, read_manifest, write_manifest
from harness.results.table import RUNS, Row, csv_text, write_runs
from harness.verify import summary
from harness.verify.campaign import Plan, Record, record_of, run_campaign
from harness.verify.replay import without_paths

CASES, MISS_RATES, REACHED, EARLIER = "cases.csv", "miss-rates.csv", "reached.csv", "earlier"
_TABLES = (MANIFEST, CAMPAIGN_SUMMARY, RUNS, CASES, MISS_RATES, REACHED)
_CASE_FOLDERS = ("worst", "counterexamples")
# A folder that holds nothing but the draft of a manifest still counts as empty.
_DRAFT = f"{MANIFEST}.campaign{UNFINISHED}"


def verify(
    plan: Plan, out: Path, announce: Callable[[summary.Campaign], object] = lambda _: None
) -> list[Record]:
    """Run a campaign, and write its tables and cases. `harness.report` draws the figures.

    `announce` gets what was found, even if the campaign is cut short or cannot be saved.
    """
    if not plan.seconds and set(plan.solvers) - plan.cases.keys():
        raise HarnessError("a campaign needs a time, or a number of cases for every solver")
    if (out / MANIFEST).exists() and "campaign" not in read_manifest(out).get("experiment", {}):
        raise HarnessError(f"{out} holds an experiment's results, so it is left untouched")
    with sigterm_as_ctrl_c(), claim(out):
        store = _Store(plan, out)
        try:
            records = run_campaign(plan, store.note)
        except BaseException:
            if so_far := [record_of(one.subject, one.searches) for one in store.records]:
                store.conclude(so_far, announce, is_finished=False)
            raise
        store.conclude(records, announce, is_finished=True)
    return records


class _Store:
    """Writes a campaign aside, and moves it into the folder once all of it is on the disk."""

    def __init__(self, plan: Plan, out: Path) -> None:
        self.records: list[Record] = []
        self._plan, self._out, self._has_set_aside = plan, out, False
        self._told: set[tuple[str, str]] = set()
        # Counterexamples of earlier campaigns stay, since they may be hard to find again.
        self._lasting = set(out.glob("counterexamples/*"))

    def note(self, records: list[Record]) -> None:
        """Save a counterexample at once, so that not even `kill -9` loses it."""
        self.records = records
        found = {(r.subject.label, f.fault): f for r in records for f in r.counterexamples}
        if found:
            with contextlib.suppress(HarnessError, OSError):  # The search goes on, and tries again.
                self._save(records, is_finished=False)
        for label, fault in found.keys() - self._told:
            print(printable(f"{label} failed: {found[label, fault].reason}"), file=sys.stderr)
        self._told |= found.keys()

    def conclude(
        self,
        records: list[Record],
        announce: Callable[[summary.Campaign], object],
        is_finished: bool,
    ) -> None:
        try:
            self._save(records, is_finished)
        except (HarnessError, OSError) as error:
            announce(summary.Campaign(records, None))
            cause = getattr(error, "strerror", None) or str(error).rpartition(": ")[2]
            raise HarnessError(f"cannot save the campaign in {self._out}: {cause}") from None
        announce(summary.Campaign(records, self._out))

    def _save(self, records: Sequence[Record], is_finished: bool) -> None:
        out, draft = self._out, self._out / _DRAFT
        shutil.rmtree(draft, ignore_errors=True)
        try:
            _write(self._plan, records, draft, is_finished)
            if not self._has_set_aside:
                _set_aside(out, draft / EARLIER)
                self._has_set_aside = True
            self._move_in(draft)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _move_in(self, draft: Path) -> None:
        """This needs no room on the disk. The last campaign's page must not speak for this one."""
        out, new = self._out, [file.relative_to(draft) for file in draft.glob("*/*.txt")]
        for stale in (out / "report.html", *out.glob("tables/campaign.*")):
            stale.unlink(missing_ok=True)
        for name in (*map(Path, _TABLES), *new):
            if (draft / name).exists():
                (out / name).parent.mkdir(exist_ok=True)
                (draft / name).replace(out / name)
            else:
                (out / name).unlink(missing_ok=True)
        for folder in _CASE_FOLDERS:
            kept = self._lasting | {out / name for name in new}
            for stale in set(out.glob(f"{folder}/*-*-??????.txt")) - kept:
                stale.unlink()


def _set_aside(out: Path, draft: Path) -> None:
    """Copy the last campaign into a numbered result folder, which `sumbench report` can redraw."""
    if not (out / MANIFEST).exists():
        return
    draft.mkdir()
    for name in (*_TABLES, *_CASE_FOLDERS):
        if (out / name).exists():
            (shutil.copytree if (out / name).is_dir() else shutil.copy2)(out / name, draft / name)
    places = (out / EARLIER / str(number) for number in itertools.count(1))
    (out / EARLIER).mkdir(exist_ok=True)
    draft.rename(next(place for place in places if not place.exists()))


def _write(plan: Plan, records: Sequence[Record], folder: Path, is_finished: bool) -> None:
    described = dataclasses.asdict(plan) | {
        "solvers": [record.subject.label for record in records],
        "cases": {shown_path(name): count for name, count in plan.cases.items()},
        "others": {shown_path(name): count for name, count in plan.others.items()},
        "experiment": plan.experiment and shown_path(plan.experiment),
        "finished": is_finished,
    }
    del described["functions"]
    folder.mkdir()
    write_manifest(folder, new_manifest({"campaign": described}))
    write_runs(folder / RUNS, (row for record in records for row in summary.run_rows(record)))
    tables: dict[str, list[Row]] = {
        CASES: _save_cases(records, folder),
        CAMPAIGN_SUMMARY: [summary.summary_row(record) for record in records],
        MISS_RATES: [dataclasses.asdict(rate) for one in records for rate in one.miss_rates],
        REACHED: [row for record in records for row in summary.reached_rows(record)],
    }
    for name, rows in tables.items():
        if rows:
            write_atomically(folder / name, csv_text(list(rows[0]), rows))


def _save_cases(records: Sequence[Record], folder: Path) -> list[Row]:
    rows: list[Row] = []
    for record in records:
        for file, finding in summary.saved_cases(record):
            (folder / file).parent.mkdir(exist_ok=True)
            known = vars(finding.case.bracket)
            if finding.judgement:
                known = known | {"opt_lower": finding.judgement.opt_lower}
            generators.write_instance(
                dataclasses.replace(finding.case.instance, **known), folder / file
            )
            replay = summary.replay_line(without_paths(record.subject), finding, file)
            reason = "; ".join(filter(None, [finding.reason, finding.variation]))
            row = {"solver": record.subject.label, "file": str(file), "reason": reason}
            rows.append(row | {"replay": replay})
    return rows
