"""What changed between two tables of runs. docs/measurement.md states the rules."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from harness.analysis.intervals import CONFIDENCE, Estimate, mean_of, student
from harness.analysis.summaries import CASE
from harness.common.errors import HarnessError
from harness.common.units import spell_power

# Smaller changes than these are within what a machine does from one day to the next.
LEAST_SECONDS = 1e-3
LEAST_SHARE = 0.1
# Two or three passes cannot show how far another may stray. Those of the reference run have a
# standard deviation of about this, in log time.
_LEAST_PASS_DEVIATION = 0.05
_HEADINGS = [
    "Solver",
    "Series",
    "Cases",
    "Time, new/old",
    "Yardstick, new/old",
    "Allowance used, change",
    "Result",
]
_SIZE = ["solver", "series", "n", "eps"]


@dataclass(frozen=True)
class Comparison:
    table: pd.DataFrame
    regressions: list[str]
    notes: list[str]


class _Noise(NamedTuple):
    """The variances of log time: between repeats, with its degrees of freedom, and of passes."""

    variance: float
    freedom: float
    of_passes: float


def compare(old: pd.DataFrame, new: pd.DataFrame, threshold: float) -> Comparison:
    """`threshold` is the ratio of times, such as 1.25, that a slowdown must surely exceed."""
    before, after = _cases(old), _cases(new)
    cases = before.add_suffix("_old").join(after, how="inner").reset_index()
    if cases.empty:
        raise HarnessError("the two folders have no solver, instance, eps and seed in common")
    cases["drift"] = (cases.yardstick - cases.yardstick_old).fillna(0)
    timed = cases[cases.finished & cases.finished_old]
    # Every series and every size is a chance of a false alarm, so they share the risk.
    tests = timed.groupby(["solver", "series"]).ngroups + len(timed[_SIZE].drop_duplicates())
    confidence = 1 - (1 - CONFIDENCE) / max(tests, 1)
    of_passes = max(_LEAST_PASS_DEVIATION**2, _pass_variance(old), _pass_variance(new))
    rows, regressions = [], list(_new_failures(cases, threshold))
    for (solver, series), group in timed.groupby(["solver", "series"]):
        name = f"{solver} on {series}"
        noise = _noise(group, of_passes)
        slower = [*_slowdowns(name, group, noise, threshold, confidence)]
        accuracy = _accuracy_change(group)
        worse = accuracy.low > LEAST_SHARE if accuracy.has_interval else accuracy.value >= 1
        regressions += slower + [f"{name}: uses {accuracy:+.2f} more of its allowance"] * worse
        ratio = _log_ratio(group, noise, CONFIDENCE).exp()
        drift = math.exp(group.drift.mean())
        is_faster = ratio.high < min(drift / threshold, threshold**-0.5)
        time = "slower" if slower else "faster" if is_faster else ""
        result = ", ".join(filter(None, [time, "less accurate" * worse]))
        result = result or ("no clear change" if ratio.has_interval else "too few runs")
        changes = f"{ratio:.2f}", f"{drift:.2f}", f"{accuracy:+.2f}"
        rows.append((solver, series, len(group), *changes, result))
    notes = [
        f"{len(side) - len(cases):,} cases of the {which} folder have no match, and are left out."
        for which, side in (("old", before), ("new", after))
        if len(side) > len(cases)
    ]
    if len(hosts := {*old.host, *new.host}) > 1:
        notes.append(f"The times come from {len(hosts)} hosts, which may explain a change.")
    if set(old.jobs.dropna()) != set(new.jobs.dropna()):
        notes.append("The folders were measured with different numbers of jobs.")
    reclocked = timed.solver[timed.clock != timed.clock_old].unique()
    notes += [f"The times of {solver} are by different clocks." for solver in reclocked]
    return Comparison(pd.DataFrame(rows, columns=_HEADINGS), regressions, notes)


def _cases(runs: pd.DataFrame) -> pd.DataFrame:
    derived = runs.assign(
        log=np.log(runs.seconds.where(runs.seconds > 0)),
        yardstick=np.log(runs.yardstick_seconds.where(runs.yardstick_seconds > 0)),
        ok=runs.status == "ok",
        trouble=runs.status.where(runs.status != "ok"),
        wrong=runs.verdict.isin(["violation", "invalid"]),
        share=runs.shortfall_share + runs.overshoot_share,
    )
    cases = derived.groupby(CASE).agg(
        series=("series", "first"),
        n=("n", "first"),
        clock=("clock", "max"),
        finished=("ok", "all"),
        trouble=("trouble", "first"),
        wrong=("wrong", "any"),
        share=("share", "mean"),
        log=("log", "mean"),
        best=("log", "min"),
        yardstick=("yardstick", "mean"),
        variance=("log", "var"),
        repeats=("log", "count"),
        peak=("peak_bytes", "max"),
        time_limit=("time_limit", "max"),
        memory_limit=("memory_limit", "max"),
    )
    return cases.assign(finished=cases.finished & (cases.repeats > 0))


def _new_failures(cases: pd.DataFrame, threshold: float) -> Iterator[str]:
    """A limit that the old run came close to is no surprise."""
    was_sound = cases.finished_old & ~cases.wrong_old
    ample_time = np.exp(cases.log_old) * threshold < cases.time_limit
    ample_memory = cases.peak_old * threshold < cases.memory_limit
    for what, chosen in {
        "gives a wrong answer": cases.wrong,
        "fails or refuses": cases.trouble.isin(["error", "unsupported"]),
        "times out": (cases.trouble == "timeout") & ample_time,
        "runs out of memory": (cases.trouble == "memory") & ample_memory,
    }.items():
        for (solver, series), group in cases[was_sound & chosen].groupby(["solver", "series"]):
            example = f"{group.instance.iloc[0]} at eps = {spell_power(group.eps.iloc[0])}"
            yield f"{solver} on {series}: now {what} in {len(group):,} cases, such as {example}"


def _pass_variance(runs: pd.DataFrame) -> float:
    """How much whole passes differ in log time, beyond what the noise of their runs explains.

    A pass makes one repeat of every case, so more cases do not average its slow spell away.
    """
    timed = runs[runs.seconds > 0].assign(log=lambda rows: np.log(rows.seconds))
    timed = timed[timed.duplicated(CASE, keep=False)]
    cases = timed.groupby(CASE)
    residuals = timed.log - cases.log.transform("mean")
    passes = residuals.groupby(timed.repeat).agg(["mean", "size"])
    freedom = len(timed) - cases.ngroups - (len(passes) - 1)
    if len(passes) < 2 or freedom < 1:
        return 0
    between = float(passes["size"] @ passes["mean"] ** 2)
    within = (float(residuals @ residuals) - between) / freedom
    return (between / (len(passes) - 1) - within) / float(passes["size"].mean())


def _noise(cases: pd.DataFrame, of_passes: float) -> _Noise:
    freedoms = np.concatenate([cases.repeats_old, cases.repeats]) - 1
    variances = np.nan_to_num(np.concatenate([cases.variance_old, cases.variance]))
    pooled = float(freedoms @ variances) / max(freedoms.sum(), 1)
    return _Noise(pooled, float(freedoms.sum()), of_passes)


def _log_ratio(cases: pd.DataFrame, noise: _Noise, confidence: float) -> Estimate:
    """From repeats where there are some, and otherwise from how the cases differ.

    One case measured once gives no interval, so its time is never a regression.
    """
    changes = cases.log - cases.log_old
    weight = float((1 / cases.repeats + 1 / cases.repeats_old).mean())
    if noise.freedom:
        variance = noise.variance * weight / len(cases)
        own = student(float(changes.mean()), variance, noise.freedom, confidence)
    else:
        own = mean_of(changes, confidence)
    # All series share their passes, so this risk is taken once, whatever the number of tests.
    shared = float(ndtri((1 + CONFIDENCE) / 2)) * math.sqrt(noise.of_passes * weight)
    margin = math.hypot(own.high - own.value, shared)
    return Estimate(own.value, own.value - margin, own.value + margin)


def _slowdowns(
    name: str, cases: pd.DataFrame, noise: _Noise, threshold: float, confidence: float
) -> Iterator[str]:
    """The series as a whole, or else its sizes one by one."""

    def slowdown(part: pd.DataFrame) -> Estimate | None:
        # A slower machine raises the bar. A faster one lowers it only so far, since not every
        # solver gains as the yardstick does.
        least = max(math.log(threshold) + part.drift.mean(), math.log(threshold) / 2)
        # Noise only adds time, so a real slowdown shows in the best repeats too.
        lost = (np.exp(part.best) - np.exp(part.best_old)).mean()
        if lost < LEAST_SECONDS or (part.best - part.best_old).mean() <= least:
            return None
        sure = _log_ratio(part, noise, confidence).low > least
        return _log_ratio(part, noise, CONFIDENCE).exp() if sure else None

    if ratio := slowdown(cases):
        yield f"{name}: takes {ratio:.2f} times as long"
        return
    size: Any
    for size, part in cases.groupby(["n", "eps"]):
        if ratio := slowdown(part):
            place = f"n = {size[0]:,.0f}, eps = {spell_power(size[1])}"
            yield f"{name} at {place}: takes {ratio:.2f} times as long"


def _accuracy_change(cases: pd.DataFrame) -> Estimate:
    """In allowances. No case counts for more than one, so that an outlier cannot hide a trend.

    An allowance is the error that the guarantee allows. A lone case must worsen by a whole one.
    """
    changes = (cases.share - cases.share_old).dropna().clip(-1, 1)
    return mean_of(changes) if len(changes) else Estimate(0.0)
