"""The profiles of `reproduce`, and what it stores beside their runs."""

import dataclasses
import tomllib
from pathlib import Path

from harness.common.files import write_atomically
from harness.execution.cores import usable_count
from harness.experiment.schema import (
    Count,
    Eps,
    Experiment,
    Seconds,
    Several,
    Strict,
    parse_experiment,
    spell_settings,
)
from harness.results.folder import CAMPAIGN
from harness.results.table import csv_text
from harness.verify.campaign import Plan
from harness.verify.folder import verify
from solvers.registry import BUNDLED

LITERAL = "literal.csv"
PROFILES = Path(__file__).with_name("profiles")
_CAMPAIGN_JOBS, _CAMPAIGN_ROWS = 4, 100


class LiteralSize(Strict):
    beta: Count
    eps: Eps
    failure_probability: Eps


class Extras(Strict):
    """`hard_series` has the series of each hard input, by its problem and its name."""

    verify: Seconds
    literal: Several[LiteralSize]
    hard_series: dict[str, dict[str, str]]


def read_profile(name: str) -> Experiment:
    """Each block of `on_hard_inputs` stands for one block on every hard input of its problem."""
    profile, hard = (
        tomllib.loads((PROFILES / f"{stem}.toml").read_text("utf-8")) for stem in (name, "hard")
    )
    blocks = []
    for block in profile["reproduce"].pop("on_hard_inputs"):
        blocks += [block | one for one in hard[block.pop("problem")].values()]
    profile["instances"] = blocks + profile["instances"]
    profile["reproduce"]["hard_series"] = {
        problem: {
            title: one["family"] + spell_settings(one.get("parameters", {}))
            for title, one in inputs.items()
        }
        for problem, inputs in hard.items()
    }
    return parse_experiment(profile, name)


def store_extras(extras: Extras, out: Path) -> bool:
    """Store the paper's literal constants and a campaign. Return whether every solver passed."""
    from solvers.clmz.literal import literal_constants

    rows = [dataclasses.asdict(literal_constants(**vars(size))) for size in extras.literal]
    write_atomically(out / LITERAL, csv_text(list(rows[0]), rows))
    jobs = min(usable_count(), _CAMPAIGN_JOBS)
    plan = Plan(tuple(BUNDLED), extras.verify, jobs=jobs, rows=_CAMPAIGN_ROWS)
    return not any(record.failed for record in verify(plan, out / CAMPAIGN))
