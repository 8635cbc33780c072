import pytest

from generators import generate, read_instances


def test_parameters_of_a_shape_need_not_be_whole(sumbench, tmp_path):
    path = tmp_path / "shape.txt"
    sumbench("generate", "shape", "--eps", 1e-3, "-p", "step=1.5", "-p", "noise=.3", "--out", path)
    (read,) = read_instances(path)
    assert read.items.tolist() == generate("shape", eps=1e-3, step=1.5, noise=0.3).items.tolist()


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("step=20.5", "step must be a whole number"),
        ("step=wide", "does not give a number"),
        ("step=100000000000000000000.5", "too near a whole number"),
    ],
)
def test_a_bad_parameter_is_named(sumbench, setting, cause):
    result = sumbench("generate", "lattice", "--n", 5, "-p", setting)
    assert result.exit_code == 2
    assert cause in result.stderr
