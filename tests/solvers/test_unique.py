import random
from itertools import product

import numpy as np
import pytest

from solvers.goals.unique import is_unique


@pytest.mark.parametrize("scale", [1, 2**80])
def test_it_agrees_with_listing_every_subset(scale):
    rng, seen = random.Random(0), set()
    for _ in range(150):
        top = rng.choice([9, 300, 5000])
        items = [scale * rng.randint(-top // 3, top) for _ in range(rng.randint(0, 10))]
        indices = [index for index in range(len(items)) if rng.random() < 0.5]
        total = sum(items[index] for index in indices)
        count = [*map(sum, product(*((0, item) for item in items)))].count(total)
        array = np.array(items, dtype=np.int64 if scale == 1 else object)
        assert is_unique(array, indices) is (count == 1)
        seen.add(count == 1)
    assert seen == {True, False}


def test_forty_items_are_settled_and_more_are_never_guessed():
    items = np.random.default_rng(0).integers(2**55, 2**56, 60)
    assert is_unique(items[:40], [*range(20)]) is True
    assert is_unique(items, [*range(30)]) is None
    items[39] = items[:20].sum() - items[20:39].sum()
    assert is_unique(items[:40], [*range(20)]) is False
