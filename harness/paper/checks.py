"""Cases and measurements for the parts of the paper's scheme that common cases hardly reach."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from random import Random
from typing import Any

from harness.execution.worker.protocol import Limits
from harness.paper import all_sums, probes
from harness.verify.cases import Case, log_uniform, two_digits
from harness.verify.kinds import KINDS, NEEDLES, Checks, Kind, MissRate
from harness.verify.needles import one_handful, one_in_a_crowd
from harness.verify.pool import MEMORY_LIMIT, Pool, Subject
from harness.verify.shape_cases import shape_case

# The kinds that risk a miss, each with its name in the results and its failure probability.
_RISKS = {"risky": ("whole runs", 0.9), "risky-capped": ("whole runs with capped groups", 0.1)}
# Groups, buckets, the subset's size and the failure probability asked for.
_COLOURINGS = ((1, 16, 6, 0.5), (1, 8, 4, 0.1), (4, 16, 16, 0.3), (16, 64, 100, 0.2))
KERNELS = ("pairwise", "bitset", "dense", "sparse")
_FORCED_ON, _LEAST_FORCED_EPS = ("small", "shapes", "medium", "shapes"), 1e-4
_SWITCHES: tuple[dict[str, Any], ...] = (
    {},
    {},
    {"bundles": False},
    {"colour_coding": "always"},
    {"colour_coding": False},
    {"partial_levels": False},
    {"repeatable_items": False},
    {"selection": False},
    {"sparse_sumset": False},
    {"threads": 2},
)
# One shortcut stands in for another, so each is also met alone.
_SHORTCUT_SWITCHES: tuple[dict[str, Any], ...] = (
    {},
    {"selection": False},
    {"repeatable_items": False},
    {"selection": False, "repeatable_items": False},
)
_PLAIN_SWITCHES: tuple[dict[str, Any], ...] = (
    {},
    {},
    {"colour_coding": False},
    {"colour_coding": "always"},
    {"dense_stop": False},
    {"sparse_sumset": False},
)


def coloured_batch(options: Mapping[str, float], seed: int, index: int) -> list[Case]:
    """One handful is optimal, and only colour coding may look for it."""
    rng = Random(f"coloured {options} {seed} {index}")
    count = rng.randint(2, 4)
    case = one_handful(rng, count, rng.randint(20, 80), two_digits(0.4 / count**2))
    return [dataclasses.replace(case, options={"colour_coding": "always", **options})]


def capped_batch(options: Mapping[str, float], seed: int, index: int) -> list[Case]:
    """The least crowds that `clmz` deals into capped groups. A cap that cuts the optimum shows."""
    rng = Random(f"capped {options} {seed} {index}")
    case = one_in_a_crowd(rng, rng.randint(120, 160), rng.randint(12_000, 16_000))
    switches = {"repeatable_items": False, "selection": False}
    return [dataclasses.replace(case, options={**switches, **options})]


def kernels_batch(seed: int, index: int) -> list[Case]:
    """The common cases, with each kernel forced in turn, so that rare choices run often."""
    rng = Random(f"kernels {seed} {index}")
    kind = _FORCED_ON[index // len(KERNELS) % len(_FORCED_ON)]
    batch = KINDS[kind].batch
    assert batch
    # A kernel that works on every cell cannot hold the tables of a finer eps.
    cases = [
        case for case in batch(seed, index // len(KERNELS))[-5:] if case.eps >= _LEAST_FORCED_EPS
    ]
    forced = {"kernel": KERNELS[index % len(KERNELS)]}
    switches = [
        one for one in _SWITCHES if "sparse_sumset" not in one or forced["kernel"] != "sparse"
    ]
    return [dataclasses.replace(case, options=forced | rng.choice(switches)) for case in cases]


def cramped_batch(seed: int, index: int) -> list[Case]:
    """Shapes whose levels outgrow the memory given. The answer must be right, or a refusal."""
    rng = Random(f"cramped {seed} {index}")
    case = shape_case(rng, two_digits(log_uniform(rng, 3e-6, 3e-5)))
    return [dataclasses.replace(case, options=rng.choice(_SWITCHES))]


def hard_batch(seed: int, index: int) -> list[Case]:
    """Shapes of many octaves on a fine lattice, where `clmz` probes and takes its shortcuts."""
    rng = Random(f"hard {seed} {index}")
    ranges = {"octaves": (3, 8), "step": (1.8, 5), "depth": (4, 500), "noise": (0.01, 0.3)}
    shape = {name: log_uniform(rng, *ends) for name, ends in ranges.items()}
    case = shape_case(rng, two_digits(log_uniform(rng, 4e-6, 1e-5)), **shape)
    return [dataclasses.replace(case, options=rng.choice(({}, {}, {"colour_coding": False})))]


def miss_rates(
    pool: Pool, subject: Subject, seed: int, tallies: Mapping[str, Counter[str]]
) -> list[MissRate]:
    """How often the colourings that `clmz` draws lose one given subset, and how often runs do."""
    rates, trials = [], min(20_000, 200 + 20 * tallies["risky"]["cases"])
    for groups, buckets, size, allowed in _COLOURINGS:
        options = {"groups": groups, "buckets": buckets, "subset_size": size, "trials": trials}
        case = Case("", [], None, 0, seed, options=options | {"failure_probability": allowed})
        (reply,) = pool.outcomes(subject.load, [case], Limits(600), probes.colouring_misses)
        if reply.status != "ok":
            raise RuntimeError(f"clmz could not draw a colouring: {reply.reason}")
        rounds, bound, misses = reply.value
        what = f"{size} items, m = {groups}, g = {buckets}, r = {rounds}"
        rates.append(MissRate(what, trials, misses, bound))
    for kind, (what, risk) in _RISKS.items():
        rates.append(MissRate(what, tallies[kind]["uncertain"], tallies[kind]["misses"], risk))
    return rates


def _risky(kind: str, batch: Callable[..., list[Case]], per_small: float) -> Kind:
    cases = partial(batch, {"failure_probability": _RISKS[kind][1]})
    return Kind(0.5, per_small, cases, 5, 2**27, allows_misses=True, is_sample=False)


def _all_sums(solver: str, switches: all_sums.Switches, most_cells: int) -> dict[str, Kind]:
    few = partial(all_sums.few_items_batch, ({}, {"colour_coding": "always"}))
    many, probe = partial(all_sums.lattice_batch, switches, most_cells), all_sums.probe_of(solver)
    return {
        "sums": Kind(1, 1 / 50, few, 2.5, probe=probe, column="definition_3"),
        "lattice-sums": Kind(8, 1 / 200, many, 10, 2**29, probe=probe, column="lattice_sums"),
    }


_BLINDLY = {"repeatable_items": False, probes.BLIND_SELECTION: True}
_CROWDS = partial(all_sums.crowd_batch, (*_SHORTCUT_SWITCHES[:3], _BLINDLY, _BLINDLY))
_CLMZ = Checks(
    {
        # It plans for far more cells at such an eps than a few items go on to fill.
        "fine": dataclasses.replace(KINDS["fine"], table_bytes=MEMORY_LIMIT),
        **_all_sums("clmz", _SHORTCUT_SWITCHES, 30_000),
        "crowd-sums": Kind(
            10, 1 / 500, _CROWDS, 10, 2**29, all_sums.probe_of("clmz"), column="crowd_sums"
        ),
        "risky": _risky("risky", coloured_batch, 1 / 100),
        "kernels": Kind(
            2, 1 / 50, kernels_batch, 2.5, 2**26, column="forced_kernels", is_sample=False
        ),
        "cramped": Kind(1, 1 / 500, cramped_batch, 5, 2**24, column="cramped"),
        "needles": dataclasses.replace(
            NEEDLES, per_small=1 / 50, batch=partial(coloured_batch, {})
        ),
        "capped": Kind(1, 1 / 500, partial(capped_batch, {}), 5, 2**27, column="capped"),
        "hard": Kind(2, 1 / 1000, hard_batch, 10, 2**29, column="hard_shapes"),
        "risky-capped": _risky("risky-capped", capped_batch, 1 / 1000),
    },
    "colouring",
    miss_rates,
)
CHECKS = {"clmz": _CLMZ, "clmz-plain": Checks(_all_sums("clmz-plain", _PLAIN_SWITCHES, 1500))}
