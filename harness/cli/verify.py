import sys
from pathlib import Path
from typing import Any

import click

from harness.cli import options
from harness.common.errors import HarnessError


def _counts(
    _context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, int]:
    given = {}
    for text in texts:
        name, _, count = text.rpartition("=")
        if not count.isdecimal() or not 0 < int(count) <= 10**12:
            raise click.UsageError(
                f"--{option.name} must be N or SOLVER=N, with N from 1, not {text!r}"
            )
        given[name] = int(count)
    return given


@click.command()
@click.option(
    "--solver",
    "solvers",
    metavar="NAME",
    multiple=True,
    help="A name from `sumbench list`, a .py file or a program such as ./mine. Repeat it for"
    " several. Default: all of sumbench's own solvers.",
)
@options.experiment
@click.option(
    "--time", metavar="T", help="How long to search. Default: 60s, unless --cases is given."
)
@click.option(
    "--cases",
    metavar="[SOLVER=]N",
    multiple=True,
    callback=_counts,
    help="Stop after N small cases for each solver, and other kinds in proportion.",
)
@click.option(
    "--others",
    metavar="[SOLVER=]N",
    multiple=True,
    callback=_counts,
    help="Run the slower kinds of case as if --cases were N. Default: as --cases.",
)
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, help="Chooses the cases. Default: 0."
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="results/local-verify",
    show_default=True,
    help="The result folder. Earlier results in it move to earlier/.",
)
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    help="How many calls to make at a time. Default: one for each core, up to 8.",
)
@click.option(
    "--timeout",
    metavar="T",
    help="The time limit for a small case; other kinds get up to ten times as long. Default: 1% of"
    " --time, from 0.2s to 2s.",
)
@click.option(
    "--rows",
    type=click.IntRange(min=1),
    default=1000,
    show_default=True,
    help="About how many cases of each solver and outcome go into runs.csv.",
)
def command(solvers: tuple[str, ...], out: Path, **settings: Any) -> None:
    """Hunt for instances on which a solver breaks its guarantee.

    A case is one call of a solver on one instance. Most cases are small, and slower kinds test
    large or specially built instances. A failing instance is made as small as possible and printed
    with the command that replays it, and the exit status is then 1.
    """
    from harness.results.folder import claim
    from harness.verify.folder import verify
    from harness.verify.request import plan_of
    from harness.verify.summary import Campaign

    has_failed = False

    def announce(campaign: Campaign) -> None:
        nonlocal has_failed
        has_failed = campaign.failed
        click.echo(repr(campaign))

    try:
        verify(plan_of({"solvers": solvers or None, **settings}), out, announce)
        with claim(out):
            options.draw(out)
    except (HarnessError, OSError) as error:
        if not has_failed:
            raise
        click.echo(f"sumbench: {error}", err=True)  # The exit status is the verdict's.
    if has_failed:
        sys.exit(1)
