"""The campaign's own parts: its cases, its checks of `clmz`, and its pacing."""

import shlex
from random import Random

import pytest

from generators import write_instance
from harness.checking.oracles import bracket
from harness.execution.worker.protocol import Outcome
from harness.experiment.program import Load, Program
from harness.paper.checks import SUMS, definition_3_fault
from harness.verify import constructed, small
from harness.verify.cases import Case
from harness.verify.findings import Finding, examine
from harness.verify.kinds import MissRate
from harness.verify.pace import Pace
from harness.verify.pool import Subject
from harness.verify.summary import replay_line
from tests.brute_force import instance_of, optimum


@pytest.mark.parametrize("shape", constructed._SHAPES)
def test_a_constructed_optimum_is_the_real_one(shape):
    rng = Random(0)
    for _ in range(60):
        build = constructed._SHAPES[shape]
        items, target, best = build(rng, 18, rng.randint(2**10, 2**30), rng.choice((0.3, 1e-3)))
        assert bracket(instance_of(items, target)).opt_lower == best


def test_large_cases_are_large_and_their_optimum_is_plausible():
    cases = [
        case for index in range(40) for case in constructed.constructed_batch("large", 0, index)
    ]
    assert min(len(case.items) for case in cases) >= 1000
    assert min(case.eps for case in cases) < 1e-4
    for case in cases[:15]:
        free = bracket(instance_of(case.items, case.target))
        assert free.opt_lower <= case.optimum <= free.opt_upper


def test_small_cases_cover_the_edges_and_follow_from_the_seed():
    cases = [case for index in range(12) for case in small.small_batch(0, index)]
    assert all(case.bracket.opt_lower == optimum(case.items, case.target) for case in cases[:200])
    assert {31, 32, 53, 63, 64} <= {case.capacity.bit_length() for case in cases}
    assert {trait for case in cases for trait in case.traits} >= {"defeat_greedy", "defeat_kk"}
    assert any(case.target in case.items and 0 in case.items for case in cases)
    again, other = (small.small_batch.__wrapped__(seed, 0) for seed in (0, 1))
    assert [case.items for case in cases[:100]] == [case.items for case in again]
    assert [case.items for case in again] != [case.items for case in other]


@pytest.mark.parametrize(
    ("values", "subsets", "complaint"),
    [
        ([0, 40, 60, 100], {60: [1], 100: [0, 1]}, ""),
        ([0, 40, 100], {}, "within eps t of the subset sum 70"),
        ([0, 20, 40, 60, 100], {}, "within eps t of the approximate sum 20"),
        ([0, 60, 40, 100], {}, "do not ascend"),
        ([0, 40, 60, 100], {60: [0]}, "recovered for 60"),
        ([0, 40, 80, 100], {80: [0, 0]}, "recovered for 80"),
    ],
)
def test_each_half_of_definition_3_can_fail(values, subsets, complaint):
    fault = definition_3_fault(Case("example", [40, 70], 100, 0.1, 0), values, subsets)
    assert complaint in fault
    assert bool(fault) == bool(complaint)


def test_a_fault_in_the_approximate_sums_has_a_line_that_replays_it(tmp_path, capsys):
    case = Case("example", [40, 70], 100, 0.001, 5, options={"colour_coding": "always"})
    write_instance(case.instance, tmp_path / "it's.txt")
    line = replay_line(
        "clmz", Finding(case, SUMS, "violation", "sums", "", 0), tmp_path / "it's.txt"
    )
    exec(shlex.split(line)[2])
    assert capsys.readouterr().out == "[0, 40, 70]\n"


def test_an_upper_bound_below_the_optimum_is_a_fault():
    subject, case = (
        Subject("kmps", "kmps", Load(Program("kmps", ""), {}), "strong", False, False),
        Case("", [9, 10], 10, 0.2, 0),
    )
    faults = [
        examine(subject, None, case, Outcome("ok", indices=[0], upper_bound=b)).fault
        for b in (9, 10)
    ]
    assert faults == ["bound", ""]


def test_only_a_clear_excess_of_misses_breaks_a_bound():
    assert [MissRate("", 1000, misses, 0.1).broken for misses in (0, 120, 200)] == [
        False,
        False,
        True,
    ]


def test_after_a_slow_case_larger_ones_wait_until_it_is_paid_for():
    def case(n):
        return Case("example", [5] * n, None, 0.1, 0)

    pace = Pace()
    pace.observe(case(40), seconds=1, slow_seconds=1)
    assert [pace.admits(case(n), seconds_so_far=2) for n in (10, 50)] == [True, False]
    assert pace.admits(case(50), seconds_so_far=60)
