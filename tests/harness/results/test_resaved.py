"""Tables of runs that pass through a spreadsheet."""

import csv
import io

import pytest

from harness.common.errors import HarnessError
from harness.results.table import COLUMNS, csv_text, read_rows, write_runs

ROW = {
    "solver": "  =cmd()",
    "status": "ok",
    "eps": 1e-05,
    "seconds": 1.8297e-05,
    "target": 20624722811437356,
    "stats": '{"work":1,"more":2.5}',
    "key": "7d96ef1f93c23feb",
}


def saved_again(path, separator, **changed):
    stream = io.StringIO()
    writer = csv.DictWriter(stream, list(COLUMNS), delimiter=separator)
    writer.writeheader()
    writer.writerow(next(csv.DictReader(io.StringIO(csv_text(list(COLUMNS), [ROW])))) | changed)
    path.write_text(stream.getvalue().rstrip(), encoding="utf-8-sig")
    return path


def test_text_that_begins_with_spaces_and_a_formula_is_escaped():
    assert csv_text([" =a"], [{" =a": "  =cmd()"}]) == "' =a\n'  =cmd()\n"


@pytest.mark.parametrize("separator", ";\t")
@pytest.mark.parametrize("changed", [{}, {"eps": "1,00E-05", "seconds": "0,000018297"}])
def test_semicolons_tabs_and_decimal_commas_are_read(tmp_path, separator, changed):
    write_runs(tmp_path / "ours.csv", [ROW])
    rows = read_rows(saved_again(tmp_path / "runs.csv", separator, **changed))
    assert rows == read_rows(tmp_path / "ours.csv")
    assert rows[0].items() >= ROW.items()


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("target", "2,06247E+16"),
        ("target", "20624722811437300"),
        ("seconds", "1,83E-05"),
        ("eps", "0,00"),
    ],
)
def test_rounded_numbers_are_refused(tmp_path, column, cell):
    with pytest.raises(HarnessError, match=f"line 2: a spreadsheet has rounded {column}"):
        read_rows(saved_again(tmp_path / "runs.csv", ";", **{column: cell}))
