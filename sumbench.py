"""Solve, benchmark and verify Subset Sum and Partition. Each name is imported on first use."""

from typing import TYPE_CHECKING

from _sumbench_imports import lazy_names, refuse_hidden_packages

if TYPE_CHECKING:
    from generators import generate, read_instances
    from harness.api import run, stress, verify
    from harness.paper.explain import explain
    from harness.report.plot import plot
    from harness.report.size_table import table
    from harness.results.table import load_results
    from solvers import approximate_subset_sums, solve

__all__ = [
    "approximate_subset_sums",
    "explain",
    "generate",
    "load_results",
    "plot",
    "read_instances",
    "run",
    "solve",
    "stress",
    "table",
    "verify",
]

refuse_hidden_packages()
__getattr__ = lazy_names(
    __name__,
    {
        "approximate_subset_sums": "solvers",
        "explain": "harness.paper.explain",
        "generate": "generators",
        "load_results": "harness.results.table",
        "plot": "harness.report.plot",
        "read_instances": "generators",
        "run": "harness.api",
        "solve": "solvers",
        "stress": "harness.api",
        "table": "harness.report.size_table",
        "verify": "harness.api",
    },
)


def __dir__() -> list[str]:
    return __all__
