"""What `plot` and `table` share: the choice of a part of a result folder."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path

import click

MEASURES = (
    "What to show: seconds (the default), error, a counter that the solvers return, or any numeric"
    " column of runs.csv, such as cpu_seconds, peak_bytes or shortfall_share."
)

folder = click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
per = click.option(
    "--per",
    metavar="FORMULA",
    help="Divide the measure by a formula in n and N = 1/eps, such as 'N*log2(N)**2'.",
)
solvers = click.option(
    "--solver",
    "solvers",
    metavar="NAME",
    multiple=True,
    help="A solver to show. Repeat it for several, in order. Default: all, with yours first.",
)
series = click.option(
    "--series",
    metavar="NAME",
    multiple=True,
    help="A family, or a series by its title in the report, such as 'lattice, n = 30'. Repeat it"
    " for several. Default: as many as fit.",
)


@contextlib.contextmanager
def notes_on_stderr() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    for warning in caught:
        click.echo(f"sumbench: {warning.message}", err=True)
