"""Every bundled solver, held to its promise against brute force."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solvers
from solvers.registry import BUNDLED
from tests.brute_force import optimum

EDGE_CASES = {
    "repeated values": ([9, 5, 13, 13], None),
    "an item equals the target": ([4, 17, 9, 6], 17),
    "zeros, and everything fits": ([0, 3, 5, 0], 20),
    "nothing fits": ([5, 6], 4),
    "no items": ([], None),
    "a target of zero": ([0, 1], 0),
    "one dominant item": ([2, 3, 4, 15], None),
    "a total past 64 bits": ([2**63 - 1, 2**63 - 2, 2**62 + 5, 2**62 + 1, 2], None),
    "small items that float64 would lose": ([2**60, 2**60, 1, 1, 1, 1], None),
    "a small target among huge items": ([2**70, 7, 5, 2**64, 4], 10),
    "a huge common factor": ([7 << 90, 5 << 90, 4 << 90, 3 << 90], None),
    "past the range of a float": ([10**400 + k for k in (1, 5, 9, 2, 40)], None),
    "equal items and no exact hit": ([10] * 60, 305),
    "equal items, split": ([10] * 61, None),
    "negative numbers": ([-7, -2, 4, -11, 3], None),
    "negative numbers and a target": ([-7, -2, 4, -11, 3], -5),
    "decimals": ([Decimal(text) for text in ("0.10", "0.20", "0.70", "0.45")], Decimal("0.30")),
}

every_solver = pytest.mark.parametrize("name", BUNDLED)
epsilons = st.sampled_from([0.9, 0.5, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-5])


@st.composite
def instances(draw):
    step = draw(st.sampled_from([0, 0, 20, 2**28, 2**51, 2**58, 2**61, 2**70, 2**1100]))
    noise = draw(st.sampled_from([3, 40, 10**4, step]))
    item = st.builds(lambda k, extra: k * step + extra, st.integers(0, 5), st.integers(0, noise))
    items = draw(st.lists(item, min_size=2, max_size=11))
    reached = sum(item for item in items if draw(st.booleans()))
    targets = st.integers(max(0, reached - 2), reached + 2) | st.integers(0, sum(items))
    return items, draw(st.none() | targets)


def check(name, items, target, eps, seed=0, best=None):
    solver = BUNDLED[name]
    if solver.partition_only and target is not None:
        with pytest.raises(solvers.UnsupportedError):
            solvers.solve(items, target, solver=name, eps=eps)
        return
    limit = sum(items) // 2 if target is None else target
    solution = solvers.solve(items, target, solver=name, eps=eps, seed=seed)
    best = optimum(items, target) if best is None else best
    assert solution.indices == sorted(set(solution.indices) & set(range(len(items))))
    assert solution.total == sum(items[index] for index in solution.indices)
    assert best <= solution.upper_bound <= limit
    # Guarantees count from the least sum, which is 0 unless there are negative items.
    least = sum(item for item in items if item < 0)
    total, best, limit = (Fraction(value - least) for value in (solution.total, best, limit))
    eps = Fraction(str(eps))
    floor = {"exact": 1, "none": Fraction(1, 2) * (name == "greedy")}.get(solver.guarantee, 1 - eps)
    ceiling = 1 + eps * (solver.guarantee == "weak" and target is not None)
    assert floor * best <= total <= ceiling * limit


@every_solver
def test_the_promise_holds(name):
    @settings(max_examples=150)
    @given(instances(), epsilons, st.integers(0, 2**32))
    def holds(instance, eps, seed):
        check(name, *instance, eps, seed)

    holds()


@every_solver
def test_the_promise_holds_for_many_small_numbers(name):
    @settings(max_examples=25)
    @given(st.lists(st.integers(0, 90), min_size=25, max_size=70), st.integers(0, 9), epsilons)
    def holds(numbers, tenths, eps):
        items = [7 * number + (number % 30 == 1) for number in numbers]
        # Its search is exponential in n wherever no sum meets the target, however small the items.
        items = items[:24] if name == "ckk" else items
        check(name, items, sum(items) * tenths // 10 or None, eps)

    holds()


@every_solver
@pytest.mark.parametrize("kind", EDGE_CASES)
def test_edge_cases(name, kind):
    check(name, *EDGE_CASES[kind], 1e-3)


@every_solver
def test_the_shared_edge_cases(name, shared):
    def exact(value):
        return Decimal(value) if isinstance(value, str) else value

    for line in (shared / "edge-cases.jsonl").read_text().splitlines():
        case = json.loads(line)
        items = [exact(item) for item in case["items"]]
        check(name, items, exact(case["target"]), 1e-3, best=exact(case["optimum"]))


@every_solver
def test_one_seed_gives_one_answer_and_the_work_is_counted(name):
    items = [10**5 + 37 * k**3 % 9001 for k in range(25)]
    first, second = (solvers.solve(items, solver=name, eps=1e-4, seed=3) for _ in range(2))
    assert first == second
    assert first.stats
