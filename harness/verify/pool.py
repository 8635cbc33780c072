"""The supervisors that a campaign's threads share, and the solvers that they have loaded."""

import contextlib
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from harness.common.errors import HarnessError
from harness.execution.worker.protocol import Batch, Call, Limits, Outcome
from harness.execution.worker.supervisor import Supervisor
from harness.experiment.named_solvers import entry_named, shown_path
from harness.experiment.program import Load, Program
from harness.verify.cases import Case

MEMORY_LIMIT = 2 * 10**9
# A start-up varies with the machine's load, so a call is allowed this many times its own.
START_UP_MARGIN = 3


@dataclass(frozen=True)
class Subject:
    """A solver under test. The user typed `name` and `experiment`; results show `label`.

    `start_up` is the seconds that any call takes, however small its input.
    """

    name: str
    label: str
    load: Load
    guarantee: str
    partition_only: bool
    randomised: bool
    returns: str = "indices"
    experiment: str | None = None
    start_up: float = 0

    @property
    def bundled(self) -> bool:
        return self.load.program.bundled


def labels_of(names: list[str]) -> list[str]:
    """Files of one name from different folders are numbered."""
    shown = [shown_path(name) for name in names]
    return [
        f"{label} ({shown[:place].count(label) + 1})" if shown.count(label) > 1 else label
        for place, label in enumerate(shown)
    ]


class Pool:
    """Bundled solvers share workers, and each user's solver has its own.

    With an experiment file, names are those of its solvers.
    """

    def __init__(
        self, experiment: str | None = None, functions: Mapping[str, Program] = {}
    ) -> None:
        self._experiment, self._functions = experiment, functions
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._idle: defaultdict[Program | None, list[Supervisor]] = defaultdict(list)
        self._start_ups: dict[Load, float] = {}

    def subject(self, name: str, label: str) -> Subject:
        """Load a solver and read what it declares, or say why it is no solver."""
        function = self._functions.get(name)
        load = Load(function, {}) if function else entry_named(name, self._experiment)
        with self._supervisor(load) as supervisor:
            outcome = supervisor.load(load, limits := Limits(0, MEMORY_LIMIT))
            if outcome.status != "ok":
                prefix = "" if outcome.status == "refused" else f"solver {name} failed "
                raise HarnessError(prefix + outcome.reason)
            start_up = supervisor.start_up_seconds(load, limits)
        self._start_ups[load] = start_up
        known = outcome.value._asdict() | {"experiment": self._experiment, "start_up": start_up}
        return Subject(name, label, load, **known)

    def outcomes(
        self,
        load: Load,
        cases: Sequence[Case],
        limits: Limits,
        probe: Callable[[Call], object] | None = None,
        afresh: bool = False,
    ) -> Iterator[Outcome]:
        """Those of the first case, and of as many more as fit into a turn.

        The time limit begins after the solver's start-up. With `afresh`, the worker is a new one.
        """
        calls = [Call(case.items, case.target, case.eps, case.seed, case.options) for case in cases]
        seconds = limits.seconds + START_UP_MARGIN * self._start_ups.get(load, 0)
        batch = Batch(load, calls, limits._replace(seconds=seconds), probe=probe)
        with self._supervisor(load) as supervisor:
            if afresh:
                supervisor.close()
            yield from supervisor.outcomes(batch)

    def close(self) -> None:
        """A supervisor that is in use ends its call at once, and closes when it comes back."""
        with self._lock:
            self._closed.set()
            for idle in self._idle.values():
                while idle:
                    idle.pop().close()

    @contextlib.contextmanager
    def _supervisor(self, load: Load) -> Iterator[Supervisor]:
        with self._lock:
            if self._closed.is_set():
                raise HarnessError("the campaign was stopped")
            idle = self._idle[None if load.program.bundled else load.program]
            idle.sort(key=lambda supervisor: load in supervisor.loaded)
            supervisor = idle.pop() if idle else Supervisor(abandoned=self._closed.is_set)
        try:
            yield supervisor
        finally:
            with self._lock:
                idle.append(supervisor)
            if self._closed.is_set():
                self.close()
