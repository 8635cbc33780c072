import numpy as np
import pytest

from harness.checking.checker import judge
from harness.checking.oracles import Bracket, bracket
from tests.brute_force import instance_of

HUGE = 10**30


@pytest.mark.parametrize(
    "indices",
    [
        [0, 0],
        np.zeros(99, int),
        np.arange(99),
        [3],
        [-1],
        [2**70],
        [0.0],
        [True],
        [np.True_],
        [[0]],
        "0",
        None,
        1,
        {0: 1},
        b"\0",
    ],
    ids=repr,
)
def test_what_is_not_a_subset_is_invalid(indices):
    judgement = judge(instance_of([1, 2, 3], 4), indices, "none", 0.1, Bracket(4, 4))
    assert (judgement.verdict, judgement.total) == ("invalid", None)
    assert judgement.reason


@pytest.mark.parametrize("indices", [[0, 2], (2, 0), {0, 2}, np.array([0, 2], np.uint8)], ids=repr)
def test_any_collection_of_integers_is_a_subset(indices):
    assert judge(instance_of([1, 2, 3], 4), indices, "exact", 0, Bracket(4, 4)).verdict == "pass"


@pytest.mark.parametrize(
    ("guarantee", "least", "most"),
    [("exact", 10, 10), ("strong", 9, 10), ("weak", 9, 11), ("none", 0, 10)],
)
def test_each_limit_is_exact_to_the_unit(guarantee, least, most):
    def verdict(total):
        instance = instance_of([total, 10 * HUGE], 10 * HUGE)
        return judge(instance, [0], guarantee, 0.1, bracket(instance)).verdict

    assert verdict(least * HUGE) == verdict(most * HUGE) == "pass"
    assert verdict(most * HUGE + 1) == "violation"
    assert not least or verdict(least * HUGE - 1) == "violation"


def test_a_wide_bracket_is_undetermined_and_the_answer_raises_its_lower_end():
    judgement = judge(instance_of([85, 50], 100), [0], "strong", 0.1, Bracket(50, 100))
    assert (judgement.verdict, judgement.opt_lower) == ("undetermined", 85)


def test_a_stated_optimum_that_the_answer_beats_proves_nothing():
    judgement = judge(instance_of([85, 50], 100), [0], "exact", 0, Bracket(50, 50))
    assert (judgement.verdict, judgement.opt_upper) == ("undetermined", 100)


def test_shares_of_the_allowance():
    instance = instance_of([95, 100, 102, 10**400], 100)
    low, high, absurd = (judge(instance, [i], "weak", 0.1, Bracket(100, 100)) for i in (0, 2, 3))
    assert (low.shortfall_share, low.overshoot_share) == (0.5, 0)
    assert (high.shortfall_share, high.overshoot_share) == (0, 0.2)
    assert absurd.overshoot_share == np.inf


def test_partition_is_judged_by_its_lighter_side():
    assert judge(instance_of([2, 3, 4, 15]), [3], "exact", 0, Bracket(9, 9)).total == 9


def test_negative_items_are_judged_after_the_flip():
    instance = instance_of([-100, 90, 89, 100], 0)
    verdicts = [judge(instance, [0, i], "strong", 0.1, bracket(instance)).verdict for i in (1, 2)]
    assert verdicts == ["pass", "violation"]
