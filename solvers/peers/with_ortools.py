"""OR-Tools' Knapsack branch and bound, and CP-SAT on one worker. Both stop at int64."""

import signal
import threading
from typing import Any

from solvers.errors import LimitError, UnsupportedError
from solvers.peers import Peer

# Branch and bound scales a part of one item in float64, and rounds the result to an integer. The
# error stays under a half only below this. Past it, the optimum can be pruned.
_ITEM_BITS = 51


def _branch_and_bound(knapsack: Any, items: list[int], target: int) -> list[int]:
    if max(items) >> _ITEM_BITS:
        raise UnsupportedError(f"its branch and bound is exact only for items below 2^{_ITEM_BITS}")
    kind = knapsack.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
    solver = knapsack.KnapsackSolver(kind, "subset sum")
    # The reduction fixes items by those same bounds, and aborts the process if one is off.
    solver.set_use_reduction(False)
    solver.init(items, [items], [target])
    solver.solve()
    return [index for index in range(len(items)) if solver.best_solution_contains(index)]


def _keeping_ctrl_c(solver: Any, model: Any) -> Any:
    """CP-SAT hears Ctrl-C itself, and afterwards would leave it to kill the process."""
    handler = signal.getsignal(signal.SIGINT)
    can_restore = handler is not None and threading.current_thread() is threading.main_thread()
    solver.parameters.catch_sigint_signal = can_restore
    try:
        return solver.solve(model)
    finally:
        if can_restore:
            signal.signal(signal.SIGINT, handler)


def _cp_sat(cp_model: Any, items: list[int], target: int) -> list[int]:
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    taken = [model.new_bool_var("") for _ in items]
    total = cp_model.LinearExpr.weighted_sum(taken, items)
    model.add(total <= target)
    model.maximize(total)
    # The gap is measured in float64, so any allowance could end the search short of the optimum.
    solver.parameters.num_workers, solver.parameters.absolute_gap_limit = 1, 0
    # Its search for constraints that include others overflows on wide items, and cuts off optima.
    solver.parameters.presolve_inclusion_work_limit = 0
    status = _keeping_ctrl_c(solver, model)
    if status == cp_model.MODEL_INVALID:
        cause = model.validate().partition("\n")[0]
        raise UnsupportedError(f"CP-SAT refuses the model: {cause:.100}")
    if status != cp_model.OPTIMAL:
        raise LimitError(f"CP-SAT stopped without a proof: {solver.status_name(status)}")
    return [index for index, variable in enumerate(taken) if solver.value(variable)]


branch_and_bound = Peer(
    "ortools.algorithms.python.knapsack_solver", _branch_and_bound, "exact", bits=63
)
cp_sat = Peer("ortools.sat.python.cp_model", _cp_sat, "exact", bits=62)
