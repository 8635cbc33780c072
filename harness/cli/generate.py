"""`sumbench generate`: write one instance of a family."""

import contextlib
import sys
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from pathlib import Path

import click


def _parameters(
    _context: click.Context, _parameter: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, float]:
    parameters = {}
    for pair in pairs:
        name, _, text = pair.partition("=")
        if name in ("family", "n", "eps", "seed"):
            raise click.BadParameter(f"{name} is not a parameter; it has a flag of its own")
        parameters[name] = _number(text, pair)
    return parameters


def _number(text: str, shown: str) -> float:
    """Whole numbers stay exact, and 2/3 is a number too. The family says which must be whole."""
    with contextlib.suppress(click.BadParameter):
        return _whole_number(text, shown)
    try:
        if "/" in text and (ratio := Fraction(text)).denominator == 1:
            return int(ratio)
        number = float(ratio if "/" in text else text)
    except (ValueError, ArithmeticError):
        raise click.BadParameter(f"{shown!r} does not give a number") from None
    if number.is_integer():
        raise click.BadParameter(f"{shown!r} is too near a whole number to tell from one")
    return number


def _whole_number(text: str, shown: str) -> int:
    """Takes 1e6 as well as 1000000."""
    try:
        number = Decimal(text)
        if number.adjusted() < 10_000 and number == int(number):
            return int(number)
    except (InvalidOperation, ValueError, OverflowError):
        pass
    raise click.BadParameter(f"{shown!r} does not give a whole number")


@click.command("generate")
@click.argument("family")
@click.option(
    "--n",
    "-n",
    metavar="N",
    callback=lambda _context, _parameter, text: text and _whole_number(text, text),
    help="The number of items.",
)
@click.option("--eps", type=float, help="Without --n, let the number of items grow with 1/eps.")
@click.option("--seed", default=0, show_default=True, help="Chooses the random instance.")
@click.option(
    "--parameter",
    "-p",
    "parameters",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_parameters,
    help="A parameter of the family. Repeat it for several.",
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write. Default: standard output.",
)
def command(
    family: str,
    n: int | None,
    eps: float | None,
    seed: int,
    parameters: dict[str, float],
    out: Path | None,
) -> None:
    """Write an instance of FAMILY, with any known bounds on its optimum.

    A family is a generator of instances. `sumbench list` shows the families and their parameters,
    and `sumbench solve` reads the result.
    """
    # Imported here to keep --help quick.
    from generators import generate, write_instance
    from harness.results.folder import check_not_stored

    if out:
        check_not_stored(out)
    instance = generate(family, n, eps, seed, **parameters)
    write_instance(instance, out or sys.stdout)
    click.echo(f"{instance.name}: {instance.problem}, n = {instance.n}", err=True)
