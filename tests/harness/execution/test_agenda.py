import random

import pytest

from harness.execution.agenda import Agenda
from harness.experiment.plan import plan
from harness.experiment.schema import parse_experiment

EPS = [1e-1, 1e-2, 1e-3, 1e-4]


@pytest.fixture
def runs(tmp_path):
    instances = [{"family": "lattice", "seeds": [0, 1]}]
    experiment = {"solvers": ["kmps", "greedy"], "eps": EPS, "repeats": 3, "instances": instances}
    return plan(parse_experiment(experiment), tmp_path)


def worked_through(runs, status_of=lambda run: "ok", jobs=1, done=None):
    """The status of each key, in the order of the starts. Runs finish in any order."""
    agenda, running, statuses, rng = Agenda(runs, done or {}, 0), [], {}, random.Random(jobs)
    while True:
        while len(running) < jobs and (run := agenda.take()):
            assert run.key not in statuses
            statuses[run.key] = "skipped" if agenda.reason_to_skip(run) else status_of(run)
            running.append(run)
        if not running:
            return statuses
        run = running.pop(rng.randrange(len(running)))
        agenda.finish(run, statuses[run.key])


def test_each_repeat_is_a_pass_and_only_the_first_goes_by_size(runs):
    by_key = {run.key: run for run in runs}
    order = [by_key[key] for key in worked_through(runs)]
    assert [run.repeat for run in order] == [0] * 16 + [1] * 16 + [2] * 16
    for repeat in range(3):
        sizes = [run.size for run in order if (run.solver.label, run.repeat) == ("kmps", repeat)]
        assert (sizes == sorted(sizes)) == (repeat == 0)


def test_idle_jobs_take_later_repeats(runs):
    agenda = Agenda(runs, {}, 0)
    assert [run.eps for run in iter(agenda.take, None)] == [0.1] * 12


@pytest.mark.parametrize("jobs", [1, 2, 5, 50])
def test_what_is_skipped_does_not_depend_on_the_jobs(runs, jobs):
    slow = {("kmps", 1e-2, 1, 0), ("greedy", 1e-1, 0, 1)}

    def status_of(run):
        return "timeout" if (run.solver.label, run.eps, run.seed, run.repeat) in slow else "ok"

    statuses = worked_through(runs, status_of, jobs)
    for run in runs:
        assert (statuses[run.key] == "skipped") == (run.solver.label == "kmps" and run.eps < 1e-2)


@pytest.mark.parametrize("finished", [0, 5, 16, 20, 47])
def test_a_resumed_agenda_ends_as_an_unbroken_one(runs, finished):
    def status_of(run):
        return "timeout" if run.eps == (1e-1 if run.repeat else 1e-3) else "ok"

    whole = worked_through(runs, status_of)
    before = dict(list(whole.items())[:finished])
    after = worked_through(
        runs, status_of, done={key: {"status": status} for key, status in before.items()}
    )
    assert len(after) == len(runs) - finished
    assert before | after == whole
