"""The campaign's own parts: its cases, its checks of `clmz`, and its pacing."""

import shlex
from pathlib import Path
from random import Random

import pytest

import solvers
from generators import write_instance
from harness.checking.oracles import bracket, subset_sums
from harness.execution.worker.protocol import Call, Outcome
from harness.experiment.program import Load, Program
from harness.paper.all_sums import definition_3_fault
from harness.paper.checks import CHECKS, KERNELS, capped_batch, kernels_batch
from harness.verify import constructed, small
from harness.verify.cases import Case
from harness.verify.corners import corner_batch
from harness.verify.findings import Finding, examine
from harness.verify.fine import fine_batch
from harness.verify.gaps import gap_batch
from harness.verify.kinds import MissRate
from harness.verify.needles import needle_batch, one_handful, one_in_a_crowd
from harness.verify.pace import Pace
from harness.verify.pool import Subject
from harness.verify.reach import Reach, never_reached
from harness.verify.replay import solve_line
from harness.verify.shape_cases import shape_batch
from harness.verify.summary import replay_line
from solvers.clmz import groups
from tests.brute_force import instance_of, optimum


@pytest.mark.parametrize("shape", constructed.SHAPES)
def test_a_constructed_optimum_is_the_real_one(shape):
    rng = Random(0)
    for _ in range(60):
        build = constructed.SHAPES[shape]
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


def test_fine_cases_have_a_few_dozen_items_a_tiny_eps_and_a_known_optimum():
    cases = [case for index in range(100) for case in fine_batch(0, index)]
    assert {len(case.items) for case in cases} <= set(range(21, 65))
    assert min(case.eps for case in cases) == 1e-10
    assert any(len(case.items) > 50 and case.eps < 1e-8 for case in cases)
    assert all(case.bracket.opt_lower == case.bracket.opt_upper for case in cases)
    assert sum("opt_far_below_t" in case.traits for case in cases) > 20


def test_the_optimum_of_a_shape_lies_within_the_familys_own_bounds():
    cases = [case for index in range(40) for case in shape_batch(0, index)]
    exact = [case for case in cases if case.optimum is not None]
    assert len(exact) > 10
    assert all(case.bounds[0] <= case.optimum <= case.bounds[1] for case in exact)


def test_each_kernel_is_forced_and_the_replay_says_so():
    cases = [case for index in range(16) for case in kernels_batch(0, index)]
    assert {case.options["kernel"] for case in cases} == set(KERNELS)
    subject = Subject("clmz", "clmz", Load(Program("clmz", ""), {}), "weak", False, True)
    line = solve_line(subject, Path("a.txt"), 0.1, 0, {"kernel": "dense", "partial_levels": False})
    assert "--option=kernel=dense --option=partial_levels=false" in line


def test_every_corner_has_a_known_optimum():
    cases = [case for index in range(25) for case in corner_batch(0, index)]
    assert all(case.bracket.opt_lower == case.bracket.opt_upper for case in cases)
    assert any(case.eps < 1e-16 and case.capacity > 2**64 for case in cases)


def test_a_needle_is_the_only_subset_near_its_target():
    rng = Random(0)
    for case in [one_in_a_crowd(rng, 5, 9), *(one_handful(rng, k, 9, 0.02) for k in (2, 3, 4))]:
        sums = subset_sums(case.instance.items, 2 * case.target)
        assert sums[abs(sums - case.target) <= case.eps * case.target].tolist() == [case.optimum]


def answers(name, cases):
    return [
        solvers.solve(c.items, c.target, solver=name, eps=c.eps, seed=c.seed, **c.options)
        for c in cases
    ]


def test_needles_are_left_to_chance():
    found = answers("mww", [case for index in range(4) for case in needle_batch(0, index)])
    assert sum(not one.stats["certain"] for one in found) >= 2


def test_crowds_get_capped_groups_and_show_caps_that_are_too_low(monkeypatch):
    cases = [case for index in range(4) for case in capped_batch({}, 0, index)]
    assert sum(one.stats["capped_groups"] > 0 for one in answers("clmz", cases)) >= 2
    monkeypatch.setattr(groups, "share_bound", lambda _, top, count, risk: 11 * top // (10 * count))
    found = zip(cases, answers("clmz", cases), strict=True)
    assert any(one.total < (1 - case.eps) * case.optimum for case, one in found)


def test_what_was_never_reached_is_named():
    reach = Reach()
    reach.observe(Case("", [1] * 10, None, 1e-6, 0))
    reach.observe(Case("", [2**70] * 100, None, 0.01, 0))
    assert never_reached([reach, Reach()], partition_only=False) == [
        "Subset Sum",
        "eps below 1e-6 with up to 20 items",
        "21 to 64 items",
        "eps below 1e-2 with 65 to 999 items",
        "over 100 items",
    ]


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
        ([0, 20, 40, 60, 100], {}, "within eps t above the approximate sum 20"),
        ([0, 60, 40, 100], {}, "do not ascend"),
        ([0, 40, 60, 100], {60: [0]}, "recovered for 60"),
        ([0, 40, 80, 100], {80: [0, 0]}, "recovered for 80"),
    ],
)
def test_each_half_of_definition_3_can_fail(values, subsets, complaint):
    fault = definition_3_fault(Case("example", [40, 70], 100, 0.1, 0), values, subsets)
    assert complaint in fault
    assert bool(fault) == bool(complaint)


@pytest.mark.parametrize("unit", [1, 2**20 + 1, 2**70 + 1])
def test_one_lost_sum_among_many_items_shows_and_so_does_one_invented(unit):
    items = [100 * unit + (place + 1) % 2 % unit for place in range(40)] + [1050 * unit]
    case = Case("example", items, 2000 * unit, 0.01, 0, unit=unit)
    values = sorted(unit * total for total in [*range(0, 2001, 100), *range(1050, 2000, 100)])
    assert not definition_3_fault(case, values, {})
    assert "no approximate sum" in definition_3_fault(case, values[:11] + values[12:], {})
    assert "no subset sum" in definition_3_fault(case, sorted([*values, 950 * unit]), {})


def test_a_fault_in_the_approximate_sums_has_a_line_that_replays_it(tmp_path, capsys, monkeypatch):
    case = Case("example", [40, 70], 100, 0.001, 5, options={"colour_coding": "always"})
    write_instance(case.instance, tmp_path / "it's.txt")
    probe = CHECKS["clmz-plain"].kinds["sums"].probe
    line = replay_line("", Finding(case, probe, "violation", "sums", "", 0), tmp_path / "it's.txt")
    exec(shlex.split(line)[2])
    assert "keep to Definition 3" in capsys.readouterr().out
    monkeypatch.setattr("solvers.tables.sums.ApproximateSums.values", [0, 70])
    with pytest.raises(SystemExit, match=r"violation: .* subset sum 40"):
        exec(shlex.split(line)[2])


@pytest.mark.parametrize(
    ("name", "cases", "parts"),
    [
        ("clmz", "crowd-sums", "probes checked_selections repeatable_items sweep_work"),
        (
            "clmz-plain",
            "lattice-sums",
            "dense_windows lower_windows grouped_windows capped_windows merges",
        ),
    ],
)
def test_the_check_of_all_sums_reaches_the_hard_parts(name, cases, parts):
    kind, missing = CHECKS[name].kinds[cases], set(parts.split())
    for case in (case for index in range(20) for case in kind.batch(0, index) if missing):
        found = kind.probe.call(Call(case.items, case.target, case.eps, case.seed, case.options))
        assert not kind.probe.fault(case, found)
        missing -= {counter for counter, count in found.stats.items() if count}
    assert not missing


def test_a_target_beside_a_gap_has_the_stated_optimum_and_no_other_sum_will_do():
    cases = [case for index in range(6) for case in gap_batch(0, index)]
    for case in cases:
        assert bracket(instance_of(case.items, case.target)).opt_lower == case.optimum
        if case.target == case.optimum:
            runner_up = bracket(instance_of(case.items, case.target - 1)).opt_lower
            assert runner_up < (1 - case.exact_eps) * case.target
    assert {(c.target is None, c.target == c.optimum) for c in cases} >= {(0, 0), (0, 1), (1, 0)}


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
