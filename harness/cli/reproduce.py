import sys
from pathlib import Path

import click

from harness.cli import options
from harness.execution.runner import measure
from harness.experiment.plan import plan
from harness.experiment.schema import read_experiment
from harness.paper.reproduce import CAMPAIGN, store_extras
from harness.results.folder import claim

PROFILES = Path(__file__).resolve().parents[1] / "paper" / "profiles"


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
    runs = plan(experiment, PROFILES)
    with claim(out):
        measure(experiment, runs, out, jobs, scheduler, retry_errors)
        assert experiment.reproduce
        sound = store_extras(experiment.reproduce, out)
        options.conclude(out)
    if not sound:
        click.echo(f"The campaign failed: see the tables in {out / CAMPAIGN}")
        sys.exit(1)
