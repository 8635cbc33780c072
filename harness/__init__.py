"""Experiments, verdicts, fits, figures and the command line."""

from typing import TYPE_CHECKING

from _sumbench_imports import keep_old_paths, lazy_names

if TYPE_CHECKING:
    from harness.api import run
    from harness.results.table import load_results

__all__ = ["load_results", "run"]

keep_old_paths()
# Imported on first use, since the command line and every child process pass through here.
__getattr__ = lazy_names(__name__, {"load_results": "harness.results.table", "run": "harness.api"})
