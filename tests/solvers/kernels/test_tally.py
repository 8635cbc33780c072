import pytest

from generators import generate
from solvers import solve
from solvers.kernels import tally


def test_a_watcher_hears_each_addition_and_only_inside_its_block():
    heard = []
    with tally.watched_by(lambda *piece: heard.append(piece)):
        work = tally.new_tally()
        work["dense"] += 5
        work["dense"] += 2
        tally.announce("pairs", 4)
    tally.new_tally()["dense"] += 9
    tally.announce("pairs", 9)
    assert heard == [("dense", 5), ("dense", 2), ("pairs", 4)]
    assert work == {"dense": 7}


@pytest.mark.parametrize("name", ["clmz", "djm"])
def test_a_watcher_can_stop_a_scheme(name):
    def stop(*_):
        raise TimeoutError

    with tally.watched_by(stop), pytest.raises(TimeoutError):
        solve(generate("lattice-distinct", eps=1e-4).items, solver=name, eps=1e-4)


def test_clmz_is_stopped_before_a_long_sweep_and_not_after_it():
    heard = []

    def count(name, work):
        heard.append((name, work))
        if sum(work for _, work in heard) > 5e6:
            raise TimeoutError

    instance = generate("shape", eps=1e-5, depth=900, step=2.2, noise=0.01)
    options = dict.fromkeys(["repeatable_items", "bundles", "selection", "partial_levels"], False)
    with tally.watched_by(count), pytest.raises(TimeoutError):
        solve(instance.items, instance.target, solver="clmz", eps=1e-5, **options)
    assert heard[-1][0] == "planned"
