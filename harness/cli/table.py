from pathlib import Path
from typing import Any

import click

from harness.cli import choices


@click.command()
@choices.folder
@click.option(
    "--value",
    metavar="MEASURE",
    multiple=True,
    default=["seconds"],
    help=f"{choices.MEASURES} Repeat it for several, side by side.",
)
@choices.per
@click.option(
    "--x", metavar="AXIS", help="The size in each row: 1/eps or n. Default: the one that varies."
)
@choices.solvers
@choices.series
@click.option(
    "--width",
    metavar="LENGTH",
    default="4.7in",
    help="The greatest width of a LaTeX table, which wraps to fit. Default: 4.7in.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    required=True,
    help="The .tex, .csv or .md file to write.",
)
def command(folder: Path, out: Path, **settings: Any) -> None:
    """Write a table for a paper from the result folder DIR. Nothing is run.

    Each series, which is one family of instances at growing sizes, is shown by solver and size.
    The last row has the fitted exponents, and an error has its greatest value beside its mean.
    """
    from harness.report.size_table import table

    with choices.notes_on_stderr():
        table(folder, out, **settings)
