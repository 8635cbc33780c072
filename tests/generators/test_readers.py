import codecs
import gzip
import io
import json
import re
import zipfile
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from generators import FAMILIES, InstanceError, generate, read_instances, write_instance
from generators.readers import FORMATS, limits
from tests.generators.samples import amounts_of, exactly, short_id, workbook

BILLS = "name,amount\nRent,1250.50\nCafé,12.30\nRefund,-40.25\n"
AMOUNTS = "1250.50 12.30 -40.25"
PISINGER = "one\nn 2\nc 9\nz 7\ntime 0.00\n1,{profit},4,0\n2,7,7,1\n-----\n\n"


@pytest.mark.parametrize(
    "content",
    [
        BILLS,
        codecs.BOM_UTF8 + BILLS.encode(),
        *(BILLS.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(BILLS.encode(), mtime=0),
        BILLS.replace("\n", "\r\n"),
        BILLS.replace("\n", "\r"),
        BILLS.replace("\n", ",\n\n,,\n  \n"),
        BILLS.replace(",", "\t"),
        BILLS.replace(",", " | "),
        BILLS.replace(",", "~").replace("1250", "1,250"),
        BILLS.replace(",", "   "),
        BILLS.replace(",", ";").replace(".", ","),
        "sep=;\n" + BILLS.replace(",", ";"),
        "Bills for March 2024\n\n" + BILLS,
        "Bills,\nAccount,12345\nCurrency,EUR\n,\n" + BILLS,
        ",Money\n" + BILLS,
        "# saved by hand, 3 rows\n" + BILLS.replace("Café", "# Old,99\nCafé"),
        BILLS.partition("\n")[2],
        BILLS + "Total,1222.55\n",
        BILLS + ",1222.55\n",
        "name,2024\nRent,1250.50\nCafé,12.30\nRefund,-40.25\n",
        ",name,paid\n0,Rent,1250.50\n1,Café,12.30\n2,Refund,-40.25\n",
        "Order ID,paid,name\n71,1250.50,Rent\n12,12.30,Café\n93,-40.25,Refund\n",
        "#,name,paid\n#71,Rent,1250.50\n#12,Café,12.30\n#93,Refund,-40.25\n",
        'name,amount\nRent,"$1,250.50"\nCafé,$12.30\nRefund,($40.25)\n',
        "name;amount\nRent;1.250,50 €\nCafé;12,30 €\nRefund;40,25- €\n",
        "name;amount\nRent;1\u00a0250,5\nCafé;EUR 12,3\nRefund;\u221240,25\n",
        "name,amount\nRent,1'250.50\nCafé,\uff11\uff12.3\nRefund,-4.025E+1\n",
        '{"Rent": 1250.50, "Café": 1.23e1, "Refund": "-40.25"}',
        '[{"name": "Rent", "x": 1250.5}, {"x": 12.3, "name": "Café"},'
        ' {"name": "Refund", "x": -40.25}]',
        workbook(
            notes=[["About"]],
            bills=[
                ["March"],
                [],
                ["name", "amount"],
                ["Rent", 1250.5],
                ["Café", "12,30"],
                ["Refund", -40.25],
            ],
        ),
    ],
    ids=short_id,
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    instance = read(content)
    assert amounts_of(instance) == exactly(AMOUNTS)
    assert list(instance.labels) == ["Rent", "Café", "Refund"]


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        ("", ""),
        ("[]", ""),
        ("7", "7"),
        ("10 20 30", "10 20 30"),
        ("100,200,300", "100 200 300"),
        ("1, 2 3,4\n5;\n", "1 2 3 4 5"),
        ("10, 20\n30\n", "10 20 30"),
        ("5 6 7\n8 9 1\n", "5 6 7 8 9 1"),
        ("1.5,2.5,3", "1.5 2.5 3"),
        ("1,5; 2,5; 3", "1.5 2.5 3"),
        ("5 # five\n\n// none\n+6\n.5\n", "5 6 .5"),
        ("```\n5\n6\n```\n", "5 6"),
        ("My numbers\n1 2 3\n", "1 2 3"),
        ("2024 costs\n\ncost\n7\n9\n", "7 9"),
        ("amount\n12,5\n3,75\n", "12.5 3.75"),
        ("amount,\n12,\n3,\n", "12 3"),
        ('amount\n"1,234.5"\n7\n', "1234.5 7"),
        ("1,234.50\n22.10\n", "1234.5 22.1"),
        ("1.234,50\n22,10\n", "1234.5 22.1"),
        ("1,000,000\n25\n", "1000000 25"),
        ("1 000 000\n25\n", "1000000 25"),
        ("1\u00a0234\n25\n", "1234 25"),
        ("1 234,50\n22,10\n", "1234.5 22.1"),
        ("$1,234\n$ 25\n", "1234 25"),
        ("1.125\n2\n", "1.125 2"),
        ("a;0,125\nb;1,500\n", "0.125 1.5"),
        ('a,"1,234"\nb,"12,34,567"\n', "1234 1234567"),
        ("1e3\n2.5E-2\n", "1000 0.025"),
        ("0.1234567890123456789012\n1\n7\n", "0.1234567890123456789012 1 7"),
        ("9223372036854775808\n1\n", "9223372036854775808 1"),
        ("id weight\n7 20\n9 30\n", "20 30"),
        ("1,2.5\n2,1000\n3,75\n", "2.5 1000 75"),
        ("Rent for March 1200\nPower 80\nWater 35\n", "1200 80 35"),
        ("name,weight\na,1\nb,2\nc,3\n", "1 2 3"),
        ("Cost,100\nRent,200\n", "100 200"),
        ("Cost,2000\nRent,200\n", "2000 200"),
        ("id,date,amount\n1,2024-01-02,5\n2,2024-01-03,6\n", "5 6"),
        ('{"a": 1, "a": 2}', "1 2"),
        ("1 2\n3 4\n", "1 2 3 4"),
        ("7, 2, 3\n4, 5, 6\n", "7 2 3 4 5 6"),
        ("invoice,amount\n1001,5.5\n1007,3\n", "5.5 3"),
        ("name,amount\nn 5,3\nc 7,4\nz 9,1\n", "3 4 1"),
        ("Week 12\n\n7\n9\n", "7 9"),
        ("Bills,\n,\na,7\nb,9\n", "7 9"),
        pytest.param(workbook(a=[[88.1], [0.7 + 0.1], [2**53]]), f"88.1 0.8 {2**53}", id="xlsx"),
    ],
)
def test_everyday_files(read, content, numbers):
    assert amounts_of(read(content)) == exactly(numbers)


@pytest.mark.parametrize(
    ("content", "flag", "options", "numbers"),
    [
        ("1,234", "--decimal", {"decimal": "."}, "1234"),
        ("1,234", "--decimal", {"decimal": ","}, "1.234"),
        ("1,234", "--format list", {"format": "list"}, "1 234"),
        ("12,5\n3,75\n", "--decimal", {"decimal": ","}, "12.5 3.75"),
        ("12,5\n3,75\n", "--column", {"column": 2}, "5 75"),
        ("1 200\n35\n4 100\n", "--decimal", {"decimal": "."}, "1200 35 4100"),
        ("amount\n1,234\n56\n", "--decimal", {"decimal": "."}, "1234 56"),
        ("a;1.234\nb;5.678\n", "--decimal", {"decimal": ","}, "1234 5678"),
        ("1.200\n35\n", "--decimal", {"decimal": ","}, "1200 35"),
        ("2\n5\n7\n", "--format partition", {"format": "partition"}, "5 7"),
        ("2\n5\n7\n", "--format list", {"format": "list"}, "2 5 7"),
        ("9 10\n3 40\n5 60\n", "--format list", {"format": "list"}, "9 10 3 40 5 60"),
        ("2 10\n5 6\n", "--format subsetsum", {"format": "subsetsum"}, "5 6"),
        ("4,2,3\n9,5,6\n", "--format list", {"format": "list"}, "4 2 3 9 5 6"),
        ("Qty,Price\n4,2\n9,5\n", "--column", {"column": "PRICE"}, "2 5"),
        ("Qty,Price\n4,2\n9,5\n", "--column", {"column": "1"}, "4 9"),
        ("a,a\n4,2\n9,5\n", "--column", {"column": 2}, "2 5"),
        ("a,1\nb,2\nTotal,4\n", "--last-row", {"last_row": "item"}, "1 2 4"),
        ("a,1\nb,2\nTotal,4\n", "--last-row", {"last_row": "total"}, "1 2"),
        (workbook(a=[[1], [2]], b=[[1.125], [4]]), "--sheet", {"sheet": "B"}, "1.125 4"),
    ],
    ids=short_id,
)  # fmt: skip
def test_doubt_stops_the_reader_and_the_flag_it_names_settles_it(
    read, content, flag, options, numbers
):
    with pytest.raises(InstanceError, match=flag):
        read(content)
    assert amounts_of(read(content, **options)) == exactly(numbers)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1\n\nNaN\n4\n", "line 3: 'NaN' is not a number"),
        ("NaN\n1\n4\n", "line 1: 'NaN'"),
        ("12x\n1\n4\n", "line 1: '12x'"),
        ("1 2 x 4\n", "line 1: 'x'"),
        ("1,2,x\n4,5\n", "line 1: 'x'"),
        ("5\n-inf\n", "line 2: '-inf'"),
        ("5\n#DIV/0!\n7\n", "line 2: '#DIV/0!'"),
        ("5\n10\u00b2\n", "line 2"),
        ("5\n6%\n", "line 2"),
        ("5\n(6\n", "line 2"),
        ("name,amount\na,abc\nb,2\n", "line 2: 'abc'"),
        ("name,amount\na,x\nb,y\n", "no column is plainly the numbers"),
        ("a,1\nb,2\nc,x\nd,4\ne,5\n", "line 3: 'x'"),
        ("a,1\n\nc,x\nd,4\ne,5\n", "line 3: 'x'"),
        ("a,\nb,2\nc,4\n", "line 1: an empty cell"),
        ("a,about 12\nb,2\nc,4\n", "line 1: 'about 12'"),
        ("amount\nabout 12\n2\n4\n", "line 2: 'about"),
        ("amount\nabc\n2\n4\n", "line 2: 'abc'"),
        (PISINGER.format(profit=4).replace(",7,1", ",7.000,1"), "whole weights"),
        ("name,amount\na,1\nb,\u200b\nc,4\n", "line 3: .* is not a number"),
        ("a,NaN\nb,2\nc,4\n", "line 1: 'NaN'"),
        ("name,amount\na,1\nb,\nc,4\n", "line 3: an empty cell"),
        ('name,amount\n"a\nb",1\nc,?\nd,2\n', "line 4"),
        ("name,amount\na,1,250\nb,3\n", "line 2: has 3 cells"),
        ("name,amount\na,1,50\nb,3,25\n", "line 2: has 3 cells"),
        ('name,amount\n"a,1\nb,3\nc,4\n', "line 2: a quoted cell"),
        ("qty,amount\n7,5 kg\n3,6 kg\n", "several columns"),
        ("a;1,5\nb;2.5\n", "line 2: '2.5' does not fit the decimal mark ','"),
        ("$5\n€6\n", "line 2: '€6' is in another currency"),
        ("name,amount\n", "has no rows of numbers"),
        ("hello\nworld\n", "line 1: 'hello'"),
        ("# n: 3\n3\n5\n7\n", "the count is 3, but 2 items follow"),
        ("# n: 4\n5\n7\n", "line 1: the count is 4, but 2"),
        ("3 269\n55 95\n10 4\n", "line 1: the count is 3, but 2"),
        ("3 269\n55 95\n10 47\n", "line 1: the count is 3, but 2"),
        ("3 269\n55\n10\n", "line 1: the count is 3, but 2"),
        ("\n3\n269\n\n55 95\n10 4\n", "line 2: the count is 3, but 2"),
        ("3\n0 5 6\n1 5 7\n20\n", "line 1: the count is 3, but 2"),
        ("2 269\n55 x\n10 4\n", "line 2: 'x'"),
        ("3 269\n55 9\n10\n7 8\n", "line 3: has the wrong count"),
        (PISINGER.format(profit=4).replace("n 2", "n 3"), "line 2: the count is 3, but 2"),
        (PISINGER.format(profit=""), "line 6"),
        ("[1,\n NaN]", "line 2, item 2: 'NaN'"),
        ('{"a": 1,\n"b": null}', "line 2, 'b': 'null'"),
        ("[1, true]", "item 2: 'true'"),
        ("[1, [2]]", "item 2"),
        ("[1,\n2,]", "line 2: not valid JSON"),
        ('{"items": [1], "target": -1}', "below the least sum"),
        ("[" + "[]," * 70 + '"' + '\\"' * 200_000, "Unterminated string"),
        (json.dumps([{f"k{i}": i} for i in range(200)]), "too few names in common"),
        ("a," * 20_000 + "amount\n" + "1,2\n" * 2, "line 1: has more than the limit of 16,384"),
        ('{"a":' * 5000 + "1" + "}" * 5000, "limit of 64 levels"),
        ("[" * 100_000, "limit of 64 levels"),
        ("1e999999999\n", "line 1: the exponent is past the limit"),
        ("7\n" + "9" * 10_001, "line 2: .* limit of 10,000 digits"),
        ("1e-9999\n" + "12\n" * 250_000, "common unit"),
        (bytes(range(256)), "binary"),
        (b"%PDF-1.4\n1 0 obj", "PDF"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (gzip.compress(b"1\n2\n")[:-6], "damaged gzip"),
        (workbook(a=[[1], ["=A1*2"], [3]]), "line 2: '=A1"),
        (workbook(a=[[1], [True], [3]]), "line 2: 'True'"),
    ],
    ids=short_id,
)
def test_bad_input_is_refused_with_file_line_and_cause(read, content, cause):
    with pytest.raises(InstanceError, match=f"sample: .*{cause}") as refusal:
        read(content)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "origin", "target"),
    [
        ("\n2\n9\n\n5 4\n7 7\n", "kplib", 9),
        ("2 9\n5 4\n7 7\n", "plain", 9),
        ("2 9\n5 4\n7 7\n0 1\n", "plain", 9),
        ("2 9 7\n5 4\n7 7\n", "todd", 9),
        ("2\n0 5 4\n1 7 7\n9\n", "jooken", 9),
        ("2 9\n4\n7\n", "subsetsum", 9),
        ("# n: 2\n\n2\n4\n7\n", "partition", None),
        (PISINGER.format(profit=5), "pisinger", 9),
        ('{"target": 9, "items": [4, 7]}', "json", 9),
    ],
)
def test_benchmark_formats_are_recognised_and_can_be_named(read, content, origin, target):
    for instance in (read(content), read(content, format=origin)):
        assert (instance.items.tolist(), instance.target) == ([4, 7], target)
        assert instance.origin == origin
        assert instance.opt_lower is None
        assert any("profits were ignored" in note for note in instance.notes) == ("5" in content)


def test_a_published_optimum_holds_only_for_the_instance_as_published(read):
    content = PISINGER.format(profit=4)
    assert (read(content).opt_lower, read(content).opt_upper) == (7, 7)
    assert read(content, target=5).opt_upper is None
    assert read(content, partition=True).opt_upper is None


def test_bounds_are_dropped_once_a_generated_file_is_edited(read):
    stream = io.StringIO()
    instance = generate("planted", 9)
    write_instance(instance, stream)
    for old in (f"\n{instance.items[0]}\n", f"target: {instance.target}\n"):
        assert read(stream.getvalue().replace(old, old[:-1] + "0\n")).opt_lower is None


def test_a_target_sets_the_unit_too_and_moves_with_negative_items(read):
    instance = read("5\n-2\n7\n", target="$3.25")
    assert (instance.items.tolist(), instance.scale) == ([500, 200, 700], 100)
    assert (instance.target, instance.flipped.tolist()) == (525, [1])
    assert read("a;1,5\nb;2\n", target="2,5").target == 25
    assert read("1.5\n3\n", target="1,234").target == 12340
    with pytest.raises(InstanceError, match="--target: '1,234' may"):
        read("5\n3\n", target="1,234")


def test_whatever_is_skipped_or_chosen_is_noted(read):
    notes = " ".join(read(("Bills\n" + BILLS + "# Old,9\nTotal,1222.55\n").encode("cp1252")).notes)
    for fact in ("line 1", "comments: line 6", "line 7 is a total", "--encoding"):
        assert fact in notes


def test_options_name_the_header_the_labels_and_the_encoding(read):
    content = "имя,10\nщит,5\nдым,7\n".encode("cp1251")
    instance = read(content, header=1, encoding="cp1251")
    assert (instance.items.tolist(), instance.labels) == ([5, 7], ["щит", "дым"])
    assert read("a,b,c\nx,y,1\nz,w,2\n", label="B").labels == ["y", "w"]


def test_size_limits_hold_after_unpacking(read, monkeypatch):
    book = workbook(a=[["x" * 30_000], [1]])
    assert sum(m.file_size for m in zipfile.ZipFile(io.BytesIO(book)).infolist()) > 20_000
    monkeypatch.setattr(limits, "MOST_BYTES", 20_000)
    monkeypatch.setattr(limits, "MOST_ITEMS", 10)
    for content in (b"1" * 20_001, gzip.compress(b"1" * 20_001), book):
        with pytest.raises(InstanceError, match="limit of 20,000 bytes"):
            read(content)
    for separator in "\n, ":
        with pytest.raises(InstanceError, match="limit of 10 items"):
            read(separator.join(["12"] * 11 + ["x"]))  # It is refused before the x is read.
    with pytest.raises(InstanceError, match="limit of 10 items"):
        read("[" + "12," * 11 + "x]")


def test_the_longest_numbers_pass_python_s_own_limit(read):
    assert read("9" * 10_000 + "\n7\n").items.tolist() == [10**10_000 - 1, 7]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InstanceError, match=r"absent\.csv: cannot be read: No such file"):
        read_instances(tmp_path / "absent.csv")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [1, 2, 70])
def test_generated_files_read_back_exactly(read, family, n):
    written, stream = generate(family, n), io.StringIO()
    write_instance(written, stream)
    instance = read(stream.getvalue())
    assert instance.items.dtype == written.items.dtype
    assert instance.items.tolist() == written.items.tolist()
    for field in ("name", "family", "target", "opt_lower", "opt_upper"):
        assert getattr(instance, field) == getattr(written, field)


SPELLINGS = [
    lambda number: f"{number:f}",
    lambda number: f"{number:E}",
    lambda number: f"${number:,f}" if number >= 0 else f"(${number.copy_abs():,f})",
    lambda number: f"{number:,f} €".translate(str.maketrans(",.", ".,")),
    lambda number: f"{number:,f}".translate(str.maketrans(",.", "\u202f,")),
]
NUMBERS = st.builds(
    lambda digits, places: Decimal(f"{digits}e-{places}"),
    st.integers(-(10**6), 10**6) | st.integers(-(10**30), 10**30),
    st.integers(0, 5),
)


@settings(max_examples=200)
@given(
    numbers=st.lists(NUMBERS, min_size=1, max_size=8),
    spell=st.sampled_from(SPELLINGS),
    layout=st.sampled_from(['name,amount\n|a,"{}"', "x;y\n|a b;{}", "|a\t{}", "amount\n|{}"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_is_written_reads_back(read, numbers, spell, layout, encoding):
    # One number with an unmistakable decimal mark settles how the others are read.
    numbers = [*numbers, Decimal("0.25")]
    header, row = layout.split("|")
    text = header + "\n".join(row.format(spell(number)) for number in numbers)
    assert amounts_of(read(text.encode(encoding))) == list(map(Fraction, numbers))


PIECES = [*'0123456789,,..;;\t\n\n\n  "-+()$e#[]{}:\x00\u00a0é', "000", "1,234", "NaN", "amount"]
PIECES += ["total", "# n: 2\n", "# target: ", "sep=", "n 1\nc 2\nz 2\ntime 0\n", "-----", '"items"']


@settings(max_examples=1000)
@given(
    content=st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=30).map("".join),
    options=st.fixed_dictionaries(
        {},
        optional={
            "format": st.sampled_from(FORMATS),
            "column": st.sampled_from(["1", "2", "amount"]),
            "decimal": st.sampled_from(".,"),
            "header": st.integers(0, 2),
        },
    ),
)
def test_any_bytes_give_an_instance_or_a_clean_refusal(tmp_path_factory, content, options):
    path = tmp_path_factory.getbasetemp() / "anything"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    try:
        instances = read_instances(path, **options)
    except InstanceError as error:
        instances, refusal = [], str(error)
    assert instances or re.fullmatch(r".*anything: .+", refusal)
    for instance in instances:
        assert all(type(item) is int and item >= 0 for item in instance.items.tolist())
        assert instance.labels is None or len(instance.labels) == instance.n


def test_public_files_have_the_listed_sizes_and_targets(shared):
    folder = shared / "instances"
    expected = list(map(json.loads, (folder / "expected.jsonl").read_text().splitlines()))
    files = {name: read_instances(folder / name) for name in {line["file"] for line in expected}}
    for line in expected:
        (instance,) = (i for i in files[line["file"]] if line.get("instance") in (None, i.name))
        assert instance.n == line["n"]
        assert instance.target == (line["target"] and Fraction(line["target"]) * instance.scale)
        assert instance.opt_lower == (line["optimum"] if "instance" in line else None)
