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
    help="About half a minute, two minutes or half an hour.",
)
@click.option("--out", type=click.Path(path_type=Path), default="results/local", show_default=True)
@options.jobs
@options.scheduler
@options.retry_errors
def command(profile: str, out: Path, jobs: int, scheduler: str | None, retry_errors: bool) -> None:
    """Run the bundled experiments and answer the three questions. A stopped run resumes."""
    experiment = read_experiment(PROFILES / f"{profile}.toml")
    runs, extras = plan(experiment, PROFILES), Extras.model_validate(experiment.reproduce)
    with claim(out):
        measure(experiment, runs, out, jobs, scheduler, retry_errors)
        sound = store_extras(extras, out)
        options.conclude(out)
    if not sound:
        click.echo(f"The campaign failed: see the tables in {out / CAMPAIGN}")
        sys.exit(1)
