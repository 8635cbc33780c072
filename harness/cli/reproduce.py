import sys
from pathlib import Path

import click

from harness.cli import options
from harness.execution.runner import measure
from harness.experiment.plan import plan
from harness.experiment.schema import read_experiment
from harness.paper.reproduce import PROFILES, Extras, store_extras
from harness.results.folder import CAMPAIGN, claim


@click.command()
@click.option(
    "--profile",
    type=click.Choice(["smoke", "quick", "full"]),
    default="quick",
    show_default=True,
    help="How much to measure. About half a minute, six minutes or under two hours.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="results/local",
    show_default=True,
    help="The result folder.",
)
@options.jobs
@options.scheduler
@options.retry_errors
def command(profile: str, out: Path, jobs: int, scheduler: str | None, retry_errors: bool) -> None:
    """Test the claim of Chen, Lian, Mao and Zhang that Partition takes near-linear time.

    This times their approximation scheme, clmz, beside earlier ones, and checks every answer.
    report.html in the result folder says how time grows with 1/eps, whether the guarantees held,
    and which scheme is fastest. The same command resumes a stopped run.
    """
    experiment = read_experiment(PROFILES / f"{profile}.toml")
    runs, extras = plan(experiment, PROFILES), Extras.model_validate(experiment.reproduce)
    with claim(out):
        measure(experiment, runs, out, jobs, scheduler, retry_errors)
        sound = store_extras(extras, out)
        options.conclude(out)
    if not sound:
        click.echo(f"The campaign failed: see the tables in {out / CAMPAIGN}")
        sys.exit(1)
