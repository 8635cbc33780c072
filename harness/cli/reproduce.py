import sys
from pathlib import Path

import click

from harness.cli import options
from harness.execution.runner import measure
from harness.experiment.plan import plan
from harness.paper.reproduce import PROFILES, Extras, read_profile, store_extras
from harness.results.folder import CAMPAIGN, claim


@click.command()
@click.option(
    "--profile",
    type=click.Choice(["smoke", "quick", "full"]),
    default="quick",
    show_default=True,
    help="How much to measure. Under a minute, five minutes or forty.",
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

    This counts the work of their algorithm, clmz-plain, on the hardest inputs known. It times that
    and our tuned clmz beside earlier schemes, and checks every answer. report.html in the result
    folder has the figures and tables. The same command resumes a stopped run.
    """
    experiment = read_profile(profile)
    runs, extras = plan(experiment, PROFILES), Extras.model_validate(experiment.reproduce)
    with claim(out):
        measure(experiment, runs, out, jobs, scheduler, retry_errors)
        sound = store_extras(extras, out)
        options.conclude(out)
    if not sound:
        click.echo(f"The campaign failed: see the tables in {out / CAMPAIGN}")
        sys.exit(1)
