"""Durations and sizes, and the choice of their column."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from generators import InstanceError
from tests.generators.samples import amounts_of, exactly, short_id

MIB = 2**20


@pytest.mark.parametrize(
    "content",
    [
        "Track,Length\n1,3:45\n2,4:50\n3,2:15\n",
        "n,Length\n1.0,3:45\n2.0,4:50\n3.0,2:15\n",
        "1,3:45\n2,4:50\n3,2:15\n",
        "Disc;Track;Title;Time\n1;1;a;03:45\n1;2;b;04:50\n2;1;c;02:15\n",
        "Track,Title,Length\n7,1999,0:03:45\n3,22,0:04:50\n9,c,0:02:15\nTotal,,0:10:50\n",
        ",t\n0,0 days 00:03:45\n1,0 days 00:04:50\n2,0 days 00:02:15\n",
        "1. Opening 3:45\n2. Second 4:50\n3. Third 2:15\n",
        "Side A\n1. Opening 3:45\n2. Second 4:50\n3. Third 2:15\n",
        "My first album\n\n1) Opening 3:45\n2) Second 4:50\n3) Third 2:15\n",
        "1. 99 Luftballons 3:45\n2. 7 Seconds 4:50\n3. Hello, Goodbye 2:15\n",
        "01 - Opening (3:45)\n02 - The second (4:50)\n03 - Third (2:15)\n",
        "3:45 Opening\n4:50 Song 2\n2:15 Third\n",
        "Intro:3:45\nMiddle:4:50\nOutro:2:15\n",
        "Length\n3:45\n4:50\n2:15\n",
        "3:45 4:50 2:15",
        "3:45,4:50,2:15",
        "a 3m45s\nb 4 min 50 s\nc 135 s\n",
        "id,took\nx,PT3M45S\ny,290000ms\nz,2.25min\n",
        '{"a": "3:45", "b": "4:50", "c": "2:15"}',
        '{"n": 3, "cd": {"tracks": [{"track": 1, "length": "3:45"},'
        ' {"track": 2, "length": "4:50"}, {"track": 3, "length": "2:15"}]}}',
    ],
    ids=short_id,
)
def test_lengths_are_read_and_track_numbers_are_not(read, content):
    instance = read(content)
    assert (amounts_of(instance), instance.unit.base) == ([225, 290, 135], "seconds")


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        ("1.8G\tphotos\n901M\tscans\n0\tempty\n", f"{18 * 2**30}/10 {901 * MIB} 0"),
        ("1,5M photos\n2M scans 2019\n512 notes\n", f"{3 * MIB // 2} {2 * MIB} 512"),
        ("901 MB\n1.8 GB\n2 MiB\n", f"901e6 1.8e9 {2 * MIB}"),
        ("my photos 901 MB\nscans 1.8 GB\nnotes 512 B\n", "901e6 1.8e9 512"),
        ("File,Size,Unit\na,1.8,GB\nb,901,MB\n", "1.8e9 901e6"),
        ("Task,Hours\na,1:30\nb,0:45\n", "5400 2700"),
        ("Lap,Time\n1,1:23.450\n2,1:22\n", "83.45 82"),
        ("job,elapsed\n4711,1-02:03:04\n4790,00:10:00\n", "93784 600"),
        ("Date,Time,Payee,Paid\n2024-01-02,09:30,A,5.50\n2024-01-03,08:10,B,7\n", "5.5 7"),
        ("Date,Time,Payee,Paid\n2024-01-02,09:30,A,5\n2024-01-03,08:10,B,6\n", "5 6"),
        ("Who,Time,Paid\nA,09:30,120\nB,17:00,340\n", "120 340"),
        ("score,Who,Seat\n120,12 High St,1B\n340,4 Low Rd,2C\n", "120 340"),
        ("Who,VAT,score\na,19%,1\nb,7%,2\n", "1 2"),
        ("R1 120\nR2 340\n", "120 340"),
        ("score Who\n120 host:80\n340 host:81\n", "120 340"),
        ("host:80 120\nhost:81 340\n", "120 340"),
        ("4K TV 120\n5G phone 340\n", "120 340"),
        ("Who,Salary,Raise\na,41000,3%\nb,52000,2%\n", "41000 52000"),
        ("12 eggs,300\n2 loaves,450\n", "300 450"),
        ("Floor 3rd 500\nHall 200\n", "500 200"),
    ],
    ids=short_id,
)
def test_other_units_and_what_only_looks_like_them(read, content, numbers):
    assert amounts_of(read(content)) == exactly(numbers)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Track,Length\n1,3:45\n2,4:75\n3,2:15\n", "line 3: '4:75' is not a duration.*'Length'"),
        ("Track,Length\n1,long\n2,short\n3,long\n", "line 2: 'long'.*'Length'"),
        ("Track,Length\n1,\n2,\n3,\n", "line 2: an empty cell.*'Length'"),
        ("Sl,Item,Paid\n1,a,TBD\n2,b,TBD\n3,c,5\n", "line 2: 'TBD'.*'Paid'"),
        ("Box,Mass\n1,5 kg\n2,7 kg\n", "line 2: '5 kg'.*'kg' is not a known unit.*'Mass'"),
        ("Box,Mass\n101,5 kg\n207,7 kg\n150,9 kg\n", "--column.*'Mass', '5 kg'"),
        ("No.,Cost\n1,five\n2,six\n", "'Cost', 'five'"),
        ("Day,Share\n1,12%\n2,30%\n3,25%\n", "'12%' is a percentage"),
        ("apples 5 kg\npears 300 g\n", "'kg' is not a known unit"),
        ("Title,Length,Plays\na,3:45,100\nb,4:00,7\n", "several columns"),
        ("a,12 MB\nb,3:45\n", "line 2: '3:45' is a duration, but '12 MB' is a size"),
        ("1,5s\n2,7s\n3,9s\n", "may be one number or several"),
        ("a,45\nb,3:45\n", "line 1: '45' has no unit"),
        ("Dept,Budget\na,1.2M\nb,500K\n", "may mean thousands"),
        ("Rope,Length\na,5 m\nb,12 m\n", "may be metres"),
    ],
    ids=short_id,
)
def test_an_unreadable_column_is_named_with_its_cell(read, content, cause):
    with pytest.raises(InstanceError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "target", "expected"),
    [
        ("a,3:45\nb,1:00\n", "45:00", 2700),
        ("a,3:45\nb,1:00\n", "1h 5m", 3900),
        ("a,3:45\nb,1:00\n", 230, 230),
        ("a,90 min\nb,5 min\n", "100", 6000),
        ("Task,Hours\na,1:30\nb,7:45\n", "8:00", 28800),
        ("Task,Hours\na,1.5\nb,7.75\n", "8:30", 8.5),
        ("Task,Minutes\na,1\nb,7\n", "1:40", 1),
        ("test,duration_ms\na,5200\nb,1800\n", "6s", 6000),
        ("File,Size (MB)\na,1800\nb,901\n", "4.7GB", 4700),
        ("a,901 MB\nb,1 GB\n", "2G", 2 * 10**9),
        ("a,901M\nb,1G\n", "2G", 2**31),
        ("a.rb:14.25\nb.rb:2.5\n", "0:15", 15),
        ("# target: 4:00\na,3:45\nb,1:00\n", None, 240),
    ],
)
def test_a_target_is_brought_to_the_unit_of_the_items(read, content, target, expected):
    instance = read(content, target=target)
    assert Fraction(instance.target, instance.scale) == expected


@pytest.mark.parametrize(
    ("content", "target", "cause"),
    [
        ("a,3:45\nb,1:00\n", "5MB", "in bytes, but the items are in seconds"),
        ("a,5\nb,7\n", "5M", "the items have none"),
        ("Task,Hours\na,1:30\nb,7:45\n", "8", "has no unit"),
    ],
)
def test_a_target_in_a_doubtful_unit_is_refused(read, content, target, cause):
    with pytest.raises(InstanceError, match=cause):
        read(content, target=target)


@given(
    cells=st.sampled_from(["3:45;0:01.5", "1:02:03;0:00:01", "1h 30m;45m", "1.8G;4K", "9 MB;1 GB"]),
    tenths=st.integers(0, 10**13),
)
def test_what_is_printed_reads_back_exactly(read, cells, tenths):
    content = "".join(f"x\t{cell}\n" for cell in cells.split(";"))
    amount = Fraction(tenths, 10)
    instance = read(content, target=read(content).unit.spell(amount), decimal=".")
    assert Fraction(instance.target, instance.scale) == amount
