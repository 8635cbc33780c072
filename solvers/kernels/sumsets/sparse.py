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

from solvers.kernels.compiled import kernel
from solvers.kernels.sumsets.convolution import (
    Counts,
    InexactError,
    fast_lengths,
    folded_sum_counts,
)
from solvers.kernels.sumsets.runs import INTS, RUNS, Runs, element_count
from solvers.problem import Int64Array

_UNKNOWN = -1
_MODULI_TRIED = 24
# Collisions are counted in this share of the residues only.
_SAMPLED_SHARE = 8
_LEAST_SAMPLE = 4096


def confirmed_sums(a: Runs, b: Runs, candidates: Runs, threads: int = 1) -> tuple[Runs, int]:
    """Return A + B, which `candidates` must contain, and the total length of the FFTs used."""
    candidate_count = element_count(candidates)
    # Seeded by the input, so that the work done is the same in every run.
    rng = random.Random(candidate_count)
    pair_counts = np.full(candidate_count, _UNKNOWN, np.int32)
    pending, pending_count = candidates, candidate_count
    # Every round walks all candidates, so a much shorter FFT would save nothing.
    shortest = candidate_count // 16 + 1
    used: set[int] = set()
    while pending_count:
        low = max(pending_count, shortest)
        modulus = _modulus(pending, low, candidate_count, used, rng)
        used.add(modulus)
        try:
            folded = folded_sum_counts(a, b, modulus, threads)
        except InexactError:
            shortest = 2 * modulus
            continue
        before, pending_count = pending_count, _peel(candidates, pair_counts, folded)
        if 4 * pending_count > 3 * before:
            shortest = modulus
        if pending_count:
            pending = _select(candidates, pair_counts, _UNKNOWN, _UNKNOWN)
    return _select(candidates, pair_counts, 1, 2**31 - 1), sum(used)


def _modulus(pending: Runs, low: int, all_count: int, used: set[int], rng: random.Random) -> int:
    """The modulus with the least predicted work: its own FFT, and those of later rounds."""
    fresh = [m for m in fast_lengths(low, 5 * low // 2) if m not in used]
    moduli = rng.sample(fresh, min(len(fresh), _MODULI_TRIED))
    # A set can collide under every FFT-friendly modulus, but under few primes. One costs double.
    prime = _next_prime(rng.randrange(3 * low // 2, 3 * low) + 2)
    while prime in used:
        prime = _next_prime(prime + 1)
    tried = np.array([*moduli, prime])
    shares = _collision_shares(pending, tried)
    costs = tried + (shares > 0) * all_count / 4 + 3 * low * shares / (1.001 - shares)
    costs[-1] += prime
    return int(tried[np.argmin(costs)])


@kernel("int64(int64)")
def _next_prime(start: int) -> int:
    number, divisor = start, 2
    while divisor * divisor <= number:
        if number % divisor:
            divisor += 1
        else:
            number, divisor = number + 1, 2
    return number


@kernel(f"float64[::1]({RUNS}, {INTS})")
def _collision_shares(runs: Runs, moduli: Int64Array) -> np.typing.NDArray[np.float64]:
    """For each modulus, about what share of the elements find their residue taken."""
    shares = np.zeros(len(moduli))
    for index, modulus in enumerate(moduli):
        sample = min(modulus, max(_LEAST_SAMPLE, modulus // _SAMPLED_SHARE))
        taken = np.zeros(sample, np.uint8)
        seen = collided = place = previous = 0
        for row in range(len(runs)):
            place += runs[row, 0] - previous
            previous = runs[row, 0]
            if place >= modulus:
                place %= modulus
            if place < sample:
                for residue in range(place, min(sample, place + runs[row, 1] - previous + 1)):
                    seen += 1
                    collided += taken[residue]
                    taken[residue] = 1
        # An empty sample means that the elements crowd together elsewhere.
        shares[index] = collided / seen if seen else 1.0
    return shares


@kernel(f"int64({RUNS}, int32[::1], int32[::1])")
def _peel(candidates: Runs, pair_counts: Counts, folded: Counts) -> int:
    """Fill in the counts that this fold settles, and return how many stay unknown."""
    modulus = len(folded)
    unknowns = np.zeros(modulus, np.uint8)
    left = 0
    for settle in (False, True):
        index = 0
        for row in range(len(candidates)):
            place = candidates[row, 0] % modulus
            for _ in range(candidates[row, 1] - candidates[row, 0] + 1):
                candidate, residue = np.uint64(index), np.uint64(place)
                if pair_counts[candidate] != _UNKNOWN:
                    if not settle:
                        folded[residue] -= pair_counts[candidate]
                elif not settle:
                    unknowns[residue] = min(2, unknowns[residue] + 1)
                elif unknowns[residue] == 1 or folded[residue] == 0:
                    pair_counts[candidate] = folded[residue]
                else:
                    left += 1
                index += 1
                place = place + 1 if place + 1 < modulus else 0
    return left


@kernel(f"{RUNS}({RUNS}, int32[::1], int64, int64)")
def _select(candidates: Runs, pair_counts: Counts, least: int, most: int) -> Runs:
    """The candidates whose count lies from `least` to `most`."""
    edges = np.empty(4 * len(candidates) + 2, np.int64)
    index = found = 0
    for row in range(len(candidates)):
        first, last = candidates[row, 0], candidates[row, 1]
        if found + last - first + 3 > len(edges):
            edges = np.concatenate((edges, np.empty(len(edges) + last - first + 3, np.int64)))
        inside = False
        for value in range(first, last + 1):
            wanted = (least <= pair_counts[index]) & (pair_counts[index] <= most)
            edges[found] = value - inside
            found += wanted != inside
            inside = wanted
            index += 1
        edges[found] = last
        found += inside
    return edges[:found].copy().reshape(-1, 2)
