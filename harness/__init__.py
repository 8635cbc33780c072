"""Experiments, verdicts, fits, figures and the command line."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.execution.runner import run
    from harness.results.table import load_results

__all__ = ["load_results", "run"]

# Imported on first use, since the command line and every child process pass through here.
_HOMES = {"load_results": "harness.results.table", "run": "harness.execution.runner"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'harness' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
