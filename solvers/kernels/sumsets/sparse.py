"""The output-sensitive sumset (Lemma 5), given a superset of the answer.

Fold both sets modulo m and convolve, which counts the pairs whose sum has each residue. A
candidate that is alone in its residue class owns that count. Known counts are peeled off, and the
candidates that collided try again with another modulus, until none is left. The result is exact
whichever moduli are drawn; only the time depends on them.

`choice` supplies the candidates, from the sumset of the same sets at a coarser scale, as in the
proof of Lemma 20. They are within a constant factor of the answer in number, so one scale costs
O(|A + B| log |A + B|) a round.
"""

import random

import numpy as np

from solvers.kernels import pages
from solvers.kernels.compiled import kernel
from solvers.kernels.lanes import LANES, equal_bits, load, masked, repeated, store
from solvers.kernels.sumsets.convolution import (
    InexactError,
    Scratch,
    advanced,
    fold,
    folded_sum_counts,
    is_fast,
)
from solvers.kernels.sumsets.edges import add_bits, close_run, with_room
from solvers.kernels.sumsets.moduli import best_modulus
from solvers.kernels.sumsets.residues import stay_apart, sums_among
from solvers.kernels.sumsets.runs import RUNS, Runs, element_count
from solvers.kernels.sumsets.transform import PRIME, WORDS, Words
from solvers.limits import require_memory


def confirmed_sums(
    a: Runs, b: Runs, candidates: Runs, threads: int = 1, scratch: Scratch | None = None
) -> tuple[Runs, int]:
    """Return A + B, which `candidates` must contain, and the total length of the FFTs used."""
    scratch = scratch or Scratch()
    candidate_count = element_count(candidates)
    # Seeded by the input, so that the work done is the same in every run.
    rng = random.Random(candidate_count)
    used: set[int] = set()
    modulus = best_modulus(candidates, candidate_count, candidate_count, used, rng)
    if is_fast(modulus) and stay_apart(candidates, modulus):
        return sums_among(a, b, candidates, modulus, threads, scratch), modulus

    require_memory(4 * candidate_count, "a sparse sumset", "use a larger eps")
    # For each candidate in turn, how many pairs add up to it; 0 while that is not known.
    pair_counts = np.zeros(candidate_count + LANES, np.uint32)
    pending, pending_count = candidates, candidate_count
    # Every round walks all candidates, so a much shorter FFT would save nothing.
    shortest = max(candidate_count // 16, 3 * element_count(a) * element_count(b) // PRIME) + 1
    while pending_count:
        if used:
            low = max(pending_count, shortest)
            modulus = best_modulus(pending, low, candidate_count, used, rng)
        used.add(modulus)
        try:
            folded = folded_sum_counts(a, b, modulus, threads, scratch)
        except InexactError:
            shortest = 2 * modulus
            continue
        if pending is not candidates:
            _subtract_known(candidates, pair_counts, folded)
        claims = scratch.zeros(1, modulus)
        fold(pending, modulus, claims)
        pending = _settle(candidates, pending, pair_counts, folded, claims)
        before, pending_count = pending_count, element_count(pending)
        if 4 * pending_count > 3 * before:
            shortest = modulus
    return _with_pairs(candidates, pair_counts), sum(used)


@kernel(f"void({RUNS}, {WORDS}, {WORDS})")
def _subtract_known(candidates: Runs, pair_counts: Words, folded: Words) -> None:
    modulus = len(folded) - LANES
    place = value = index = 0
    for row in range(len(candidates)):
        place, value = advanced(place, candidates[row, 0] - value, modulus), candidates[row, 0]
        while value <= candidates[row, 1]:
            size = min(candidates[row, 1] + 1 - value, modulus - place, LANES)
            known = masked((1 << size) - 1, load(pair_counts, index))
            store(folded, place, load(folded, place) - known)
            place, value, index = advanced(place, size, modulus), value + size, index + size


@kernel(f"{RUNS}({RUNS}, {RUNS}, {WORDS}, {WORDS}, {WORDS})")
def _settle(
    candidates: Runs, pending: Runs, pair_counts: Words, folded: Words, claims: Words
) -> Runs:
    """Fill in the counts of residues that one candidate claims, or that no pair has.

    Return the candidates that stay pending.
    """
    modulus, first_round = len(folded) - LANES, candidates.ctypes.data == pending.ctypes.data
    edges = pages.empty(2 * len(pending) + 4 * LANES, np.int64)
    used = place = value = owner = owner_index = row = 0
    while True:
        # Growing the array is kept out of the inner loop, which it would slow severalfold.
        while row < len(pending) and used + pending[row, 1] - pending[row, 0] + 2 < len(edges):
            place, value = advanced(place, pending[row, 0] - value, modulus), pending[row, 0]
            while candidates[owner, 1] < value:
                owner_index += candidates[owner, 1] - candidates[owner, 0] + 1
                owner += 1
            index = owner_index + value - candidates[owner, 0]
            while value <= pending[row, 1]:
                size = min(pending[row, 1] + 1 - value, modulus - place, LANES)
                counts = load(folded, place)
                alone = equal_bits(load(claims, place), repeated(1)) & ((1 << size) - 1)
                owned = masked(alone, counts)
                store(
                    pair_counts, index, owned if first_round else owned | load(pair_counts, index)
                )
                used = add_bits(
                    edges, used, ~(alone | equal_bits(counts, repeated(0))), size, value
                )
                place, value, index = advanced(place, size, modulus), value + size, index + size
            used = close_run(edges, used, value - 1)
            row += 1
        if row == len(pending):
            return edges[:used].reshape(-1, 2)
        edges = with_room(edges, used, used + pending[row, 1] - pending[row, 0] + 3)


@kernel(f"{RUNS}({RUNS}, {WORDS})")
def _with_pairs(candidates: Runs, pair_counts: Words) -> Runs:
    edges = pages.empty(2 * len(candidates) + 4 * LANES, np.int64)
    used = index = row = 0
    while True:
        while row < len(candidates):
            first, last = candidates[row, 0], candidates[row, 1]
            if used + last - first + 2 >= len(edges):
                break
            for value in range(first, last + 1, LANES):
                bits = ~equal_bits(load(pair_counts, index + value - first), repeated(0))
                used = add_bits(edges, used, bits, min(LANES, last + 1 - value), value)
            used = close_run(edges, used, last)
            index, row = index + last + 1 - first, row + 1
        if row == len(candidates):
            return edges[:used].reshape(-1, 2)
        edges = with_room(edges, used, used + candidates[row, 1] - candidates[row, 0] + 3)
