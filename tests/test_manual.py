"""The manual and the help texts stay true to the code."""

import doctest
import re
import tomllib
from pathlib import Path

import click
import pytest

from harness.analysis import fits_table
from harness.cli.group import SUMMARIES, main
from harness.experiment.plan import plan
from harness.experiment.schema import parse_experiment
from harness.results import table

DOCS = Path(__file__).parents[1] / "docs"


def examples(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.S)
    assert found
    return found


def command(name):
    return main.get_command(click.Context(main), name)


@pytest.mark.parametrize(
    ("page", "columns"), [("experiments.md", table.COLUMNS), ("measurement.md", fits_table.COLUMNS)]
)
def test_every_column_is_defined(page, columns):
    headings = " ".join(re.findall(r"^\|(.*?)\|", (DOCS / page).read_text(), re.M))
    stems = {re.sub("_(low|high)$", "", column) for column in columns}
    assert stems - set(re.findall(r"`(\w+)`", headings)) == set()


@pytest.mark.parametrize("name", SUMMARIES)
def test_every_option_is_explained(name):
    options = [one for one in command(name).params if isinstance(one, click.Option)]
    assert command(name).help
    assert [one.name for one in options if not one.help] == []


def test_the_example_experiments_can_be_planned(tmp_path):
    (tmp_path / "mine.py").touch()
    whole, sweep = map(tomllib.loads, examples("experiments.md", "toml"))
    in_help = tomllib.loads(command("run").help.partition("\b")[2])
    plans = [plan(parse_experiment(one), tmp_path) for one in (whole, whole | sweep, in_help)]
    assert list(map(len, plans)) == [135, 90, 6]
    assert "clmz[threads=2]" in {run.solver.label for run in plans[1]}


def test_the_example_of_exact_numbers_prints_what_it_shows():
    (text,) = examples("solve.md", "python")
    example = doctest.DocTestParser().get_doctest(text, {}, "solve.md", None, 0)
    assert tuple(doctest.DocTestRunner().run(example)) == (0, 2)


@pytest.mark.parametrize(
    "page",
    ["../README.md", "../benchmarks/README.md", *sorted(one.name for one in DOCS.glob("*.md"))],
)
def test_every_link_leads_to_a_file_and_a_heading(page):
    page = DOCS / page
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            slugs = {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}
            assert anchor in slugs, f"{path}#{anchor}"
