"""`auto` beside the other bundled solvers and, where they are installed, beside its peers.

python benchmarks/auto.py peers
python benchmarks/auto.py files FOLDER      a folder with an expected.jsonl
python benchmarks/auto.py families [FAMILY]... [EPS]...
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TypeVar

from generators import FAMILIES, Instance, generate, read_instances
from solvers import LimitError, Solution, auto, solve

Result = TypeVar("Result")

PEER_SECONDS = 15
# A rival is dropped at the next eps once it has taken this long, as it then takes 10 to 100 times.
RIVAL_SECONDS = 0.2


def timed(call: Callable[[], Result]) -> tuple[float, Result]:
    """The least CPU time of several calls, or of one where that is long, and the result."""
    times: list[float] = []
    while len(times) < 15 and sum(times) < 0.5:
        start = time.process_time()
        result = call()
        times.append(time.process_time() - start)
    return min(times), result


def run(instance: Instance, eps: float, solver: str = "auto") -> Solution:
    return solve(instance.items, instance.target, solver=solver, eps=eps)


def cp_sat(instance: Instance) -> int:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    items = instance.items.tolist()
    taken = [model.new_bool_var("") for _ in items]
    total = cp_model.LinearExpr.weighted_sum(taken, items)
    model.add(total <= instance.capacity)
    model.maximize(total)
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, PEER_SECONDS
    solver.solve(model)
    return solver.value(total)


def karmarkar_karp(instance: Instance) -> int:
    import numberpartitioning

    return min(numberpartitioning.karmarkar_karp(instance.items.tolist()).sizes)


def peers() -> None:
    modules = {karmarkar_karp: "numberpartitioning", cp_sat: "ortools.sat.python.cp_model"}
    cases = [
        (generate("uniform", 100_000, low=1, high=2**40), 1e-9, karmarkar_karp),
        (generate("uniform", 40, low=1, high=2**48), 0, cp_sat),
        (generate("near-equal", 101), 1e-6, cp_sat),
    ]
    for instance, eps, peer in cases:
        ours, found = timed(partial(run, instance, eps))
        print(f"{instance.name}, eps {eps:g}: auto {ours * 1e3:.2f} ms ({found.stats['method']})")
        try:
            importlib.import_module(modules[peer])
        except ImportError:
            print(f"  {modules[peer]} is not installed")
            continue
        theirs, total = timed(partial(peer, instance))
        ratio = f"{theirs * 1e3:.1f} ms, {theirs / ours:.1f} times as long"
        print(f"  {peer.__name__} {ratio}; its total less auto's is {total - found.total:+}")


def files(folder: Path) -> None:
    expected = list(map(json.loads, (folder / "expected.jsonl").read_text().splitlines()))
    read = {name: read_instances(folder / name) for name in {line["file"] for line in expected}}
    times, right = {}, 0
    for line in expected:
        (instance,) = (i for i in read[line["file"]] if line.get("instance") in (None, i.name))
        times[instance.name], found = timed(partial(run, instance, 0))
        right += found.total == Fraction(line["optimum"]) * instance.scale
    print(f"{right} of {len(expected)} optima in {sum(times.values()):.2f} s; the slowest:")
    for name in sorted(times, key=times.__getitem__)[-3:]:
        print(f"  {name}: {times[name]:.3f} s")


def families(names: list[str], eps_values: list[float]) -> None:
    """The target is at most 1.5 times the quickest rival, plus 1 ms: a ratio of at most 1."""
    print(f"{'family':20} {'eps':>6} {'auto ms':>9} {'method':13} {'rival ms':>9} rival  ratio")
    for name in names or FAMILIES:
        rivals = {"kmps", "dp", "clmz"}
        for eps in eps_values or (1e-3, 1e-4, 1e-5, 1e-6):
            instance = generate(name, None if FAMILIES[name].scales else 1000, eps)
            times = {}
            for rival in sorted(rivals):
                # clmz is strong on Partition alone, and dp would take hours on large targets.
                if (rival == "clmz" and instance.target is not None) or (
                    rival == "dp" and instance.capacity * instance.n > 10**12
                ):
                    continue
                try:
                    times[rival] = timed(partial(run, instance, eps, rival))[0]
                except LimitError:
                    rivals.remove(rival)
            best = min(times, key=times.__getitem__, default=None)
            rivals -= {r for r in times if times[r] > RIVAL_SECONDS and r != best}
            ours, found = timed(partial(run, instance, eps))
            row = f"{name:20} {eps:6.0e} {ours * 1e3:9.2f} {found.stats.get('method', ''):13}"
            if best:
                row += f" {times[best] * 1e3:9.2f} {best:6} {ours / (1.5 * times[best] + 1e-3):.2f}"
            print(row, flush=True)


if __name__ == "__main__":
    auto.load_methods()
    match sys.argv[1:]:
        case ["peers"]:
            peers()
        case ["files", folder]:
            files(Path(folder))
        case ["families", *words]:
            eps_values = [float(word) for word in words if word not in FAMILIES]
            families([word for word in words if word in FAMILIES], eps_values)
        case _:
            sys.exit(__doc__)
