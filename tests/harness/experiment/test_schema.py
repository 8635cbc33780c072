import pytest

from harness.common.units import parse_bytes, parse_seconds
from harness.execution.runner import check_instances
from harness.experiment.plan import plan
from harness.experiment.schema import read_experiment
from harness.paper.reproduce import PROFILES, Extras, read_profile

TOP = 'solvers = ["greedy"]\neps = [0.1]\n'
BLOCK = '[[instances]]\nfamily = "pthree"\nn = 9\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("solvers = [", "not valid TOML"),
        (TOP, "instances is missing"),
        ("eps = [0.1]\n" + BLOCK, "solvers is missing"),
        ("solvers = []\neps = [0.1]\n" + BLOCK, "solvers is empty"),
        (TOP.replace("0.1", "1.5") + BLOCK, "eps[1]: should be less than 1, not 1.5"),
        (TOP.replace("0.1", "nan") + BLOCK, "eps[1]"),
        (TOP.replace("0.1", '"small"') + BLOCK, "eps[1]"),
        (TOP.replace("0.1", "0") + '[[instances]]\nfamily = "lattice"', "eps = 0"),
        (TOP + "repeats = 0\n" + BLOCK, "repeats"),
        (TOP + "repeats = 1e9\n" + BLOCK, "the limit is 10,000,000"),
        (TOP + "repeat = 2\n" + BLOCK, "did you mean repeats?"),
        (TOP + 'timeout = "soon"\n' + BLOCK, "timeout: must be a duration"),
        (TOP + 'memory = "-4GB"\n' + BLOCK, "memory: must be a size"),
        (TOP + BLOCK + "seed = 1", "instances[1].seed; did you mean seeds?"),
        (TOP + BLOCK + "column = 1", "it goes with files"),
        (TOP + BLOCK + 'files = "a"', "either family or files"),
        (TOP + BLOCK + "parameters = { low = 1 }", "pthree has no parameter 'low'"),
        (TOP + BLOCK + "parameters = { n = 1 }", "set it in the block"),
        (TOP + BLOCK.replace("pthree", "pfour"), "no family is named 'pfour'"),
        (TOP + BLOCK.replace("pthree", "gone.py"), "generator file gone.py does not exist"),
        (TOP + '[[instances]]\nfiles = "*.csv"', "matches no file"),
        (TOP.replace("greedy", "greddy") + BLOCK, "no solver is named 'greddy'"),
        (TOP.replace("greedy", "gone.py") + BLOCK, "gone.py does not exist"),
        (TOP.replace("greedy", "silent.py") + BLOCK, "must set GUARANTEE"),
        (TOP.replace('"greedy"', '{ name = "c", command = "true" }') + BLOCK, "needs a guarantee"),
        (TOP.replace('"greedy"', '"./silent.txt"') + BLOCK, "is not executable; compile it"),
        (TOP.replace('"greedy"', '{ name = "dp", max_bits = 9 }') + BLOCK, "go with a command"),
        (TOP.replace('"greedy"', '{ name = "ckk", options = { k = [] } }') + BLOCK, "k is empty"),
        (TOP.replace('"greedy"', '{ name = "dp", sweep.seed = [1, 2] }') + BLOCK, "is no option"),
        (
            TOP.replace('"greedy"', '{ name = "dp", options.k = 1, sweep.k = [2] }') + BLOCK,
            "k is in both",
        ),
        (
            TOP.replace('"greedy"', '{ name = "c", command = "./c", guarantee = "none" }') + BLOCK,
            "./c is missing",
        ),
        (
            TOP.replace('"greedy"', '"kk", { name = "greedy", label = "kk" }') + BLOCK,
            "two solvers are called kk",
        ),
    ],
)
def test_a_mistake_gets_one_line_and_no_results(lab, sumbench, text, cause):
    lab.write("silent.py", "def solve(items, target, eps, seed): return []")
    lab.write("silent.txt", "")
    result = sumbench("run", lab.write("e.toml", text), "--out", lab.out)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert len(result.stderr.splitlines()) == 1
    assert not list(lab.out.glob("*"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_files_saved_on_other_systems_read_the_same(lab, encoding, ending):
    saved = lab.folder / "saved.toml"
    saved.write_bytes((TOP + BLOCK).replace("\n", ending).encode(encoding))
    assert read_experiment(saved) == read_experiment(lab.write("e.toml", TOP + BLOCK))


def test_blocks_override_the_top_and_overlaps_run_once(lab):
    text = TOP + "repeats = 2\n" + BLOCK + BLOCK + 'eps = [0.1, 0.01]\nrepeats = 1\ntimeout = "2m"'
    runs = plan(read_experiment(lab.write("e.toml", text)), lab.folder)
    found = [(run.eps, run.repeat, run.time_limit) for run in runs]
    assert found == [(0.1, 0, 60), (0.1, 1, 60), (0.01, 0, 120)]


def test_units():
    assert [parse_seconds(text) for text in ("500ms", "1.5 s", "2m", 3)] == [0.5, 1.5, 120, 3]
    assert [parse_bytes(text) for text in ("4GB", "1 MiB", 7)] == [4 * 10**9, 2**20, 7]


@pytest.mark.parametrize("profile", ["smoke", "quick", "full"])
def test_bundled_experiments_make_their_instances_and_race_the_schemes(profile):
    experiment = read_profile(profile)
    assert Extras.model_validate(experiment.reproduce).verify > 0
    runs = plan(experiment, PROFILES)
    check_instances(runs)
    raced = {run.solver.label for run in runs if run.source.family == "shape"}
    assert {"clmz-plain", "clmz", "kmps"} <= raced


def test_a_shape_of_a_given_size_still_takes_its_step_from_eps(lab):
    shapes = {"family": "shape", "n": [40], "parameters": {"depth": 4, "step": 2.5}}
    runs = lab.run(["greedy"], [shapes], eps=[1e-2, 1e-3])
    assert sorted(runs.instance) == [f"shape-n40-eps{e}-depth4-step2.5-s0" for e in (0.001, 0.01)]
