"""Turn a worker's reply into a finding: a verdict, and the kind of fault if there is one."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from harness.checking.checker import Judgement, judge
from harness.checking.oracles import Bracket
from harness.verify.cases import Case
from harness.verify.messages import Reply, Subject, Task

# A user's solver gets eps as a float, so its arithmetic with eps may be off by this much.
FLOAT_SLACK = Fraction(1, 2**50)


class Finding(NamedTuple):
    """`fault` is empty unless the solver failed. `outcome` is the verdict, or else the status."""

    case: Case
    task: Task
    outcome: str
    fault: str
    reason: str
    seconds: float
    judgement: Judgement | None = None
    # False where the solver says that chance could have made this answer wrong.
    certain: bool = True

    def share(self, side: str) -> float:
        if self.judgement is None or self.outcome not in ("pass", "violation"):
            return 0.0
        return getattr(self.judgement, f"{side}_share") or 0.0


def examine(
    subject: Subject, task: Task, case: Case, reply: Reply, bracket: Bracket | None = None
) -> Finding:
    if reply.status != "ok":
        fault = {"error": "crash", "invalid": "invalid"}.get(reply.status, "")
        return Finding(case, task, reply.status, fault, reply.reason, reply.seconds)
    if task == "sums":
        reason = definition_3_fault(case, *reply.answer)
        outcome, fault = ("violation", "sums") if reason else ("pass", "")
        return Finding(case, task, outcome, fault, reason, reply.seconds)
    indices, upper_bound, certain = reply.answer
    eps = case.exact_eps if subject.bundled else case.exact_eps + FLOAT_SLACK
    judgement = judge(case.instance, indices, subject.guarantee, eps, bracket or case.bracket)
    outcome, fault, reason = judgement.verdict, "", judgement.reason
    if outcome == "invalid":
        fault = "invalid"
    elif outcome == "violation":
        fault = "above" if (judgement.total or 0) > case.capacity else "below"
    elif upper_bound < judgement.opt_lower:
        outcome, fault, reason = "violation", "bound", f"its upper bound {upper_bound} is below OPT"
    return Finding(case, task, outcome, fault, reason, reply.seconds, judgement, certain)


def definition_3_fault(case: Case, values: list[int], subsets: dict[int, list[int]]) -> str:
    """Hold approximate sums to the paper's Definition 3, against the list of all subset sums."""
    error = int(case.exact_eps * case.capacity)
    dtype = object if case.capacity >= 2**61 else case.instance.items.dtype
    sums = np.zeros(1, dtype=dtype)
    ceiling = min(max(case.capacity, *values) + error, sum(case.items))
    for item in case.items:
        sums = np.sort(np.concatenate([sums, sums[sums <= ceiling - item] + item]), kind="stable")
        sums = sums[np.concatenate([[True], sums[1:] != sums[:-1]])]
    if values != sorted(set(values)):
        return "the approximate sums do not ascend"
    approximate = np.array(values, dtype=dtype)
    if lost := _far_from(sums[sums <= case.capacity], approximate, error):
        return f"no approximate sum is within eps t of the subset sum {lost[0]}"
    if invented := _far_from(approximate, sums, error):
        return f"no subset sum is within eps t of the approximate sum {invented[0]}"
    for value, subset in subsets.items():
        valid = len(set(subset) & set(range(len(case.items)))) == len(subset)
        if not valid or abs(sum(case.items[index] for index in subset) - value) > error:
            return f"what is recovered for {value} is not a subset within eps t of it"
    return ""


def _far_from(points: Any, ascending: Any, error: int) -> list[int]:
    nearest = np.minimum(np.searchsorted(ascending, points - error), len(ascending) - 1)
    far: list[int] = points[abs(ascending[nearest] - points) > error].tolist()
    return far
