"""Turn a worker's reply into a finding: a verdict, and the kind of fault if there is one."""

from fractions import Fraction
from typing import NamedTuple

from harness.analysis.claims import CERTAINTY
from harness.checking.checker import FLOAT_SLACK, Judgement, judge, judge_claim
from harness.execution.worker.protocol import Outcome
from harness.verify.cases import Case
from harness.verify.kinds import Probe
from harness.verify.pool import Subject
from solvers.problem import Stats


class Finding(NamedTuple):
    """`fault` is empty unless the solver failed. `outcome` is the verdict, or else the status."""

    case: Case
    probe: Probe | None
    outcome: str
    fault: str
    reason: str
    seconds: float
    judgement: Judgement | None = None
    # False where chance could have made this answer wrong.
    certain: bool = True
    # What repeating the call showed, if that was not the same answer every time.
    variation: str = ""

    def share(self, side: str) -> float:
        if self.judgement is None or self.outcome not in ("pass", "violation"):
            return 0.0
        return getattr(self.judgement, f"{side}_share") or 0.0


def allowed_eps(subject: Subject, case: Case) -> Fraction:
    return case.exact_eps if subject.bundled else case.exact_eps + FLOAT_SLACK


def counters_of(reply: Outcome, probe: Probe | None) -> Stats:
    return probe.counters(reply.value) if probe and reply.status == "ok" else reply.stats or {}


def examine(subject: Subject, probe: Probe | None, case: Case, reply: Outcome) -> Finding:
    certain = not subject.randomised or any(map((reply.stats or {}).get, CERTAINTY))
    if reply.status != "ok":
        status = "error" if reply.status == "refused" else reply.status
        fault = {"error": "crash", "invalid": "invalid"}.get(status, "")
        return Finding(case, probe, status, fault, reply.reason, reply.seconds, certain=certain)
    if probe:
        reason = probe.fault(case, reply.value)
        outcome, fault = ("violation", probe.name) if reason else ("pass", "")
        return Finding(case, probe, outcome, fault, reason, reply.seconds)
    upper_bound, eps = reply.upper_bound, allowed_eps(subject, case)
    if subject.returns == "total":
        judgement = judge_claim(case.instance, reply.total, subject.guarantee, eps, case.bracket)
    else:
        judgement = judge(case.instance, reply.indices, subject.guarantee, eps, case.bracket)
    outcome, fault, reason = judgement.verdict, "", judgement.reason
    if outcome == "invalid":
        fault = "invalid"
    elif outcome == "violation":
        fault = "above" if (judgement.total or 0) > case.capacity else "below"
    elif upper_bound < judgement.opt_lower:
        outcome, fault, reason = "violation", "bound", f"its upper bound {upper_bound} is below OPT"
    return Finding(case, probe, outcome, fault, reason, reply.seconds, judgement, certain)
