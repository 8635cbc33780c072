import sys

import pytest
from click.testing import CliRunner

from harness.cli import main
from tests.harness.lab import Lab


@pytest.fixture
def lab(tmp_path, monkeypatch):
    made = Lab(tmp_path, monkeypatch)
    yield made
    survivors = made.survivors()
    for process in survivors:
        process.kill()
    assert not survivors


@pytest.fixture
def sumbench():
    """Call the command line in this process."""
    digits = sys.get_int_max_str_digits()
    yield lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    sys.set_int_max_str_digits(digits)
