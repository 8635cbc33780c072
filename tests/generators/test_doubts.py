"""What may not be an item, or may not be added up, and the advice that a refusal gives."""

import re

import pytest

from generators import InstanceError
from tests.generators.samples import amounts_of, short_id

ITEMS = [23, 41, 17, 58, 36]
COLUMN, ROW = "23\n41\n17\n58\n36\n", "23 41 17 58 36\n"


@pytest.mark.parametrize("head", ["5\n90\n", "90\n5\n", "90 5\n", "90 5 2\n"])
@pytest.mark.parametrize("body", [COLUMN, ROW, ROW.replace(" ", ", ")], ids=short_id)
def test_a_count_and_a_target_are_not_taken_for_items(read, head, body):
    lines = head.count("\n")
    with pytest.raises(InstanceError, match=f"--header {lines} "):
        read(head + body)
    assert amounts_of(read(head + body, header=lines, target=90)) == ITEMS
    assert read(head + body, format="list").n == len(head.split()) + 5


@pytest.mark.parametrize(
    "content",
    [
        "90\n" + ROW,
        "5 90 " + ROW,
        "5\n30\n" + COLUMN,
        "5\n90\n81\n" + COLUMN,
        "90 7 2\n" + COLUMN,
        "My numbers\n5\n" + COLUMN,
        "90\n23,a\n41,b\n17,c\n",
        "Capacity,90\na,23\nb,41\n",
        '{"target": 90, "a": 23, "b": 41}',
    ],
    ids=short_id,
)
def test_what_only_may_be_a_header_is_noted(read, content):
    assert "a target" in " ".join(read(content).notes)


@pytest.mark.parametrize("content", [COLUMN, ROW, ROW + "7 9\n", "amount\n5\n90\n" + COLUMN])
def test_an_ordinary_list_draws_no_remark(read, content):
    assert read(content).notes == ()


@pytest.mark.parametrize(
    "content",
    [
        "Payee,Amount,Currency\na,120,EUR\nb,80,USD\n",
        "ccy,Payee,Amount\neur,a,120\nusd,b,80\n",
        "a,EUR,120\nb,USD,80\n",
        "Payee,Debit,Credit,In\na,120,,EUR\nb,,80,USD\n",
        "Payee,Amount,Currency\n" + "a,1,EUR\n" * 400 + "b,80,USD\n",
    ],
    ids=short_id,
)
def test_a_column_of_currencies_must_have_only_one(read, content):
    with pytest.raises(InstanceError, match=r"different currencies.*'EUR', 'USD'"):
        read(content)
    assert read(re.sub("(?i)usd", "EUR", content)).n > 1


def test_amounts_that_were_converted_can_be_added(read):
    content = "Amount,Currency,Amount (EUR),Charged\n120,EUR,120,120\n80,USD,70,70\n"
    assert amounts_of(read(content, column="Amount (EUR)")) == [120, 70]
    assert amounts_of(read(content, column="Charged", label="Currency")) == [120, 70]


def test_names_that_happen_to_be_currency_codes_stay_names(read):
    assert read("PHP,5\nCAD,7\nGo,9\nRust,2\n").labels == ["PHP", "CAD", "Go", "Rust"]


def test_a_unit_that_changes_far_down_still_counts(read):
    assert amounts_of(read("size,unit\n" + "1,MB\n" * 400 + "1,GB\n"))[-2:] == [10**6, 10**9]


@pytest.mark.parametrize(
    ("content", "said", "unsaid"),
    [
        ("90\n[23, 41, 17, 58, 36]\n[]\n", "brackets", "--"),
        ("name,amount\na,x\nb,y\n", "is not a number", "--"),
        ("4,2,a\n9,5,b\n", "--column", "--format"),
    ],
    ids=short_id,
)
def test_no_flag_is_advised_that_would_fail_too(read, content, said, unsaid):
    with pytest.raises(InstanceError, match=said) as refusal:
        read(content)
    assert unsaid not in str(refusal.value)
