"""Workbooks, packed files, and files that hold no numbers that we read."""

import bz2
import datetime
import io
import lzma
import re
import tarfile
import zipfile

import openpyxl
import pytest

from generators import InstanceError
from tests.generators.samples import amounts_of, exactly, short_id, workbook


def formatted(values, *number_formats):
    book = openpyxl.Workbook()
    book.active.append(["Track", "Length"])
    for line, value in enumerate(values, 2):
        book.active.append([line - 1, value])
        book.active.cell(line, 2).number_format = number_formats[line % len(number_formats)]
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def with_results(rows, results, marked=True):
    """A workbook whose formulas store these results. Empty text stands for itself."""
    stream, results = io.BytesIO(), iter(results)

    def store(found):
        result = next(results)
        kind = ' t="str"' if result == "" else ""
        return f"<c {found[1]}{kind}>{found[2]}<v>{result}</v>"

    with zipfile.ZipFile(io.BytesIO(workbook(a=rows))) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            text = re.sub(
                r'<c (r="\w+")>(<f>.*?</f>)(<v ?/>|<v></v>)', store, old.read(name).decode()
            )
            new.writestr(name, text if marked else text.replace('fullCalcOnLoad="1"', ""))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("values", "number_format", "numbers"),
    [
        ([datetime.time(0, 3, 45), datetime.time(0, 4, 50)], "h:mm:ss", "225 290"),
        ([225 / 86400, 3700.5 / 86400], "mm:ss.0", "225 3700.5"),
        ([1.5, 0.25], "[h]:mm:ss", "129600 21600"),
        ([1.5, 0.25], "h:mm", "129600 21600"),
        ([5, -3], '0.00 "Dr";0.00 "Cr"', "5 -3"),
        ([5.125, -3], "#,##0.00;[Red]#,##0.00", "5.125 -3"),
        (
            [5.125, -3, 0],
            '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)',
            "5.125 -3 0",
        ),
        ([5.125, -3], "#,##0.00\\ [$\u20ac-407];\\-#,##0.00\\ [$\u20ac-407]", "5.125 -3"),
        ([1.125, 2], 'General" GB"', "1125000000 2000000000"),
        ([1500, 2500000], '[<1000000]0.0," kB";0.0,," MB"', "1500 2500000"),
        ([1.5, -2], "0.0\\ \\h", "5400 -7200"),
        ([1.5, 2000], "0.00E+00", "1.5 2000"),
        ([1.5, 2.25], "# ?/8", "1.5 2.25"),
        ([1.5, 2], "@", "1.5 2"),
    ],
)
def test_a_cell_means_what_its_format_shows(read, values, number_format, numbers):
    content = formatted(values, number_format)
    assert amounts_of(read(content, column="Length")) == exactly(numbers)


def test_time_cells_are_chosen_and_a_target_follows_their_clock(read):
    assert read(formatted([0.125, 0.25], "[h]:mm"), target="8:00").target == 8 * 3600
    assert read(formatted([0.002, 0.001], "mm:ss"), target="8:00").unit.clock == "m:ss"


ROWS = [["name", "amount"], ["Rent", 1200], ["Power", "=88*12"], ["Food", "=150*6"]]


def test_results_of_formulas_are_read_where_they_were_calculated(read):
    assert amounts_of(read(with_results(ROWS, [1056, 900]))) == [1200, 1056, 900]
    assert amounts_of(read(with_results(ROWS, [0, 0], marked=False))) == [1200, 0, 0]
    assert "stores 0" in read(with_results(ROWS, [1056, 0])).notes[-1]


def test_formulas_that_are_no_items_do_not_matter(read):
    rows = [["name", "amount"], ["a", 5], ["b", 7]]
    assert read(with_results([*rows, [None, '=IF(A4="","",1)']], [""])).n == 2
    assert read(with_results([*rows, ["Total", "=SUM(B2:B3)"]], [0])).n == 2


def test_a_unit_in_a_format_counts_as_it_does_in_text(read):
    shown = read(formatted([1.5, 700], '0.0" GB"', '0" MB"'))
    typed = read("Track,Length\n1,1.5 GB\n2,700 MB\n")
    assert (amounts_of(shown), shown.unit) == (amounts_of(typed), typed.unit)


def test_empty_cells_cost_nothing_however_far_away(read):
    book = openpyxl.Workbook()
    for row in (["name", "amount"], ["a", 5], ["b", 7, "a remark"]):
        book.active.append(row)
    for corner in ("XFD1", "A1048576"):
        book.active[corner].number_format = "0.00"
    book.save(stream := io.BytesIO())
    assert amounts_of(read(stream.getvalue())) == [5, 7]


def tar_archive():
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w") as archive:
        archive.addfile(tarfile.TarInfo("empty"))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (with_results(ROWS, [0, 0]), r"line 3: '=88\*12' is a formula that was never calculated"),
        (with_results([["n", "x"], [1, "=1+1"], [2, "=2+2"]], [0, 0]), "never calculated"),
        (formatted([0.12, 0.3], "0%"), "line 2: '12%' is a percentage"),
        (formatted([12, 30], '0"%"'), "line 2: '12%' is a percentage"),
        (formatted([12, 30], '0" kg"'), "'kg' is not a known unit"),
        (
            formatted([12, 30], '"$"0', "[$\u00a3-809]0"),
            "line 3: '\u00a330' is in another currency",
        ),
        (workbook(a=[[5], [90], [23], [41], [17], [58], [36]]), "may be a header"),
        (workbook(a=[{"A": 1, "XFD": "x"}, [2]]), "cell XFD1 stands far from the table"),
        ("1\n m5_00\n 90 3 2\n23\n41\n17\n", "is OR-Library's"),
        ("n = 2;\ncapacity = 90;\nweight = [23, 41];\n", "is MiniZinc"),
        ("NAME\nROWS\n N  obj\n L  cap\nCOLUMNS\n y0 obj -23 cap 23\n", "is an MPS"),
        ("min: -23 x1 -41 x2 ;\n-23 x1 -41 x2 >= -90 ;\n", "is an OPB"),
        ("Maximize\n 23 a + 41 b\nSubject To\n 23 a + 41 b <= 90\n", "is an LP"),
        (workbook(a=[["Date", "Amount"]]), "has no rows of numbers"),
        ("Date,Description,Amount\n", "has no rows of numbers"),
        ("Report 2024\nDate;Description;Amount\n", "has no rows of numbers"),
        ('<testsuites>\n<testsuite name="a" time="12.5"/>\n</testsuites>\n', "is XML"),
        ('<?xml version="1.0"?><a>1</a>', "is XML"),
        ("<NA>\n<NA>\n5\n", "line 1: '<NA>'"),
        ('{"\u8868": 5, "b": 7}'.encode("shift_jis"), "not in UTF-8.*--encoding"),
        ('{"a": [{"x": 1}], "b": [{"x": 2}]}', "several lists of records.*'a', 'b'"),
        (lzma.compress(b"1\n2\n")[:-6], "damaged xz"),
        (bz2.compress(b"1\n2\n")[:-6], "damaged bzip2"),
        (lzma.compress(tar_archive()), "tar archive"),
    ],
    ids=short_id,
)
def test_the_message_names_the_cause(read, content, cause):
    with pytest.raises(InstanceError, match=cause):
        read(content)


@pytest.mark.parametrize("packing", [lzma, bz2])
def test_packed_files_are_unpacked(read, packing):
    assert amounts_of(read(packing.compress(b"a,5\nb,7\n"))) == [5, 7]
