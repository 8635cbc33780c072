"""Filling gaps saves `djm` work where sums crowd together, and keeps its promise."""

import solvers
from generators import generate
from solvers.kernels.class_tables import scheme


def test_filling_gaps_saves_work(monkeypatch):
    eps = 2e-4
    instance = generate("shape", eps=eps, depth=21, step=2.1, crowd=30, noise=0.75, octaves=7.6)

    def work():
        found = solvers.solve(instance.items, instance.target, solver="djm", eps=eps)
        assert found.total >= (1 - eps) * instance.opt_lower
        return found.stats["sumset_work"]

    filled = work()
    monkeypatch.setattr(scheme, "_GAP_SHARE", 2**70)
    assert work() > 1.2 * filled
