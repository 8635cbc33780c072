"""Everything in a result folder that is redrawn from its stored tables."""

from harness.report.build import Report, write_report

__all__ = ["Report", "write_report"]
