import sys
from pathlib import Path

import click

from harness.analysis.comparison import compare
from harness.cli.options import print_table
from harness.results.table import load_results


@click.command()
@click.argument("old", metavar="OLD_DIR", type=click.Path(path_type=Path))
@click.argument("new", metavar="NEW_DIR", type=click.Path(path_type=Path))
@click.option(
    "--threshold",
    type=click.FloatRange(1, 1000),
    default=1.25,
    show_default=True,
    help="The ratio of times that a slowdown must surely exceed.",
)
def command(old: Path, new: Path, threshold: float) -> None:
    """Report changes in time and accuracy, with 95% intervals. Exit with 1 on a regression."""
    comparison = compare(load_results(old), load_results(new), threshold)
    print_table([list(comparison.table.columns), *comparison.table.astype(str).to_numpy().tolist()])
    for line in [*comparison.notes, *(f"Regression: {text}" for text in comparison.regressions)]:
        click.echo(line)
    if comparison.regressions:
        sys.exit(1)
    click.echo("No regression.")
