"""Options and output that several commands share."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

import harness.report

jobs = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    default=1,
    help="How many runs to make at a time, each on its own core. Default: 1.",
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Send the runs to the Dask scheduler at this address."
)
experiment = click.option(
    "--experiment",
    metavar="FILE",
    help="Take the solvers from an experiment file, with their options and executables. --solver"
    " then chooses among them.",
)
retry_errors = click.option(
    "--retry-errors", is_flag=True, help="Repeat the stored runs that ended in an error."
)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())


def draw(folder: Path) -> "harness.report.Report":
    click.echo(f"Drawing {folder / 'report.html'}", err=True)
    return harness.report.write_report(folder)


def conclude(folder: Path) -> None:
    """Write the report, print the three answers, and exit with 1 if a guarantee was broken."""
    click.echo(report := draw(folder))
    if report.violated:
        sys.exit(1)
