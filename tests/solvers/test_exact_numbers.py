import itertools
import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError, solve
from solvers.registry import BUNDLED

EPS = Fraction(1, 1000)
TENTHS = ["0.10", "0.20", "0.70", "0.45"]


def sums_of(items):
    subsets = (itertools.combinations(items, size) for size in range(len(items) + 1))
    return {sum(subset) for subset in itertools.chain.from_iterable(subsets)}


def check_promise(solver, items, target, best):
    """Measured from the least sum, the solver keeps what it promises for positive integers."""
    found = solve(items, target, solver=solver.name, eps=EPS)
    exact = list(map(Fraction, items))
    least, total = sum(item for item in exact if item < 0), Fraction(found.total)
    limit = sum(exact) / 2 if target is None else Fraction(target)
    slack = EPS * (limit - least) if solver.guarantee == "weak" and target is not None else 0
    share = {"exact": 1, "none": 0}.get(solver.guarantee, 1 - EPS)
    assert total == sum(exact[index] for index in found.indices)
    assert least + share * (best - least) <= total <= limit + slack
    assert found.upper_bound >= best


@pytest.mark.parametrize(
    "items",
    [
        list(map(Decimal, TENTHS)),
        list(map(float, TENTHS)),
        np.array(TENTHS, dtype=np.float32),
        pd.Series(map(float, TENTHS), index=list("wxyz")),
    ],
)
def test_decimals_and_floats_mean_what_they_spell(items):
    found = solve(items, 0.3, eps=0)
    assert found.indices == [0, 1]
    assert type(found.total) is Decimal
    assert str(found.total) == str(found.upper_bound) == "0.30"


def test_sums_keep_the_kind_of_the_items():
    assert solve([Fraction(1, 3), 0.5, 2], 1).total == Fraction(5, 6)
    assert repr(solve([3, 4, np.int8(5)], Decimal("7.9")).total) == "7"
    assert solve([1e22, 1e-22, 2e22], 1.5e22, eps=0).total == Decimal(f"{10**44 + 1}e-22")


@pytest.mark.parametrize("solver", BUNDLED.values(), ids=BUNDLED)
@settings(max_examples=25)
@given(
    items=st.lists(st.fractions(-50, 50, max_denominator=4), max_size=7),
    target=st.none() | st.fractions(0, 80, max_denominator=7),
)
def test_every_solver_takes_negative_fractions(solver, items, target):
    target = None if solver.partition_only else target
    limit = Fraction(sum(items), 2) if target is None else target
    check_promise(solver, items, target, max(s for s in sums_of(items) if s <= limit))


def test_a_negative_target_is_met_with_negative_items():
    assert solve([-7, 4, -2], -4, eps=0).indices == [0, 1, 2]


@pytest.mark.parametrize("solver", BUNDLED.values(), ids=BUNDLED)
def test_the_shared_edge_cases(shared, solver):
    def exact(number):
        return Decimal(number) if isinstance(number, str) else number

    for case in map(json.loads, (shared / "edge-cases.jsonl").read_text().splitlines()):
        items, target = list(map(exact, case["items"])), exact(case["target"])
        if target is None or not solver.partition_only:
            check_promise(solver, items, target, Fraction(case["optimum"]))


@pytest.mark.parametrize(
    ("items", "target", "cause"),
    [
        ([1, float("nan")], 1, "item 1 must be a finite number"),
        (pd.Series([1, None], dtype="Int64"), 1, "item 1 must be a"),
        (np.ma.array([1, 2], mask=[False, True]), 1, "item 1 must be a number"),
        (np.array(["2024-01-01"], dtype="datetime64[ns]"), 1, "item 0 must be a number"),
        ([1, "2"], 1, "item 1 must be a number, not '2'"),
        ([Decimal("1e999999999")], 1, "item 0 has an exponent past the limit"),
        ([1], Decimal("Infinity"), "target must be a finite number"),
        ([1], -0.5, "target must not be negative"),
        ([1, -2], -3, "no subset fits"),
    ],
)
def test_a_bad_number_is_named(items, target, cause):
    with pytest.raises(InputError, match=cause):
        solve(items, target)


def test_the_caller_s_array_is_left_alone():
    items = np.array([-3, 5, 4])
    solve(items)
    assert items.tolist() == [-3, 5, 4]
