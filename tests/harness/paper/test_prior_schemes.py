"""The paper's tables, the sentences, the map and the profiles, on made-up runs."""

import json
import math
from collections import Counter

import pandas as pd
import pytest

from harness.analysis.curves import panels_of
from harness.analysis.races import races_of
from harness.analysis.rankings import grids_of, time_ratios
from harness.experiment.plan import plan
from harness.paper import prior_schemes
from harness.paper.reproduce import PROFILES, read_profile
from tests.harness.lab import made_up_folder, made_up_frame, made_up_rows

PAPER = made_up_rows("clmz", lambda x: 1e-5 * x, time_limit=600)
QUADRATIC = made_up_rows("gens-levner", lambda x: 2e-9 * x**2, time_limit=60)


def on_a_grid(solver, seconds, **cells):
    return [
        row
        for n in (10, 1000)
        for row in made_up_rows(
            solver, lambda x, n=n: seconds(n, x), [1e3, 1e5], 1, n=n, n_from="given", **cells
        )
        if not row.update(instance=f"lattice-n{n}")
    ]


def test_a_table_sets_the_stated_exponent_beside_the_measured_one_under_one_limit():
    slow = made_up_rows("kmps", lambda x: 1e-10 * x**2, time_limit=600)
    panels = panels_of(made_up_frame(PAPER, QUADRATIC, slow))
    table = prior_schemes.paper_table(prior_schemes.SUBSET_SUM, panels).set_index("Solver")
    reach = next(column for column in table if column.startswith("Smallest eps within 60"))
    assert table.loc["gens-levner", "Measured exponent"].startswith("2.00")
    assert table.loc["clmz", ["Stated exponent", "Last slope"]].tolist() == ["1", "1.00"]
    # kmps finished 1e-6, but only thanks to its longer limit.
    assert table.loc[["gens-levner", "kmps", "clmz"], reach].str[:4].tolist() == [
        *("1e-5", "1e-5", "1e-6")
    ]
    assert table.loc["kmps", "Next eps"] == "1e-6: too slow"
    assert pd.isna(table.loc["lawler", "Measured exponent"])


def test_a_table_gives_the_growth_of_work_on_each_scheme_s_own_worst_family():
    crowded = made_up_rows("gens-levner", lambda x: 1, series="repeated[n_power=1.5]")
    for row in crowded:
        row["stats"] = json.dumps({"updates": row["eps"] ** -2.4, "items": 1 / row["eps"]})
    panels = panels_of(made_up_frame(PAPER, QUADRATIC, crowded))
    table = prior_schemes.paper_table(prior_schemes.SUBSET_SUM, panels).set_index("Solver")
    assert table.loc["gens-levner", "Stated there"] == "2.5"
    assert table.loc["gens-levner", "Work exponent there"].startswith("2.40")
    assert pd.isna(table.loc["clmz", "Work exponent there"])


@pytest.mark.parametrize("profile", ["quick", "full"])
def test_a_profile_runs_every_row_on_lattice_and_on_its_worst_family(profile):
    runs = plan(read_profile(profile), PROFILES)
    sizes = {(run.solver.label, run.source.series, run.eps) for run in runs if not run.source.n}
    counts = Counter((solver, series) for solver, series, _ in sizes)
    rows = prior_schemes.SUBSET_SUM + prior_schemes.PARTITION
    for row in (row for row in rows if row.solver != prior_schemes.TUNED):
        assert min(counts[row.solver, "lattice"], counts[row.solver, row.worst.series]) >= 3, row


def test_a_table_says_where_an_older_scheme_leads_and_only_there():
    level = made_up_rows("kmps", lambda x: 0.95e-5 * x)
    ahead = made_up_rows("bringmann-nakos", lambda x: 0.25e-5 * x)
    later = made_up_rows("clmz-deterministic", lambda x: 0.25e-5 * x)
    panels = panels_of(made_up_frame(PAPER, QUADRATIC, level, ahead, later))
    assert prior_schemes.older_ahead(panels)[["Solver", "Ahead", "Lead"]].to_numpy().tolist() == [
        ["gens-levner", "1/eps = 1e3", "5.0 times at 1e3"],
        ["bringmann-nakos", "1/eps = 1e3 to 1e6, every size shared", "4.0 times at 1e6"],
    ]
    assert prior_schemes.older_ahead(panels_of(made_up_frame(PAPER, level))).empty


def test_a_users_solver_heads_the_tables_on_whatever_family_it_met_a_scheme():
    rows = [made_up_rows(name, lambda x: 1e-6 * x, series="uniform") for name in ("clmz", "z.py")]
    table = prior_schemes.paper_table(prior_schemes.PARTITION, panels_of(made_up_frame(*rows)))
    assert table.loc[0, ["Solver", "Stated exponent", "Last slope"]].tolist() == [
        "z.py",
        "",
        "1.00",
    ]


def test_no_scheme_leads_in_more_series_than_were_compared():
    ours, theirs = (
        on_a_grid(name, lambda n, x, c=c: c * x) for name, c in (("clmz", 2e-6), ("kmps", 1e-6))
    )
    lone = [row for row in ours + theirs if row["eps"] == 1e-3]
    panels = panels_of(made_up_frame(lone))
    assert len(races_of(panels)) == 1
    assert prior_schemes.older_ahead(panels).Solver.tolist() == ["kmps"]


def test_the_map_ranks_schemes_alone():
    rows = [
        on_a_grid("clmz", lambda n, x: 1e-5 * x),
        on_a_grid("kmps", lambda n, x: 1e-7 * n * x, time_limit=5),
        on_a_grid("greedy", lambda n, x: 1e-9, guarantee="none"),
        on_a_grid("auto", lambda n, x: 1e-9),
    ]
    grid = grids_of(panels_of(made_up_frame(*rows)))["lattice"]
    winners = {place: min(times, key=times.get) for place, times in grid.items()}
    assert winners == {(n, e): "kmps" if n == 10 else "clmz" for n, e in winners}
    assert len(grid) == 4
    assert list(grid[1000, 1e-5]) == ["clmz"]
    assert not grids_of(panels_of(made_up_frame(PAPER, QUADRATIC)))


def test_a_profile_counts_timeouts_and_wrong_answers_as_unsolved():
    wrong = made_up_rows("mine.py", lambda x: 1e-9, verdict="violation")
    alone = made_up_rows("clmz", lambda x: 1, sizes=[1e7])
    ratios = time_ratios(made_up_frame(PAPER, QUADRATIC, wrong, alone))
    assert len(ratios) == 12
    assert sorted(set(ratios["gens-levner"].round(6))) == [1, 2, 20, math.inf]
    assert sorted(set(ratios["clmz"].round(6))) == [1, 5]
    assert set(ratios["mine.py"]) == {math.inf}


def test_the_report_holds_them_all(tmp_path, sumbench):
    grid = on_a_grid("clmz", lambda n, x: 1e-5 * x) + on_a_grid("kmps", lambda n, x: 1e-7 * n * x)
    folder = made_up_folder(tmp_path / "out", PAPER, QUADRATIC, grid)
    assert len(sumbench("report", folder).stdout.splitlines()) <= 25
    assert "n = 1,000" in (folder / "figures" / "time-grid.svg").read_text()
    assert "n = 1,000" not in (folder / "figures" / "time-eps.svg").read_text()
    for name in ("figures/fastest.png", "figures/profiles.png", "tables/older-ahead.csv"):
        assert (folder / name).exists()
    assert "Deng, Jin, Mao" in (folder / "tables" / "paper-partition.tex").read_text()


def test_a_race_of_three_names_whom_the_winner_leads():
    early = made_up_rows("bringmann-nakos", lambda x: 1e-7 * x**1.5)
    later = made_up_rows("clmz-deterministic", lambda x: 1e-3 * x)
    (race,) = races_of(panels_of(made_up_frame(PAPER, early, later)))
    assert race.note == "against clmz-deterministic, clmz leads at every size"


@pytest.mark.parametrize(
    ("solver", "series"),
    [("mww", "uniform[n_divisor=1 n_power=0.6667]"), ("clmz-deterministic", "lattice")],
)
def test_an_older_reproduction_keeps_the_work_on_the_family_that_it_ran(solver, series):
    rows = made_up_rows(solver, lambda x: 1, series=series)
    for row in rows:
        row["stats"] = json.dumps({"work": row["eps"] ** -1.5})
    panels = panels_of(made_up_frame(PAPER, QUADRATIC, rows))
    table = prior_schemes.paper_table(prior_schemes.PARTITION, panels).set_index("Solver")
    assert table.loc[solver, "Worst family"] == series
    assert table.loc[solver, "Work exponent there"].startswith("1.50")
