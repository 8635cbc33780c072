"""`sumbench explain`: run the paper's scheme on a file, and tell what it did."""

import functools
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import click

from harness.cli import solve

_AS_FOR_SOLVE = (
    *("target", "partition", "seed", "options", "format", "column", "label", "sheet", "header"),
    *("last_row", "positive", "decimal", "encoding"),
)


@click.command("explain")
@click.argument("file")
@click.option(
    "--eps",
    metavar="E",
    help="The share of the optimum that may be missed. Default: a round number that allows an"
    " error of about a tenth of a typical item.",
)
@click.option(
    "--instance",
    "place",
    metavar="K",
    type=click.IntRange(1),
    help="Which of the file's instances to explain, from 1. Default: the first.",
)
@click.option(
    "--out",
    metavar="FIGURE",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw the tree to this .pdf, .svg or .png file.",
)
def command(
    file: str,
    eps: str | None,
    seed: int,
    options: dict[str, Any],
    place: int | None,
    out: Path | None,
    **reading: Any,
) -> None:
    """Run clmz-plain, the paper's scheme, on FILE, and tell each step with its lemma.

    FILE is read as by `sumbench solve`, and the same eps and seed give the same answer as
    `solve --solver clmz-plain`.
    """
    # Imported here to keep --help quick.
    from generators import read_instances
    from harness.cli.solution_output import as_written, spell_as_read, what_was_read
    from harness.paper.explain.recording import traced
    from harness.paper.explain.text import narrated

    try:
        exact_eps = None if eps is None else Decimal(eps)
    except InvalidOperation:
        raise click.BadParameter(f"{eps!r} is not a number", param_hint="'--eps'") from None
    if out is not None:
        from harness.paper.explain import figure

        figure.checked_path(out)
        solve.check_destination(out, file)
    instances = read_instances(file, **reading)
    if (place or 1) > len(instances):
        raise click.UsageError(f"--instance is {place}, and the file holds {len(instances):,}")
    instance = instances[(place or 1) - 1]
    click.echo(what_was_read(instance), err=True)
    if place is None and len(instances) > 1:
        note = f"this is the first of {len(instances):,} instances; --instance chooses another"
        click.echo(f"  note: {note}", err=True)
    trace = traced(*as_written(instance), exact_eps, seed, options)
    spell = functools.partial(spell_as_read, instance=instance)
    click.echo(narrated(trace, spell))
    if out is not None:
        figure.drawn(trace, spell, out)


command.params += [option for option in solve.command.params if option.name in _AS_FOR_SOLVE]
