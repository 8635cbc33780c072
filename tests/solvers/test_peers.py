"""The wrappers of other people's solvers. Each test is skipped where its library is absent."""

import random
import subprocess
import sys

import pytest

import solvers
import sumbench
from solvers.peers import Peer
from solvers.plugins import find_solver
from tests.brute_force import optimum

TOO_WIDE = {"prtpy-kk": 2**53, "prtpy-ckk": 2**53, "ortools-cp-sat": 2**62}
PEERS = [*TOO_WIDE, "ortools-bb", "numberpartitioning-kk", "numberpartitioning-ckk"]


def peer(name):
    pytest.importorskip(name.partition("-")[0])
    return find_solver(name)


@pytest.mark.parametrize("name", PEERS)
def test_a_peer_keeps_its_promise(name):
    solver, rng = peer(name), random.Random(0)
    for count in [*range(9)] * 4:
        most = rng.choice([3, 100, 2**45])
        items = [rng.randint(0, most) for _ in range(count)]
        target = None if solver.partition_only else rng.choice([None, rng.randint(0, most), 2**70])
        total, best = solvers.solve(items, target, solver=solver).total, optimum(items, target)
        if solver.guarantee == "exact":
            assert total == best
        else:
            assert total == solvers.solve(items, solver="kk").total


def test_no_peer_leaves_ctrl_c_to_kill_the_process():
    for name in PEERS:
        peer(name)
    script = f"""
import signal, solvers
signal.signal(signal.SIGINT, lambda *_: print("heard"))
for name in {PEERS}:
    solvers.solve([3, 5, 9, 14, 20], solver=name)
    signal.raise_signal(signal.SIGINT)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["heard"] * len(PEERS)


@pytest.mark.parametrize("name", TOO_WIDE)
def test_a_peer_refuses_sums_that_it_cannot_hold(name):
    half = TOO_WIDE[name] // 2
    with pytest.raises(solvers.UnsupportedError, match="exact only for totals below"):
        solvers.solve([half, half - 1, 1], solver=peer(name))
    assert solvers.solve([half - 1, half - 2, 1], solver=peer(name)).total == half - 1


def test_branch_and_bound_refuses_items_that_its_bounds_would_round():
    solver = peer("ortools-bb")
    # OR-Tools 9.15 misses this optimum by one, though the total is below 2^53.
    items = [2985888248084639, 361726999888030, 1988665904102940, 2985888248084640]
    with pytest.raises(solvers.UnsupportedError, match=r"items below 2\^51"):
        solvers.solve(items, 4974554152187580, solver=solver)
    rng = random.Random(0)
    for _ in range(100):
        items = [rng.randrange(2**50, 2**51 - 1) for _ in range(5)]
        items += [item + 1 for item in items]
        target = sum(rng.sample(items, 6)) - rng.randrange(2)
        assert solvers.solve(items, target, solver=solver).total == optimum(items, target)


@pytest.mark.parametrize("name", PEERS)
def test_a_peer_comes_through_a_campaign(name, tmp_path):
    peer(name)
    # It takes this many to meet the wide items that OR-Tools' branch and bound would get wrong.
    cases = 400 if name == "ortools-bb" else 60
    campaign = sumbench.verify(name, tmp_path, cases=cases, timeout=0.05, jobs=1, report=False)
    (record,) = campaign
    assert not campaign.failed, str(campaign)
    assert record.counts()["pass"] > 15


def test_cp_sat_keeps_the_optimum_that_its_presolve_would_cut_off():
    items = [769512007209, 292587732790, 369350056764, 151303863304, 655687433014]
    assert solvers.solve(items, 1283770635232, solver=peer("ortools-cp-sat")).total == 1213403603303


def test_a_missing_library_is_a_refusal_that_names_the_extra():
    absent = Peer("no_such_library.part", lambda *_: [], "exact")
    with pytest.raises(solvers.UnsupportedError, match=r"no_such_library .* sumbench\[peers\]"):
        absent.solve([1, 2], 1, 0.1, 0)
