from pathlib import Path
from typing import Any

import click

from harness.cli import choices


@click.command()
@choices.folder
@click.option(
    "--x",
    metavar="AXIS",
    help="The horizontal axis: 1/eps, n, or a MEASURE. Default: the size that varies.",
)
@click.option("--y", metavar="MEASURE", default="seconds", help=choices.MEASURES)
@choices.per
@choices.solvers
@choices.series
@click.option(
    "--width",
    metavar="LENGTH",
    default="3.3in",
    help="The figure's width, with a unit: in, cm, mm or pt. Default: 3.3in.",
)
@click.option(
    "--fits",
    is_flag=True,
    help="Add fitted exponents, reference slopes, and where one solver overtakes another.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    required=True,
    help="The .pdf, .svg or .png file to write.",
)
def command(folder: Path, out: Path, **settings: Any) -> None:
    """Draw a figure for a paper from the result folder DIR. Nothing is run.

    It has a panel for each series, which is one family of instances at growing sizes.
    """
    from harness.report.plot import plot

    with choices.notes_on_stderr():
        plot(folder, out, **settings)
