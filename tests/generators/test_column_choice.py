"""Plain numbers beside columns that look like durations, sizes or percentages."""

import pytest

from generators import InstanceError
from tests.generators.samples import amounts_of, exactly, short_id


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("name", ["Amount", "weight", "Size", "Paid", "Qty", "score", "Hours"])
@pytest.mark.parametrize(
    "other",
    [
        "Time 09:30 08:15 17:00",
        "VAT 19% 7% 19%",
        "Age 2d 5h 3d",
        "Seat 1B 2B 3A",
        "Host a:8 b:9 c:7",
    ],
)
def test_a_column_named_as_amounts_is_read_though_it_counts(read, separator, name, other):
    rows = zip([name, "1", "2", "3"], ["Who", "Ann", "Bo", "Cy"], other.split(), strict=True)
    assert amounts_of(read("\n".join(map(separator.join, rows)))) == [1, 2, 3]


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        ("n,Who,VAT\n120,a,19%\n340,b,7%\n", "120 340"),
        ("a,3:16,$5\nb,1:12,$70\n", "5 70"),
        ("n,Thing\n1,4K TV\n2,5G phone\n3,2 cups\n", "1 2 3"),
        ("$5 4K TV\n$70 5G phone\n", "5 70"),
        ("Paid Thing VAT\n1 4K TV 19%\n2 5G phone 7%\n", "1 2"),
        ("name VAT score\n4K TV 19% 12.50\n5G phone 7% 7.25\n", "12.5 7.25"),
        ("A-1 1B 12.50\nB-2 2B 7.25\nC-3 3A 300\n", "12.5 7.25 300"),
        ("n Who\n120 1A\n340 2B\n", "120 340"),
        ("Thing Note amount\nRent 1\nPower bill x 2\nWater 3\n", "1 2 3"),
        ("Unit price name Age\n1 Rent 2d\n2 Power bill 5h\n", "1 2"),
        ("Cost name\n1 host:80\n2 host:81\n", "1 2"),
        ("Qty Shirt\n5 M\n3 L\n4 M\n", "5 3 4"),
        ("Cost name\n12 s\n7 m\n", "12 7"),
        ("amount name Age\n120 s 2d\n340 m 5h\n", "120 340"),
        ("$5 s\n$70 m\n", "5 70"),
        ("Track,Time\n1,09:30\n2,08:15\n", "570 495"),
        ("1. Opening 09:30\n2. Second 08:15\n", "570 495"),
        ("1 photos 4K\n2 scans 8K\n3 notes 12K\n", "4096 8192 12288"),
    ],
    ids=short_id,
)
def test_the_column_that_is_meant_is_read(read, content, numbers):
    assert amounts_of(read(content)) == exactly(numbers)


@pytest.mark.parametrize(
    ("content", "offer", "numbers"),
    [
        ("1,Rent,09:30\n2,Power,08:15\n3,Water,17:00\n", "--column: 1, 3", "1 2 3"),
        ("3,a,3:16\n1,b,1:12\n2,c,4:20\n", "--column: 1, 3", "3 1 2"),
        ("1 host:80\n2 host:81\n3 db:5432\n", "--column: 1, 3", "1 2 3"),
        ("5 tea 2d\n3 2 cups 1h\n9 lamp 9d\n", "--column: 1, 3", "5 3 9"),
        ("1 4K TV\n2 5G phone\n", "--column: 1, 2", "1 2"),
        ("1,a,19%\n2,b,7%\n", "percentage.*if column 1 holds the amounts, pass --column 1", "1 2"),
        ("Qty,Mass\n1,5 kg\n2,7 kg\n", "--column: 1 'Qty', 2 'Mass'.*'5 kg'", "1 2"),
        ("Score,Length\n1,3:45\n2,4:00\n", "--column: 1 'Score', 2 'Length'", "1 2"),
    ],
    ids=short_id,
)
def test_a_doubt_names_the_flag_that_settles_it(read, content, offer, numbers):
    with pytest.raises(InstanceError, match=offer):
        read(content)
    assert amounts_of(read(content, column=1)) == exactly(numbers)


def test_numbered_lines_can_be_read_after_their_colons(read):
    assert amounts_of(read("1 a.rb:14\n2 b.rb:2\n", column=3)) == [14, 2]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("Eggs,Took\n1,3:45\n2,4:00\n", "column 'Eggs' was taken for row numbers"),
        ("Paid,Took\n1,3:45\n2,4:00\n", "column 'Took', with cells like '3:45', was not read"),
        ("5 s\n3 m\n9 h\n", "were read as units: h, m, s"),
    ],
    ids=short_id,
)
def test_a_guess_is_stated(read, content, note):
    assert note in "\n".join(read(content).notes)
