"""`sumbench solve`: read a file, solve each instance in it, and show the answers."""

import io
import json
import math
import sys
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from harness.common.units import parse_seconds

# With no eps given, `auto` spends about this long on a proof of the optimum.
_EXACT_SECONDS = 0.25


def _exact(_context: click.Context, _parameter: click.Parameter, text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise click.BadParameter(f"{text!r} is not a number") from None


def _duration(_context: click.Context, _parameter: click.Parameter, text: str | None) -> float:
    try:
        return math.inf if text is None else parse_seconds(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _keywords(
    _context: click.Context, _parameter: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, Any]:
    keywords = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals or name in ("items", "target", "solver", "eps", "seed", "on_progress"):
            raise click.BadParameter(f"{pair!r} is not NAME=VALUE for an option of the solver")
        try:
            keywords[name] = json.loads(text)
        except ValueError:
            keywords[name] = text
    return keywords


@click.command("solve")
@click.argument("file")
@click.option(
    "--target",
    metavar="T",
    help="The sum not to exceed, such as 320.10, 45:00 or 4.7GB. Default: the file's own.",
)
@click.option("--partition", is_flag=True, help="Split in two, whatever target the file states.")
@click.option("--closest", is_flag=True, help="Find the nearest total, even above the target.")
@click.option("--fewest", is_flag=True, help="Then look for the same total with the fewest items.")
@click.option(
    "--time-limit",
    metavar="T",
    callback=_duration,
    help="Stop with the best subset so far after this long on an instance, such as 30s.",
)
@click.option(
    "--solver",
    default="auto",
    show_default=True,
    help="A name from `sumbench list`, a .py file, or a program such as ./mine.",
)
@click.option("--experiment", metavar="FILE", help="Look --solver up in this experiment file.")
@click.option(
    "--eps",
    default="1e-6",
    metavar="E",
    callback=_exact,
    help="The share of the optimum that may be missed; 0 for none. Default: 1e-6, but auto"
    " finds the optimum where that is quick.",
)
@click.option("--seed", default=0, show_default=True, help="The seed for randomised solvers.")
@click.option(
    "--option",
    "options",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_keywords,
    help="An option of the solver. Repeat it for several.",
)
@click.option(
    "--format",
    metavar="F",
    help="list, csv, tsv, xlsx, json, or a benchmark set's: pisinger, kplib, plain, todd,"
    " jooken, partition or subsetsum.",
)
@click.option("--column", metavar="C", help="The numbers' column, by name or position from 1.")
@click.option("--label", metavar="C", help="The column that names the items, by name or position.")
@click.option("--sheet", metavar="S", help="The workbook's sheet, by name or position.")
@click.option(
    "--header",
    metavar="LINE",
    type=click.IntRange(0),
    help="The line number of the table's header, or 0 if it has none.",
)
@click.option(
    "--last-row",
    type=click.Choice(["item", "total"]),
    help="Whether the last row is an item, or a total to leave out.",
)
@click.option(
    "--positive",
    type=click.Choice(["debit", "credit", "all"]),
    help="Which of debits and credits are positive.",
)
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1251.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each instance.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write every item as CSV, with its side or whether it was chosen.",
)
def command(
    file: str,
    closest: bool,
    fewest: bool,
    time_limit: float,
    solver: str,
    experiment: str | None,
    eps: Decimal,
    seed: int,
    options: dict[str, Any],
    as_json: bool,
    out: Path | None,
    **reading: Any,
) -> None:
    """Choose the numbers in FILE whose sum comes nearest to a target without exceeding it.

    If neither the file nor --target gives a target, split the numbers in two as evenly as possible.
    FILE may be - for standard input. Its format is recognised from its content, and the flags from
    --format to --encoding settle any doubt.
    """
    # Imported here to keep --help quick.
    from generators import read_instances
    from harness.cli import solution_output, solving
    from harness.execution.single_calls import loaded_solver
    from solvers import arguments
    from solvers.auto import MAX_SECONDS

    context, watch = click.get_current_context(), solving.Watch(time_limit)
    is_eps_given = context.get_parameter_source("eps") is not ParameterSource.DEFAULT
    request = solving.Request(arguments.eps_of(eps), arguments.seed_of(seed), closest, fewest)
    is_auto = solver == "auto" and not experiment
    if is_auto and not is_eps_given:
        options = {"exact_seconds": _EXACT_SECONDS} | options
    if is_auto and MAX_SECONDS < time_limit < math.inf:
        options = {"max_seconds": time_limit} | options
    if out is not None:
        check_destination(out, file)
    loading = loaded_solver(solver, experiment, options, watch.should_stop, time_limit)
    caller = context.with_resource(loading)
    if caller.load().returns == "total" and (out or closest or fewest):
        flags = "--out, --closest and --fewest need a subset"
        raise click.UsageError(f"{flags}, and {caller.name} returns only a total")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    solved: list[solution_output.Solved] = []
    try:
        for answer in solving.answers(read_instances(file, **reading), request, caller, watch):
            text = answer.as_json() if as_json else "\n" * bool(solved) + answer.as_text()
            click.echo(text)
            solved.append(answer)
            if is_auto and not is_eps_given and not answer.stopped and not answer.is_optimal:
                click.echo("  note: --eps 0 may do better, and may take long", err=True)
    finally:
        if out is not None and solved:
            solution_output.write_assignment(solved, out)


def check_destination(out: Path, file: str) -> None:
    """Say so before the work, not after it."""
    from harness.results.folder import check_not_stored

    check_not_stored(out)
    if not out.parent.is_dir():
        raise click.UsageError(f"--out: the folder {out.parent} does not exist")
    if out.exists() and Path(file).exists() and out.samefile(file):
        raise click.UsageError("--out would overwrite the file that is being read")
