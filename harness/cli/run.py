from pathlib import Path

import click

from harness.cli import options
from harness.execution.runner import measure
from harness.experiment.plan import plan
from harness.experiment.schema import read_experiment
from harness.results.folder import claim


@click.command()
@click.argument("experiment", type=click.Path(path_type=Path))
@click.option("--out", required=True, type=click.Path(path_type=Path), help="The result folder.")
@options.jobs
@options.scheduler
@options.retry_errors
def command(
    experiment: Path, out: Path, jobs: int, scheduler: str | None, retry_errors: bool
) -> None:
    """Run an experiment file. Runs that the result folder already holds are not repeated."""
    parsed = read_experiment(experiment)
    runs = plan(parsed, experiment.absolute().parent)
    with claim(out):
        measure(parsed, runs, out, jobs, scheduler, retry_errors)
        options.conclude(out)
