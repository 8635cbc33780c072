"""Totals, signs, currencies and labels."""

import pytest

from generators import InstanceError
from tests.generators.samples import amounts_of, exactly, short_id

FEES = "Item,Amount\nFees,100.00\nBooks,250.00\nPower,75.00\n"
LEDGER = "Description,Debit,Credit\nGrocer,52.10,\nSalary,,1500.00\nBooks,19.95,\n"


@pytest.mark.parametrize(
    "content",
    [
        *(f"{FEES}{label},425.00\n" for label in ("Total due", "Closing balance", "TOTAL (3)")),
        FEES + "Gesamtbetrag,425.00\n",
        "Fees:100\nBooks:250\nPower:75\nTotal:425\n",
        '{"Fees": 100, "Books": 250, "Power": 75, "total": 425}',
        "100 B\t./a\n250 B\t./b\n75 B\t./c\n430 B\t.\n",
    ],
    ids=lambda content: content[-24:],
)
def test_a_total_is_left_out_with_a_note(read, content):
    instance = read(content)
    assert amounts_of(instance) == [100, 250, 75]
    assert any("is a total" in note for note in instance.notes)
    assert read(content, last_row="item").n == 4


def test_a_total_that_counts_another_goes_with_it(read):
    assert amounts_of(read(FEES + "Total due,425\nTotal,850\n")) == [100, 250, 75]


@pytest.mark.parametrize("content", [FEES + "Zed,425\n", "100\n250\n75\n425\n", "[100,250,75,425]"])
def test_any_other_last_row_that_adds_up_is_pointed_out(read, content):
    instance = read(content)
    assert instance.n == 4
    assert any("equals the sum of the others" in note for note in instance.notes)
    assert amounts_of(read(content, last_row="total")) == [100, 250, 75]


@pytest.mark.parametrize(
    "content",
    [
        "Narration,Amount\nGrocer,52.10 Dr\nRefund,20.00 Cr\n",
        "Narration,Amount\nGrocer,52.10\nRefund,20.00CR\n",
        "Narration,Amount\nGrocer,Rs. 52.10 (Dr)\nRefund,Rs. 20.00 (Cr)\n",
        "Grocer 52.10 Dr\nBig refund 20.00 Cr.\n",
        "52.10 Dr\n20.00 Cr\n",
        "Name;Debit/credit;Amount\nGrocer;Debit;52,10\nRefund;Credit;20,00\n",
        "Text,Amount,D/C\na,52.10,D\nb,20,C\nTotal,32.10,\n",
        "Naam;Af Bij;Bedrag\na;Af;52,10\nb;Bij;20,00\n",
        "Text,Type,Amount\na,Sale,52.10\nb,Refund,20\n",
        "Text,Withdrawals,Deposits,Balance\nOpening,,,90\na,52.10,,37.90\nb,-,20,57.90\n",
        "Text,Debit,Credit\na,-52.10,0\nb,0,20\nTotal,-52.10,20\n",
        '[{"t": "a", "debit": 52.10, "credit": null}, {"t": "b", "credit": 20}]',
    ],
    ids=short_id,
)
def test_credits_are_negative_unless_told_otherwise(read, content):
    instance = read(content)
    assert amounts_of(instance) == exactly("52.10 -20")
    assert any("debits were taken as positive" in note for note in instance.notes)
    assert amounts_of(read(content, positive="credit")) == exactly("-52.10 20")


@pytest.mark.parametrize(
    ("content", "options", "numbers"),
    [
        ("Text,Sign,Amount\na,+,5\nb,-,3\n", {}, "5 -3"),
        ("Text,Sign,Amount\na,1,5\nb,-1,3\n", {}, "5 -3"),
        ("Text,Type,Amount\na,Debit,-5\nb,Credit,3\n", {}, "-5 3"),
        ("Name,Grade,Score\na,C,5\nb,D,3\n", {}, "5 3"),
        ("Name,Card,Amount\na,Credit,5\nb,Debit,3\n", {}, "5 3"),
        ("a,5 Cr\nb,3 Cr\n", {}, "5 3"),
        ("a,5\nb,3 Dr\n", {}, "5 -3"),
        ("a,5 Dr\nb,3 Cr\n", {"positive": "all"}, "5 3"),
        ("Text,Type,Amount\na,DEBIT,5\nb,CREDIT,3\nc,FEE,1\n", {"positive": "all"}, "5 3 1"),
        ('No,Net Payable\nA/1,"Rs. 1,18,000.00"\nA/2,"Rs. 47,200.50"\n', {}, "118000 47200.5"),
        ("Rs. 500/-\nRs.1,200/-\n\u20b930\n", {}, "500 1200 30"),
        ("n;Betrag\na;Fr. 12.-\nb;Fr. 1'200.50\n", {}, "12 1200.5"),
        ("a;12,-\nb;3,50\n", {}, "12 3.5"),
        ("a,RM12.50\nb,RM 3\n", {}, "12.5 3"),
        ("R1,12\nR2,30\n", {}, "12 30"),
    ],
    ids=short_id,
)
def test_signs_and_currencies(read, content, options, numbers):
    assert amounts_of(read(content, **options)) == exactly(numbers)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Text,Type,Amount\na,DEBIT,5\nb,CREDIT,3\nc,FEE,1\n", "line 4: 'FEE' in column 'Type'"),
        ("a,5 Dr\nb,3 Cr\nc,4\n", "line 3: is marked as neither"),
        ("a,5 Dr\nb,-3 Cr\n", "line 2: '-3 Cr'"),
    ],
)
def test_a_doubtful_sign_is_refused(read, content, cause):
    with pytest.raises(InstanceError, match=cause):
        read(content)


def test_one_side_of_a_ledger_skips_the_rows_of_the_other(read):
    instance = read(LEDGER, column="Debit")
    assert (amounts_of(instance), instance.labels) == (exactly("52.1 19.95"), ["Grocer", "Books"])
    assert instance.notes == ("skipped for an empty cell in column 'Debit': line 3",)


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("player 1 - 820\nplayer 2 - 905\nplayer 3 - 70\n", ["player 1", "player 2", "player 3"]),
        ("suite,name,time\nA,t,5\nB,t,7\nB,u,1\n", ["A t", "B t", "u"]),
        (
            "./spec/a_spec.rb:14.25\n./spec/b_spec.rb:2.5\n",
            ["./spec/a_spec.rb", "./spec/b_spec.rb"],
        ),
        ("a b.rb:12:14.25\nt.py::f[1,2]:0.5\ntest1:30\n", ["a b.rb:12", "t.py::f[1,2]", "test1"]),
        (
            '{"durations":[{"spec":"a.js","duration":52},{"spec":"b.js","duration":1}]}',
            ["a.js", "b.js"],
        ),
    ],
    ids=short_id,
)
def test_labels_tell_the_rows_apart(read, content, labels):
    assert read(content).labels == labels


@pytest.mark.parametrize(("shops", "first"), [(1, "0 shop0"), (2, "shop0")])
def test_a_large_table_joins_labels_only_if_they_are_all_the_same(read, shops, first):
    rows = "".join(f"{row},shop{row % shops},5\n" for row in range(11_000))
    instance = read("id,name,amount\n" + rows)
    assert (instance.n, instance.labels[0]) == (11_000, first)
