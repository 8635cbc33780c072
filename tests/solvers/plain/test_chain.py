"""The chain lemma, against exact sumsets."""

import math
from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.kernels.sumsets import runs
from solvers.kernels.sumsets.runs import Sets
from solvers.plain.chain import enough_elements, find_chain
from solvers.plain.recovery import chain_parts


@st.composite
def collections(draw):
    """Sets in [0, span] whose elements are multiples of a step plus noise, and a gap."""
    span, step = draw(st.integers(8, 150)), draw(st.sampled_from([1, 2, 5, 9, 30]))
    noise, share = draw(st.integers(0, step)), draw(st.sampled_from([0.05, 0.3, 1]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    allowed = np.flatnonzero(np.arange(span + 1) % step <= noise)
    count = draw(st.integers(1, 60))
    sets = [sorted({0, *allowed[rng.random(len(allowed)) < share].tolist()}) for _ in range(count)]
    return sets, span, draw(st.integers(1, span // 2))


def chain_of(sets, gap, length, latest=10**9, dtype=np.int64):
    packed = Sets.of(*(runs.from_values(np.array(one, dtype)) for one in sets))
    return find_chain(packed, np.arange(len(sets)), gap, length, latest)


def pieces_of(chain, sets):
    ends = zip(chain.members, chain.pieces.tolist(), strict=True)
    return [[x for x in sets[member] if first <= x <= last] for member, (first, last) in ends]


@settings(max_examples=200)
@given(collections(), st.integers(1, 200), st.integers(0, 400), st.sampled_from([np.int64, object]))
def test_a_chain_has_no_wide_gap_and_is_its_own_witness(collection, length, latest, dtype):
    sets, _, gap = collection
    if not (chain := chain_of(sets, gap, length, latest, dtype)):
        return
    pieces, sums = pieces_of(chain, sets), {0}
    for piece in pieces:
        sums = {total + x for total in sums for x in piece}
    assert len(set(chain.members)) == len(pieces)
    assert (min(sums), max(sums)) == (chain.start, chain.end)
    assert chain.start <= latest
    assert chain.end - chain.start >= length
    assert max(b - a for a, b in pairwise(sorted(sums))) <= gap
    for wanted in range(chain.start, chain.end + 1):
        parts = chain_parts(chain, wanted)
        assert all(part in piece for part, piece in zip(parts, pieces, strict=True))
        assert wanted <= sum(parts) < wanted + gap


@settings(max_examples=300)
@given(collections())
def test_each_set_raises_the_reach_by_its_share_of_the_span(collection):
    sets, span, gap = collection
    for count in range(1, len(sets) + 1, 3):
        promised = sum(len(one) / (2 * span) - 1 / gap for one in sets[:count])
        length = math.floor(min(span, gap * 2**promised)) - gap
        assert length < 1 or chain_of(sets[:count], gap, length)


def test_enough_elements_always_make_a_chain():
    promised = []

    @settings(max_examples=300)
    @given(collections(), st.data())
    def holds(collection, data):
        sets, span, gap = collection
        length = data.draw(st.integers(1, span - gap))
        if sum(map(len, sets)) >= enough_elements(span, len(sets), gap, length):
            promised.append(chain_of(sets, gap, length))

    holds()
    assert len(promised) > 30
    assert all(promised)


def test_a_lattice_coarser_than_the_gap_has_no_chain():
    sets = [list(range(0, 100, 5))] * 40
    assert chain_of(sets, 4, 1) is None
    assert chain_of(sets, 5, 95)
